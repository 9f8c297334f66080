use std::os::unix::fs::PermissionsExt;

use crate::support::{Case, Project, Running, SHOAL, finish, program};

/// It collects at every allocation.
fn josh(source: &str) -> Case {
    program("josh", source).environment("SHOAL_COLLECT_ALWAYS", "1")
}

/// Each `bool` expression must hold after the `setup`.
#[track_caller]
fn holds(setup: &str, claims: &[&str]) {
    let checks: String = claims
        .iter()
        .enumerate()
        .map(|(index, claim)| format!("if (not ({claim})) echoi({index});\n"))
        .collect();
    josh(&format!("{setup}\n{checks}echo(\"end\");")).prints("end\n");
}

#[test]
fn lexical_errors_are_placed_at_their_start() {
    josh("echo(\"a\\qb\");\nchar c = 'é';\nchar d = '';\nint n = 2147483648;\nint m = 1 @ 2;\nlate(); {| open\nvoid late() {}").is_rejected(&[
        ("1:8", "unknown escape `\\q`"),
        ("2:10", "one ASCII character"),
        ("3:10", "one ASCII character"),
        ("4:9", "too large"),
        ("5:11", "stray character `@`"),
        ("6:9", "comment is never closed"),
    ]);
}

#[test]
fn every_way_to_write_a_type() {
    holds(
        "record P = { int x; int twice(int n); };
        int dbl(int n) { return 2 * n; }
        P make(int n) { return P{n, dbl}; }
        int n = 2;
        P[n] sized; [P] plain; record P one; P(int) maker = make; int op(int a) named = dbl;
        [int f(int a)] listed = [dbl]; [int[3]] inner; [int][3] outer; int[9] given = [1];
        int(int)[2] unset; int[n = n + 1][n = n + 1] grid;
        int[7] ignored(int[nonsense] xs) { }",
        &[
            "sized.length == 2 and plain.length == 0 and one.x == 0",
            "maker(4).twice(5) == 10 and named(1) == listed[0](1) and (dbl)(3) == 6",
            "inner.length == 0 and outer == [[], [], []] and given == [1] and unset.length == 2",
            "grid.length == 3 and grid[2].length == 4 and n == 4 and ignored([]) == []",
        ],
    );
}

#[test]
fn empty_lists_take_their_type_from_their_place() {
    holds(
        "record R { [[int]] rows } [int] none() { return []; } bool odd(int n) { return n % 2 == 1; }
        [[int]] xs = [[], [1]]; append(xs, []); [int] joined = concat([], subset([], 0, 1));",
        &[
            "[] == none() and [[[]], [[1]]].length == 2 and R{[[]]}.rows[0] == []",
            "find(xs, []) == 0 and not contains([], 1) and equals([], joined) and concat([], [2]) == [2]",
            "map([], odd).length == 0 and filter([], odd) == [] and find([[]], [1]) == -1",
        ],
    );
    josh("[];\nechoi([].length);\nbool b = [] == [[]];\nfor (x in []) { }\npop([]);\nint n = [];")
        .is_rejected(&[
            ("1:1", "type of this empty list"),
            ("2:7", "type of this empty list"),
            ("3:10", "type of this empty list"),
            ("4:11", "type of this empty list"),
            ("5:5", "type of this empty list"),
            ("6:9", "expected `int`, found `[]`"),
        ]);
}

