use crate::support::{Case, program};

fn sally(source: &str) -> Case {
    program("sal", source)
}

#[track_caller]
fn gives(source: &str, results: &[i32]) {
    let lines = results.iter().zip(1..).map(|(result, number)| format!("Result #{number}: {result}\n"));
    sally(source).prints(&lines.collect::<String>());
}

#[test]
fn arithmetic_wraps_and_truncates() {
    let source = "stdlib void least int sub sub 0 2147483647 1  int int over int div $1 $2
        void main int int int int int  add 2147483647 1  mul 65536 65536  div sub 0 7 2  over least sub 0 1  007";
    gives(source, &[i32::MIN, 0, -3, i32::MIN, 7]);
}

#[test]
fn words_are_split_only_by_white_space() {
    gives(
        "void f(x), int 1 void größe? int f(x), \"a\nb\"void main int char char char größe? 'a' ' '\"",
        &[1, 97, 32, 34],
    );
}

#[test]
fn surplus_entries_stay_below_the_results() {
    gives("stdlib void main int int int int int  sub 1 dup 2  if dup 0 5 6  add pop 9 1 2", &[1, 0, 0, 6, 3]);
    sally("stdlib void main int add pop dup 1 2").is_rejected(&[("1:22", "`add` lacks an operand")]);
}

#[test]
fn branches_leave_any_number_of_entries() {
    gives(
        "stdlib void main int int int int  7 if 0 pop 1 pop 2 if 0 dup 1 dup 2 add 1 if 1 2 3",
        &[7, 2, 2, 3],
    );
}

#[test]
fn casts_keep_bits_and_only_plain_char_parameters_are_cut() {
    let source = "char code int as int $1  char letter type  letter wrapped int as int $1  `1 same `1 $1
        void main int int char  code as char 200  wrapped as letter 200  same as char 300";
    gives(source, &[-56, 200, 300]);
    gives("void unit type  unit one int 1  void main int int one as unit as int as unit 2", &[1, 2]);
}

#[test]
fn many_words_pass_through_calls_and_tail_calls() {
    let source = "stdlib int int int int four type  four four four dozen type
        int spread dozen as dozen $1 1 2 3 4 5 6 7 8 9 10 add $1 1
        int dozen back dozen proto
        int forth dozen if $1 back sub $1 1 spread $1 spread 0
        int dozen back dozen if $1 forth $1 $2
        void main int int int int int int int int int int int int as int int int int int int int int int int int int forth 20000000";
    gives(source, &[1, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 2]);
}

#[test]
fn tail_calls_reach_through_do_if_and_as() {
    // Each would overflow the stack if it took a frame.
    let source = "stdlib int count type  int step int proto
        int like step bounce int do 2 $1
        int down int if $1 bounce sub $1 1 the down 5
        int other count proto
        int first int as int if $1 other sub $1 1 as count 6
        int other count as count first $1
        void main int int down 70000000 first 70000000";
    gives(source, &[5, 6]);
}

#[test]
fn type_variables_stand_for_entries_of_any_size() {
    let source = "int int pair type  `7 `3 flip `3 `7 proto
        void early char int flip 1 'a
        `1 `2 flip `2 `1 $2 $1
        `1 both `1 `1 do the `1 -> `1 `1 $1 $1 $1
        void main char int int int int int int int int  early  as int int int flip as pair 2 3 4  as int int int int both as pair 5 6";
    gives(source, &[97, 1, 4, 2, 3, 5, 6, 5, 6]);
}

#[test]
fn recursion_may_build_ever_larger_function_types() {
    let source =
        "stdlib `1 int deepen int if $2 deepen the `1 -> `1 $1 sub $2 1 9  void main int deepen 0 50";
    gives(source, &[9]);
}

#[test]
fn a_function_survives_a_cast_to_a_number_and_back() {
    let source = "stdlib like the char char -> char proto call char do 1 'b 'a
        void main char call as like the char char -> char proto as int the sub";
    gives(source, &[1]);
}

