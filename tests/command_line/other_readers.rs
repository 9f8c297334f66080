//! Tools that we did not write read our executables.

use crate::support::{Project, finish, has_tool, samples};

const SOURCE: &str = "stdlib
int int pair type
int pair fall int
  if $1
    add $1 fall sub $1 1 $2
    div 1 $1
void main int
  add 0 fall 2 as pair 7 8
";

fn built() -> Project {
    let project = Project::with("a.sal", SOURCE);
    assert_eq!(project.shoal(&["build", "a.sal"]).status, Some(0));
    project
}

#[test]
fn gdb_breaks_on_a_line_and_backtraces_with_the_arguments() {
    if !has_tool("gdb") {
        return;
    }
    let project = built();
    let commands =
        ["set print frame-arguments all", "set print address off", "break a.sal:6", "run", "backtrace"];
    let arguments = commands.iter().flat_map(|command| ["-ex", command]);
    let said = finish(project.command("gdb").args(["-nx", "-batch"]).args(arguments).arg("./a"), "").stdout;
    let frames: Vec<&str> = said.lines().filter(|line| line.starts_with('#')).collect();
    let expected = [
        "#0  fall (arg1=0, arg2={_1 = 7, _2 = 8}) at a.sal:6",
        "#1  fall (arg1=1, arg2={_1 = 7, _2 = 8}) at a.sal:5",
        "#2  fall (arg1=2, arg2={_1 = 7, _2 = 8}) at a.sal:5",
        "#3  main () at a.sal:8",
    ];
    assert_eq!(frames, expected, "{said}");
}

#[test]
fn the_dwarf_of_every_sample_verifies() {
    if !has_tool("llvm-dwarfdump") {
        return;
    }
    let project = Project::new();
    for sample in samples() {
        assert_eq!(
            project.shoal(&["build", sample.to_str().unwrap(), "-o", "a"]).status,
            Some(0),
            "{sample:?}"
        );
        let verified = finish(project.command("llvm-dwarfdump").args(["--verify", "a"]), "");
        assert!(verified.status == Some(0) && verified.stderr.is_empty(), "{sample:?}: {verified:?}");
        assert!(
            verified.stdout.contains("unit: 1 / 1") && !verified.stdout.contains("warning"),
            "{sample:?}: {verified:?}"
        );
    }
}

#[test]
fn a_stripped_executable_still_places_its_errors() {
    if !has_tool("strip") {
        return;
    }
    let project = built();
    assert_eq!(finish(project.command("strip").arg("a"), "").status, Some(0));
    let run = finish(&mut project.command(project.path("a")), "");
    assert!(run.stderr.starts_with("a.sal:6:5: division by zero\n  in fall at a.sal:6:5\n"), "{run:?}");
}
