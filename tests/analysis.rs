//! The engine's language help, asked the same questions in every language.

use std::path::{Path, PathBuf};

use shoal_engine::analysis::{DefinitionKind, Project, RenameError};
use shoal_engine::lang::{LANGUAGES, Language};
use shoal_engine::source::{Disk, FileId, LineColumn, Loader, Overlay, SourceFile};
use shoal_engine::{Analysis, Request, analyze};

use crate::support::repository;

/// A program that defines `twice` and `half`, and calls `twice` twice, the last time with `21` among its arguments.
struct Fixture {
    extension: &'static str,
    source: &'static str,
    /// The beginning of one more function, with a parameter `count` where the language names them.
    unfinished: &'static str,
    library_name: &'static str,
    /// A program that stops after a member operator, and a member to be offered there.
    member: Option<(&'static str, &'static str)>,
}

const FIXTURES: &[Fixture] = &[
    Fixture {
        extension: "sal",
        source: "stdlib\nint twice int add $1 $1\nint half int div twice $1 4\nvoid main int twice 21\n",
        unfinished: "int more int add tw",
        library_name: "mul",
        member: None,
    },
    Fixture {
        extension: "scaly",
        source: "function twice(n: int): int { return n + n }\nfunction half(m: int): int { return twice(m) / 4 }\nprintln(twice(21))\n",
        unfinished: "function more(count: int): int {\n  return 1 + tw",
        library_name: "println",
        member: Some(("class Point(across: int)\nlet p = Point(1)\nprintln(p.", "across")),
    },
    Fixture {
        extension: "fish",
        source: "(fun twice(int n)(int) { return n + n })\n(fun half(int m)(int) { return twice(m) / 4 })\nstart { printInt(twice(21)) }\n",
        unfinished: "(fun more(int count)(int) {\n  return 1 + tw",
        library_name: "printInt",
        member: Some((
            "import Point : \"Point.fish\"\nstart {\n dec Point p = new Point { across: 1 }\n printInt(p.",
            "across",
        )),
    },
    Fixture {
        extension: "josh",
        source: "int twice(int n) { return n + n; }\nint half(int m) { return twice(m) / 4; }\nint answer = twice(21);\n",
        unfinished: "int more(int count) {\n  return 1 + tw",
        library_name: "echo",
        member: Some(("record Point { int across }\nPoint p = Point{1};\nint x = p.", "across")),
    },
    Fixture {
        extension: "skn",
        source: "fish twice >(n)> <(+ >(n)> >(n)>)<\nfish half >(m)> <(/ >(twice >(m)>)> >(4)>)<\n<(twice >(21)>)<\n",
        unfinished: "fish more >(count)> <(+ >(1)> >(tw",
        library_name: "trout",
        member: None,
    },
];

/// One text in memory, in a folder that does not exist.
struct Program {
    path: PathBuf,
    text: SourceFile,
    loader: Overlay,
}

impl Program {
    fn new(extension: &str, text: &str) -> Program {
        let path = Path::new("/nonexistent/main").with_extension(extension);
        let loader = Overlay::default()
            .with(&path, text)
            .with("/nonexistent/Point.fish", "Uat { int across }\nUfn { }\n");
        Program { path, text: SourceFile::snippet(text), loader }
    }

    fn project(&self) -> Project<'_> {
        Project { request: Request { path: &self.path, language: None, loader: &self.loader }, others: &[] }
    }

    fn analysis(&self) -> Analysis {
        analyze(self.project().request).unwrap()
    }

    fn places(&self, word: &str) -> Vec<LineColumn> {
        self.text.text.match_indices(word).map(|(offset, _)| self.text.line_column(offset as u32)).collect()
    }

    fn end(&self) -> LineColumn {
        self.text.line_column(self.text.text.len() as u32)
    }

    fn completions(&self) -> Vec<String> {
        self.analysis().completions(self.end()).items.into_iter().map(|item| item.name).collect()
    }
}

fn each_language(check: impl Fn(&Fixture, Program)) {
    for language in LANGUAGES {
        println!("{}", language.name);
        let fixture =
            FIXTURES.iter().find(|fixture| fixture.extension == language.extensions[0]).expect("a fixture");
        check(fixture, Program::new(fixture.extension, fixture.source));
    }
}

#[test]
fn a_use_leads_to_its_declaration_its_other_uses_and_its_signature() {
    each_language(|_, program| {
        let (analysis, mentions) = (program.analysis(), program.places("twice"));
        assert_eq!(analysis.report.diagnostics, []);
        assert_eq!(analysis.definition(mentions[2]).unwrap().start, mentions[0]);
        assert_eq!(
            Vec::from_iter(analysis.references(mentions[1]).iter().map(|location| location.start)),
            mentions
        );
        assert!(analysis.hover(mentions[2]).unwrap().detail.contains("twice"));
        assert_eq!(analysis.signature(program.places("21")[0]).unwrap().name, "twice");
        let outline: Vec<_> =
            analysis.outline().iter().map(|item| (item.definition.name.as_str(), item.depth)).collect();
        assert_eq!(outline[..2], [("twice", 0), ("half", 0)]);
    });
}

#[test]
fn a_half_written_function_is_offered_what_is_in_scope() {
    each_language(|fixture, _| {
        let definitions: String = fixture
            .source
            .split_inclusive('\n')
            .rev()
            .skip(1)
            .collect::<Vec<_>>()
            .into_iter()
            .rev()
            .collect();
        let program = Program::new(fixture.extension, &(definitions + fixture.unfinished));
        let names = program.completions();
        let has = |wanted: &str| names.iter().any(|name| name == wanted);
        assert!(has("twice") && has(fixture.library_name) && !has("n") && !has("m"), "{names:?}");
        assert_eq!(has("count"), fixture.unfinished.contains("count"), "{names:?}");
        let mentions = program.places("twice");
        assert_eq!(program.analysis().definition(mentions[1]).unwrap().start, mentions[0]);
    });
}

