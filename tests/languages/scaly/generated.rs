//! The promise of the age checker: a program that it accepts never touches recycled memory.

use std::path::Path;

use shoal_engine::source::Overlay;
use shoal_engine::{Request, check};

use super::generator::{Line, generate};
use super::scaly;

/// Words of the errors that the rules on ages and owners give. Any other means that the generator is at fault.
const RULES: [&str; 12] = [
    "live as long as",
    "exists already",
    "cannot share",
    "is read-only",
    "cannot be assigned",
    "owns nothing",
    "is a `var`",
    "same age",
    "at least as old",
    "unrelated ages",
    "can still change",
    "cannot be a reference",
];

fn source(lines: &[Line]) -> String {
    lines.iter().map(|line| format!("{}\n", line.text)).collect()
}

/// Replaces the lines that the checker refuses, until it accepts the whole.
fn repair(lines: &mut [Line]) {
    loop {
        let (path, text) = (Path::new("main.scaly"), source(lines));
        let report =
            check(Request { path, language: None, loader: &Overlay::default().with(path, &text) }).unwrap();
        let mut refused = Vec::new();
        for error in report.diagnostics.iter().filter(|error| !error.message.contains("more errors")) {
            let number = report.sources.line_column(error.span).line as usize;
            let is_expected = lines[number - 1].fallback.is_some()
                && RULES.iter().any(|words| error.message.contains(words));
            assert!(is_expected, "{}, in line {number}: {}\n\n{text}", error.message, lines[number - 1].text);
            refused.push(number - 1);
        }
        if refused.is_empty() {
            return;
        }
        for index in refused {
            if let Some(fallback) = lines[index].fallback.take() {
                lines[index].text = fallback;
            }
        }
    }
}

/// `SHOAL_SEEDS=500` searches for longer.
#[test]
fn accepted_programs_never_touch_poisoned_memory() {
    let seeds = std::env::var("SHOAL_SEEDS").map_or(8, |count| count.parse().unwrap());
    let risky = |lines: &[Line]| lines.iter().filter(|line| line.fallback.is_some()).count();
    let (mut tried, mut accepted, mut finished) = (0, 0, 0);
    for seed in 0..seeds {
        let mut lines = generate(seed);
        tried += risky(&lines);
        repair(&mut lines);
        accepted += risky(&lines);

        let text = source(&lines);
        let [debug, release] = scaly(&text).runs();
        // A move can close a cycle, and copying that is an error of the program's own.
        let is_sound = debug.status == Some(0) || debug.stderr.contains("contains itself");
        assert!(
            is_sound && (debug.status, &debug.stdout) == (release.status, &release.stdout),
            "seed {seed}: {}{}\n{text}",
            debug.stderr,
            release.stderr
        );
        finished += u64::from(debug.status == Some(0));
    }
    println!(
        "{accepted} of {tried} careless statements were accepted, and {finished} of {seeds} programs ran to their end"
    );
    assert!((tried * 3 / 10..tried * 9 / 10).contains(&accepted), "{accepted} of {tried}");
    assert!(finished * 2 > seeds, "{finished} of {seeds}");
}
