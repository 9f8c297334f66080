//! What `finish` shows of a result that takes more than one register.

use super::Console;

#[test]
fn records_come_back_in_registers_and_on_the_stack() {
    let source = "record P { int x, float y, string s }
record Row { P a, bool b, P c, char d, P e }
record Wide { Row first, Row second, Row third }
P point(int n) { return P{n, int_to_float(n) / 2.0, int_to_string(n)}; }
Row row(int n) { return Row{point(n), true, point(n + 1), 'c', point(n + 2)}; }
Wide wide(Row a, Row b, int n) { return Wide{a, b, row(n)}; }
Wide all = wide(row(1), row(4), 7);
echo(\"end\");";
    let mut console = Console::on("josh", source);
    console.script(
        "tbreak point
         run
         finish => returned P{1, 0.5, \"1\"} in row
         finish => returned Row{P{1, 0.5, \"1\"}, true, P{2, 1.0, \"2\"}, 'c', P{3, 1.5, \"3\"}} in
         until wide",
    );
    let returned = console.ask("finish");
    let stored = console.script("next").ask("print all");
    assert!(stored.ends_with("P{9, 4.5, \"9\"}}}"), "{stored}");
    assert!(returned.starts_with(&stored.replace("all =", "returned")), "{returned}");
}

#[test]
fn a_named_type_comes_back_whole() {
    let source = "stdlib
int char pair type
pair int box type
int wrap box as box $1 'a add $1 1
void main int int char int 0 as int char int wrap 3";
    Console::on("sal", source).script("break wrap\nrun\nfinish => returned box(pair(3 'a) 4) in main");
}
