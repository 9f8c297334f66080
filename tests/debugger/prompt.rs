//! Editing a command, and the habits that people bring from gdb.

use super::Console;
use crate::support::{Project, SHOAL, finish};

const COUNTING: &str = "int twice(int n) {
    int sum = n + n;
    return sum;
}
int main([string] args) {
    int a = 1;
    int b = 2;
    int c = 3;
    int d = twice(c);
    int e = 5;
    return args.length;
}";

#[test]
fn a_line_can_be_edited_recalled_completed_and_dropped() {
    let mut console = Console::on("josh", COUNTING);
    console.script("break 9\nrun\nprint a + b => a + b = 3");
    console.enter("\x1b[A\x7fc\r").replies("a + c = 4");
    console.enter("rint b\x01p\r").replies("b = 2");
    console.enter("backt\t\r").replies("#0  main");
    console.enter("kill\x03").replies("").script("print c => c = 3");
    console.enter("\x12+ b\r").replies("a + b = 3");
    console.enter("\x1b[200~print a\n\nprint b\n\x1b[201~\r");
    assert_eq!(console.reply(), "a = 1\nb = 2");
    console.send("print a\rprint 6 * 7").awaits("6 * 7 = 42");
    console.terminal.until("the prompt", |terminal| !terminal.is_cooked());
    console.enter("\x04").terminal.until("the terminal to be restored", |terminal| terminal.is_cooked());
}

#[test]
fn an_empty_line_repeats_the_count_too() {
    let mut console = Console::on("josh", COUNTING);
    console.script("break main\nrun\nnext 2 => main.josh:8:5").send("").replies("main.josh:10:5");
}

#[test]
fn what_a_command_would_ignore_is_refused() {
    Console::on("josh", COUNTING).script(
        "break twice
         run
         finish 2           => error: `finish` takes no arguments
         disassemble main   => error: `disassemble` takes no arguments
         step 0             => error: a count starts at 1
         reload now         => error: `reload` takes
         watch n if nothing => error: there is no variable `nothing`
         watch n if a > 0   => error: there is no variable `a`
         frame              => main.josh:2:5",
    );
}

#[test]
fn gdb_forms_of_arguments() {
    Console::on("josh", COUNTING).script(
        "break 2
         run one two
         break +1            => breakpoint 2 set at main.josh:3:5
         break 10
         break 11
         backtrace full      => #0  twice | n = 3 | #1  main | c = 3
         info stack          => #0 | #1
         info frame          => #0  twice(n=3)
         info registers $rip => rip
         info registers pc   => error: there is no register `pc`
         list 6,7            => 6      int a = 1; | 7      int b = 2;
         list                => 8      int c = 3;
         clear               => breakpoint 1 deleted
         clear 2             => error: there is no breakpoint at main.josh:2
         disable 2-3
         delete 7-9          => error: there is no breakpoint 7
         continue            => breakpoint 4
         set args = args     => args = [\"one\", \"two\"]
         delete breakpoints
         run                 => exited with status 2
         set args
         run                 => exited with status 0",
    );
}

#[test]
fn piped_commands_get_no_prompt_and_no_escapes() {
    let project = Project::with("main.josh", COUNTING);
    let finished = finish(project.command(SHOAL).args(["debug", "main.josh"]), "run a\n\nrun a b");
    assert_eq!(finished.stdout, "exited with status 1\nexited with status 2\n");
}
