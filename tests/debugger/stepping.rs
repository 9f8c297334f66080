//! Stepping, under recursion and tail calls. The large cases would take many minutes at one trap a call.

use shoal_debugger::{Motion, Reason};

use super::Console;

const FACTORIAL: &str = "int fact(int n) {
    if (n < 2) { return 1; }
    int rest = fact(n - 1);
    return n * rest;
}
echoi(fact(6));
echo(\"done\");";

#[test]
fn stepping_over_stays_in_its_frame_and_stepping_out_rises_one() {
    Console::on("josh", FACTORIAL).script(
        "tbreak 3 if n == 4
         run             => in fact at main.josh:3:5
         next            => main.josh:4:5
         info locals     => n = 4 | rest = 6
         reverse-next    => main.josh:3:5
         print n         => n = 4
         finish          => returned 24 in fact at main.josh:3
         print n         => n = 5
         reverse-finish  => main.josh:3:5
         print n         => n = 6
         step 4          => main.josh:3:5
         up 2            => #2 | fact(n=6)
         finish          => returned 720 | main.josh:6
         next            => 720 | main.josh:7:1",
    );
}

#[test]
fn stepping_off_a_function_does_not_enter_the_next_call_at_its_depth() {
    Console::on("josh", "int f(int n) {\nreturn n;\n}\nechoi(f(1) + f(2));\necho(\"end\");").script(
        "tbreak f
         run           => main.josh:2:1
         next          => main.josh:5:1
         reverse-step  => main.josh:2:1
         print n       => n = 2
         reverse-next  => main.josh:4:1",
    );
}

#[test]
fn a_function_that_begins_with_a_loop_is_entered_once() {
    Console::on("josh", "void f(int n) {\nwhile (n > 0) {\nn = n - 1;\n}\n}\nf(3);\nf(2);").script(
        "break f
         run       => breakpoint 1 in f
         next 3    => main.josh:2
         print n   => n = 2
         continue  => breakpoint 1 in f
         print n   => n = 2
         continue  => exited with status 0",
    );
}

#[test]
fn stepping_enters_callbacks_but_never_the_library() {
    Console::on(
        "josh",
        "int f(int n) {\nreturn n;\n}\n[int] all = map(range(0, 1000000), f);\necho(\"end\");",
    )
    .script(
        "start      => main.josh:4:1
         step 2     => f at main.josh:2:1
         backtrace  => #0  f(n=1) | #1 | main.josh:4
         finish     => main.josh:4
         next       => main.josh:5:1
         reverse-next => main.josh:4:1
         next       => main.josh:5:1",
    );
}

const RECURSIONS: &str = "stdlib
int fib int
  if $1 if sub $1 1 add fib sub $1 1 fib sub $1 2 1 0
int deep int
  if $1 add 1 deep sub $1 1
  0
void main int
  add fib 32
  deep 1000000";

#[test]
fn wide_and_deep_recursions_are_crossed_at_once() {
    Console::on("sal", RECURSIONS).script(
        "break 8:7
         run
         next            => main.sal:9:8
         reverse-next    => main.sal:8:7
         step            => in fib
         finish          => returned 2178309
         until 6         => in deep at main.sal:6:3
         backtrace 2     => #0  deep($1=0) | #1  deep($1=1) | more frames follow
         frame 999999    => deep($1=999999)
         types           => int  1 | add, arg 1
         finish          => returned 999999
         print $1        => $1 = 1000000
         reverse-finish  => in main at main.sal:9:3
         break fib
         reverse-continue => breakpoint 2 in fib
         backtrace -1    => main() at main.sal:8:7",
    );
}

#[test]
fn tail_calls_are_counted_and_stepped_out_of() {
    let source = "stdlib
int odd int proto
int int int int int int int int wide int  odd $1
int even int
  if $1 wide sub $1 1 2 3 4 5 6 7 8 1
int odd int
  if $1 even sub $1 1 0
void main int  add 10 even 1000000";
    Console::on("sal", source).script(
        "tbreak even if div 999999 add $1 499999
         run            => even at main.sal:5
         backtrace      => #0  even($1=500000) | 750000 frames elided by tail calls | #1  main()
         reverse-next   => odd at main.sal:7:9
         step
         finish         => returned 1 in main
         reverse-next   => main at main.sal:8:23
         next           => main at main.sal:8:16
         types          => int  10  add, arg 1 | int  1   add, arg 2",
    );
}

#[test]
fn the_stack_is_right_after_every_instruction() {
    let source = "stdlib sidefxio\nint int int int int int int int wide int print 'a $8\n\
                  int f int wide $1 2 3 4 5 6 7 8\nvoid main int add 1 f 5";
    let project = crate::support::Project::with("main.sal", source);
    let mut debugger = super::debugger(&project.path("main.sal"));
    debugger.start().unwrap();
    let mut stacks = Vec::new();
    while let Ok(view) = debugger.view() {
        stacks.push(view.frames(0..9).iter().map(|frame| &*frame.function).collect::<Vec<_>>().join(" "));
        assert_eq!(
            view.disassemble(0).unwrap().iter().filter(|instruction| instruction.is_current).count(),
            1
        );
        debugger.resume(Motion::Instruction).unwrap();
    }
    stacks.dedup();
    assert_eq!(stacks, ["main", "f main", "wide main", "main"]);
}

#[test]
fn finish_returns_from_every_instruction_of_tail_calls_that_move_the_frame() {
    let source = "stdlib\nint last int add $1 1\nint int int int int int int int wide int last $8\n\
                  int f int wide $1 2 3 4 5 6 7 8\nvoid main int add 1 f 5";
    let project = crate::support::Project::with("main.sal", source);
    let mut debugger = super::debugger(&project.path("main.sal"));
    let mut tried = 0;
    for instructions in 0.. {
        debugger.start().unwrap();
        (0..instructions).for_each(|_| _ = debugger.resume(Motion::Instruction).unwrap());
        match debugger.view().unwrap().depth(9) {
            1 if tried == 0 => continue,
            1 => break,
            _ => tried += 1,
        }
        let reason = debugger.resume(Motion::Finish(0)).unwrap().reason;
        assert_eq!(reason, Reason::Returned(Some("9".into())), "after {instructions} instructions");
    }
    assert!(tried > 50, "only {tried} instructions");
}

#[test]
fn a_stack_overflow_stops_with_its_frames() {
    Console::on("sal", "stdlib\nint down int add 1 down add $1 1\nvoid main int down 0").script(
        "run           => run-time error: stack overflow in down
         backtrace 2   => #1  down($1=
         reverse-step  => step in down
         continue      => stack overflow",
    );
}

#[test]
fn any_frame_of_a_deep_stack_can_be_selected_in_any_order() {
    let source = "int down(int n) {\nif (n == 0)\nreturn 0;\nreturn 1 + down(n - 1);\n}\ndown(4095);";
    let mut console = Console::on("josh", source);
    console.script("break 3\nrun");
    for index in [1024, 3, 4095, 1023, 2048, 2047, 0] {
        console.script(&format!("frame {index} => #{index} | down(n={index})"));
    }
    console.script(
        "backtrace -2  => #4095 down(n=4095) | #4096 <script>
         frame 4097    => error: there is no frame 4097
         frame 1024
         finish        => returned 1024",
    );
}

#[test]
fn finish_shows_results_of_several_parts() {
    let source = "stdlib\nint two int char $1 'x\nvoid main int char int two 4 1";
    Console::on("sal", source).script("break two\nrun\nfinish => returned (4 'x)");
    let source = "function pair(): (int, double) { (1, 2.5) }\nfunction some(): long? { 7 }\npair()\nsome()";
    Console::on("scaly", source)
        .script("break pair\nbreak some\nrun\nfinish => returned (1,2.5)\ncontinue\nfinish => returned 7");
}
