//! Measures shoal beside its peers, in one run, and prints the tables of docs/performance.md.
//!
//! `cargo bench` runs every part, and `cargo bench -- builds programs` only those named. It needs gcc, tcc, gdb and nvim.

mod builds;
mod debugging;
mod editor;
mod measure;
mod programs;
mod sources;

use measure::Bench;

/// A line of the main table.
pub struct Row {
    pub work: String,
    pub shoal: String,
    pub peer: String,
    pub ratio: String,
    pub target: &'static str,
    pub is_met: bool,
}

type Part = fn(&Bench) -> Vec<Row>;

const PARTS: [(&str, Part); 4] = [
    ("builds", builds::measure),
    ("programs", programs::measure),
    ("debugging", debugging::measure),
    ("editor", editor::measure),
];

fn main() {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let bench = Bench::new();
    let parts = PARTS.iter().filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name));
    let rows: Vec<Row> = parts.flat_map(|(_, measure)| measure(&bench)).collect();

    println!("| Work | shoal | Peer | Ratio | Target | Met |\n| --- | --- | --- | --- | --- | --- |");
    for Row { work, shoal, peer, ratio, target, is_met } in rows {
        println!(
            "| {work} | {shoal} | {peer} | {ratio} | {target} | {} |",
            if is_met { "yes" } else { "**no**" }
        );
    }
    let processors = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = processors.lines().find_map(|line| line.strip_prefix("model name")).unwrap_or_default();
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    println!("\nHardware: {}, {cores} cores.", model.trim_start_matches([' ', '\t', ':']));
}
