//! Sailfish, Josh and Sakana as the debugger shows and reads them.

use crate::support::{Project, SHOAL, finish};

/// Gives each command to the console. What it prints must have the text beside each, in that order.
#[track_caller]
fn session(project: &Project, file: &str, exchanges: &[(&str, &str)]) {
    let commands: String = exchanges.iter().map(|(command, _)| format!("{command}\n")).collect();
    let mut shell = project.command("sh");
    shell.args(["-c", r#""$0" debug "$1" 2>&1"#, SHOAL, file]).env("SHOAL_COLLECT_ALWAYS", "1");
    let printed = finish(&mut shell, commands).stdout;
    let mut rest = printed.as_str();
    for (command, expected) in exchanges {
        let found = rest.split_once(expected);
        rest = found.unwrap_or_else(|| panic!("`{command}` did not print {expected:?}:\n{printed}")).1;
    }
}

const SAILFISH: &str = r#"import Node : "Node.fish"
(fun size([int] xs, int n)(int) {
    return lengthListInt(xs) + n
})
start {
    dec Node ring = new Node { label: concatStr("a\n", "é"), weight: 0.1, next: ring }
    dec Node leaf = new Node { label: empty, weight: 2.0, next: empty }
    dec Node twin = new Node { label: empty, weight: 2.0, next: empty }
    dec [str] words = ["x", empty]
    dec [bool] none = []
    ring...link(leaf)
    printBool(ring.next == empty)
    size([1], size([], size([2], 0)))
}
"#;

fn sailfish() -> Project {
    let project = Project::with("a.fish", SAILFISH);
    project.write(
        "Node.fish",
        "Uat { str label  flt weight  Node next }\nUfn { (fun link(Node to)(void) {\n own.next = to\n}) }",
    );
    project
}

#[test]
fn sailfish_values_and_expressions() {
    session(
        &sailfish(),
        "a.fish",
        &[
            ("break 11", ""),
            ("run", "a.fish:11:5"),
            ("print ring", r#"ring = Node { label: "a\né", weight: 0.1, next: ... }"#),
            ("print leaf", "leaf = Node { label: empty, weight: 2.0, next: empty }"),
            ("print words", r#"words = ["x", empty]"#),
            ("print getAtIndexStr(words, 0) == words[0]", " = true"),
            ("print leaf == twin or ring.next != ring", " = false"),
            ("print none == empty and !(words == empty) and leaf.label == empty", " = true"),
            ("print -2 ** 2 + lengthStr(ring.label)", " = 0"),
            ("print ring...link(leaf)", "cannot call methods"),
            ("print ++leaf.weight", "use `set var`"),
            ("set var words = empty", "cannot assign"),
        ],
    );
}

#[test]
fn sailfish_steps_across_files_and_not_into_the_library() {
    session(
        &sailfish(),
        "a.fish",
        &[
            ("start", "a.fish:6:5"),
            ("step", "a.fish:7:5"),
            ("until 11", "a.fish:11:5"),
            ("step", "Node.link at Node.fish:3:2"),
            ("set var to = empty", "to = empty"),
            ("print own.weight", "own.weight = 0.1"),
            ("step", "Node.fish:4:1"),
            ("step", "a.fish:12:5"),
            ("break size if xs == empty", ""),
            ("continue", "true\n"),
            ("print n", "n = 1"),
        ],
    );
}

#[test]
fn josh_values_and_expressions() {
    let source = r#"record Job { char mark, string name, float cost, [[int]] grid, int run(int n) }
int twice(int n) { return 2 * n; }
Job blank;
void main() {
    [Job] jobs = [Job{'\n', "a" + "b", 1.0 / 3.0, [[1], []], twice}];
    string(int) show = int_to_string;
    int n = 1;
    bool n = true;
    for (job in jobs) echo(show(job.run(2)));
}
"#;
    session(
        &Project::with("a.josh", source),
        "a.josh",
        &[
            ("break 9:23", ""),
            ("run", "a.josh:9:23"),
            ("print job", r#"job = Job{'\n', "ab", 0.33333334, [[1], []], twice}"#),
            ("print blank", r#"blank = Job{'\0', "", 0.0, [], <unset>}"#),
            ("print show", "show = int_to_string"),
            ("print n", "n = true"),
            ("print not jobs[0].grid[0][0] == 2 and job.name[1] == 'b' and job == jobs[0]", " = true"),
            ("print job.name.length * -3 % 4", " = -2"),
            ("print bash(\"touch made\")", "calls no functions"),
            ("step", "twice at a.josh:2:20"),
            ("set var n = 21", ""),
            ("continue", "42\n"),
        ],
    );
}

#[test]
fn josh_commands_run_once_however_often_they_are_stepped_over() {
    let source = "cd(\"sub\");\nstring said = bash(\"echo once | tee -a log\");\nbool gone = rm(\"old\");\nbash(\"touch new\");\n";
    let project = Project::with("a.josh", source);
    project.write("sub/old", "");
    session(
        &project,
        "a.josh",
        &[
            ("start", "a.josh:1:1"),
            ("until 4", "a.josh:4:1"),
            ("reverse-continue", ""),
            ("print said", "said = \"\""),
            ("until 4", "a.josh:4:1"),
            ("print said", "said = \"once\\n\""),
            ("print gone", "gone = true"),
            ("continue", "exit"),
        ],
    );
    assert_eq!(std::fs::read_to_string(project.path("sub/log")).unwrap(), "once\n");
    assert!(project.path("sub/new").exists());
}

const SAKANA: &str = r#"fish show >(any)> >(limit)> >(unused)>
  >(fish inner >(flag)>
    <(fin >(< >(limit)> >(1)>)> >(any)> >(flag)>)<)>
  <(inner >(True)>)<
swim
  >(show >(+ >("a")> >("b")>)> >(0.01)> >(1)>)>
  >(show >(False)> >(2)> >(2)>)>
  >(show >()> >(3)> >(3)>)>
  <(show >(10000000)> >(4)> >(4)>)<
"#;

#[test]
fn sakana_values_and_expressions() {
    session(
        &Project::with("a.skn", SAKANA),
        "a.skn",
        &[
            ("break inner", ""),
            ("run", "a.skn:3:13"),
            ("info locals", "flag = True\nany = \"ab\"\nlimit = 1.0e-2\nunused = 1.0\n"),
            ("print fin >(any)> >(+ >(any)> >(\"!\")>)> >()>", " = \"ab!\""),
            ("print fin >(limit)> >(1)> >(- >()> >(unused)>)>", " = -1.0"),
            ("print limit < 1", "comes before its operands"),
            ("print inner >(1)>", "calls no functions"),
            ("continue", ""),
            ("print any", "any = False"),
            ("continue", ""),
            ("print any", "any = Null"),
            ("continue", ""),
            ("print any", "any = 1.0e7"),
            ("set var limit = \"no\"", "cannot assign"),
            ("set var limit = 0", ""),
            ("set var any = \"changed\"", ""),
            ("continue", "changed\n"),
        ],
    );
}

#[test]
fn sakana_stops_at_each_expression_once_its_operands_are_ready() {
    session(
        &Project::with("a.skn", SAKANA),
        "a.skn",
        &[
            ("start", "a.skn:6:12"),
            ("step", "a.skn:6:5"),
            ("step", "a.skn:4:5"),
            ("step", "a.skn:3:13"),
            ("step", "a.skn:3:7"),
            ("step", "a.skn:3:35"),
            ("step", "a.skn:7:5"),
            ("break show if == >(any)> >(0)>", ""),
            ("continue", ""),
            ("print limit", "limit = 3.0"),
        ],
    );
}
