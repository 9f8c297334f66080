use crate::support::{Case, Project, program};

const NODE: &str = "Uat { int value  Node next }
Ufn {
    (fun say(int n)(Node) { printInt(n) return own })
    (fun last(void)(int) { Tree ((| own.next == empty | { return own.value })) return own.next...last() })
}";

/// `Node.fish` lies beside it, and it collects at every allocation.
fn sailfish(source: &str) -> Case {
    program("fish", source).file("Node.fish", NODE).environment("SHOAL_COLLECT_ALWAYS", "1")
}

/// The statements of a start block, which begin at line 2, column 1.
fn start(statements: &str) -> Case {
    sailfish(&format!("import Node : \"Node.fish\" start {{\n{statements}\n}}"))
}

#[test]
fn the_longest_token_wins_and_expressions_run_on() {
    start(
        "dec int a = 1 dec int b = 5  printInt(a + ++b)  printInt(a\n-\nb)  a ++b  printInt(b)
        printInt(lengthListInt([1 -2])) printInt(lengthListInt([,1,, -2,])) printFlt(7.) printInt(0042)",
    )
    .prints("7\n-5\n7\n1\n2\n7.000000\n42\n");
    start("dec int a = 1 printInt(a +++ a)").is_rejected(&[("2:28", "expected an expression, found `+`")]);
}