#[test]
fn only_members_are_offered_after_a_member_operator() {
    each_language(|fixture, _| {
        for (source, member) in fixture
            .member
            .iter()
            .flat_map(|&(source, member)| [(source.to_owned(), member), (format!("{source}ac"), member)])
        {
            let names = Program::new(fixture.extension, &source).completions();
            assert!(
                names.iter().any(|name| name == member)
                    && !names.iter().any(|name| name == fixture.library_name),
                "{names:?}"
            );
        }
    });
}

#[test]
fn a_rename_is_refused_unless_the_program_keeps_its_meaning() {
    each_language(|fixture, program| {
        let mentions = program.places("twice");
        let rename = |name| program.project().rename(mentions[1], name);
        assert_eq!(
            Vec::from_iter(rename("größer").or(rename("x")).unwrap().iter().map(|location| location.start)),
            mentions
        );
        assert!(matches!(rename("half"), Err(RenameError::Breaks(_) | RenameError::Captures { .. })));
        assert!(matches!(rename("two words"), Err(RenameError::NotAName(_))));
        assert!(matches!(
            rename("7"),
            Err(RenameError::Breaks(_) | RenameError::Captures { .. } | RenameError::NotAName(_))
        ));
        assert!(matches!(
            rename(Language::named(fixture.extension).unwrap().keywords[0]),
            Err(RenameError::Keyword(_))
        ));
    });
    let shadowing = Program::new("josh", "int outer = 1;\nint add(int inner) { return inner + outer; }\n");
    assert!(matches!(
        shadowing.project().rename(shadowing.places("inner")[0], "outer"),
        Err(RenameError::Captures { line: 2, .. })
    ));
    let library = Program::new("josh", "echo(\"\");");
    assert_eq!(
        library.project().rename(library.places("echo")[0], "say"),
        Err(RenameError::BuiltIn("echo".into()))
    );
}

#[test]
fn the_static_stack_follows_the_place() {
    let program = Program::new("sal", "stdlib\nvoid main int add 1   mul 2 nothing\n");
    let analysis = program.analysis();
    let depth = |place| analysis.facts.stack(analysis.stack_at(place).unwrap().before).len();
    let [one, two] = ["1", "2"].map(|word| program.places(word)[0]);
    assert_eq!([depth(one), depth(LineColumn { column: one.column + 2, ..one }), depth(two)], [0, 0, 1]);
    assert!(analysis.stack_at(program.places("stdlib")[0]).is_none());
}

#[test]
fn the_static_age_follows_the_place() {
    let source = "class Note(id: int)\nlet outer = Note(1)\n{\n    let inner = Note(2)\n    println(inner)\n    println(outer)\n}\n";
    let program = Program::new("scaly", source);
    let analysis = program.analysis();
    let depths = |name| {
        Vec::from_iter(program.places(name).into_iter().map(|place| analysis.age_at(place).unwrap().depth))
    };
    let (outer, inner) = (depths("outer"), depths("inner"));
    assert!(outer[0] == outer[1] && inner[0] == inner[1] && outer[0] < inner[0], "{outer:?} {inner:?}");
    let outline: Vec<_> =
        analysis.outline().iter().map(|item| (item.definition.name.as_str(), item.depth)).collect();
    assert_eq!(outline[..2], [("Note", 0), ("id", 1)]);
}

fn samples() -> Vec<PathBuf> {
    let files = ignore::Walk::new(repository("samples")).flatten().map(ignore::DirEntry::into_path);
    files.filter(|path| Language::of_path(path).is_some()).collect()
}

/// A use that a front end forgot to record would be left behind, and the renamed program would not check.
#[test]
fn the_names_of_every_sample_can_be_renamed() {
    for path in samples() {
        let project =
            Project { request: Request { path: &path, language: None, loader: &Disk }, others: &[] };
        let analysis = analyze(project.request).unwrap();
        for name in
            analysis.names().iter().filter(|name| name.is_declaration && name.definition.name != "main")
        {
            let is_capital = name.definition.name.starts_with(char::is_uppercase);
            let renamed = project.rename(name.place, if is_capital { "Renamed" } else { "renamed" });
            let is_fixed = name.definition.kind == DefinitionKind::Module
                || !name.definition.name.starts_with(char::is_alphabetic);
            assert!(
                renamed.is_ok() || is_fixed,
                "{}:{}: `{}`: {renamed:?}",
                path.display(),
                name.place.line,
                name.definition.name
            );
        }
    }
}

#[test]
fn answers_about_a_sample_cut_short_lie_within_it() {
    let mut random = fastrand::Rng::with_seed(5);
    for path in samples() {
        let text = Disk.load(&path).unwrap();
        for _ in 0..12 {
            let loader =
                Overlay::default().with(&path, &text[..text.floor_char_boundary(random.usize(..text.len()))]);
            let analysis = analyze(Request { path: &path, language: None, loader: &loader }).unwrap();
            let file = analysis.report.sources.file(FileId::MAIN);
            let end = file.line_column(file.text.len() as u32);
            assert!(analysis.completions(end).start <= end);
            assert!(analysis.outline().iter().all(|item| item.place <= end));
            for name in analysis.names().iter().rev().take(3) {
                assert!(
                    analysis.references(name.place).iter().any(|location| location.start == name.place),
                    "{}",
                    file.text
                );
                assert!(analysis.hover(name.place).is_some());
            }
        }
    }
}
