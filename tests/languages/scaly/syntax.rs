use super::{rejects, scaly, shows};

#[test]
fn tokens() {
    shows(
        "let größe_2 = 3 /* a /* nested */ comment */ let t = (1, (2, 3))\nlet o: int? = 4",
        &[
            ("größe_2 +/* here */1", "4"),
            ("t.2.1, 1., 2.5e-1, 1E+2, 1e999, 0xfF", "(2,1.0,0.25,100.0,inf,255)"),
            ("'\"', '\\'', \"\\t\\r\\n\\0\\\\\\\"\\'\"", r#"('"','\'',"\t\r\n\0\\\"'")"#),
            ("1!=2, o! - 1, 1 <> 1", "(true,3,false)"),
        ],
    );
    rejects(
        "",
        &[
            ("var a = 1\na‸=-1", "no operator `=-`"),
            ("let a = \"‸\\q\"", "no escape"),
            ("let a = ‸'ab'", "exactly one character"),
            ("let a = ‸\"open", "never closed"),
            ("‸/* /* */", "never closed"),
            ("let a = ‸12abc", "neither a number nor a name"),
            ("let a = ‸18446744073709551616", "does not fit"),
            ("let ‸new = 1", "expected a name"),
            ("let a = ‸“x", "curly quote"),
        ],
    );
}

#[test]
fn a_statement_takes_tokens_for_as_long_as_it_can() {
    let source = "function twice(n: int): int { n * 2 }
        function risky(): int throws int { throw 4 }
        let a = twice 2 + 1
            - 3
        let b = risky()
            catch (e) e
        let c = twice
        (1, 2)
        var d: int
        7
        if (a == 2) { print(\"if \") } -1
        while (true) { break
            5 }
        { 1 } (2)
        println(a, b, c(4), d)";
    scaly(source).prints("if (2,4,8,0)\n");
}

#[test]
fn what_the_grammar_leaves_out_is_refused() {
    rejects(
        "let a = [1]",
        &[
            ("println(a[‸])", "expected an expression"),
            ("println(1,‸,2)", "expected an expression"),
            ("class A { ‸println(1) }", "expected a member"),
            ("let ‸1 = 2", "expected a name"),
            ("‸a.pop() = 2", "not a place"),
            ("println(‸!true)", "expected an expression"),
            ("if ‸(a = 1) { }", "cannot assign"),
            ("for ‸x in a { }", "expected `(`"),
            ("operator ‸<=> (a)(b) { 1 }", "not reserved"),
        ],
    );
}

#[test]
fn one_run_reports_several_errors_without_cascades() {
    scaly("let a = (1 +\nfunction f() { let = 2\n  println(3 }\nlet b = )\n").is_rejected(&[
        ("2:1", "expected an expression"),
        ("2:20", "expected a name"),
        ("3:13", "expected `)`"),
        ("4:9", "expected an expression"),
    ]);
    scaly("let a = nope\nprintln(a + 1, a.b)\nfunction f(): int { \"x\" }\nlet c: Missing = 1\nc = 2\n")
        .is_rejected(&[
            ("1:9", "unknown name `nope`"),
            ("3:21", "expected `int`, found `string`"),
            ("4:8", "unknown type `Missing`"),
        ]);
    assert!(scaly("let total = 1\nprintln(totl)").diagnostics().contains("did you mean `total`?"));
}

#[test]
fn scopes_and_imports() {
    let source = "let print = 1
        scope A { let x = 1 scope B { function f(): int { x + 1 } } }
        function A.g(): int { B.f() + 1 }
        class A.Box(n: int);
        { let A.y = 5 println(A.y, A.x) }
        using sea.fish
        using sea.weed
        using sea.fish
        { using A.B println(f(), A.g(), A.Box(print)) }
        println(3 near 4, Tank[int](sea.weed.fronds), fronds)";
    let fish = "println(\"fish\")\nusing sea.weed\noperator near (a: int)(b: int) { a + b + fronds }\nclass Tank[T](content: T)";
    let case = scaly(source)
        .file("sea/fish.scaly", fish)
        .file("sea/weed.scaly", "using sea.fish\nprintln(\"weed\")\nlet fronds = 10");
    case.prints("(5,1)\nfish\nweed\n(2,3,Box(n=1))\n(17,Tank(content=10),10)\n");

    scaly("scope Tank { using weed; scope Lid { let shut = true } using Lid; let all = (fronds, shut) }\nprintln(Tank.all)")
        .file("weed.scaly", "let fronds = 10")
        .file("Lid.scaly", "println(\"not loaded\")")
        .prints("(10,true)\n");
    scaly("using sea.fish")
        .file("sea/fish.scaly", "\nlet a: int = 'c'")
        .is_rejected(&[("sea/fish.scaly:2:14", "expected `int`")]);
    rejects(
        "scope A { var hidden = 1 }",
        &[
            ("using ‸no.such", "`no/such.scaly` cannot be read"),
            ("using A.‸B", "has no scope `B`"),
            ("println(‸hidden) using A", "unknown name"),
            ("function f() { A.‸hidden }", "cannot be seen"),
            ("let a = 1 function ‸a() { }", "already declared"),
            ("{ ‸thread t = 1 }", "top level"),
        ],
    );
}

#[test]
fn the_last_statement_is_the_exit_status_if_it_is_an_int() {
    scaly("if (true) 258 else 0").exits(2, "");
    scaly("3 as long").exits(0, "");
    scaly("3 let a = 1").exits(0, "");
}

#[test]
fn limits_are_errors_that_name_them() {
    let sum = format!("let a = 1{}", " + 1".repeat(200_000));
    let growing = "function f(x) { f([x]) }\nf(1)";
    let doubling = "function f(x) { f((x, x)) }\nf(1)";
    let classes = "class A[T] { method next(): A[A[T]]? { null } }\nA[int]()";
    for source in [&"(".repeat(200_000), &"{".repeat(200_000), &sum, growing, doubling, classes] {
        assert!(scaly(source).diagnostics().contains("limit"), "{source:.60}");
    }
    scaly(&format!("println({}1{})", "{ (".repeat(2000), ") }".repeat(2000))).prints("1\n");
}
