use crate::support::{Project, SHOAL, finish, has_tool};

/// What the console says, with runs of spaces made one.
fn console(source: &str, commands: &[&str]) -> Vec<String> {
    let project = Project::with("a.scaly", source);
    let said = finish(project.command(SHOAL).args(["debug", "a.scaly"]), commands.join("\n") + "\n");
    assert_eq!((said.status, said.stderr.as_str()), (Some(0), ""), "{}", said.stdout);
    said.stdout.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[track_caller]
fn assert_ends_with(lines: &[String], expected: &[&str]) {
    assert_eq!(lines[lines.len().saturating_sub(expected.len())..], *expected, "{}", lines.join("\n"));
}

const HARBOUR: &str = "class Crew(name: string) { let ship: Ship@ mutable mentor: Crew&? }
class Ship(crew: Crew[])
function hire(mentor: Crew&1, mutable ship: Ship&2) {
    for (name in [\"Bo\"]) {
        ship.crew.push(train(mentor, name))
        ship.crew[0].mentor = mentor
    }
}
function train(teacher: Crew, name: string): Crew {
    mutable hired = Crew(name)
    let spare: Crew$ = Crew(\"Cy\")
    if (name == \"\") { } else if (true) {
        let notes = [1, 2]
        println(notes)
    }
    hired
}
var watched: Crew&?
let captain = Crew(\"Al\")
{ {
    watched = captain
    mutable ship = Ship([Crew(\"Di\")])
    hire(captain, ship)
    println(ship)
} }
";

#[test]
fn ages_come_from_where_each_object_lies() {
    assert_ends_with(
        &console(HARBOUR, &["break 14", "run", "ages"]),
        &[
            "0 captain Crew top level Crew(name=\"Al\") (also watched, mentor, teacher)",
            "0 spare Crew top level Crew(name=\"Cy\")",
            "2 ship Ship block at line 20 Ship(crew=[Crew(name=\"Di\")])",
            "2 ship.crew Crew[] block at line 20 [Crew(name=\"Di\")]",
            "2 ship.crew[0] Crew block at line 20 Crew(name=\"Di\") (parent ship)",
            "2 hired Crew block at line 20 Crew(name=\"Bo\")",
            "6 notes int[] block at line 12 [1,2]",
        ],
    );
    assert_ends_with(
        &console(HARBOUR, &["break 24", "run", "ages"]),
        &[
            "2 ship.crew[0] Crew block at line 20 Crew(name=\"Di\") (parent ship; mentor -> captain)",
            "2 ship.crew[1] Crew block at line 20 Crew(name=\"Bo\") (parent ship)",
        ],
    );
}

#[test]
fn what_is_thrown_has_the_age_of_its_handler_and_big_objects_that_of_their_block() {
    let source = "class Fault(data: int[]);
        { let big = array(100000, [0])
          { throw Fault([1]) } catch Fault(e) {
            let last = big[99999]
            println(e)
        } }";
    let lines = console(source, &["break 5", "run", "ages"]);
    assert!(
        lines.iter().any(|line| line.starts_with("1 big int[][] ") && line.ends_with("...] (owns more)")),
        "{lines:?}"
    );
    let expected = [
        "1 last int[] block at line 2 [0]",
        "2 e Fault block at line 3 Fault(data=[1])",
        "2 e.data int[] block at line 3 [1]",
    ];
    assert_ends_with(&lines, &expected);
}

#[test]
fn a_deep_stack_is_numbered_whole_and_listed_at_its_ends() {
    let source =
        "function down(n: int) {\nlet own = [n]\nif (n > 0) down(n - 1)\nelse println(own)\n}\ndown(50000)";
    let lines = console(source, &["break 4", "run", "ages"]);
    assert!(lines.contains(&"1 own int[] body of down [50000]".to_owned()) && lines.len() < 100, "{lines:?}");
    assert_ends_with(
        &lines,
        &["100001 own int[] body of down [0]", "(the stack is deep, so ages 79 to 99922 are left out)"],
    );
}

#[test]
fn the_debugger_prints_every_kind_of_value_as_the_program_does() {
    let declarations = [
        "-5 as sbyte",
        "18446744073709551615",
        "0.1 as float",
        "1e16",
        "true",
        "['\\n', 'λ']",
        "[\"a\\t\\\"é\"]",
        "()",
        "(x = 1, (2.5, \"s\"))",
        "parseInt(\"3\")",
        "[parseInt(\"x\")]",
        "[readLine()]",
        "table",
        "Square(\"s\", 2) as Shape",
        "&table",
        "Cell[int?](null)",
        "ring()",
        "function (x: int) { x + table.length }",
        "function (any) { any }",
        "ring",
        "null as pointer",
        "[[1], [2, 3]]",
        "[(1, 'c'), null]",
    ];
    let mut source = "class Shape(name: string) { mutable hidden: Shape&? } class Square(side: int) extends Shape class Cell[T](content: T)
        class Link { mutable next: Link? }
        function ring(): Link$ { mutable link: Link?$ = Link() let view = link! link!.next =! link; view }
        mutable table: int[string]; table[\"gone\"] = 0 table[\"k\"] = 1 table.remove(\"gone\") {\n"
        .to_owned();
    let mut commands = vec![format!("break {}", 5 + declarations.len()), "run".into()];
    for (index, value) in declarations.iter().enumerate() {
        source += &format!("let v{index} = {value}; println(\"v{index} = \" + v{index} as string);\n");
        commands.push(format!("print v{index}"));
    }
    let source = source.replace("\"v20 = \" + v20 as string", "\"v20 = 0x0\"") + "exit(0) }";
    let lines = console(&source, &commands.iter().map(String::as_str).collect::<Vec<_>>());
    let values: Vec<&String> = lines.iter().filter(|line| line.starts_with('v')).collect();
    assert_eq!(values.len(), 2 * declarations.len(), "{lines:?}");
    assert_eq!(values[..declarations.len()], values[declarations.len()..]);
}

#[test]
fn expressions_name_things_as_the_source_does() {
    let source = "scope Units { let dozen = 12 }
        class Box(n: int) { method times(k: int): int {
            n * k
        } }
        for (i in range(0, 5)) { Box(i).times(Units.dozen) }";
    let commands =
        ["break 3 if n == 3", "run", "print n + 1 * k", "print this", "print Units.dozen", "print dozen"];
    assert_ends_with(
        &console(source, &commands),
        &["n + 1 * k = 48", "this = Box(n=3)", "Units.dozen = 12", "dozen = 12"],
    );
}

#[test]
fn stepping_stops_at_statements_conditions_and_the_closing_brace() {
    let source = "function f(n: int) {\nif (n == 0)\n{ print(0) }\nelse if (n == 1)\n{ print(\"\") }\n}
for (i in [1])\n{ f(i) }\nswitch (2) {\ncase 1 { print(1) }\ncase 2 { print(\"\") }\n}\nwhile (false)\n{ }";
    let lines = console(source, &[&["start"][..], &["step"; 10]].concat());
    let stops = lines.iter().filter_map(|line| line.split_once(" at a.scaly:")?.1.split(':').next());
    assert_eq!(stops.collect::<Vec<_>>().join(" "), "7 8 2 4 5 6 7 9 11 13");
}

#[test]
fn an_uncaught_throw_stops_where_it_is_thrown() {
    let lines = console("function f(n: int) throws int {\nthrow n\n}\nf(3)", &["run", "backtrace"]);
    assert!(lines[0].starts_with("run-time error: uncaught throw: 3"), "{lines:?}");
    assert_ends_with(&lines, &["#0 f(n=3) at a.scaly:2:1", "#1 top level() at a.scaly:4:1"]);
}

#[test]
fn gdb_prints_a_local_and_a_member() {
    if !has_tool("gdb") {
        return;
    }
    let project = Project::with(
        "a.scaly",
        "class Box(n: int, scale: double)\nfunction f(k: int) {\nlet box = Box(k + 1, 0.5)\nprintln(box)\n}\nf(6)",
    );
    assert_eq!(project.shoal(&["build", "a.scaly"]).status, Some(0));
    let commands = ["break a.scaly:4", "run", "print k", "print box.n", "print *box"];
    let arguments = commands.iter().flat_map(|command| ["-ex", command]);
    let said = finish(project.command("gdb").args(["-nx", "-batch"]).args(arguments).arg("./a"), "").stdout;
    assert!(said.ends_with("$1 = 6\n$2 = 7\n$3 = {n = 7, scale = 0.5}\n"), "{said}");
}