#[test]
fn strings_have_every_escape_and_end_at_a_zero() {
    start(r#"printStr("\a\b\f\v\e\r|\7\18\1011|\x9z\x414|\u00e9\u12|\q\xg\"") printInt(lengthStr("ab\0cd")) printStr("a
b")"#)
    .prints("\x07\x08\x0c\x0b\x1b\r|\x07\x018A1|\tzA4|éu12|qxg\"\n2\na\nb\n");
}

#[test]
fn the_least_integer_needs_its_minus() {
    start("printInt(-2147483648) printInt(- 2147483648 - 1)").prints("-2147483648\n2147483647\n");
    start("printInt(0 - 2147483648)\nprintInt(-(2147483648))\nprintInt(-99999999999999999999)")
        .is_rejected(&[("2:14", "too large"), ("3:12", "too large"), ("4:11", "too large")]);
}

#[test]
fn floats_are_single_once_stored_passed_or_returned() {
    sailfish(
        "(fun tenth()(flt) { return 0.1 })
        start {
            dec flt x = 0.1  dec flt big = 16777216.0  dec flt zero = 0.0
            printBool(tenth() == x) printBool(tenth() == 0.1) printBool((x = 0.1) == 0.1)
            printBool(getAtIndexFlt([0.1], 0) == x) printBool(0.1 + 0.2 > 0.3)
            big += 1.00000001  printFlt(big)
            printFlt(zero / zero) printFlt(-1.0 / zero) printFlt(-zero) printFlt(0.0078125)
            printFlt(2.0 ** -x ** zero) printFlt(--x)
        }",
    )
    .prints("true\nfalse\nfalse\ntrue\ntrue\n16777218.000000\nnan\n-inf\n-0.000000\n0.007812\n0.500000\n-0.900000\n");
}

#[test]
fn an_assignment_reads_its_target_last() {
    start(
        "dec int a = 1  a += a = 5  printInt(a)
        dec Node n = new Node { next: empty, value: 1 }
        n...say(1).value *= n...say(2).value = 3  printInt(n.value)
        dec Node old = n  n.value = (n = new Node { next: n...say(3), value: n...say(4).value + 1 }).value + 1
        printInt(old.value)",
    )
    .prints("10\n1\n2\n9\n3\n4\n11\n");
}

#[test]
fn empty_fits_strings_lists_and_objects() {
    start(
        r#"dec str none = empty  dec [int] xs = empty  dec [int] ys = empty
        printBool(none == "") printBool(empty == none) printBool(none != none)
        printBool(xs == empty) printBool(empty != [1]) printBool(xs == ys)
        printBool(getAtIndexStr([empty, "a"], 0) == empty) printInt(lengthListFlt(empty))"#,
    )
    .prints("false\ntrue\nfalse\ntrue\ntrue\nfalse\ntrue\n0\n");
    start("dec int n = empty\nprintBool(empty == empty)\nprintBool([] == [1])").is_rejected(&[
        ("2:11", "expected `int`, found `empty`"),
        ("3:17", "`==` cannot be used"),
        ("4:11", "type of this `[]`"),
    ]);
}

#[test]
fn a_new_object_can_name_itself_even_over_an_outer_variable() {
    start(
        "dec Node n = new Node { value: 1, next: empty }
        Tree ((| true | { dec Node n = new Node { value: n.value + 1, next: n } printInt(n.next.next.value) }))",
    )
    .prints("2\n");
    start("dec Node n = new Node { value: 1, next: n.next }")
        .is_rejected(&[("2:41", "unknown variable `n`")]);
}

#[test]
fn the_library_copies_and_converts() {
    start(
        r#"dec [str] words = appendListStr([intToStr(10), "b"], [concatStr("c", "d"), "e"], 2, 1)
        words = deleteAtIndexStr(words, 3, 1)  printStr(concatStr(getAtIndexStr(words, 0), getAtIndexStr(words, 1)))
        printInt(lengthListInt(deleteAtIndexInt([1 2 3], 2, 0))) printInt(lengthListInt(deleteAtIndexInt([1], 9, -1)))
        printInt(getAtIndexInt([0 1 2 3 4 5 6 7 8 9 10], 10)) printStr(subStr("abc", 3, 0))
        printInt(strToInt("+2147483647")) printFlt(strToFlt("-2.")) printInt(fltToInt(-2147483648.0))
        printStr(readLine()) printStr(readLine(void)) printBool(readLine() == empty)"#,
    )
    .input("one\r\ntwo\r")
    .prints("10cd\n1\n1\n10\n\n2147483647\n-2.000000\n-2147483648\none\ntwo\r\ntrue\n");
}

#[test]
fn run_time_errors_name_the_operator_or_call() {
    for (statement, stdout, report) in [
        ("dec int a = 1 a /= 0", "", "2:17: division by zero"),
        ("printInt(2 ** -1)", "", "2:12: the exponent"),
        ("dec Node n = empty n.value = 1", "", "2:21: this value is `empty`"),
        (
            "dec Node n = empty n...say(new Node { value: 1 next: n }...say(8).value)",
            "8\n",
            "2:21: this value is",
        ),
        (r#"printBool("a" < empty)"#, "", "2:15: this string is `empty`"),
        ("printStr(empty)", "", "2:1: this string is `empty`"),
        ("lengthStr(empty)", "", "2:1: this value is `empty`"),
        ("setAtIndexBool([true], -1, true)", "", "2:1: index -1 is out of range: the length is 1"),
        ("appendListInt([1], [2], 1, 2)", "", "2:1: cannot take the first 2 items"),
        ("deleteAtIndexInt([1], 2, 0)", "", "2:1: cannot take the first 2 items"),
        (r#"subStr("abc", 2, 2)"#, "", "2:1: cannot take 2 bytes"),
        (r#"subStr("abc", 1, -1)"#, "", "2:1: cannot take -1 bytes"),
        (r#"strToInt("2147483648")"#, "", "2:1: \"2147483648\" does not fit"),
        (r#"strToInt(" 1")"#, "", "2:1: \" 1\" is not a whole number"),
        (r#"strToFlt(".5")"#, "", "2:1: \".5\" is not a number"),
        ("fltToInt(2147483648.0)", "", "2:1: 2147483600.0 does not fit"),
    ] {
        start(statement).fails(stdout, &format!("main.fish:{report}"));
    }
}

#[test]
fn every_kind_of_tail_call_uses_no_stack() {
    // Seventy million frames would not fit.
    let ping = "Uat { } Ufn {
        (fun a(int n)(void) { Tree ((| n > 0 | { Tree ((| true | { own...b(n, 1 2 3 4 5 6 7) })) })) })
        (fun b(int n, int p int q int r int s int t int u int v)(void) { Tree ((| true | { own...c(n - p) })) return })
        (fun c(int n)(void) { return own...a(n) })
    }";
    let main =
        r#"import Ping : "Ping.fish" script { new Ping {}...a(70000000) printStr("done") return 258 }"#;
    program("fish", main).file("Ping.fish", ping).exits(2, "done\n");
}

#[test]
fn a_call_that_is_followed_by_more_is_not_a_tail_call() {
    sailfish(
        "(fun down(int n)(void) { Tree ((| n > 0 | { down(n - 1) })) printInt(n) })
        (fun one()(int) { printInt(9) return 1 })  (fun drop()(void) { one() })
        start { down(2) drop() Tree ((| true | { return })) printInt(5) }",
    )
    .prints("0\n1\n2\n9\n");
}

#[test]
fn bodies_must_return() {
    sailfish(
        "(fun a(bool b)(int) { Tree ((| b | { return 1 }) (| true | { return 2 }) (| b | { })) })
(fun b(bool b)(int) { Tree ((| b | { }) (| true | { return 2 })) })
(fun c()(int) { return 1 printInt(2) return 3 })
(fun d()(void) { return 1 })
(fun e()(int) { return })
start { return true }",
    )
    .is_rejected(&[
        ("2:6", "`b` can end without returning"),
        ("3:38", "already has a `return`"),
        ("4:18", "expected `void`, found `int`"),
        ("5:17", "needs a value"),
        ("6:9", "expected `int`, found `bool`"),
    ]);
}

#[test]
fn names_are_declared_once_and_in_their_own_spaces() {
    let twice = "Uat { int a  str a }\nUfn { (fun a()(void) { own = own })\n(fun a(int p, int p)(void) { helper() a() }) }";
    sailfish(
        "import Twice : \"Twice.fish\"
(fun helper(int n)(void) { dec int n = 1 })
(fun printInt()(void) { own.a })
start { }",
    )
    .file("Twice.fish", twice)
    .is_rejected(&[
        ("2:36", "already a variable in this block called `n`"),
        ("3:6", "cannot be redefined"),
        ("3:25", "`own` exists only"),
        ("Twice.fish:1:18", "already an attribute"),
        ("Twice.fish:2:28", "`own` cannot be assigned"),
        ("Twice.fish:3:6", "already a method"),
        ("Twice.fish:3:19", "already a parameter"),
        ("Twice.fish:3:30", "unknown function `helper`"),
        ("Twice.fish:3:39", "unknown function `a`"),
    ]);
}

#[test]
fn new_gives_each_attribute_once() {
    start("new Node { value: 1, value: 2, next: empty }\nnew Node { valeu: 1, next: empty }\nnew Node { value: \"\" }")
        .is_rejected(&[
            ("2:1", "given twice"),
            ("3:1", "no attribute `valeu`"),
            ("4:1", "expected `int`, found `str`"),
            ("4:1", "lacks `next`"),
        ]);
}

#[test]
fn one_file_is_one_type_and_imports_are_not_passed_on() {
    let boxed = r#"import Node : "../Node.fish" Uat { Node inside } Ufn {
        (fun fill()(Box) { own.inside = new Node { value: lengthStr("four"), next: empty } return own }) }"#;
    sailfish(
        r#"import Box : "sub/Box.fish" import Box : "sub/../sub/Box.fish" (fun lengthStr(str s)(int) { return 0 })
        start { printInt(new Box { inside: empty }...fill().inside...last()) }"#,
    )
    .file("sub/Box.fish", boxed)
    .prints("4\n");
    sailfish(r#"import Box : "sub/Box.fish" start { dec Node n = empty }"#)
        .file("sub/Box.fish", boxed)
        .is_rejected(&[("1:41", "unknown type `Node`")]);
}

#[test]
fn bad_imports_are_reported_once_each() {
    sailfish(
        "import Node : \"Node.fish\"
import Node : \"other/Node.fish\"
import Gone : \"Gone.fish\"
import main : \"main.fish\"
start { dec Gone g = new Gone { a: 1 } g...go() }",
    )
    .file("other/Node.fish", NODE)
    .is_rejected(&[("3:1", "no such file"), ("4:1", "not a type file"), ("2:1", "another file's type")]);
}

#[test]
fn a_type_file_checks_but_does_not_build() {
    let project = Project::with("Node.fish", NODE);
    assert_eq!(project.shoal(&["check", "Node.fish"]).status, Some(0));
    let built = project.shoal(&["build", "Node.fish"]);
    assert_eq!(built.status, Some(1));
    assert!(built.stderr.contains("a type file cannot be built"), "{}", built.stderr);
}

#[test]
fn one_slip_makes_one_error_and_hides_no_other() {
    sailfish(
        "(fun f(int a)(int) {
    dec int b = a *
    return b;
})
(fun g(int a)(int) { Tree ((| a > | { return 1 })) return f(a)) })
start {
    printInt(g(1, 2)
    dec int c = totl
}
start { }",
    )
    .is_rejected(&[
        ("3:5", "expected an expression, found `return`"),
        ("3:13", "Sailfish has no `;`"),
        ("5:35", "expected an expression, found `|`"),
        ("5:63", "expected an expression, found `)`"),
        ("8:5", "expected `)`"),
        ("10:1", "nothing can follow the start block"),
        ("7:14", "`g` takes 1 argument, but is given 2"),
        ("8:17", "unknown variable `totl`"),
    ]);
}

#[test]
fn usual_slips_get_hints() {
    for (statements, hint) in [
        ("printInt(1);", "delete it"),
        ("dec int count = 1 printInt(cuont)", "did you mean `count`?"),
        ("pritnInt(1)", "did you mean `printInt`?"),
        ("dec int i = 0 i++", "go before the variable"),
        ("int i = 0", "`dec int name = value`"),
        ("dec Node n = empty n.last()", "three dots"),
        ("printStr(\"a\" + \"b\")", "`concatStr`"),
        ("printFlt(1)", "`intToFlt`"),
        ("printBool(true && false)", "`and`"),
        ("dec Leaf l = empty", "import Leaf : \"Leaf.fish\""),
    ] {
        let shown = start(statements).diagnostics();
        assert!(shown.contains(hint), "{shown}");
    }
}
