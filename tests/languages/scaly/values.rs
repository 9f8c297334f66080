use super::{rejects, scaly, shows};

#[test]
fn literals_take_the_type_that_is_expected_or_beside_them() {
    shows(
        "let b: byte = 200 let f: float = 1 let u: ulong = 7
         let pair: (byte, float)? = (255, 0.1)
         let list: long[] = [if (true) 2147483647 else 0]
         function one(): sbyte { -128 }",
        &[
            ("b + 100, b + 300, 100 + b, b + -1", "(44,500,44,199)"),
            ("f / 3, f + 0.1, 1 / 3.0", "(0.33333334,1.1,0.3333333333333333)"),
            ("u - 8, pair, list[0] + 1, one() - 1", "(18446744073709551615,(255,0.1),2147483648,127)"),
            (
                "-2147483648 - 1, -2147483649 - 1, [1, 2.5], [null, 1]",
                "(2147483647,-2147483650,[1.0,2.5],[null,1])",
            ),
        ],
    );
    rejects(
        "let i = 1 let u: uint = 1 let l: long = 1",
        &[
            ("let b: byte = ‸1 + 2", "expected `byte`, found `int`"),
            ("let b: uint = ‸-1", "does not fit"),
            ("let f: float = ‸i", "expected `float`"),
            ("let n: int = ‸l", "expected `int`"),
            ("println(i ‸+ u)", "no operator"),
            ("let a = [1] let b: long[] = ‸a", "expected `long[]`"),
            ("let a = ‸[]", "needs an expected"),
            ("let a = ‸[1, \"a\"]", "no common type"),
            ("if ‸i { }", "expected `bool`"),
            ("println([1] ‸== [1])", "no operator"),
            ("let d: int[‸double] = []", "keys of a dictionary"),
            ("println(‸true as int)", "cannot be converted"),
            ("var t = (1, 2) ‸t.1 = 3", "never change"),
            ("println((1, 2).‸3)", "no member `3`"),
        ],
    );
}

#[test]
fn operators_and_casts() {
    shows(
        "let least = -2147483648 let n: int? = 3 let none: string? = null let b: sbyte = -8
         let wide: (long, double?) = { let narrow = (1, n) narrow }",
        &[
            ("least / -1, least % -1, 7 % -2, -7.5 % 2, abs(-3), abs(-0.5)", "(-2147483648,0,1,-1.5,3,0.5)"),
            ("b >> 1, b << 9, (b as byte) >> 1, 1 << -1", "(-4,-16,124,-2147483648)"),
            ("true & false, true | false, true ^ true, ~0", "(false,true,false,-1)"),
            ("'a' + \"b\" + 'ç', 'a' < 'b', \"Z\" < \"a\", \"a\" <= \"a\"", "(\"abç\",true,true,true)"),
            (
                "n == 3, n == null, none == \"\", none == none, (1, none) != (1, none), 0.0 / 0.0 == (0.0 / 0.0)",
                "(true,false,false,true,false,false)",
            ),
            (
                "(-1) as ulong, (-1.5) as byte, 1e10 as uint, (0.0 / 0.0) as int, 18446744073709551615 as double",
                "(18446744073709551615,0,4294967295,0,1.8446744073709552e19)",
            ),
            ("n as string + [1.5] as string + (1, 'c') as string + true as string", "3[1.5](1,'c')true"),
            ("n is int, none is string, 1 is long, wide", "(true,false,false,(1,3.0))"),
            (
                "min(2, 1.5), max(\"a\", \"b\"), min('z', 'y'), sqrt(16), sizeof bool, sizeof (int, int)",
                "(1.5,\"b\",'y',4.0,1,8)",
            ),
            ("\"text\".1, (a = 1, 2).a, ((), 1), null, 1.5e-7", "(\"text\",1,((),1),null,1.5e-7)"),
        ],
    );
}

#[test]
fn items_start_at_their_default_or_are_assigned_on_every_path() {
    let source =
        "var a: int var b: bool var c: string mutable d: int[] thread e: int[char] var f: int? var g: pointer
        let late: int
        if (a == 0) { late = 1 } else { late = 2 }
        let looped: int
        { looped = 3 }
        println(a, b, c, d, e, f, g, late, looped)";
    scaly(source).prints("(0,false,\"\",[],[],null,0x0,1,3)\n");
    rejects(
        "class Box(n: int) function risky() throws int { }",
        &[
            ("‸var a", "needs a type"),
            ("var b: Box; println(‸b)", "may have no value"),
            ("let a: int; a = 1 ‸a = 2", "only once"),
            ("let a: int; while (true) { ‸a = 1 break }", "in a loop"),
            ("let a: int; { a = 1 risky() } catch _ { ‸a = 2 }", "only once"),
            ("let a: int; { risky() a = 1 } catch _ println(‸a)", "may have no value"),
            ("{ let a: int let f = function () { ‸a } }", "may have no value"),
            ("function f(n: int) { ‸n = 1 }", "it is a parameter"),
            ("function f(mutable b: Box) { ‸b = Box(1) }", "holds an object"),
            ("for (i in [1]) { ‸i = 2 }", "bound by a loop"),
            ("let a: int function f() { ‸a = 1 }", "it is a `let`"),
        ],
    );
}