#[test]
fn libraries_come_from_the_main_files_folder() {
    let case =
        sally("util/outer main void main int outer").file("util/outer.sal", "inner void outer int inner");
    case.file("inner.sal", "void inner int 4")
        .file("util/inner.sal", "void inner int 5")
        .prints("Result #1: 4\n");
}

#[test]
fn input_and_output_are_bytes() {
    let source = "stdlib sidefxio char echo if add as int $1 1 do the char -> void print $1 $1 pop 0
        void main char echo input echo input echo input input";
    sally(source).input("é").prints("éResult #1: -1\n");
}

#[test]
fn arguments_are_numbers_or_characters() {
    let case = || sally("int char main int char $1 $2");
    case().arguments(&["-5", "x", "--release"]).prints("Result #1: -5\nResult #2: 120\n");
    for (arguments, complaint) in [
        (&["1"][..], "2 values needed\n"),
        (&["x", "x"], "argument 1 must be"),
        (&["1", "xy"], "argument 2 must be"),
    ] {
        for run in case().arguments(arguments).runs() {
            assert_eq!(run.status, Some(1));
            assert!(run.stderr.starts_with(complaint), "{}", run.stderr);
        }
    }
}

#[test]
fn run_time_errors_name_their_place_and_the_calls() {
    let source = "stdlib sidefxio\nint fall int if $1 sub 1 fall sub $1 1 div 1 $1\nvoid main int print 'a add 1 fall 3";
    let report = "main.sal:2:40: division by zero\n  in fall at main.sal:2:40\n  in fall at main.sal:2:26 (3 times)\n  in main at main.sal:3:30\n";
    sally(source).fails("a", report);
    sally("stdlib like div use int do 1 1 0\nvoid main int use the\ndiv")
        .fails("", "main.sal:3:1: division by zero");
    let calls = "stdlib like dup use int int\ndo 1 1 void main int int use as like dup";
    sally(&format!("{calls} 7")).fails("", "main.sal:2:1: `do` was given a value that is not a function");
    sally(&format!("{calls} the add")).fails("", "main.sal:2:1: `do` was given a function with other");
}

#[test]
fn a_long_backtrace_keeps_its_ends_and_counts_the_rest() {
    let source = "stdlib int pong int proto int ping int if $1 sub 1\npong $1\ndiv 1 $1 \
        int pong int sub 2\nping sub $1 1 int main int sub 3\nping $1";
    let (ping, pong) = ("  in ping at main.sal:2:1\n", "  in pong at main.sal:4:1\n");
    let turns = format!("{pong}{ping}").repeat(4);
    for depth in [10, 31, 5000] {
        let report = format!(
            "main.sal:3:1: division by zero\n  in ping at main.sal:3:1\n{turns}{pong}  ... {} more calls\n\
            {ping}{turns}  in main at main.sal:5:1\n",
            2 * depth + 2 - 20
        );
        sally(source).arguments(&[&depth.to_string()]).fails("", &report);
    }
}

#[test]
fn do_fails_on_other_sizes_even_where_the_function_is_known() {
    let calls = "stdlib int unary int proto like unary last int\ndo 1 1\nlike unary early int add 1\ndo 1 1";
    for value in ["the add", "the dup", "the pop", "the void -> int 3"] {
        for (user, line) in [("last", 2), ("early", 4)] {
            sally(&format!("{calls} void main int {user} as like unary {value}"))
                .fails("", &format!("main.sal:{line}:1: `do` was given a function with other"));
        }
    }
}

#[test]
fn stack_overflow_is_placed_at_the_recursive_call() {
    // What crosses the limit here is the runtime's printing, which goes deeper than `mark`.
    let source =
        "stdlib sidefxio void mark int print '. 1\nvoid forever int sub mark\nforever void main int forever";
    for run in sally(source).runs() {
        assert_eq!(run.status, Some(70));
        assert!(run.stderr.starts_with("main.sal:3:1: stack overflow\n"), "{}", run.stderr);
        assert!(run.stdout.len() > 1_000_000);
    }
}

