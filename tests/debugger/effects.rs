//! Input and effects happen once, whatever the debugger does.

use super::Console;

#[test]
fn commands_and_file_changes_are_replayed_and_not_repeated() {
    let source = "string said = bash(\"echo run >> log; echo $RANDOM$RANDOM\");
string text = cat(\"victim\");
bool removed = rm(\"victim\");
bash(\"echo again >> log; echo printed\");
echo(\"end\");";
    let mut console = Console::on("josh", source);
    console.project.write("victim", "first");
    console.script("start\nstep\nnext 2\nnext => printed | main.josh:5:1");
    let values = console.ask("info globals");
    console.project.write("victim", "second");
    console.script("reverse-continue => start of history");
    assert!(console.ask("until 5").starts_with("step"), "nothing is printed again");
    assert_eq!(console.ask("info globals"), values);
    assert_eq!([console.file("log"), console.file("victim")], ["run\nagain\n", "second"]);
}

#[test]
fn a_program_that_waits_for_input_can_be_paused_and_rewound() {
    let source = "stdlib sidefxio\nvoid ask char\n  print '?\n  input\nvoid main\n  print ask\n  print ask\n  pop as int ask\n  print '!";
    let mut console = Console::on("sal", source);
    console.send("run").awaits("?").text("\x03");
    console.replies("paused in ask at main.sal:4:3").script(
        "backtrace       => #0  ask() | #1  main() at main.sal:6:9
         reverse-finish  => main at main.sal:6:9 (replaying)",
    );
    console.send("continue").terminal.text("x\n");
    console.awaits("x?\n?").text("\x04");
    console.replies("! | exited with status 0").script("reverse-continue => start of history");
    assert_eq!(console.ask("continue"), "exited with status 0");
}

#[test]
fn a_command_that_is_interrupted_by_going_back_runs_once() {
    let source = "int n = 1;\nstring said = bash(\"trap '' INT; echo run >> log; echo waiting >&2; head -1 pipe\");\necho(\"got \" + said);";
    let mut console = Console::on("josh", source);
    nix::unistd::mkfifo(&console.project.path("pipe"), nix::sys::stat::Mode::S_IRWXU).unwrap();
    console.send("run").awaits("waiting").text("\x03");
    console.replies("paused | main.josh:2").script("reverse-step 2 => main.josh:1:1\nstep => main.josh:2:1");
    console.send("continue").project.write("pipe", "word\n");
    console.replies("got word | exited with status 0");
    assert_eq!(console.file("log"), "run\n");
}

#[test]
fn history_is_cut_when_the_log_is_full() {
    let source =
        "int n = 0;\nfor (int i = 0; i < 9; i = i + 1) {\nn = n + cat(\"big\").length;\n}\necho(\"end\");";
    let mut console = Console::on("josh", source);
    console.project.write("big", vec![b'x'; 16 << 20]);
    console.script(
        "break 5
         run
         reverse-continue => start of history (earlier input and effects no longer fit in the log)
         continue         => breakpoint 1
         print n          => n = 150994944",
    );
}

#[test]
fn edit_and_resume_comes_back_to_the_same_hit_on_the_same_input() {
    let source = "echo(\"?\");\nint size = string_to_int(input(0));\nfor (int i = 0; i < 9; i = i + 1) {\n    int area = size * i;\n    echoi(area);\n}";
    let mut console = Console::on("josh", source);
    console.script("tbreak 4 if i == 2").send("run").awaits("?").text("10\n");
    console.replies("breakpoint 1").script("break 5\ncontinue 3\nprint area => area = 40");

    console.project.write("main.josh", "not a program");
    console.script("reload => the old build goes on\nprint area => area = 40");
    console.project.write("main.josh", format!("\n\n{}", source.replace("size * i", "size * size * i")));
    console.script(
        "reload => breakpoint 2 | main.josh:7:5\nprint area => area = 400\ncontinue\nprint i => i = 5",
    );
}

#[test]
fn edit_and_resume_asks_before_repeating_an_effect() {
    let mut console = Console::on("josh", "cat(\"main.josh\");\nbash(\"echo run >> log\");\necho(\"end\");");
    console.script("break 2\nrun\nreload => breakpoint 1\nbreak 3\ncontinue\nreload => error: running again would repeat");
    assert_eq!(console.file("log"), "run\n");
    console.script("reload force => breakpoint 2");
    assert_eq!(console.file("log"), "run\nrun\n");
}

#[test]
fn an_external_call_is_a_barrier() {
    let source = "external abs(x: int): int\nvar n = 1\nn = abs(-5)\nn += 1\nn += 1\nprintln(n)";
    Console::on("scaly", source).script(
        "break 6
         run
         reverse-continue => start of history (a barrier | main.scaly:4:1
         print n          => n = 5
         reverse-step     => start of history (a barrier | main.scaly:4:1
         continue 2       => 7 | exited",
    );
}