#[test]
fn zeros_are_separate() {
    holds(
        "record Cell { string s, [int] xs, char[2][1] marks } record None { }
        Cell[2] cells; append(cells[0].xs, 1); cells[0].marks[0][0] = 'x';
        Cell fresh() { } int early = peek(); [string] late = [\"set\"]; string text = \"abc\";
        int peek() { append(late, text); return late.length + text.length; }
        None[3] nothing;",
        &[
            "cells[1] == fresh() and cells[0] != cells[1] and cells[0].marks[1][0] == int_to_char(0)",
            "early == 1 and late == [\"set\"]",
            "nothing == [None{}, None{}, None{}]",
        ],
    );
}

#[test]
fn a_zero_that_would_have_no_end_stops_at_an_empty_list() {
    holds(
        "record Pair { Node[2] both } record Node { int[2] keys, Pair children } record Leaf { Leaf[2][0] none }
        Node root = Node{[1], Pair{[]}}; Node zero; Leaf leaf;",
        &["zero.keys == [0, 0] and zero.children == root.children and leaf.none == [[], []]"],
    );
}

#[test]
fn an_assignment_checks_its_last_index_after_the_value() {
    holds(
        "record P { char tag, int x } [P] ps; [int] xs; [int] old = xs; P p = P{'a', 1};
        int grow() { for (i in range(0, 50)) append(ps, P{'b', i}); return 7; }
        int swap() { append(xs, 0); xs = [1]; return 8; }
        int change() { p.x = 2; return 0; } int first(P q, int n) { return q.x; }
        ps[49].x = grow(); xs[0] = swap();",
        &[
            "ps[49] == P{'b', 7} and old == [8] and xs == [1]",
            "first(p, change()) == 1 and (p.x = 5) + p.x == 10",
        ],
    );
}

#[test]
fn for_in_sees_a_list_change() {
    josh(
        "[int] xs = [1]; for (x in xs) { if (x < 3) append(xs, x + 1); x = 0; } for (x in xs) echoi(x);
        for (x in xs) echoi(pop(xs)); for (x in xs) xs = [7, 7]; for (c in \"é\") echoi(char_to_int(c));
        int i; for (i = 5;; i = i + 1) if (i > 6) break; echoi(i);",
    )
    .prints("1\n2\n3\n3\n2\n195\n169\n7\n");
}

#[test]
fn calls_look_for_a_function_variable_then_a_function_then_the_library() {
    josh(
        "int f(int n) { return 1; } int g(int n) { return 2; } record f { int f }
        void main() {
            { int f = 9; echoi(f(f)); } { int(int) f = g; echoi(f(0)); }
            void(string) say = echo; say(int_to_string(f{3}.f));
            string(string) read = cat; read(\"main.josh\"); echoi(map([\"a b\"], trim).length);
        }",
    )
    .prints("1\n2\n3\n1\n");
}

#[test]
fn a_record_is_passed_to_its_own_function_once() {
    josh(
        "record Dog { string name, void speak(Dog self, int times) }
        void bark(Dog dog, int times) { echo(dog.name + int_to_string(times)); }
        Dog fetch() { echo(\"fetched\"); return Dog{\"rex\", bark}; }
        fetch().speak(2);",
    )
    .prints("fetched\nrex2\n");
}

#[test]
fn comparisons_go_by_content() {
    holds(
        "record Tree { float weight, [Tree] children } float nan = 0.0 / 0.0; [float] odd = [nan];",
        &[
            "Tree{0.0, [Tree{1.0, []}]} == Tree{-0.0, [Tree{1.0, []}]} and Tree{0., [Tree{1., []}]} != Tree{0., []}",
            "odd != odd and not (nan < nan) and find(odd, nan) == -1",
            "\"é\"[0] > 'z' and \"é\" > \"z\" and strcmp(\"b\", \"a\") == 1 and strcmp(\"\", \"\") == 0",
        ],
    );
}

#[test]
fn lists_and_strings_at_their_edges() {
    holds(
        "[string] words = split(\"pear,fig,apple\" + \"\", \",\");",
        &[
            r#"sort(words) == ["apple", "fig", "pear"] and words[0] == "pear" and sort([2.5, -1.]) == [-1., 2.5]"#,
            r#"sort(["é"[0], 'a'])[0] == 'a' and range(2, -2) == [] and range(-1, 1) == [-1, 0]"#,
            r#"split("", ",") == [""] and split("a--b---", "--") == ["a", "b", "-"] and join([], "x") == """#,
            r#"lines("") == [] and lines("\n") == [""] and lines("a\r\nb") == ["a\r", "b"]"#,
            r#"find("abc", "") == 0 and find("", "") == 0 and subset(words, -5, 1) == ["pear"] and subset("ab", 5, 9) == """#,
            r#"trim(char_to_string(int_to_char(11)) + " a \t") == "a" and trim(" ") == """#,
            "[-2, -1, 0, 1, 2, 3, 4, 5, 6, 7] == range(-2, 8) and [0, 1, 2, 3, 4, 5, 6, 7, 4 + 4] == range(0, 9)",
            "[0., 0., 0., 0., 0., 0., 0., 0., -.1][8] == -.1 and ['a', 'b', 'c', 'd', 'e', 'f', 'g', 'h', 'i'][8] == 'i'",
        ],
    );
}

#[test]
fn numbers_at_their_edges() {
    holds(
        "int most = 2147483647; int least = -2147483648;",
        &[
            "pow(0, -1) == most and pow(-1, -3) == -1 and pow(1, least) == 1 and pow(-2, 31) == least and pow(-3, 99) == least",
            "float_to_int(0. / 0.) == 0 and float_to_int(fpow(10., 20.)) == most and least % -1 == 0 and -least == least",
            r#"str_to_int(" -99999999999x") == least and str_to_int("+7.9") == 7 and str_to_int("-") == 0"#,
            r#"string_to_int("-.5") == 0 and string_to_int("2147483647.9") == most and string_to_float(" +2. ") == 2."#,
            r#"float_to_string(fpow(10., 10.)) == "10000000000.0" and float_to_string(-0.) == "-0.0""#,
            r#"float_to_string(sqrt(-1)) == "nan" and float_to_string(.000001) == "0.000001""#,
        ],
    );
}

#[test]
fn run_time_errors_name_the_operation() {
    for (source, report) in [
        ("[int] xs; xs[0] = 1;", "1:13: index 0 is out of range: the length is 0"),
        ("char c = \"ab\"[-1];", "1:14: index -1"),
        ("int[0][-1] grid;", "1:8: the size of a list cannot be negative"),
        ("[int] xs; echoi(pop(xs));", "1:17: cannot pop"),
        ("int(int) f; map([1], f);", "1:13: this function value has not been set"),
        ("map([\"x\"], string_to_int);", "1:1: \"x\" is not a whole number"),
        ("split(\"a\", \"\");", "1:1: cannot split"),
        ("string_to_int(\"2147483648\");", "1:1: \"2147483648\" does not fit"),
        ("string_to_float(\"1e3\");", "1:1: \"1e3\" is not a number"),
        ("int_to_char(256);", "1:1: 256 is not a byte"),
        ("range(-2147483648, 2147483647);", "1:1: a string or list cannot be longer"),
    ] {
        josh(source).fails("", &format!("main.josh:{report}"));
    }
}

#[test]
fn each_rule_of_naming_and_typing_is_checked() {
    josh(
        "record A { B b, int b } record B { A a } record A { }
void v; [void] vs; int g = later; int later; int g;
record F { void f() } F one; bool same = [one] == [one];
int f(int p, int p) { int p; \"ab\"[0] = 'c'; one.f.length = 1; return; }
float main() { [1].length = 2; F{}; sort([one]); int(int) m = map; continue; }
record S { int[g] xs } return;",
    )
    .is_rejected(&[
        ("1:21", "already a field"),
        ("1:38", "`A` would contain itself"),
        ("1:49", "already a record"),
        ("2:6", "a variable cannot be `void`"),
        ("2:9", "an element cannot be `void`"),
        ("2:28", "unknown name `later`"),
        ("2:50", "already a global"),
        ("3:48", "`==` cannot be used on `[F]` and `[F]`"),
        ("4:18", "already a parameter"),
        ("4:30", "a string cannot be changed"),
        ("4:51", "`void()` has no field `length`"),
        ("4:63", "needs a value"),
        ("5:7", "`main` must return"),
        ("5:16", "`length` is read-only"),
        ("5:32", "`F` has 1 field, but is given 0"),
        ("5:42", "`sort` needs a list of"),
        ("5:63", "cannot be a value"),
        ("5:68", "`continue` belongs inside a loop"),
        ("6:16", "must be an integer literal"),
        ("6:24", "`return` belongs inside a function"),
    ]);
}

#[test]
fn one_slip_makes_one_error_and_hides_no_other() {
    josh(
        "int main() {
    echo(\"a\")
    echo(\"b\");
    int n = 1 +;
    if (n >) { echoi(n, 2); }
    void inner() { }
    inner(); echoi(totl);
}",
    )
    .is_rejected(&[
        ("3:5", "expected `;`"),
        ("4:16", "expected an expression"),
        ("5:12", "expected an expression"),
        ("6:10", "only at the top level"),
        ("7:20", "unknown name `totl`"),
    ]);
}

#[test]
fn usual_slips_get_hints() {
    for (source, hint) in [
        ("int count; echoi(cuont);", "did you mean `count`?"),
        ("int i; i += 1;", "`i = i + 1`"),
        ("// note", "{| like this |}"),
        ("echo(\"n: \" + 1);", "`int_to_string`"),
        ("int i; if (i = 1) { }", "`==`"),
        ("int[] xs;", "`[int]`"),
        ("for (int x in [1]) { }", "`for (x in xs)`"),
        ("[int] xs; xs.append(1);", "pass the value as its first argument"),
    ] {
        let shown = josh(source).diagnostics();
        assert!(shown.contains(hint), "{shown}");
    }
}

#[test]
fn a_script_runs_nothing_unless_it_is_run_and_correct() {
    let project = Project::with("good.josh", "bash(\"touch made\");");
    project.write("bad.josh", "bash(\"touch made\"); echo(1);");
    for (command, status) in
        [(["check", "good.josh"], 0), (["build", "good.josh"], 0), (["run", "bad.josh"], 1)]
    {
        assert_eq!(project.shoal(&command).status, Some(status));
        assert!(!project.path("made").exists());
    }
    project.shoal(&["run", "good.josh"]);
    assert!(project.path("made").exists());
}

#[test]
fn a_command_shares_the_input_that_the_program_has_not_read() {
    let long = "x".repeat(200_000);
    josh(
        r#"echo(input(0)); bash("read rest; echo \"[$rest]\""); bash("true"); echo(input(0));
        bash("head -c 3 > part"); echo("[" + cat("part") + "]"); echoi(bash("cat").length); echo(input(0));"#,
    )
    .input(&format!("one two\nthree four{long}"))
    .prints("one\n[two]\nthree\n[ fo]\n200002\n\n");
}

#[test]
fn commands_print_only_as_whole_statements() {
    josh(r#"((cat("a"))); for (cat("a"); false;) { } string s = cat("a"); s = ls(); if (true) grep("\\(b\\)\\1\\|^c+$", "a");"#)
        .file("a", "abb\ncc\nc+")
        .prints("abb\ncc\nc+abb\nc+\n");
}

#[test]
fn a_failed_command_explains_and_goes_on() {
    let source = r#"grep("\\(", "main.josh"); cat("sub"); ls("main.josh"); ls("");
        if (not (rm("sub") or rm("") or cd("main.josh")) and cd("sub") and cd("..")) ls();"#;
    for run in josh(source).file("sub/a", "").runs() {
        assert_eq!((run.status, run.stdout.as_str()), (Some(0), "main.josh\nsub\n"));
        let verbs: Vec<&str> = run.stderr.lines().filter_map(|line| line.split(' ').nth(1)).collect();
        assert_eq!(verbs, ["search", "read", "list", "list", "remove", "remove", "enter"], "{}", run.stderr);
    }
}

#[test]
fn open_hands_a_whole_path_to_the_opener() {
    let project = Project::with("main.josh", r#"echo(bool_to_string(open("-a b")));"#);
    project.write("-a b", "");
    let run =
        || finish(project.command(SHOAL).args(["run", "main.josh"]).env("PATH", project.path("bin")), "");
    assert_eq!(run().stdout, "false\n");
    project.write("bin/xdg-open", "#!/bin/sh\necho \"$# $1\" >&2");
    std::fs::set_permissions(project.path("bin/xdg-open"), PermissionsExt::from_mode(0o755)).unwrap();
    let (opened, path) = (run(), project.path("-a b").canonicalize().unwrap());
    assert_eq!((opened.stdout.as_str(), opened.stderr), ("true\n", format!("1 {}\n", path.display())));
}

#[test]
fn a_command_that_is_a_statement_shows_its_output_as_it_goes() {
    // It ends only once its first line has been read.
    let project = Project::with("a.josh", r#"echo("before"); bash("echo begun; cat gate"); echo("after");"#);
    nix::unistd::mkfifo(&project.path("gate"), nix::sys::stat::Mode::S_IRWXU).unwrap();
    let running = Running::start(project.command(SHOAL).args(["run", "a.josh"]));
    ["before", "begun"].into_iter().for_each(|line| running.says(line));
    project.write("gate", "ending\n");
    ["ending", "after"].into_iter().for_each(|line| running.says(line));
}
