//! `shoal run`, `build` and `check`.

use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::Stdio;

use crate::support::{Project, SHOAL, finish};

const ANSWER: &str = "void main int 42";

fn names(project: &Project) -> Vec<String> {
    let entries = std::fs::read_dir(project.path("")).unwrap();
    let mut names: Vec<String> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn building_needs_no_other_tool_and_running_leaves_no_file() {
    let project = Project::with("a.sal", ANSWER);
    let bare = |program: &std::ffi::OsStr, arguments: &[&str]| {
        finish(project.command(program).args(arguments).env_clear().env("TMPDIR", project.path("")), "")
    };
    assert_eq!(bare(SHOAL.as_ref(), &["run", "a.sal"]).stdout, "Result #1: 42\n");
    assert_eq!(names(&project), ["a.sal"]);
    assert_eq!(bare(SHOAL.as_ref(), &["build", "a.sal"]).status, Some(0));
    assert_eq!(names(&project), ["a", "a.sal"]);
    assert_eq!(bare(project.path("a").as_ref(), &[]).stdout, "Result #1: 42\n");
}

#[test]
fn a_file_that_cannot_be_used_gets_one_message() {
    let project = Project::with("binary.sal", b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0");
    project.write("notes.txt", ANSWER);
    project.write("folder.sal/inner", "");
    for (file, message) in [
        ("missing.sal", "shoal: cannot read missing.sal: there is no such file"),
        ("binary.sal", "shoal: cannot read binary.sal: it is a binary file"),
        ("folder.sal", "shoal: cannot read folder.sal: it is a folder"),
        ("/dev/zero", "shoal: cannot read /dev/zero: it is not a regular file"),
        ("notes.txt", "shoal: cannot tell the language of notes.txt: name it ."),
        ("\x1b[2J.sal", "shoal: cannot read ␛[2J.sal"),
    ] {
        for command in ["run", "build", "check", "watch"] {
            let run = project.shoal(&[command, file]);
            assert_eq!((run.status, run.stderr.lines().count()), (Some(2), 1), "{command}: {run:?}");
            assert!(run.stderr.starts_with(message), "{command}: {run:?}");
        }
    }
    assert_eq!(project.shoal(&["run", "--lang", "SALLY", "notes.txt"]).stdout, "Result #1: 42\n");
}

#[test]
fn an_unreadable_file_says_why() {
    const NOBODY: u32 = 65534;
    let project = Project::with("secret.sal", ANSWER);
    let set_mode = |name: &str, mode: u32| {
        std::fs::set_permissions(project.path(name), PermissionsExt::from_mode(mode)).unwrap()
    };
    set_mode("secret.sal", 0o000);
    // Root reads anything, and others may not reach the folder that shoal was built in.
    let mut command = project.command(SHOAL);
    if nix::unistd::geteuid().is_root() {
        set_mode("", 0o755);
        assert_eq!(finish(project.command("cp").args([SHOAL, "shoal"]), "").status, Some(0));
        command = project.command(project.path("shoal"));
        command.uid(NOBODY);
    }
    let run = finish(command.args(["run", "secret.sal"]), "");
    assert_eq!(
        (run.status, run.stderr.as_str()),
        (Some(2), "shoal: cannot read secret.sal: permission denied\n")
    );
}

#[test]
fn an_empty_file_and_a_library_pass_check_but_do_not_build() {
    let project = Project::with("empty.sal", "");
    project.write("library.sal", "void answer int 42");
    let checked = project.shoal(&["check", "--message-format=short", "empty.sal", "library.sal"]);
    assert_eq!(
        (checked.status, checked.stderr.as_str()),
        (Some(0), "empty.sal:1:1: warning: the file is empty\n")
    );
    for (file, message) in [("empty.sal", "the file is empty"), ("library.sal", "there is no `main`")] {
        let built = project.shoal(&["build", file]);
        assert_eq!(built.status, Some(1));
        assert!(built.stderr.starts_with(&format!("{file}:1:1: error: {message}")), "{built:?}");
    }
}

#[test]
fn a_build_never_overwrites_a_source() {
    let project = Project::with("a.sal", format!("library {ANSWER}"));
    project.write("library.sal", "");
    project.write("other.sal", ANSWER);
    project.write("bare", ANSWER);
    std::fs::hard_link(project.path("a.sal"), project.path("hard")).unwrap();
    std::os::unix::fs::symlink("library.sal", project.path("soft")).unwrap();
    let onto = ["a.sal", "./library.sal", "other.sal", "hard", "soft"]
        .map(|output| vec!["build", "a.sal", "-o", output]);
    for arguments in onto.into_iter().chain([vec!["build", "--lang=sally", "bare"]]) {
        let built = project.shoal(&arguments);
        assert_eq!(built.status, Some(2), "{arguments:?}");
        assert!(built.stderr.contains("would overwrite a source file"), "{built:?}");
    }
    assert_eq!(project.shoal(&["run", "a.sal"]).stdout, "Result #1: 42\n");
    assert!(
        project
            .shoal(&["build", "a.sal", "-o", "no/such"])
            .stderr
            .ends_with("no/such: its folder does not exist\n")
    );
}

#[test]
fn json_diagnostics_are_one_object_a_line() {
    let project = Project::with("a.sal", "void größe int nope\nvoid g int 'a");
    let checked = project.shoal(&["check", "--message-format", "json", "a.sal"]);
    let objects: Vec<serde_json::Value> =
        checked.stderr.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let first =
        ["file", "line", "column", "end_column", "severity", "message"].map(|key| objects[0][key].clone());
    assert_eq!(
        serde_json::json!(first),
        serde_json::json!(["a.sal", 1, 16, 20, "error", "unknown name `nope`"])
    );
    assert_eq!(
        (checked.status, objects.len(), objects[1]["notes"][0].as_str()),
        (Some(1), 2, Some("expected: int"))
    );
}

#[test]
fn a_closed_pipe_ends_quietly_and_a_full_disk_does_not() {
    let project = Project::with("a.sal", "sidefxio void main print 'y main");
    let mut child = project
        .command(SHOAL)
        .args(["run", "a.sal"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.signal(), &output.stderr[..]), (Some(nix::libc::SIGPIPE), &b""[..]));

    let full = std::fs::File::create("/dev/full").unwrap();
    let output = project.command(SHOAL).args(["run", "a.sal"]).stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(70));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write the output: No space left"));
}

#[test]
fn help_completions_and_the_manual_know_every_command() {
    let project = Project::new();
    for arguments in [&["--help"][..], &["completions", "bash"], &["completions", "fish"], &["man"]] {
        let text = project.shoal(arguments).stdout;
        for command in ["run", "build", "check", "watch", "completions"] {
            assert!(text.contains(command), "{arguments:?} lacks {command}");
        }
    }
    assert_eq!(project.shoal(&["--version"]).stdout, format!("shoal {}\n", env!("CARGO_PKG_VERSION")));
    assert_eq!(project.shoal(&["run"]).status, Some(2));
}
