//! An escape sequence in a source, a file name, a name or a value never reaches the terminal in shoal's own words.

use crate::support::{Project, SHOAL, finish};

/// Sets the window's title, and then clears the screen by the one-character form of the sequence.
const ATTACK: &str = "\x1b]0;owned\x07\u{9b}2J";

/// Each holds the attack where `¤` is, prints nothing of its own, and ends in a run-time error within `hold`.
#[rustfmt::skip]
const PROGRAMS: &[(&str, &str)] = &[
    // Here an escape separates words, but the one-character form can be part of a name.
    ("sal", "stdlib int t\u{9b}2J type t\u{9b}2J char f\u{9b}2J int div 1 0 \"¤\"\n\
             void hold int f\u{9b}2J as t\u{9b}2J 1 as char 27 void main int add 1 hold"),
    ("scaly", "function hold(text: string): int throws string { throw text }\nhold(\"¤\")"),
    ("scaly", "function hold(text: string): int { mutable all: int[string] = []; all[text] }\nhold(\"¤\")"),
    ("fish", "(fun hold(str text)(int) { return strToInt(text) }) # ¤\nstart { hold(\"¤\") }"),
    ("josh", "int hold(string text) { cat(text); cd(text); return string_to_int(text); }\nhold(\"¤\");"),
    ("skn", "fish hold >(text)> <(read >(text)>)< /* ¤ */\n<(hold >(\"¤\")>)<"),
];

/// All that a command prints, which must show the attack and be safe.
#[track_caller]
fn shown(project: &Project, arguments: &[&str], input: &str) -> String {
    let finished = finish(project.command(SHOAL).args(arguments), input);
    let text = finished.stdout + &finished.stderr;
    let is_safe = !text.contains(|own: char| own.is_control() && own != '\n');
    assert!(is_safe && text.contains("owned"), "{arguments:?} printed {text:?}");
    text
}

#[test]
fn diagnostics_are_safe_in_every_format() {
    for (extension, source) in PROGRAMS {
        let name = format!("a{ATTACK}.{extension}");
        let project = Project::with(&name, format!("{ATTACK} {}", source.replace('¤', ATTACK)));
        for format in ["human", "short", "json"] {
            assert!(shown(&project, &["check", "--message-format", format, &name], "").contains("error"));
        }
    }
    let project = Project::with("main.fish", format!("import A : \"{ATTACK}.fish\" start {{ }}"));
    shown(&project, &["check", "main.fish"], "");
}

#[test]
fn run_time_errors_and_the_console_are_safe() {
    let script = format!(
        "start\nlog 1 \"{{text}} {ATTACK}\"\nbreak hold\nbreak hold{ATTACK}\ncontinue\nlist\nbacktrace\ninfo args\n\
         info breakpoints\nprint text\nprint $2\nwhatis $1\ntypes\nages\ndisassemble\n{ATTACK}\nprint {ATTACK}\n\
         continue\ncontinue\ncontinue\nrun < {ATTACK}\n"
    );
    for (extension, source) in PROGRAMS {
        let name = format!("a{ATTACK}.{extension}");
        let project = Project::with(&name, source.replace('¤', ATTACK));
        for (arguments, input) in [(["run", &name], ""), (["debug", &name], &script)] {
            let text = shown(&project, &arguments, input);
            assert!(!text.contains(": error: ") && text.contains(&format!(".{extension}:")), "{text}");
        }
    }
}

#[test]
fn complaints_about_arguments_are_safe() {
    let project = Project::with("main.sal", "int main int $1");
    let output = format!("{ATTACK}/out");
    for arguments in [
        &["check", ATTACK][..],
        &["debug", ATTACK],
        &["build", "main.sal", "-o", &output],
        &["run", "main.sal", ATTACK],
        &["new", "sally", ATTACK],
        // To a pipe, clap leaves out whole sequences, but not the one-character form.
        &["new", "\u{9b}2Jowned"],
    ] {
        shown(&project, arguments, "");
    }
}
