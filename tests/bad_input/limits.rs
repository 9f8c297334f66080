//! Enormous programs either work or meet a limit by name, within a cap on memory and processor time.

use shoal_engine::limits;

use super::shapes::{self, Shape, Trial, expand};
use crate::support::{Finished, Project, SHOAL, finish, repository};

/// 2 GB of address space. The time is many times what an unoptimised shoal needs, and ends only a runaway.
const CAPPED: &str = "ulimit -v 2097152 && ulimit -t 120 && exec \"$0\" \"$@\"";

fn capped(project: &Project, arguments: &[&str]) -> Finished {
    // Each thread reserves address space of its own, so the cap suits only so many.
    let mut command = project.command("sh");
    finish(command.args(["-c", CAPPED, SHOAL]).args(arguments).env("RAYON_NUM_THREADS", "2"), "")
}

/// How a project falls short of a trial, if it does.
fn fault(project: &Project, main: &str, trial: &Trial) -> Option<String> {
    let commands: &[&[&str]] = match trial {
        Trial::Refused(..) => &[&["build"]],
        Trial::Checks(_) => &[&["check"]],
        Trial::Runs(_) => &[&["run"], &["run", "--release"]],
    };
    commands.iter().find_map(|command| {
        let Finished { status, stdout, stderr } = capped(project, &[command, &[main][..]].concat());
        // A line of source starts with its number. Other lines may quote a long name or type.
        let most = |line: &str| if line.trim_start().starts_with(char::is_numeric) { 140 } else { 600 };
        let fits = stderr.lines().all(|line| line.chars().count() <= most(line));
        let is_right = match trial {
            Trial::Refused(_, words) => status == Some(1) && stderr.contains(words) && fits,
            Trial::Checks(_) => status == Some(0),
            Trial::Runs(_) => status == Some(0) && stdout.trim_start_matches("Result #1: ") == "7\n",
        };
        (!is_right).then(|| format!("{command:?} gave {status:?}: {stdout:.100}{stderr:.400}"))
    })
}

fn try_all(extension: &str, shapes: &[Shape]) {
    let (main, mut faults) = (format!("main.{extension}"), Vec::new());
    for (trials, shape) in shapes {
        for trial in *trials {
            let (Trial::Refused(count, _) | Trial::Checks(count) | Trial::Runs(count)) = *trial;
            let project = Project::with(&main, expand(shape, count));
            project.write("Ring.fish", "Uat { int value  Ring next } Ufn { }");
            faults.extend(fault(&project, &main, trial).map(|fault| format!("{count} of {shape}\n{fault}")));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn sally() {
    try_all("sal", shapes::SALLY);
}

#[test]
fn scaly() {
    try_all("scaly", shapes::SCALY);
}

#[test]
fn sailfish() {
    try_all("fish", shapes::SAILFISH);
}

#[test]
fn josh() {
    try_all("josh", shapes::JOSH);
}

#[test]
fn sakana() {
    try_all("skn", shapes::SAKANA);
}

#[test]
fn chains_and_cycles_of_imports() {
    let (deepest, too_deep) = (Trial::Runs(limits::IMPORT_DEPTH - 1), Trial::Refused(2_000, "limit of 200"));
    // How a file imports the one numbered `#`, the rest of an imported file, and the rest of the main one.
    let sally = ("sal", "M#\n", "", "void main int 7");
    let scaly = ("scaly", "using M#\n", "", "println(7)");
    let sailfish = ("fish", "import M# : \"M#.fish\"\n", "Uat { int n } Ufn { }", "start { printInt(7) }");
    for ((extension, import, library, program), trial, is_cycle) in [
        (sally, &deepest, false),
        (sally, &too_deep, false),
        (sally, &Trial::Runs(3), true),
        (scaly, &deepest, false),
        (scaly, &too_deep, false),
        (scaly, &Trial::Runs(3), true),
        (sailfish, &Trial::Runs(2_000), false),
        (sailfish, &Trial::Runs(3), true),
    ] {
        let (Trial::Refused(count, _) | Trial::Checks(count) | Trial::Runs(count)) = *trial;
        let (main, import) = (format!("main.{extension}"), |n: usize| import.replace('#', &n.to_string()));
        let project = Project::with(&main, import(0) + program);
        for number in 0..count {
            let next =
                if number + 1 < count || is_cycle { import((number + 1) % count) } else { String::new() };
            project.write(&format!("M{number}.{extension}"), next + library);
        }
        assert_eq!(fault(&project, &main, trial), None, "{count} of .{extension}");
    }
}

#[test]
fn a_file_past_the_size_limit_is_not_read() {
    let project = Project::with("main.sal", "huge void main int 7");
    std::fs::File::create(project.path("huge.sal")).unwrap().set_len(limits::FILE_BYTES + 1).unwrap();
    for (file, status) in [("huge.sal", 2), ("main.sal", 1)] {
        let run = capped(&project, &["run", file]);
        assert!(run.status == Some(status) && run.stderr.contains("file size limit of 64 MB"), "{run:?}");
    }
}

#[test]
fn the_manual_states_each_limit_of_the_engine() {
    let read = |path| std::fs::read_to_string(repository(path)).unwrap();
    let (manual, code) = (read("docs/limits.md").replace(',', ""), read("engine/src/limits.rs"));
    let rows = [
        ("A source file", format!("{} MB", limits::FILE_BYTES >> 20)),
        ("Nesting", format!("{} levels", limits::NESTING)),
        ("A chain of imports", format!("{} files", limits::IMPORT_DEPTH)),
        ("Copies of generic functions and classes", limits::INSTANTIATIONS.to_string()),
        ("One value", format!("{} words", limits::VALUE_WORDS)),
        ("A function's parameters", format!("{} words", limits::PARAMETER_WORDS)),
        ("One function", format!("{} operations", limits::FUNCTION_OPERATIONS)),
        ("Errors shown", limits::DIAGNOSTICS.to_string()),
        ("Its own stack", format!("{} MB", limits::COMPILER_STACK_BYTES >> 20)),
    ];
    assert_eq!(rows.len(), code.matches("pub const ").count(), "a limit is missing here");
    for (what, limit) in rows {
        assert!(manual.contains(&format!("| {what} | {limit} |")), "{what} should be {limit}");
    }
}
