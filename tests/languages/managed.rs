//! What Sailfish, Josh and Sakana all owe the editor, and how they take text that is no program.

use std::path::Path;

use shoal_engine::source::{LineColumn, Overlay, SourceFile};
use shoal_engine::{Analysis, Request, analyze, limits};

use crate::support::program;

const NODE: &str = "Uat { int value  Node next }\nUfn { (fun add(int n, str s)(Node) { return own }) }";

/// The analysis of a text, and the place of the `‸` in it.
fn at_cursor(name: &str, marked: &str) -> (Analysis, LineColumn) {
    let place = SourceFile::snippet(marked).line_column(marked.find('‸').unwrap() as u32);
    let loader = Overlay::default().with(name, marked.replace('‸', "")).with("Node.fish", NODE);
    (analyze(Request { path: Path::new(name), language: None, loader: &loader }).unwrap(), place)
}

#[test]
fn completion_offers_the_nearest_names_in_half_written_files() {
    let node = r#"import Node : "Node.fish" (fun f(Node n)(void) {"#;
    for (name, marked, first) in [
        ("a.fish", format!("{node} n.next.‸ }}) start {{ }}"), &["next", "value"][..]),
        ("a.fish", format!("{node} printInt(n...‸"), &["add"]),
        (
            "a.fish",
            format!("{node} dec int a = 1 dec int b = ‸ }}) start {{ dec int z = 1 }}"),
            &["a", "n", "Node", "f"],
        ),
        ("a.josh", "record P { int y, int x } void f([P] ps) { int n = ps[0].‸ }".into(), &["x", "y"]),
        ("a.josh", "string s; if (s.le‸) { }".into(), &["length"]),
        (
            "a.josh",
            "int g; void f(int p) { { int gone; } for (x in [1]) { echoi( ‸".into(),
            &["x", "p", "g", "f"],
        ),
        (
            "a.skn",
            "/**/ fish f >(p)> >(fish g >(q)> <(q)<)> swim >(b <(1)<)> <(+ >( ‸".into(),
            &["b", "g", "p", "f"],
        ),
    ] {
        let (analysis, place) = at_cursor(name, &marked);
        let completions = analysis.completions(place);
        let names: Vec<&str> = completions.items.iter().map(|item| item.name.as_str()).collect();
        assert!(
            names.starts_with(first) && (!completions.are_members || names == first),
            "{marked}: {names:?}"
        );
    }
}

#[test]
fn hovering_shows_declarations_and_types() {
    for (name, marked, detail) in [
        ("a.fish", "start { getAt‸IndexFlt([1.5], 0) }", "fun getAtIndexFlt([flt] list, int index)(flt)"),
        ("a.fish", "start { dec [str] names = [] nam‸es }", "[str] names"),
        ("a.fish", "start { 1 +  2  ‸ < 3 }", "bool"),
        ("a.josh", "int f(int g(char c)) { } ‸f;", "int f(int(char) g)"),
        ("a.josh", "for (li‸ne in lines(\"\")) { }", "string line"),
        ("a.skn", "fish f >(a)> <(fish g >(b)> <(b)<)< <(‸f >(1)> >(2)>)<", "fish f >(a)> >(b)>"),
        ("a.skn", "<(f‸in >(True)> >(1)> >(dolphin)>)<", "Num | String"),
    ] {
        let (analysis, place) = at_cursor(name, marked);
        assert_eq!(analysis.hover(place).map(|hover| hover.detail), Some(detail), "{marked}");
    }
}

#[test]
fn an_unfinished_call_shows_its_signature() {
    for (name, marked, detail) in [
        (
            "a.fish",
            "import Node : \"Node.fish\" (fun f(Node n)(void) { n...add(1, ‸\n}) start { }",
            "fun add(int n, str s)(Node)",
        ),
        ("a.josh", "void main() { split(\"a\", ‸\n}", "[string] split(string text, string separator)"),
        ("a.skn", "fish f >(a)> >(b)> <(a)< <(f >(1)> >(‸", "fish f >(a)> >(b)>"),
    ] {
        let (analysis, place) = at_cursor(name, marked);
        assert_eq!(analysis.signature(place).map(|called| called.detail.as_str()), Some(detail), "{marked}");
    }
}

#[test]
fn references_keep_name_spaces_and_scopes_apart() {
    for (name, marked, columns) in [
        (
            "a.fish",
            "(fun n(int ‸n)(int) { Tree ((| n > 0 | { dec int n = n return n(n) })) return 0 }) start { }",
            &[12, 31, 53][..],
        ),
        ("a.josh", "record x { int ‸x } x x(x x) { x.x = x.x; return x; }", &[16, 33, 39]),
        ("a.skn", "fish f >(‸x)> >(fish g <(x)<)> swim >(x <(x)<)> <(x)<", &[10, 25, 42]),
    ] {
        let (analysis, place) = at_cursor(name, marked);
        let found: Vec<u32> =
            analysis.references(place).iter().map(|location| location.start.column).collect();
        assert_eq!(found, columns, "{marked}");
    }
}

#[test]
fn nesting_is_limited_and_what_is_within_the_limit_runs() {
    // What comes first, what opens a level, the middle, what closes a level, and what comes last.
    for (extension, [first, open, middle, close, last]) in [
        ("fish", ["start { printInt(", "(", "7", ")", ") }"]),
        ("fish", ["start { printInt(7", "*1", "", "", ") }"]),
        ("josh", ["", "{", "echoi(7);", "}", ""]),
        ("josh", ["", "[", "int", "]", " deep; echoi(deep.length + 7);"]),
        ("josh", ["echoi(", "pow(", "7", ", 1)", ");"]),
        ("skn", ["", "swim <(", "\"7\"", ")<", ""]),
    ] {
        let nested = |depth: usize| [first, &open.repeat(depth), middle, &close.repeat(depth), last].concat();
        program(extension, &nested(2_000)).prints("7\n");
        let shown = program(extension, &nested(limits::NESTING + 1)).diagnostics();
        assert!(
            shown.contains("nesting limit") && shown.matches("error: ").count() == 1,
            "{open}: {shown:.900}"
        );
    }
}

#[test]
fn a_record_that_doubles_and_doubles_meets_the_limit() {
    let records: String = (1..14).map(|n| format!("record R{n} {{ R{0} a, R{0} b }}\n", n - 1)).collect();
    program("josh", &(records + "record R0 { }")).is_rejected(&[("13:8", "limit of 4096 words")]);
}
