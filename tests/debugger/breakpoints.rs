//! Every kind of breakpoint, and the console's other commands.

use super::Console;
use crate::support::{Project, SHOAL, finish, repository};

const SUMS: &str = "int total = 0;
int add(int amount) {
    int before = total;
    total = total + amount;
    return before;
}

for (int i = 1; i <= 10; i = i + 1) {
    int old = 0;
    old = add(i);
    echoi(old);
}";

#[test]
fn counts_conditions_and_logs() {
    Console::on("josh", SUMS).script(
        "break 7             => breakpoint 1 set at main.josh:8
         delete 1
         break add if amount % 2 == 0
         ignore 2 2          => will let 2 hits pass
         log 5 \"{{{amount}}} {total / (amount - 1)}\" if amount < 3
         run                 => {1} <division by zero> | {2} 3 | breakpoint 2 in add
         print amount        => amount = 6
         info breakpoints    => 2 | hits: 3 | if amount % 2 == 0 | 3  log point | hits: 2
         condition 2 amount == 9
         tbreak 11
         continue            => breakpoint 4
         continue            => breakpoint 2
         print amount        => amount = 9
         condition 2
         disable
         continue            => exited with status 0
         enable 2
         reverse-continue    => breakpoint 2
         info args           => amount = 10",
    );
}

#[test]
fn mistakes_are_explained() {
    Console::on("josh", SUMS).script(
        "print total         => error: the program is not running
         break 99            => error: main.josh has no code at or after line 99
         break other.josh:1  => error: other.josh is not part of the program
         break nothing       => error: | function named nothing
         break 3 if amout    => error: there is no variable `amout` at main.josh:3:5
         break 3 if 1 +      => error:
         delete 4            => error: there is no breakpoint 4
         rev                 => could be reverse-continue
         frobnicate          => no command `frobnicate`
         run < missing       => error: cannot open missing
         run > main.josh     => error: main.josh is a source
         break 3 if 1 / (amount - 2) > 5
         run                 => breakpoint 1 (its condition failed: division by zero) in add
         print echo(\"a\")   => error:
         types               => error: Josh has no type stack
         frame 7             => error: there is no frame 7
         list                => >   3 | total = total + amount
         disassemble         => main.josh:3:5 | =>
         info registers      => rip
         help until          => until LOCATION
         continue            => exited with status 0
         step                => error: the program has ended",
    );
}

#[test]
fn watchpoints_report_changes_both_ways_and_end_with_their_scope() {
    Console::on("josh", SUMS).script(
        "tbreak 11 if i == 3
         run
         watch total
         continue          => watchpoint 2 (total: 6 -> 10) in add at main.josh:5:5
         reverse-continue  => watchpoint 2 (total: 6 -> 10) in add at main.josh:4:5
         reverse-continue  => (total: 3 -> 6)
         delete
         watch amount
         continue          => watchpoint 3 deleted (amount is out of scope) | main.josh:11:5
         watch old
         reverse-continue  => (old: 0 -> 3) | at main.josh:10
         print old         => old = 0
         continue          => (old: 0 -> 3) | at main.josh:11:5
         continue          => watchpoint 4 deleted | main.josh:8
         info breakpoints  => no breakpoints",
    );
}

#[test]
fn a_local_of_the_outermost_frame_can_be_watched_both_ways() {
    let source =
        "function twice(n: int): int { n * 2 }\nvar total = 1\ntotal = twice(total)\nprintln(0)\nprintln(1)";
    Console::on("scaly", source).script(
        "tbreak 3
         run
         watch total
         continue          => (total: 1 -> 2) | main.scaly:4:1
         next
         reverse-continue  => (total: 1 -> 2) | main.scaly:3",
    );
}

#[test]
fn a_watched_list_is_followed_as_it_moves_and_back_to_before_it_existed() {
    let source = "int n = 0;\nwhile (n < 2000000) { n = n + 1; }\n[int] items = [7];
for (int i = 0; i < 100; i = i + 1) { append(items, i); }\nitems[0] = 8;\necho(\"end\");";
    Console::on("josh", source).script(
        "tbreak 4
         run
         watch items[0]
         continue          => (items[0]: 7 -> 8) | main.josh:6:1
         reverse-continue  => (items[0]: 7 -> 8) | main.josh:5:1
         reverse-continue  => -> 7) | main.josh:3",
    );
}

#[test]
fn hot_sites_are_passed_without_trapping() {
    let source = "int n = 0;\nint rare = 0;\nwhile (n < 30000000) {\nn = n + 1;\nif (n == 5) { rare = 1; }\n}\necho(\"end\");";
    Console::on("josh", source).script(
        "break 4 if n == 10000000
         run
         print n           => n = 10000000
         break 5
         ignore 2 10000000
         continue          => breakpoint 2
         print n           => n = 20000001
         delete
         watch n
         reverse-continue  => (n: 20000000 -> 20000001)
         delete
         watch rare
         reverse-continue  => (rare: 0 -> 1)
         print n           => n = 5",
    );
}

#[test]
fn piped_commands_debug_a_built_executable() {
    let project = Project::with("main.josh", "echo(\"got \" + input(0));\necho(\"end\");");
    project.write("typed", "word");
    assert_eq!(project.shoal(&["build", "main.josh"]).status, Some(0));
    project.write("main.josh", "changed since");
    let finished = finish(project.command(SHOAL).args(["debug", "main"]), "b 2\nr\n\nr < typed\nlist");
    let stop = "breakpoint 1 in <script> at main.josh:2:1";
    assert_eq!(
        finished.stdout,
        format!("breakpoint 1 set at main.josh:2:1\ngot \n{stop}\ngot word\n{stop}\n")
    );
    assert!(finished.stderr.contains("has changed since the program was built"), "{}", finished.stderr);
    assert_eq!(finished.status, Some(0));
}

#[test]
fn the_manual_lists_every_command() {
    let manual = std::fs::read_to_string(repository("docs/debugger.md")).unwrap();
    for command in shoal_debugger::COMMANDS {
        assert!(
            [" ", "`"].iter().any(|end| manual.contains(&format!("`{}{end}", command.name))),
            "{}",
            command.name
        );
    }
}