#[test]
fn a_handler_starts_from_what_was_assigned_at_the_throw() {
    let prelude = "function half(n: int): int throws string { if (n % 2 == 1) throw \"odd\"; n / 2 }
        let either: int; { either = half(3) } catch _ { either = -1 }
        let early: int; { early = 4 half(5) } catch _ print(early)
        let inner: int; { half(1) catch _ 0; inner = 6 half(1) } catch _ print(inner)";
    shows(prelude, &[("either, early, inner", "46(-1,4,6)")]);
    rejects(
        prelude,
        &[
            ("let a: int; { a = half(1) } catch _ { } println(‸a)", "may have no value"),
            (
                "let a: int; { half(1) catch int(n) n; a = 1 half(1) } catch _ println(‸a)",
                "may have no value",
            ),
            ("let a: int; { if (true) { a = 1 throw 1 } } catch _ { ‸a = 2 }", "only once"),
        ],
    );
}

#[test]
fn arrays_strings_and_ranges() {
    shows(
        "mutable grid = array(2, array(2, 0)) grid[0, 1] = 5
         mutable grown = [1]
         for (n in grown) { if (n < 4) { grown.push(n + 1) } }
         let b: byte = 254 let top: ulong = 18446744073709551615",
        &[
            ("grid, grown, grown[1 as byte], grown.pop(), grown.length()", "([[0,5],[0,0]],[1,2,3],2,4,3)"),
            (
                "range(2, 5), range(3, 3), range(3, -1), range(b, b + 1), range(top - 1, top)",
                "([2,3,4],[],[],[254],[18446744073709551614])",
            ),
            (
                "\"\".split(','), \"aλbλ\".split('λ'), \"abc\".substring(3, 3), \"é\"[1]",
                "([\"\"],[\"a\",\"b\",\"\"],\"\",169)",
            ),
            (
                "parseInt(\"+1\"), parseInt(\"-\"), parseInt(\"2147483648\"), parseInt(\"-007\")",
                "(null,null,null,-7)",
            ),
            ("array(0, \"x\"), array(3, (1, \"x\"))", "([],[(1,\"x\"),(1,\"x\"),(1,\"x\")])"),
        ],
    );
    scaly("println(readLine(), readLine(), readLine(), readLine())")
        .input("a\n\nb")
        .prints("(\"a\",\"\",\"b\",null)\n");
}

#[test]
fn dictionaries_keep_the_order_of_first_insertion() {
    let source = "mutable d: string[int]
        for (n in [3, -1, 2]) { d[n] = n as string }
        d[3] = \"three\" d.remove(-1) d.remove(99) d[-1] = \"back\"
        println(d, d.length, d.contains(2), d.contains(5))
        mutable twin = copy(d) twin[2] = \"changed\" twin[8] = \"new\"
        println(d[2], twin)

        mutable queue: int[string]
        queue[\"0\"] = 0
        var visited = 0
        for (key in queue) {
            let n = queue[key]
            queue.remove(key)
            visited += 1
            if (n < 500) { queue[(2 * n + 1) as string] = 2 * n + 1 queue[(2 * n + 2) as string] = 2 * n + 2 }
        }
        println(visited, queue)";
    scaly(source).prints("([3:\"three\",2:\"2\",-1:\"back\"],3,true,false)\n(\"2\",[3:\"three\",2:\"changed\",-1:\"back\",8:\"new\"])\n(1001,[])\n");
}

#[test]
fn run_time_errors_name_their_place_and_cannot_be_caught() {
    for (statement, report) in [
        ("a[-1]", "2:3: index out of range"),
        ("a[1] = 0", "2:3: index out of range"),
        ("a.pop() a.pop()", "2:11: index out of range"),
        ("\"ab\".substring(2, 1)", "2:3: index out of range"),
        ("\"ab\"[2]", "2:3: index out of range"),
        ("d[\"k\"] += 1", "2:3: missing key"),
        ("a[0] % (a[0] - 1)", "2:3: division by zero"),
        ("55296 as char", "2:3: bad cast"),
        ("o! = 1", "2:3: unwrap of null"),
        ("a[0] =! o", "2:11: unwrap of null"),
    ] {
        let source = format!(
            "mutable a = [1] mutable d: int[string] mutable o: int?; print(\"before\")\n{{ {statement} }} catch _"
        );
        scaly(&source).fails("before", &format!("main.scaly:{report}"));
    }
}

#[test]
fn c_functions_and_intrinsics() {
    let source = "external puts(text: pointer): int
        external _abs(n: int): int
        external cbrt(x: double): double
        external ldexpf(x: float, exponent: int): float
        external getenv(name: pointer): pointer
        external snprintf(to: pointer, size: ulong, format: pointer, n: long, x: double): int
        external malloc(size: ulong): pointer
        intrinsic function llvm.floor.f64(x: double): double
        intrinsic function llvm.log.f64(x: double): double
        print(\"one \") puts(\"two\") println(\"three\")
        let small: sbyte = -5
        let room = malloc(32)
        snprintf(room, 32, \"%ld %.2f\", 7, 0.5)
        println(_abs(small), cbrt(8), ldexpf(1.5, 2), getenv(\"SHOAL_POISON\") as string, getenv(\"NO_SUCH\") == null, room as string)
        println(llvm.floor.f64(-1.5), llvm.log.f64(1))";
    scaly(source).prints("one two\nthree\n(5,2.0,6.0,\"1\",true,\"7 0.50\")\n(-2.0,0.0)\n");
    scaly("external no_such_function()\nno_such_function()")
        .fails("", "main.scaly:2:1: the C library has no function `no_such_function`");
    rejects(
        "",
        &[
            ("external f(text: ‸string)", "numbers and `pointer`"),
            ("intrinsic function ‸llvm.tan.f64(x: double): double", "no intrinsic"),
            ("intrinsic function ‸llvm.pow.f64(x: double): double", "takes 2 `double`"),
        ],
    );
}
