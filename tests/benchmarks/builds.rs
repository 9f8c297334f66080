//! Cold builds and rebuilds of large programs.

use crate::Row;
use crate::measure::{Bench, SHOAL, medians, milliseconds, time, worst};
use crate::sources::{C, LANGUAGES, Template};

/// In the two sizes of program.
const FUNCTIONS: [usize; 2] = [1_000, 10_000];
const COLD_ROUNDS: usize = 11;
const REBUILD_ROUNDS: usize = 31;

struct Costs {
    cold: f64,
    /// The peers build the 10,000 lines of C.
    gcc: f64,
    tcc: f64,
    rebuild: f64,
    megabytes: f64,
}

/// Both sizes and the peers take turns. A rebuild is timed from the save to `shoal watch` saying that the executable
/// is written.
fn costs(bench: &Bench, template: &Template) -> [Costs; 2] {
    let files = FUNCTIONS.map(|functions| format!("{functions}{}", template.file));
    (0..2).for_each(|size| bench.write(&files[size], &template.program(FUNCTIONS[size], 0)));
    let [small, large] =
        files.each_ref().map(|file| [SHOAL, "build", file, "-o", file.split('.').next().unwrap()]);
    let [small, large, gcc] =
        bench.race(COLD_ROUNDS, [&small, &large, &["gcc", "-O0", "-g", C.file, "-o", "gcc"]]);

    let mut watches =
        [0, 1].map(|size| bench.converse(&[SHOAL, "watch", "-o", &format!("warm{size}"), &files[size]]));
    watches.iter_mut().for_each(|watch| watch.hear("ok"));
    let round = |edit: usize| {
        let [small, large] = [0, 1].map(|size| {
            bench.write("saved", &template.program(FUNCTIONS[size], edit));
            time(|| {
                std::fs::rename(bench.path("saved"), bench.path(&files[size])).unwrap();
                watches[size].hear("ok");
            })
        });
        [small, large, time(|| _ = bench.run(&["tcc", "-g", C.file, "-o", "tcc"]))]
    };
    let [small_rebuild, large_rebuild, tcc] = medians((1..=REBUILD_ROUNDS).map(round).collect());
    [(0, small, small_rebuild), (1, large, large_rebuild)].map(|(size, cold, rebuild)| {
        bench.run(&[&format!("./warm{size}")]);
        Costs { cold, gcc, tcc, rebuild, megabytes: watches[size].peak_megabytes() }
    })
}

pub fn measure(bench: &Bench) -> Vec<Row> {
    bench.write(C.file, &C.program(FUNCTIONS[0], 0));

    println!("| Language | Cold, 10,000 lines | Rebuild | Memory | Cold, 100,000 lines | Rebuild | Memory |");
    println!("| --- | --- | --- | --- | --- | --- | --- |");
    let all = LANGUAGES.each_ref().map(|template| {
        let sizes = costs(bench, template);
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
