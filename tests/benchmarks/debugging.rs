//! The debugger beside gdb, and beside the same program running free.

use crate::Row;
use crate::measure::{Bench, SHOAL, median, milliseconds, time, worst};
use crate::programs;
use crate::sources::{C, josh};

/// The same text in Josh and in C. Line 4 is the loop's body, and line 6 follows the loop.
fn hot_loop(turns: u32) -> String {
    format!(
        "int main() {{\nint total = 0;\nfor (int i = 0; i < {turns}; i = i + 1) {{\ntotal = total + i / 3;\n}}\ntotal = 0;\nreturn total;\n}}\n"
    )
}

/// The time of a whole session of piped commands, whose output must hold `expected`.
fn session(bench: &Bench, file: &str, commands: &str, expected: &str) -> f64 {
    time(|| {
        let mut console = bench.converse(&[SHOAL, "debug", file]);
        console.say(commands);
        console.hear(expected);
    })
}

fn gdb(bench: &Bench, source: &str, breakpoint: &str, expected: &str) -> f64 {
    time(|| {
        bench.run(&["gcc", "-g", source, "-o", "peer"]);
        let said = bench.run(&["gdb", "-nx", "-batch", "-ex", breakpoint, "-ex", "run", "./peer"]);
        assert!(said.contains(expected), "{said}");
    })
}

fn repeated(rounds: usize, mut measure: impl FnMut() -> f64) -> f64 {
    median((0..rounds).map(|_| measure()).collect())
}

fn first_stop(bench: &Bench) -> Row {
    [josh(), &C].iter().for_each(|template| bench.write(template.file, &template.program(10, 0)));
    let ours = repeated(15, || session(bench, josh().file, "break 53\nrun", "breakpoint 1 in"));
    let theirs = repeated(5, || gdb(bench, C.file, "break 53", "Breakpoint 1,"));
    Row {
        work: "source to the first breakpoint, 100 lines".into(),
        shoal: milliseconds(ours),
        peer: format!("`gcc -g`, then gdb {}", milliseconds(theirs)),
        ratio: format!("{:.0}x faster", theirs / ours),
        target: "10x faster",
        is_met: theirs / ours >= 10.0,
    }
}

/// Each rate is taken from the difference between a long loop and one of a single turn.
fn false_condition(bench: &Bench) -> Row {
    let rate = |turns: u32, file: &str, run: &dyn Fn() -> f64| {
        let [long, short] = [turns, 1].map(|turns| {
            bench.write(file, &hot_loop(turns));
            repeated(3, run)
        });
        f64::from(turns) / (long - short) * 1e3
    };
    let ours =
        rate(100_000_000, "hot.josh", &|| session(bench, "hot.josh", "break 4 if i == -1\nrun", "exited"));
    let theirs = rate(5_000, "hot.c", &|| gdb(bench, "hot.c", "break 4 if i == -1", "exited normally"));
    Row {
        work: "a false condition in a hot loop".into(),
        shoal: format!("{:.0} million a second", ours / 1e6),
        peer: format!("gdb {theirs:.0} a second"),
        ratio: format!("{:.0}x", ours / theirs),
        target: "at least 10,000x",
        is_met: ours / theirs >= 10_000.0,
    }
}

fn recording(bench: &Bench) -> Row {
    let ratio = |path: &std::path::PathBuf| {
        bench.run(&[SHOAL, "build", path.to_str().unwrap(), "-o", "plain"]);
        let rounds =
            [(); 3].map(|()| session(bench, "plain", "run", "exited") / time(|| _ = bench.run(&["./plain"])));
        median(rounds.into())
    };
    let ratios: Vec<f64> = programs::all().iter().map(ratio).collect();
    let (mean, worst) = (programs::geometric_mean(&ratios), worst(ratios.iter().copied()));
    Row {
        work: format!("a recorded run, {} programs", ratios.len()),
        shoal: String::new(),
        peer: "the plain debug executable".into(),
        ratio: format!("geometric mean {mean:.2}x; worst {worst:.2}x"),
        target: "at most 1.5x",
        is_met: worst <= 1.5,
    }
}

fn step_back(bench: &Bench) -> Row {
    const FRAMES_TIME: f64 = 50.0;
    // A turn is at least two statements.
    bench.write("hot.josh", &hot_loop(500_000_000));
    let mut console = bench.converse(&[SHOAL, "debug", "hot.josh"]);
    console.say("break 6\nrun");
    console.hear("breakpoint 1 in");
    let step = |()| {
        time(|| {
            console.say("reverse-step");
            console.hear("step in");
        })
    };
    let slowest = worst([(); 10].map(step));
    Row {
        work: "a step back after a billion statements, slowest of 10".into(),
        shoal: milliseconds(slowest),
        peer: format!("three frames, {FRAMES_TIME} ms"),
        ratio: format!("{:.2}x", slowest / FRAMES_TIME),
        target: "at most 1x",
        is_met: slowest <= FRAMES_TIME,
    }
}

pub fn measure(bench: &Bench) -> Vec<Row> {
    [first_stop, false_condition, recording, step_back].map(|row| row(bench)).into()
}
