//! Scaly, rule by rule. Every program runs in both profiles, with recycled memory poisoned.

mod ages;
mod classes;
mod debugging;
mod editor;
mod functions;
mod generated;
mod generator;
mod regions;
mod syntax;
mod values;

use crate::support::{Case, program};

fn scaly(source: &str) -> Case {
    program("scaly", source).environment("SHOAL_POISON", "1")
}

/// Each program, put after `prelude`, has exactly one error. It starts at the `‸`, and its message has these words.
#[track_caller]
fn rejects(prelude: &str, programs: &[(&str, &str)]) {
    for (marked, words) in programs {
        let source = format!("{prelude}\n{marked}");
        let before = &source[..source.find('‸').expect("a mark")];
        let column = before.rsplit('\n').next().unwrap().chars().count() + 1;
        println!("{marked}");
        scaly(&source.replace('‸', ""))
            .is_rejected(&[(&format!("{}:{column}", before.matches('\n').count() + 1), words)]);
    }
}

/// Each expression is printed, after `prelude`, and gives this text.
#[track_caller]
fn shows(prelude: &str, expressions: &[(&str, &str)]) {
    let source: String =
        expressions.iter().map(|(expression, _)| format!("println({expression})\n")).collect();
    let expected: String = expressions.iter().map(|(_, text)| format!("{text}\n")).collect();
    scaly(&format!("{prelude}\n{source}")).prints(&expected);
}
