use super::{rejects, scaly, shows};

#[test]
fn members_are_the_bases_then_the_heads_then_the_bodys() {
    shows(
        "class Part(n: int)
         class Base(a: int) { let tag = \"base\" mutable seen: Part&? }
         class Derived(b: char) extends Base {
             let parts = [Part(1)]
             var note: string
             constructor() { note = \"empty\" }
             constructor(a: int, twice: int) { this.a = a * twice; b = 'c' }
         }
         class Whole { let part: Part constructor(n) { part = Part(n.length) } }
         class Cell[T](content: T) { function of(x: T) { Cell[T](copy(x)) } }
         class Tagged(label: string) extends Cell[int]",
        &[
            (
                "Derived(), Derived(2, 3)",
                "(Derived(a=0,tag=\"base\",b='\\0',parts=[Part(n=1)],note=\"empty\"),Derived(a=6,tag=\"base\",b='c',parts=[Part(n=1)],note=\"\"))",
            ),
            (
                "Whole(\"abc\"), Whole([1]), new Part 4, Part(n = 5)",
                "(Whole(part=Part(n=3)),Whole(part=Part(n=1)),Part(n=4),Part(n=5))",
            ),
            (
                "Cell[Part].of(Part(2)), Tagged(1, \"t\") is Cell[int], Tagged((1, \"t\"))",
                "(Cell(content=Part(n=2)),true,Tagged(content=1,label=\"t\"))",
            ),
        ],
    );
    rejects(
        "class Part(n: int)",
        &[
            ("class A(‸n)", "needs a type"),
            ("class A { let p: Part }\n‸A()", "no constructor"),
            ("class A { let p: Part ‸constructor() { } }", "can end before the member `p`"),
            (
                "class A { let p: Part method m() { } constructor() { ‸m() p = Part(1) } }",
                "`this` is used before",
            ),
            ("class A { constructor(a: int) { } ‸constructor(b: char) { } }", "same number"),
            ("class A { constructor(a: int) { } } class B extends A\n‸B(1)", "takes 0 arguments"),
            ("class A { let n = 1 mutable method m() { ‸n = 2 } }", "only a constructor"),
            ("class A(n: int) { method m() { ‸n = 2 } }", "read-only"),
            ("class A(n: int) { function f() { ‸n } }", "no `this` here"),
            ("class A(‸n: int) extends Part", "already has a member"),
            ("class A extends B class B extends ‸A", "extends itself"),
            ("class A[T]\n‸A()", "takes 1 generic argument"),
            (
                "class A[T](x: T) { method m() { x.‸n } }\nA[Part](Part(1)) A[int](1)",
                "`int` has no member `n`",
            ),
            ("class A println(‸Part(1) as A)", "cannot be converted"),
        ],
    );
}

#[test]
fn methods_are_dispatched_by_the_real_class() {
    shows(
        "class Animal {
             method noise(): string { \"?\" }
             method young(): Animal { Animal() }
             mutable method feed(food: string) { }
             method twice(x) { noise() + noise() }
         }
         class Dog extends Animal { method noise(): string { \"woof\" } method young(): Animal { Puppy() } }
         class Puppy extends Dog { mutable meals: string[] mutable method feed(food: string) { meals.push(food + \"!\") } }
         class Cat extends Animal
         mutable pets: Animal[] = [Dog(), Puppy(), Cat()]
         for (i in range(0, 3)) { pets[i].feed(i as string) }
         let none: Animal? = null",
        &[
            ("pets[1].twice(0), pets[2].noise(), pets[0].young(), pets[2].young(), pets", "(\"woofwoof\",\"?\",Puppy(meals=[]),Animal(),[Dog(),Puppy(meals=[\"1!\"]),Cat()])"),
            ("pets[1] is Dog, pets[0] is Puppy, pets[2] is Dog, none is Animal, none as Dog?, copy(pets[1]) as Dog?", "(true,false,false,false,null,Puppy(meals=[\"1!\"]))"),
        ],
    );
    rejects(
        "class A { method m(x: A&1): A&1 { x } method any(x) { } }",
        &[
            ("class B extends A { method ‸m(x: A&2): A&2 { x } }", "same, fully typed"),
            ("class B extends A { method ‸any(x) { } }", "same, fully typed"),
        ],
    );
}

#[test]
fn a_parent_is_whichever_instance_owns_the_object() {
    let source = "class Leaf(name: string) { let home: Bush@ }
        class Bush(name: string, row: Leaf[]) { mutable grid: Leaf[][] mutable named: Leaf[string] var spare: Leaf? mutable seen: Leaf&? }
        class Pot(leaf: Leaf)
        function home(leaf: Leaf) { print(leaf.name + \":\" + (if (leaf.home == null) \"-\" else leaf.home!.name) + \" \") }
        function plant(mutable row: Leaf[], name: string) { row.push(Leaf(name)) }
        mutable a = Bush(\"a\", [Leaf(\"1\")])
        mutable b = Bush(\"b\", [])
        a.grid.push([]) plant(a.grid[0], \"2\") a.named[\"k\"] = Leaf(\"3\") a.spare = Leaf(\"4\") a.seen = Leaf(\"5\")
        for (leaf in [a.row[0], a.grid[0, 0], a.named[\"k\"], a.spare!, a.seen!, Pot(Leaf(\"6\")).leaf]) { home(leaf) }
        println()
        a.grid <=> b.grid; plant(b.grid[0], \"7\")
        let removed = a.named[\"k\"] a.named.remove(\"k\")
        let replaced = a.row[0] a.row[0] = Leaf(\"8\")
        let shared = Bush(\"c\", [a.row[0], Leaf(\"9\")])
        mutable twin = copy(b) twin.name = \"t\"
        for (leaf in [b.grid[0, 0], removed, replaced, shared.row[0], shared.row[1], twin.grid[0, 1], b.grid[0].pop()]) { home(leaf) }";
    scaly(source).prints("1:a 2:a 3:a 4:a 5:- 6:- \n2:b 3:- 1:- 8:a 9:c 7:t 7:- ");
    rejects(
        "class Node { let up: Node@ mutable kids: Node[] } mutable root = Node()",
        &[
            ("‸root.up = null", "follows the object's owner"),
            ("println(‸root.up)", "can still change"),
            ("for (kid in root.kids) { ‸kid.up }", "can still change"),
            ("let both = [root] ‸both[0].up", "can still change"),
            ("let a: Node‸@ = Node()", "cannot stand here"),
        ],
    );
}

#[test]
fn a_cycle_prints_as_dots_and_cannot_be_copied() {
    let source = "class Link(n: int) { mutable next: Link? }
mutable ring: Link? = Link(1)
ring!.next = Link(2)
let view = ring!
ring!.next!.next =! ring
println(view, [view.next, view.next])
copy(view)";
    let inner = "Link(n=2,next=Link(n=1,next=...))";
    scaly(source).fails(
        &format!("(Link(n=1,next=Link(n=2,next=...)),[{inner},{inner}])\n"),
        "main.scaly:7:1: stack overflow",
    );
}

#[test]
fn a_tuple_chooses_the_constructor_by_its_components() {
    let prelude = "class Point(x: int, y: byte) {
            constructor() { x = -1 }
            constructor(a: int, b: int, c: int) { x = a + b + c }
        }
        let pair = (1, 2 as byte) let triple = (1, 2, 3)";
    shows(
        prelude,
        &[
            ("Point(pair), Point(triple)", "(Point(x=1,y=2),Point(x=6,y=0))"),
            ("Point((4, 5)), Point((4, 5, 6))", "(Point(x=4,y=5),Point(x=15,y=0))"),
        ],
    );
    rejects(prelude, &[("‸Point(7)", "not 1"), ("Point(‸unknown)", "unknown name")]);
}

#[test]
fn members_hide_outer_names_only_where_there_is_an_instance() {
    shows(
        "let size = 3
         class Shelf {
             let size = size + 1
             method max(): int { let get = function () { size } get() }
             function widest(): int { max(size, 2) }
         }",
        &[("Shelf(), Shelf().max(), Shelf.widest()", "(Shelf(size=4),4,3)")],
    );
}
