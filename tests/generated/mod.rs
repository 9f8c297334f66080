//! Seeded random programs, on which every way of building must agree.

mod program;
mod spelling;

use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use shoal_engine::lang::Language;
use shoal_engine::source::{Disk, Overlay};
use shoal_engine::{Compiler, Profile, Request};

use crate::support::{Project, SHOAL, finish, program as case};
use program::Program;
use spelling::{SPELLINGS, Spelling};

/// More can be asked for, as in `SHOAL_SEEDS=5000 cargo test generated`.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("SHOAL_SEEDS").map_or(usual, |count| count.parse().expect("a number of seeds"))
}

#[test]
fn debug_and_release_builds_agree_and_so_do_the_languages() {
    let mut completed = 0;
    for seed in seeds(12) {
        for has_statements in [false, true] {
            let program = Program::random(seed, has_statements);
            let mut first = None;
            for spelling in SPELLINGS.iter().filter(|spelling| spelling.has_statements || !has_statements) {
                let source = spelling.program(&program);
                let [debug, release] = case(spelling.extension, &source).runs();
                assert!(matches!(debug.status, Some(0 | 70)), "seed {seed}: {}\n{source}", debug.stderr);
                let outcome = |run: &crate::support::Finished| {
                    (run.status, run.stdout.clone(), run.stderr.lines().next().map(str::to_owned))
                };
                assert_eq!(outcome(&debug), outcome(&release), "seed {seed}:\n{source}");
                if spelling.has_statements {
                    let own = (debug.status, debug.stdout);
                    assert_eq!(*first.get_or_insert(own.clone()), own, "seed {seed}:\n{source}");
                }
                completed += usize::from(debug.status == Some(0));
            }
        }
    }
    assert!(completed as u64 > seeds(12).end * 4, "only {completed} programs ran to their end");
}

fn build(compiler: &mut Compiler, spelling: &Spelling, source: &str, profile: Profile) -> Vec<u8> {
    let path = Path::new("main").with_extension(spelling.extension);
    let loader = Overlay::default().with(&path, source);
    let build = compiler.build(Request { path: &path, language: None, loader: &loader }, profile).unwrap();
    build.executable.unwrap_or_else(|| panic!("{:?}\n{source}", build.report.diagnostics))
}

/// The same bytes mean the same behaviour and the same debug information.
#[test]
fn a_cached_rebuild_is_the_same_file_as_a_cold_build() {
    for (seed, spelling) in seeds(2).flat_map(|seed| SPELLINGS.iter().map(move |spelling| (seed, spelling))) {
        let mut program = Program::random(seed, spelling.has_statements);
        let mut compiler = Compiler::default();
        for edit in 0..6 {
            let profile = if edit < 4 { Profile::Debug } else { Profile::Release };
            // The lines move on each edit, and one function changes on every other.
            if edit % 2 == 1 {
                program.rewrite_a_function(seed * 10 + edit as u64);
            }
            let source = spelling.program(&program).replacen('\n', &"\n".repeat(edit + 1), 3);
            let cold = build(&mut Compiler::default(), spelling, &source, profile);
            assert!(
                build(&mut compiler, spelling, &source, profile) == cold,
                "seed {seed}, edit {edit}:\n{source}"
            );
        }
    }
}

/// A large program is rebuilt from its edited functions alone. That numbers things differently, so the file is not the
/// same, but nothing that a person sees may be different.
#[test]
fn a_patched_rebuild_runs_and_debugs_as_a_cold_build_does() {
    let steps = "step\nbacktrace\ninfo locals\ntypes\nages\n".repeat(40);
    for spelling in &SPELLINGS {
        let (project, name) = (Project::new(), format!("main.{}", spelling.extension));
        let (path, language) = (project.path(&name), Language::named(spelling.extension).unwrap());
        let (opener, closer) = language.block_comment.or(language.line_comment.zip(Some(""))).unwrap();
        let preface =
            |lines: usize| format!("{opener} {} {closer}\n", "words ".repeat(20)).repeat(100 + lines);
        let observe = |compiler: &mut Compiler| {
            let build = compiler
                .build(Request { path: &path, language: None, loader: &Disk }, Profile::Debug)
                .unwrap();
            project.write("program", build.executable.unwrap());
            std::fs::set_permissions(project.path("program"), PermissionsExt::from_mode(0o755)).unwrap();
            let session = finish(
                project.command(SHOAL).args(["debug", "program"]),
                format!("start\n{steps}continue\n"),
            );
            assert!(session.stdout.contains(&format!("{name}:1")), "{session:?}");
            (build.is_patched, session)
        };
        let mut patched = 0;
        for seed in seeds(1) {
            let (mut program, mut compiler) =
                (Program::random(seed, spelling.has_statements), Compiler::default());
            for edit in 0..6 {
                program.rewrite_a_function(seed * 10 + edit as u64);
                let source = preface(edit) + &spelling.program(&program);
                project.write(&name, &source);
                let (is_patched, session) = observe(&mut compiler);
                assert_eq!(
                    session,
                    observe(&mut Compiler::default()).1,
                    "seed {seed}, edit {edit}:\n{source}"
                );
                patched += usize::from(is_patched);
            }
        }
        assert!(patched > 0, "no rebuild of {name} was patched");
    }
}
