//! Printing, unfolding and setting values.

use super::Console;
use crate::support::Project;

#[test]
fn large_values_are_cut_and_paged_and_text_stays_text() {
    let source = "[int] many = range(0, 1000000);\nstring sly = char_to_string(int_to_char(27)) + \"[2J\";\necho(\"\");";
    let mut console = Console::on("josh", source);
    console.script(
        "break 3
         run
         print many              => many = [0, 1, | 199, ...]
         print many[999999] + 1  => = 1000000
         unfold many, 999998     => [999998] = 999998 | [999999] = 999999
         unfold many             => [99] = 99 | 1000000 in all
         whatis many             => many: [int]
         print sly               => sly = \"\\x1b[2J\"
         print 2147483647 + many[1] => = -2147483648
         print many[-1]          => error: index -1 is out of range",
    );
    assert!(!console.ask("info globals").contains('\x1b'));
}

#[test]
fn cycles_are_cut() {
    let project = Project::with("Ring.fish", "Uat { int size Ring next } Ufn {}");
    project.write("main.fish", "import Ring : \"Ring.fish\"\nstart {\ndec Ring ring = new Ring { size: 1, next: ring }\nprintInt(ring.size)\n}");
    Console::open(project, "main.fish").script(
        "break 4
         run
         print ring                 => ring = Ring { size: 1, next: ... }
         print ring.next.next.size  => = 1
         set var ring.next.size = 5
         continue                   => 5 | exited",
    );
}

#[test]
fn assignments_are_checked_against_types() {
    let source =
        "int n = 1;\nfloat f = 1.5;\nstring s = \"a\";\nchar c = 'c';\n[int] xs = [1];\n[int] ys = [2, 3];
echo(int_to_string(n) + float_to_string(f) + s + char_to_string(c) + int_to_string(xs[1]));";
    Console::on("josh", source).script(
        "break 7
         run
         set var n = \"text\"        => error: cannot assign text to a variable of type int
         set var n = 1.5             => error: cannot assign a floating-point number
         set var n = 2147483647 + 1  => error: 2147483648 does not fit in type int
         set var s = xs              => error: cannot assign a value of type
         set var n + 1 = 2           => error: `n + 1` is not something that can be set
         set var n = n + 41          => n = 42
         set var f = 2               => f = 2.0
         set var s = s + \"=b\"      => s = \"a=b\"
         set var c = 'd'
         set var xs = ys             => xs = [2, 3]
         continue                    => 422.0a=bd3 | exited",
    );
}

#[test]
fn the_type_stack_shows_named_types_and_type_variables() {
    let source = "stdlib\nint int pair type\n`1 `2 first `1\n  $1\nvoid main int\n  add as int int first as pair 3 4 'x";
    Console::on("sal", source).script(
        "break 6:18
         run
         types  => pair = int int | pair(3 4) | first, arg 1 | char | 'x | first, arg 2
         step
         types  => (empty) | where `1 = pair | where `2 = char",
    );
}

#[test]
fn objects_show_their_real_class_and_maps_their_live_entries() {
    let source = "class Shape(id: int)
class Circle extends Shape { mutable radius: double }
{
    let shape: Shape = Circle(1)
    mutable ages: int[string] = []
    ages[\"a\"] = 1; ages[\"b\"] = 2; ages[\"c\"] = 3; ages.remove(\"b\")
    var maybe: int? = null
    let step = 2
    let add = function(x: int) { x + step }
    println(add(maybe!))
}";
    Console::on("scaly", source).script(
        "break 10
         run
         print shape           => shape = Circle(id=1,radius=0.0)
         whatis shape          => shape: Circle
         print shape.radius    => = 0.0
         print ages            => ages = [\"a\":1,\"c\":3]
         print ages[\"c\"] + ages.length => = 5
         print ages[\"b\"]     => error: there is no key \"b\"
         unfold ages           => [\"a\"] = 1 | [\"c\"] = 3
         print add             => add = function
         unfold add            => step = 2
         print maybe           => maybe = null
         set var shape = null  => error: cannot assign null
         set var maybe = 40    => maybe = 40
         continue              => 42 | exited",
    );
}

#[test]
fn a_byte_of_a_string_can_be_read_and_watched_but_not_set() {
    Console::on("josh", "string s = \"abc\";\necho(s);\ns = \"xyz\";\necho(s);").script(
        "break 2
         run
         set var s[0] = 'x'  => error: | not something that can be set
         watch s[1]
         continue            => abc | (s[1]: 'b' -> 'y')",
    );
}

#[test]
fn the_constants_after_a_function_are_not_disassembled() {
    let listing = Console::on("josh", "[int] xs = [1, 2];\nxs[1] = 7;").script("start").ask("disassemble");
    assert!(listing.contains("ret") && listing.ends_with("ud2"), "{listing}");
}
