//! One session, in every language.

use shoal_engine::lang::LANGUAGES;

use super::Console;
use crate::support::Project;

/// Each program prompts, reads 7, calls `twice` on it two times, prints, and then fails.
struct Scenario {
    /// The first is the main one.
    files: &'static [(&'static str, &'static str)],
    /// Where the first call is, and the statement that stepping over it comes to.
    call: &'static str,
    after_call: &'static str,
    /// The first statement of `twice`, its parameter as it is printed, and its result.
    callee: &'static str,
    parameter: &'static str,
    result: &'static str,
    /// As they are at the call.
    locals: &'static str,
    nested: (&'static str, &'static str),
    fault: &'static str,
}

const SCENARIOS: &[Scenario] = &[
    Scenario {
        files: &[
            (
                "main.sal",
                "stdlib sidefxio doubling
int int pair type
pair int box type
box int work int
  div add twice $2 twice $2 0
void main int
  print '?
  add 0 work as box 1 2 3 sub as int input 48",
            ),
            ("doubling.sal", "stdlib\nint twice int\n  add $1 $1"),
        ],
        call: "main.sal:5:11",
        after_call: "main.sal:5:26",
        callee: "doubling.sal:3:7",
        parameter: "$1 = 7",
        result: "14",
        locals: "$1 = box | $2 = 7",
        nested: ("$1", "box | pair | 1 | 2 | 3"),
        fault: "division by zero in work at main.sal:5:3",
    },
    Scenario {
        files: &[(
            "main.josh",
            "record Box { [int] items, string label }
int twice(int n) {
    return n + n;
}
int main() {
    echo(\"?\");
    int typed = string_to_int(input(0));
    [Box] boxes = [Box{[1, 2], \"a\"}];
    int first = twice(typed);
    echoi(first + twice(typed));
    return boxes[0].items[typed];
}",
        )],
        call: "main.josh:9:5",
        after_call: "main.josh:10:5",
        callee: "main.josh:3:5",
        parameter: "n = 7",
        result: "14",
        locals: "typed = 7 | boxes = [Box{",
        nested: ("boxes[0]", "Box{ | [1, 2] | \"a\"}"),
        fault: "index | in main at main.josh:11",
    },
    Scenario {
        files: &[
            (
                "main.fish",
                "import Link : \"Link.fish\"
start {
    printStr(\"?\")
    dec int typed = strToInt(readLine(void))
    dec Link chain = new Link { size: 1, next: new Link { size: 2, next: empty } }
    dec int first = chain...twice(typed)
    printInt(first + chain...twice(typed))
    printInt(chain.next.next.size)
}",
            ),
            (
                "Link.fish",
                "Uat { int size Link next }\nUfn {\n(fun twice(int n)(int) {\n    return n + n\n})\n}",
            ),
        ],
        call: "main.fish:6:5",
        after_call: "main.fish:7:5",
        callee: "Link.fish:4:5",
        parameter: "n = 7",
        result: "14",
        locals: "typed = 7 | chain = Link {",
        nested: ("chain", "Link { size: 1, next: Link { size: 2, next: empty } }"),
        fault: "empty | at main.fish:8",
    },
    Scenario {
        files: &[(
            "main.skn",
            "fish twice >(n)>
  <(+ >(n)> >(n)>)<
<(swim >(trout >(\"?\")>)>
  >(typed <(read >(dolphin)>)<)> >(label <(\"a\")<)>
  >(first <(twice >(typed)>)<)>
  >(second <(twice >(typed)>)<)>
  <(+ >(first)> >(read >(\"True\")>)>)<)<",
        )],
        call: "main.skn:5:13",
        after_call: "main.skn:6:14",
        callee: "main.skn:2:5",
        parameter: "n = 7.0",
        result: "14.0",
        locals: "typed = 7.0 | label = \"a\"",
        nested: ("fin >(== >(typed)> >(7)>)> >(label)> >()>", "\"a\""),
        fault: "at main.skn:7:5",
    },
    Scenario {
        files: &[(
            "main.scaly",
            "class Note(id: int)
function twice(n: int): int {
    return n + n
}
{
    print(\"?\")
    let typed = parseInt(readLine()!)!
    let notes = [(Note(1), \"a\")]
    let first = twice(typed)
    println(first + twice(typed))
    println(notes[typed])
}",
        )],
        call: "main.scaly:9:5",
        after_call: "main.scaly:10:5",
        callee: "main.scaly:3:5",
        parameter: "n = 7",
        result: "14",
        locals: "typed = 7 | notes = [(Note(",
        nested: ("notes[0]", "(Note(id=1),\"a\")"),
        fault: "index | at main.scaly:11",
    },
];

#[test]
fn every_language_has_a_scenario() {
    for language in LANGUAGES {
        let is_its = |scenario: &Scenario| scenario.files[0].0.ends_with(language.extensions[0]);
        assert!(SCENARIOS.iter().any(is_its), "{}", language.name);
    }
}

#[test]
fn break_step_inspect_type_and_fail() {
    for Scenario {
        files,
        call,
        after_call,
        callee,
        parameter,
        result,
        locals,
        nested: (nested, parts),
        fault,
    } in SCENARIOS
    {
        let project = Project::new();
        files.iter().for_each(|(name, text)| project.write(name, text));
        let mut console = Console::open(project, files[0].0);
        console.script(&format!("break {call} => set at {call}")).send("run").awaits("?").text("7\n");
        let (name, _) = parameter.split_once(' ').unwrap();
        console.replies(&format!("breakpoint 1 | at {call}")).script(&format!(
            "info locals       => {locals}
             print {nested}    => {parts}
             step              => step in | twice at {callee}
             print {name}      => {parameter}
             backtrace         => #0 | twice( | {callee} | #1
             finish            => returned {result}
             reverse-continue  => breakpoint 1 | at {call}
             next              => at {after_call}
             reverse-next      => at {call}
             continue          => run-time error: | {fault}
             info locals       => {locals}
             reverse-continue  => breakpoint 1
             continue 2        => run-time error:
             continue          => exited with status 70"
        ));
    }
}
