//! Each program of programs/ beside the C file of the same name, which has the same algorithm and output.

use std::path::{Path, PathBuf};

use shoal_engine::lang::Language;

use crate::Row;
use crate::measure::{Bench, SHOAL, milliseconds, worst};

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

/// By language, then by name.
pub fn all() -> Vec<PathBuf> {
    let folder =
        std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/benchmarks/programs")).unwrap();
    let with_language = |path: PathBuf| {
        Some((Language::of_path(&path).filter(|_| path.with_extension("c").exists())?.name, path))
    };
    let mut programs: Vec<(&str, PathBuf)> =
        folder.filter_map(|entry| with_language(entry.unwrap().path())).collect();
    programs.sort();
    programs.into_iter().map(|(_, path)| path).collect()
}

pub fn measure(bench: &Bench) -> Vec<Row> {
    println!(
        "| Program | `--release` | `gcc -O2` | Ratio | Debug | `gcc -O0` | Ratio |\n| --- | --- | --- | --- | --- | --- | --- |"
    );
    let (mut release, mut debug, mut regions) = (Vec::new(), Vec::new(), [0.0; 2]);
    for path in all() {
        let (twin, name) = (path.with_extension("c"), path.file_name().unwrap().to_str().unwrap());
        let (source, twin) = (path.to_str().unwrap(), twin.to_str().unwrap());
        bench.run(&[SHOAL, "build", "--release", source, "-o", "release"]);
        bench.run(&[SHOAL, "build", source, "-o", "debug"]);
        bench.run(&["gcc", "-O2", twin, "-o", "O2"]);
        bench.run(&["gcc", "-O0", twin, "-o", "O0"]);
        let commands: [&[&str]; 4] = [&["./release"], &["./O2"], &["./debug"], &["./O0"]];
        let outputs = commands.map(|command| bench.run(command));
        assert!(outputs.iter().all(|output| *output == outputs[0]), "{name} disagrees with C: {outputs:?}");

        let times = bench.race(5, commands);
        let [ours, theirs, ours_debug, theirs_debug] = times.map(milliseconds);
        let ratios = [*release.push_mut(times[0] / times[1]), *debug.push_mut(times[2] / times[3])];
        println!(
            "| {name} | {ours} | {theirs} | {:.2} | {ours_debug} | {theirs_debug} | {:.2} |",
            ratios[0], ratios[1]
        );
        if name == "trees.scaly" {
            regions = [times[0], times[1]];
        }
    }
    println!();

    let summary = |work: &str, peer: &str, ratios: &[f64], target: &'static str, most: [f64; 2]| {
        let (mean, worst) = (geometric_mean(ratios), worst(ratios.iter().copied()));
        let (work, ratio) = (
            format!("{work}, {} programs", ratios.len()),
            format!("geometric mean {mean:.2}x; worst {worst:.2}x"),
        );
        Row {
            work,
            shoal: "see below".into(),
            peer: peer.into(),
            ratio,
            target,
            is_met: mean <= most[0] && worst <= most[1],
        }
    };
    vec![
        summary(
            "`--release` executables",
            "`gcc -O2`",
            &release,
            "mean at most 1.25x, none above 2.5x",
            [1.25, 2.5],
        ),
        Row {
            work: "Scaly's regions, building and dropping trees".into(),
            shoal: milliseconds(regions[0]),
            peer: format!("malloc and free {}", milliseconds(regions[1])),
            ratio: format!("{:.2}x", regions[0] / regions[1]),
            target: "under 1x",
            is_met: regions[0] < regions[1],
        },
        summary("debug executables", "`gcc -O0`", &debug, "mean at most 1.5x", [1.5, f64::INFINITY]),
    ]
}
