use super::{rejects, scaly, shows};

const PRELUDE: &str = "class Box(n: int) class Holder(seen: Box&) class Owner(box: Box) { var shared: Box? }
let old = Box(1) thread changing = Box(2)";

#[test]
fn each_kind_of_slot_takes_its_kinds_of_object() {
    let accepted = "var a = old let late: Box; late = old
        let view = changing let parts = (view, [changing], Owner(changing))
        mutable reference: Box& = changing
        mutable owner = Owner(copy(view)) owner.shared = old
        mutable list = [Box(3)] var popped = list.pop()
        var through: Box = &changing
        mutable pair: (Box&, Box) = (changing, Box(4))
        changing.n = 5
        { let young = Box(6) young; if (true) { young } }
        println(a, late, parts, reference, owner, popped, through, pair)";
    let expected = "(Box(n=1),Box(n=1),(Box(n=5),[Box(n=5)],Owner(box=Box(n=5),shared=null)),Box(n=5),\
        Owner(box=Box(n=2),shared=Box(n=1)),Box(n=3),Box(n=5),(Box(n=5),Box(n=4)))\n";
    scaly(&format!("{PRELUDE}\n{accepted}")).prints(expected);
    rejects(
        PRELUDE,
        &[
            ("mutable a = [Box(1), ‸old]", "only fresh objects"),
            ("mutable a = Owner(if (true) Box(1) else ‸old)", "only fresh objects"),
            ("mutable a: Box[]; a.push(‸old)", "only fresh objects"),
            ("mutable a: Box? = for (i in [1]) { break ‸old }", "only fresh objects"),
            ("mutable a = ‸Box$(1)", "only fresh objects"),
            ("function f(mutable o: Owner) { } f(Owner(‸old))", "only fresh objects"),
            ("let view = [changing] var a = ‸view[0]", "cannot share"),
            ("let late: Box; late = ‸changing", "cannot share"),
            ("mutable o = Owner(Box(1)) o.shared = ‸changing", "cannot share"),
            ("let view = changing function f() { var a = ‸view }", "cannot share"),
            ("mutable o = Owner(Box(1)) ‸o.shared!.n = 1", "read-only"),
            ("mutable h = Holder(changing) ‸h.seen.n = 1", "read-only"),
            ("mutable a = [[1]] ‸a.pop().push(1)", "read-only"),
            ("function f(mutable b: Box) { } f(‸&changing)", "read-only"),
            ("function f(d: int[int]) { ‸d.remove(1) }", "read-only"),
        ],
    );
}

#[test]
fn no_slot_outlives_its_object() {
    rejects(
        PRELUDE,
        &[
            ("var a: Box&? = null if (true) a = ‸&Box(1)", "does not live as long as `a`"),
            ("var a = old while ({ a = ‸[Box(1)][0] false }) { }", "does not live as long"),
            ("var a = old for (i in [1]) { for (b in [Box(1)]) { a = ‸b } }", "does not live as long"),
            ("var a = old { switch (Box(1)) { case b: Box { a = ‸b } } }", "does not live as long"),
            ("var a = old { throw Box(1) } catch Box(e) { a = ‸e }", "does not live as long"),
            ("var h = Holder(old) { let inner = Holder(old) h = copy(‸inner) }", "does not live as long"),
            (
                "var hs = [Holder(old)] { let inner = Holder(old) hs = array(2, ‸inner) }",
                "does not live as long",
            ),
            (
                "class Sub(seen: Box&) extends Box var a = old { let b = Box(1) a = copy(‸b) }",
                "does not live as long",
            ),
            ("function f(b: Box): Holder { Holder(‸b) }", "may not live as long as the result"),
            ("function f(b: Box) { let kept: Box$ = ‸b }", "does not live as long"),
            ("function f(a: Box&1, b: Box&2): Box&1 { ‸b }", "does not live as long as the result"),
            ("function f(b: Box): Box$ { ‸b }", "does not live as long as the result"),
            ("function f(b: Box): function(): int { function () { ‸b.n } }", "may not live as long"),
            ("function f(a: Box, b: Box): Box@a { ‸b }", "may not live as long"),
            (
                "class A { mutable seen: Box&? mutable method m(b: Box&1) { seen = ‸b } }",
                "does not live as long as `this`",
            ),
        ],
    );
}

#[test]
fn tags_and_lifetimes_have_their_places() {
    rejects(
        PRELUDE,
        &[
            ("let a: Box‸&1 = old", "an age tag cannot stand here"),
            ("let a: (Box‸$, int) = (old, 1)", "a lifetime cannot stand here"),
            ("class A { let b: Box‸$ = Box(1) }", "a lifetime cannot stand here"),
            ("for (b: Box‸$ in [old]) { }", "a lifetime cannot stand here"),
            ("function f(a: Box&1): Box‸&2 { a }", "has the tag 2"),
            ("function f(n: int) { Box@‸n(1) }", "no age to lend"),
            ("function ‸f() { &old }", "a fresh result cannot be a reference"),
        ],
    );
    scaly("function f(n: int&1, s: string&): string&7 { s + n as string }\nlet t: string$ = f(1, \"a\") println(t)").prints("a1\n");
}

