//! Cold builds and rebuilds of large programs.

use crate::Row;
use crate::measure::{Bench, SHOAL, median, milliseconds, time, worst};
use crate::sources::{C, LANGUAGES, Template};

const FUNCTIONS: usize = 1_000;

struct Costs {
    cold: f64,
    /// The peers build the 10,000 lines of C, in turns with shoal.
    gcc: f64,
    tcc: f64,
    rebuild: f64,
    megabytes: f64,
}

/// A rebuild is timed from the save to `shoal watch` saying that the executable is written.
fn costs(bench: &Bench, template: &Template, functions: usize, rounds: usize) -> Costs {
    bench.write(template.file, &template.program(functions, 0));
    let (ours, tcc) = ([SHOAL, "build", template.file, "-o", "cold"], ["tcc", "-g", C.file, "-o", "tcc"]);
    let [cold, gcc] = bench.race(rounds, [&ours, &["gcc", "-O0", "-g", C.file, "-o", "gcc"]]);
    let mut watch = bench.converse(&[SHOAL, "watch", "-o", "warm", template.file]);
    watch.hear("ok");
    let rebuild = |edit: usize| {
        bench.write("saved", &template.program(functions, edit));
        let ours = time(|| {
            std::fs::rename(bench.path("saved"), bench.path(template.file)).unwrap();
            watch.hear("ok");
        });
        (ours, time(|| _ = bench.run(&tcc)))
    };
    let (rebuilds, tcc) = (1..=3 * rounds).map(rebuild).unzip();
    bench.run(&["./warm"]);
    Costs { cold, gcc, tcc: median(tcc), rebuild: median(rebuilds), megabytes: watch.peak_megabytes() }
}

pub fn measure(bench: &Bench) -> Vec<Row> {
    bench.write(C.file, &C.program(FUNCTIONS, 0));

    println!("| Language | Cold, 10,000 lines | Rebuild | Memory | Cold, 100,000 lines | Rebuild | Memory |");
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    let all = LANGUAGES.each_ref().map(|template| {
        let sizes = [costs(bench, template, FUNCTIONS, 9), costs(bench, template, 10 * FUNCTIONS, 5)];
        let cells = |costs: &Costs| {
            format!(
                "{} | {} | {:.0} MB",
                milliseconds(costs.cold),
                milliseconds(costs.rebuild),
                costs.megabytes
            )
        };
        println!("| {} | {} | {} |", template.language, cells(&sizes[0]), cells(&sizes[1]));
        sizes
    });
    println!();

    let slowest = |ratio: fn(&Costs) -> f64| {
        all.iter().map(|[small, _]| small).max_by(|one, other| ratio(one).total_cmp(&ratio(other))).unwrap()
    };
    let &Costs { cold, gcc, .. } = slowest(|costs| costs.cold / costs.gcc);
    let &Costs { rebuild, tcc, .. } = slowest(|costs| costs.rebuild / costs.tcc);
    let growth = |of: fn(&Costs) -> f64| worst(all.iter().map(|[small, large]| of(large) / of(small)));
    let growths =
        [growth(|costs| costs.cold), growth(|costs| costs.rebuild), growth(|costs| costs.megabytes)];
    vec![
        Row {
            work: "cold debug build, 10,000 lines, slowest language".into(),
            shoal: milliseconds(cold),
            peer: format!("`gcc -O0 -g` {}; `tcc -g` {}", milliseconds(gcc), milliseconds(tcc)),
            ratio: format!("{:.1}x faster than gcc; {:.1}x tcc's time", gcc / cold, cold / tcc),
            target: "10x faster than gcc",
            is_met: gcc / cold >= 10.0,
        },
        Row {
            work: "rebuild after editing one function, slowest language".into(),
            shoal: milliseconds(rebuild),
            peer: format!("`tcc -g` {}", milliseconds(tcc)),
            ratio: format!("{:.2}x", rebuild / tcc),
            target: "at most 1x",
            is_met: rebuild <= tcc,
        },
        Row {
            work: "the same at 100,000 lines, worst language".into(),
            shoal: "see below".into(),
            peer: "shoal at 10,000".into(),
            ratio: format!("cold {:.1}x; rebuild {:.1}x; memory {:.1}x", growths[0], growths[1], growths[2]),
            target: "at most 12x",
            is_met: worst(growths) <= 12.0,
        },
    ]
}
