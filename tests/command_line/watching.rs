//! `shoal watch`. Lines are read strictly in order, so a build too many fails the step after it.

use std::path::Path;

use crate::support::{Project, Running, SHOAL};

fn printing(number: u32) -> String {
    format!("void main int {number}")
}

fn watch(project: &Project, arguments: &[&str]) -> Running {
    Running::start(project.command(SHOAL).arg("watch").args(arguments))
}

#[test]
fn one_save_makes_one_build_however_it_is_made() {
    let project = Project::with("a.sal", printing(0));
    let (file, backup, fresh) = (project.path("a.sal"), project.path("a.sal~"), project.path("fresh"));
    let watching = watch(&project, &["--run", "-o", "a", "a.sal"]);
    let has_built = |number: u32| {
        watching.says("ok a.sal");
        watching.says(&format!("Result #1: {number}"));
    };
    has_built(0);
    for number in 1..=3 {
        // As Vim does it.
        std::fs::rename(&file, &backup).unwrap();
        project.write("a.sal", printing(number));
        std::fs::set_permissions(&file, backup.metadata().unwrap().permissions()).unwrap();
        std::fs::remove_file(&backup).unwrap();
        has_built(number);
    }
    for number in 4..=6 {
        project.write("fresh", printing(number));
        std::fs::rename(&fresh, &file).unwrap();
        has_built(number);
    }
    project.write("a.sal", printing(7));
    has_built(7);
    assert_eq!(watching.terminate().1, Vec::<String>::new());
}

#[test]
fn libraries_are_watched_even_while_they_and_their_folders_are_missing() {
    let project = Project::with("a.sal", "util/deep/answer\nvoid main int answer");
    let watching = watch(&project, &["a.sal"]);
    watching.says("failed a.sal: 2 errors");
    for _ in 0..2 {
        project.write("util/deep/answer.sal", "void answer int 1");
        watching.says("ok");
        project.write("util/deep/answer.sal", "void answer char 'a");
        watching.says("failed a.sal: 1 error");
        std::fs::remove_dir_all(project.path("util")).unwrap();
        watching.says("failed a.sal: 2 errors");
    }
    std::fs::remove_file(project.path("a.sal")).unwrap();
    watching.says("failed: cannot read a.sal");
    project.write("a.sal", printing(1));
    watching.says("ok");
    // Without `--run`, nothing has run.
    assert_eq!(watching.terminate().1, Vec::<String>::new());
}

#[test]
fn a_new_run_ends_the_last_and_none_outlives_us() {
    let endless = "void spin int spin void main int spin";
    let project = Project::with("a.sal", endless);
    let watching = watch(&project, &["--run", "a.sal"]);
    let is_alive = |id: u32| Path::new(&format!("/proc/{id}")).exists();
    watching.says("ok");
    let first = watching.child_other_than(None);
    project.write("a.sal", format!("{endless}\n"));
    watching.says("ok");
    let second = watching.child_other_than(Some(first));
    assert!(!is_alive(first));
    assert_eq!(watching.terminate().0.code(), Some(143));
    assert!(!is_alive(second));
}