#[test]
fn calls_keep_to_their_tags() {
    let prelude = format!(
        "{PRELUDE} class Keeper {{ mutable seen: Box&? constructor(b: Box&0) {{ seen = b }} method get(): Box@this {{ seen! }} }}
        function link(a: Box&1, mutable h: Holder&1) {{ h.seen = a }}
        function pick(a, b) {{ if (a.n > b.n) a else b }}"
    );
    let accepted = "mutable h = Holder(old) var k = Keeper(old) var best = old
        { let young = Box(9) mutable inner = Holder(old) link(young, inner) link(Box$(7), h) k = Keeper(Box@k(8)) best = pick(old, h.seen) }
        println(h.seen, k.get(), best)";
    scaly(&format!("{prelude}\n{accepted}")).prints("(Box(n=7),Box(n=8),Box(n=7))\n");
    rejects(
        &prelude,
        &[
            ("mutable h = Holder(old) { let young = Box(1) link(‸young, h) }", "at least as old as `h`"),
            (
                "var k = Keeper(old) { let young = Box(1) k = Keeper(‸young) }",
                "at least as old as the new object",
            ),
            ("var best = old { best = ‸pick(old, Box(2)) }", "does not live as long"),
            ("mutable best = ‸pick(old, old)", "only fresh objects"),
        ],
    );
}

/// `inner` builds its result under the tag 1. In `outer` that tag's arguments are unrelated, so it stands for the body,
/// although every argument is at least as old as `result`.
#[test]
fn a_borrowed_result_is_as_young_as_the_region_of_each_tag() {
    let source = "function inner(a: Box&1, b: Box&1, c) { Box@a(a.n + b.n) }
        function outer(a, b) { var result = a; result = ‸inner(a, b, result); result }
        println(outer(Box(1), Box(2)))";
    rejects(PRELUDE, &[(source, "does not live as long as `result`")]);
}

#[test]
fn moves_and_swaps() {
    let accepted =
        "mutable text: string? = \"a\" mutable kept = \"k\" mutable wide: long = 0 var frozen = old
        {
            mutable inner: string? = text! + \"b\" text =! inner
            mutable other = kept + \"2\" kept <=> other
            mutable n: int? = 3 wide =! n
            mutable far: Box?$ = Box(4) frozen =! far
        }
        println(text, kept, wide, frozen)";
    scaly(&format!("{PRELUDE}\n{accepted}")).prints("(\"ab\",\"k2\",3,Box(n=4))\n");
    rejects(
        PRELUDE,
        &[
            ("mutable a: Box?; { mutable b: Box?; ‸b =! a }", "same age"),
            ("var a: Box?; { mutable b: Box?; a =! ‸b }", "does not live as long"),
            ("var a: Box? mutable b: Box?; b =! ‸a", "owns nothing"),
            ("mutable b: Box? let ‸a =! b", "owns nothing"),
            ("mutable o = Owner(Box(1)) mutable b: Box?; ‸o.shared =! b", "owns nothing"),
            ("function f(mutable a: Owner, mutable b: Owner) { ‸a.box <=> b.box }", "same age"),
            ("mutable a: Box? mutable b = Box(1) ‸a <=> b", "one type"),
        ],
    );
}

#[test]
fn an_error_shows_the_object_the_slot_the_end_of_the_block_and_a_way_out() {
    let said =
        scaly("class Box(n: int)\nvar kept = Box(0)\n{\n    let young = Box(1)\n    kept = young\n}\n")
            .diagnostics();
    for part in [
        "`young` does not live as long as `kept`",
        "`kept` is older: it has the age of the top level",
        "`young` has the age of the block at line 3",
        "the block at line 3 ends here, and its objects are recycled",
        "make it older with `let young: Box$`, or store a `copy` of it",
    ] {
        assert!(said.contains(part), "{part:?} is not in:\n{said}");
    }
}

#[test]
fn errors_above_a_wrong_type_come_first() {
    let source = "class Box(n: int)
let late: int; println(late)
mutable a = Box(1) mutable b = a
let text: string = 1
mutable c = a";
    scaly(source).is_rejected(&[
        ("2:24", "may have no value"),
        ("3:32", "`a`"),
        ("4:20", "expected `string`"),
    ]);
    rejects(
        "class Box(n: int);",
        &[
            ("class Crate { let box: Box constructor() { ‸bx = Box(1) } }", "unknown name"),
            ("let a = Box(1) mutable b = Crate(a) class Crate(box: ‸Bx&)", "unknown type"),
        ],
    );
}

#[test]
fn a_move_unwraps_one_optional_even_into_another() {
    shows(
        "class Cell[T] { mutable content: T? mutable method take(): T@this { mutable taken: T@this =! content; taken } }
         mutable cell = Cell[int?]()
         cell.content = parseInt(\"5\")",
        &[("cell.take(), cell", "(5,Cell(content=null))")],
    );
}
