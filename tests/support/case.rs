//! One program and what it should do, in both profiles.

use super::{Finished, Project, SHOAL, finish};

pub struct Case {
    project: Project,
    main: String,
    arguments: Vec<String>,
    environment: Vec<(String, String)>,
    input: String,
}

/// The source is saved as `main.EXTENSION`.
pub fn program(extension: &str, source: &str) -> Case {
    let main = format!("main.{extension}");
    let (arguments, environment, input) = Default::default();
    Case { project: Project::with(&main, source), main, arguments, environment, input }
}

impl Case {
    pub fn file(self, name: &str, text: &str) -> Case {
        self.project.write(name, text);
        self
    }

    pub fn arguments(self, arguments: &[&str]) -> Case {
        Case { arguments: arguments.iter().map(|&argument| argument.into()).collect(), ..self }
    }

    pub fn environment(mut self, name: &str, value: &str) -> Case {
        self.environment.push((name.into(), value.into()));
        self
    }

    pub fn input(self, input: &str) -> Case {
        Case { input: input.into(), ..self }
    }

    /// What the debug build did, and what the release build did.
    pub fn runs(&self) -> [Finished; 2] {
        [&["run"][..], &["run", "--release"]].map(|words| {
            let mut command = self.project.command(SHOAL);
            finish(
                command.args(words).arg(&self.main).args(&self.arguments).envs(self.environment.clone()),
                &self.input,
            )
        })
    }

    #[track_caller]
    pub fn prints(&self, stdout: &str) {
        self.exits(0, stdout);
    }

    #[track_caller]
    pub fn exits(&self, status: i32, stdout: &str) {
        for run in self.runs() {
            assert_eq!((run.status, run.stdout.as_str()), (Some(status), stdout), "{}", run.stderr);
        }
    }

    /// A run-time error, whose report starts with `report`.
    #[track_caller]
    pub fn fails(&self, stdout: &str, report: &str) {
        for run in self.runs() {
            assert_eq!((run.status, run.stdout.as_str()), (Some(70), stdout), "{}", run.stderr);
            assert!(run.stderr.starts_with(report), "expected {report:?}, got:\n{}", run.stderr);
        }
    }

    /// The diagnostics as a person sees them.
    pub fn diagnostics(&self) -> String {
        self.project.shoal(&["check", &self.main]).stderr
    }

    /// Exactly these errors, in order. Each is a place (`LINE:COL`, or `FILE:LINE:COL`) and a part of its message.
    #[track_caller]
    pub fn is_rejected(&self, errors: &[(&str, &str)]) {
        let checked = self.project.shoal(&["check", "--message-format=short", &self.main]);
        let lines: Vec<&str> = checked.stderr.lines().collect();
        let matches = |(line, (place, message)): (&&str, &(&str, &str))| {
            let file = if place.contains('.') { String::new() } else { format!("{}:", self.main) };
            line.starts_with(&format!("{file}{place}: error: ")) && line.contains(message)
        };
        let as_expected =
            checked.status == Some(1) && lines.len() == errors.len() && lines.iter().zip(errors).all(matches);
        assert!(as_expected, "expected {errors:?}, got status {:?} and:\n{}", checked.status, checked.stderr);
    }
}
