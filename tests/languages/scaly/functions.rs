use super::{rejects, scaly, shows};

#[test]
fn branches_and_loops_have_values() {
    shows(
        "function kind(x) { switch (x) { case s: string { s.length } case n: int { n } default { -1 } } }
         function first(xs: int[]): int { while (true) { for (x in xs) { return x } return 0 } }
         var n = 0 var log = \"\"
         do { n += 1 if (n == 1) continue log += \"turn\" } while (n < 2)
         let maybe: int? = 2",
        &[
            (
                "if (true) 1, if (true) 1 else \"a\", switch (1) { case 1 { 2 } }, { let a = 1 }",
                "((),(),(),())",
            ),
            ("if (false) 1 else if (false) null else 2.5", "2.5"),
            ("switch (3) { default { 'd' } case 1, 3 { 'a' } case 3 { 'b' } }", "a"),
            ("switch (maybe) { case null { 0 } case m: int { m + 1 } case _ { -1 } }", "3"),
            ("kind(\"four\"), kind(7), kind(1.5), first([5]), first([]), log", "(4,7,-1,5,0,\"turn\")"),
            (
                "while (true) { break 'x' }, do { if (n > 5) break 1 } while (false), for (c in \"aé\") { if (c > 'a') break c }",
                "('x',null,'é')",
            ),
        ],
    );
    rejects(
        "",
        &[
            ("‸break", "belongs in a loop"),
            ("while (true) { let f = function () { ‸continue } }", "belongs in a loop"),
            ("‸return", "belongs in a function"),
            ("function f(n: int): int { ‸if (n > 0) { 1 } }", "gives no value"),
            ("function f(): int { let a = 1 ‸}", "ends without a value"),
            ("for (x in ‸3) { }", "`for` walks"),
        ],
    );
}

#[test]
fn a_function_takes_one_input() {
    shows(
        "function add(a: int, b: long): long { a + b }
         function whole(pair: (x: int, y: int)) { pair.y }
         function same(x) { x }
         function both(a, b) { (b, a) }
         function noisy(n: int): int { print(n) n }
         function counted(mutable n: int) { n += 1 n }
         function down(n: int) { if (n > 0) { print(n) down(n - 1) } \"done\" + n as string }
         let pair = (1, 2)",
        &[
            (
                "add(pair), add((3, 4)), add(a = 1, b = 2), whole(5, 6), both(same(1, 'c'))",
                "(3,7,3,6,('c',1))",
            ),
            ("same(), same(x = 1, y = 2), counted(pair.1), pair.1", "((),(x=1,y=2),2,1)"),
            ("add(noisy(1), noisy(2)) - noisy(3)", "1230"),
            ("down(2)", "21done2"),
        ],
    );
    rejects(
        "function add(a: int, b: int) { a + b }",
        &[
            ("add(‸b = 1, 2)", "is `a`, not `b`"),
            ("‸add(1, 2, 3)", "takes 2 arguments, not 3"),
            ("function f(n: int) { if (n < 2) 1 else n ‸* f(n - 1) }", "`int` and `()`"),
            ("function f(x) { x.‸size }\nf([1])", "`int[]` has no member `size`"),
            ("let a = 1\n‸a(2)", "cannot be called"),
            ("{ let local = 1 function f() { ‸local } }", "cannot be seen"),
        ],
    );
}

#[test]
fn functions_see_the_top_levels_let_and_thread_items() {
    let source = "function total() { base + extra.length }
        let base = 10
        thread extra: int[]
        function grow() { extra.push(1) }
        grow() grow()
        println(total())";
    scaly(source).prints("12\n");
    scaly("println(early())\nlet n = 1\nfunction early() { n }")
        .fails("", "main.scaly:3:20: not initialised");
}

#[test]
fn function_expressions_capture_copies() {
    shows(
        "class Box(n: int) { method getter(): (function(): int)&0 { function () { n } } }
         function curry(a: int): function(string): function(int): string {
             function (b: string): function(int): string { function (c: int): string { b + (a + c) as string } }
         }
         function negate(x) { -x }
         function apply(f: function(long): long) { f(4) }
         thread shared = 1
         mutable box = Box(1)
         var text = \"a\"
         let look = function (x) { (x, box.n, text, shared) }
         let shadows = function (text) { let box = 2 (text, box) }
         let risky = function (mutable b: Box): int throws int { b.n += 1 throw b.n }
         box.n = 2 text += \"b\" shared = 3",
        &[
            ("look(1), look('c'), shadows(0)", "((1,2,\"a\",3),('c',2,\"a\",3),(0,2))"),
            ("curry(1)(\"n\")(2), apply(negate), box.getter()(), risky(box) catch (e) e", "(\"n3\",-4,2,3)"),
            ("negate, [function (x: int) { x is int }]", "(function negate(x){-x},[function(x:int){x is int}])"),
        ],
    );
    rejects(
        "class Box(n: int)",
        &[
            ("var n = 1 let f = function () { ‸n = 2 }", "only a copy"),
            ("mutable b = Box(1) let f = function () { ‸b.n = 2 }", "read-only"),
            ("let f: function(Box) = ‸function (mutable b: Box) { }", "expected `function(Box)`"),
            ("let f: function(): int = ‸function (): int throws int { 1 }", "expected `function(): int`"),
        ],
    );
}

#[test]
fn operators_are_tried_built_in_first_then_from_the_inside_out() {
    shows(
        "operator + (a: int)(b: int) { \"never\" }
         operator * (a: string)(n: long) { \"long\" }
         operator * (a: string)(n: int) { \"int\" }
         operator all [xs: double] { copy(xs) }
         function inner() { operator * (a: string)(n) { \"inner\" } \"\" * 1 }
         function local(k: int) { let plus = operator (a)(b) { a + b + k } let f = function () { 1 plus 2 } f() }",
        &[
            ("1 + 2, \"\" * 1, inner(), local(10)", "(3,\"long\",\"inner\",13)"),
            ("1 + 1 all 2.5 all 3, (all)([1.0]), (+)(1, 2)", "([2.0,2.5,3.0],[1.0],\"never\")"),
        ],
    );
}

#[test]
fn an_operator_spreads_a_tuple_over_a_side_with_several_parameters() {
    let prelude = "operator <+> (a: int, b: long)(c: int, d: long) { (a + c, b + d) }
        operator <+> (text: string, count)(mark: char) { text + mark + count as string }
        let at = operator (list: int[])(row: int, column: int) { list[row * 2 + column] }
        operator into (n: int)(mutable list: int[], twice: bool) { list.push(n) if (twice) list.push(n) }
        operator then ()(n: int) { n }
        function fold(list, f) { f(list[0], list[1]) }
        let corner = (1, 0)
        mutable seen: int[]
        7 into (seen, true)";
    shows(
        prelude,
        &[
            ("(1, 2) <+> corner <+> (3, 4), (\"a\", 1.5) <+> '-'", "((5,6),\"a-1.5\")"),
            ("[5, 6, 7, 8] at corner, seen, print(\"x\") then 2", "x(7,[7,7],2)"),
            ("fold([corner, (2, 3)], (<+>)), (at)([5, 6], (0, 1))", "((3,3),6)"),
        ],
    );
    rejects(prelude, &[("corner ‸<+> (1, 2, 3)", "no operator"), ("corner ‸<+> (1, 'c')", "no operator")]);
}

#[test]
fn a_literal_takes_the_type_beside_it_to_suit_a_declared_operator() {
    shows(
        "operator mean (a: float)(b: float) { a + b / 2 }
         operator twice (a: byte)(b: byte) { a + b + b }
         operator repeat (a: double)(n: int) { array(n, a) }
         let (f, b, d): (float, byte, double) = (0.5, 200, 1.5)",
        &[("f mean 1.5, 1 mean f, b twice 100, d repeat 2", "(1.0,0.75,144,[1.5,1.5])")],
    );
}

#[test]
fn throws_go_to_the_first_handler_that_takes_them() {
    let prelude = "class Fault(code: int) class Timeout extends Fault class Other(text: string)
        function fail(n: int): int throws Fault { if (n == 0) throw Fault(0) throw Timeout(n) }
        function relay(n: int): int throws Fault { fail(n) catch Timeout(t) t.code }
        function small(): int throws byte { throw 200 }
        function wide(): int throws double? { small() }";
    shows(
        prelude,
        &[
            ("relay(5), relay(0) catch (e) -1, fail(1) catch Other(o) 1 catch Fault() 2", "(5,-1,2)"),
            (
                "fail(0) catch Fault(e) { throw Other(\"again \" + e.code as string) } catch Other(o) o.text.length",
                "7",
            ),
            ("{ wide() \"no\" } catch (e) e as string, 1 catch _ 2, fail(1) catch _", "(\"200.0\",1,())"),
            ("for (i in [1, 0]) { fail(i) catch Timeout(_) { continue } catch _ { break i } }", "0"),
        ],
    );
    let uncaught =
        scaly(&format!("{prelude}\nprintln(fail(1) catch Timeout(t) 1)\nrelay(0) catch Timeout(t) 1"));
    uncaught.fails(
        "1\n",
        "main.scaly:2:63: uncaught throw: Fault(code=0)\n  in fail at main.scaly:2:63\n  in relay at",
    );
    rejects(
        prelude,
        &[
            ("function f() throws Timeout { ‸fail(1) }", "throws only `Timeout`"),
            ("function f() { ‸throw 1 }", "has no `throws`"),
            ("{ fail(1) small() } ‸catch (e) 1", "exactly one type"),
            ("1 ‸catch (e) 1", "nothing can be"),
            ("let f = Fault‸#(1)", "`#` cannot stand here"),
        ],
    );
}

#[test]
fn a_function_expression_captures_through_one_using_after_another() {
    shows(
        "scope Sea { var depth = 1; scope Floor { var width = 2 } }
         let sum = function () { using Sea; using Floor; depth + width }
         Sea.Floor.width = 10",
        &[("sum()", "3")],
    );
}