#[test]
fn an_overflow_while_a_frame_makes_room_for_a_tail_call_keeps_its_trace() {
    // `wide` is never called, but `f` makes room for it, and so reaches far deeper than a turn of `down` does.
    let (types, arguments) = ("int ".repeat(1_000), "$1 ".repeat(1_000));
    let source = format!(
        "stdlib {types} wide int $1 int f int if $1 1 wide {arguments}\nint down int add f $1 if $1\ndown $1 wide {arguments}\nvoid main int add 1 down 1"
    );
    for run in sally(&source).runs() {
        assert!(run.stderr.starts_with("main.sal:3:1: stack overflow\n"), "{}", run.stderr);
    }
}

#[test]
fn each_fault_is_placed_as_the_language_says() {
    for (source, place, message) in [
        ("void f int 12ab", "1:12", "all digits"),
        ("void f int 2147483648", "1:12", "larger than"),
        ("void f char 'é", "1:13", "ASCII"),
        ("int f int $0", "1:11", "from 1"),
        ("int f int $2", "1:11", "no parameter 2"),
        ("void f int 1 \"open", "1:14", "never closed"),
        ("void f int 1 2", "1:6", "declared results"),
        ("stdlib void f int 1 2 add", "1:23", "lacks 2 operands"),
        ("void f as void", "1:8", "cast to void"),
        ("void f int int as int int 1", "1:16", "size 1 into size 2"),
        ("`1 f int as int $1", "1:10", "type variable cannot be cast"),
        ("`1 f `1 as `1 1", "1:9", "cast to a type variable"),
        ("`1 f int if $1 1 2", "1:10", "size 1"),
        ("int int p type p f int if $1 1 2", "1:24", "size 1"),
        ("void f int if 1 2", "1:12", "second branch"),
        ("int f `1 $1", "1:5", "not in the parameters"),
        ("`1 box type", "1:4", "type variables"),
        ("int n type void main n as n 1", "1:17", "only int and char"),
        ("`1 id `1 $1 void f int as int the id", "1:31", "not a value"),
        ("void f int as int the `1 -> `1 $1", "1:19", "not in this definition"),
        ("void f int do the void -> int 'a", "1:15", "lambda in f"),
        ("int f int do 1", "1:11", "not a function"),
        ("int f proto int f proto", "1:17", "already defined"),
        ("int f proto char f", "1:18", "differs"),
        ("stdlib int int add int 1", "1:16", "already defined"),
        ("int add int proto void f int add 1", "1:30", "never gets a body"),
        ("int a type int b type a f b $1", "1:25", "declared results"),
        ("void f int g void g int 1", "1:12", "unknown name `g`"),
        ("stdlib void f int add\u{a0}1 2", "1:19", "no-break space"),
    ] {
        sally(source).is_rejected(&[(place, message)]);
    }
}

#[test]
fn one_error_hides_none_in_later_definitions_and_causes_none() {
    let source = "stdlb
int a int add nope as int the int -> int $1
int b int add $1 'x
int like missing c int do 2 $1
itn d int add $1 1
int e int add a 1 add b 2 d 3
int f char $1";
    let errors = [
        ("1:1", "no library"),
        ("2:15", "`nope`"),
        ("3:11", "wrong types"),
        ("4:10", "`missing`"),
        ("7:5", "declared results"),
    ];
    sally(source).is_rejected(&errors);
}

#[test]
fn a_diagnostic_shows_the_line_and_both_stacks() {
    let expected = "\
main.sal:2:15: error: the operands of `add` have the wrong types
  |
2 | void main int add 1 'a
  |               ^^^ operand 2 is char, not int
  |
  = note: expected: int int
  = note:    found: int char
  = hint: `as int` before it would cast it
";
    assert_eq!(sally("stdlib\nvoid main int add 1 'a\n").diagnostics(), expected);
}
