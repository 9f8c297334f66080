use crate::support::{Case, program};

/// It collects at every allocation.
fn sakana(source: &str) -> Case {
    program("skn", source).environment("SHOAL_COLLECT_ALWAYS", "1")
}

/// Passes its argument on, but hides its kind from the compiler.
const ANY: &str = r#"fish any >(x)> <(fin >(False)> >(read >("1")>)> >(x)>)<"#;

/// Each expression prints as its text after the `declarations`.
#[track_caller]
fn shows(declarations: &str, cases: &[(impl AsRef<str>, &str)]) {
    let steps: String =
        cases.iter().map(|(expression, _)| format!(">(trout >({})>)>\n", expression.as_ref())).collect();
    let lines: String = cases.iter().map(|(_, text)| format!("{text}\n")).collect();
    sakana(&format!("{declarations}\nswim {steps} <()<")).prints(&(lines + "\n"));
}

#[test]
fn operators_agree_whether_or_not_the_kinds_are_known() {
    let table = [
        ("+", "1.5", "2", "3.5"),
        ("+", "\"a\"", "\"bc\"", "abc"),
        ("-", "", "2", "-2.0"),
        ("*", "-1", "", "-0.0"),
        ("/", "", "", "NaN"),
        ("^", "-3", "2", "9.0"),
        ("^", "", "", "1.0"),
        ("==", "", "-0", "True"),
        ("/=", "/ >(0)> >(0)>", "", "True"),
        ("<=", "/ >(0)> >(0)>", "", "False"),
        ("<", "\"fin\"", "\"finish\"", "True"),
        (">=", "\"\"", "\"a\"", "False"),
        (">", "True", "False", "True"),
        ("/=", "True", "True", "False"),
    ];
    let cases = table.into_iter().flat_map(|(operator, left, right, result)| {
        [
            (format!("{operator} >({left})> >({right})>"), result),
            (format!("{operator} >(any >({left})>)> >({right})>"), result),
            (format!("{operator} >(any >({left})>)> >(any >({right})>)>"), result),
        ]
    });
    shows(ANY, &cases.collect::<Vec<_>>());
}

#[test]
fn truth_and_floor_agree_whether_or_not_the_kinds_are_known() {
    let truths = [
        ("1", "y"),
        ("1.5", "n"),
        ("", "n"),
        ("True", "y"),
        ("False", "n"),
        ("\" x\"", "y"),
        ("\"\\t\u{3000}\"", "n"),
    ];
    let truths = truths.map(|(value, result)| ("fin", value, r#">("y")> >("n")>"#, result));
    let floors = [
        ("-0.5", "-1.0"),
        ("-3", "-3.0"),
        ("-0", "0.0"),
        ("", "0.0"),
        ("4503599627370495.5", "4.503599627370495e15"),
        ("^ >(-10)> >(101)>", "-1.0e101"),
        ("/ >(0)> >(0)>", "NaN"),
        ("/ >(-1)> >(0)>", "-Infinity"),
    ];
    let cases = truths.into_iter().chain(floors.map(|(value, result)| ("floor", value, "", result)));
    let cases = cases.flat_map(|(head, value, rest, result)| {
        [value.into(), format!("any >({value})>"), format!("fin >(True)> >({value})> >()>")]
            .map(|operand| (format!("{head} >({operand})> {rest}"), result))
    });
    shows(ANY, &cases.collect::<Vec<_>>());
}

#[test]
fn sub_functions_reach_outer_parameters_through_any_depth_and_sibling() {
    shows(
        r#"fish outer >(a)> >(tag)>
            >(fish relay >(a)> <(middle >(a)>)<)>
            >(fish middle >(b)> >(fish inner >(fish deepest <(+ >(a)> >(b)>)<)> <(deepest)<)>
                <(fin >(> >(b)> >(9)>)> >(+ >(tag)> >("!")>)> >(inner)>)<)>
            swim >(a <(100)<)> <(relay >(fin >(tag)> >(a)> >(2)>)>)<
        fish again >(n)> >(fish less <(fin >(> >(n)> >(0)>)> >(+ >(again >(- >(n)> >(1)>)>)> >(n)>)> >()>)<)> <(less)<"#,
        &[(r#"outer >(1)> >("")>"#, "3.0"), (r#"outer >(1)> >("big")>"#, "big!"), ("again >(4)>", "10.0")],
    );
}

#[test]
fn returned_declarations_add_their_parameters_inward() {
    shows(
        "fish f >(a)> <(fish g >(b)> <(fish h >(c)> <(- >(- >(a)> >(b)>)> >(c)>)<)<)<
        fish same >(n)> <(fish down >(n)> <(fin >(> >(n)> >(0)>)> >(down >(- >(n)> >(2)>)>)> >(n)>)<)<",
        &[("f >(10)> >(1)> >(2)> >()>", "7.0"), ("same >(8)> >(3)>", "-1.0")],
    );
    sakana("fish f >(a)> <(fish g >(b)> <(b)<)<\n<(f >(1)>)<")
        .is_rejected(&[("2:3", "takes 2 arguments, but is given 1")]);
}

#[test]
fn tail_calls_cross_functions_of_different_kinds_and_sizes() {
    // Seventy million frames would not fit.
    sakana(
        r#"fish one >(n)> <(fin >(== >(n)> >(0)>)> >("landed")> >(many >(n)> >(True)> >(True)> >("")> >()> >()> >()> >()> >()>)>)<
        fish many >(n)> >(a)> >(b)> >(c)> >(d)> >(e)> >(f)> >(g)> >(h)>
            >(fish back <(fin >(a)> >(one >(- >(n)> >(1)>)>)> >(half >(n)>)>)<)> swim >(x <(n)<)> <(back)<
        fish half >(n)> <(/ >(n)> >(2)>)<
        swim >(trout >(+ >(half >(3)>)> >(1)>)>)> <(one >(70000000)>)<"#,
    )
    .prints("2.5\nlanded\n");
}

#[test]
fn what_is_read_may_or_may_not_be_a_number() {
    let source = r#"fish twice >(x)> <(+ >(x)> >(x)>)<
        fish repeat >(x)> >(n)> >(fish go >(i)> >(all)> <(fin >(< >(i)> >(n)>)> >(go >(+ >(i)> >(1)>)> >(+ >(all)> >(x)>)>)> >(all)>)<)>
            <(go >(1)> >(x)>)<
        fish pick >(x)> <(fin >(x)> >("yes")> >(x)>)<
        fish each >(line)> <(fin >(line)>
            >(swim >(x <(read >(line)>)<)> >(trout >(pick >(x)>)>)> >(trout >(repeat >(twice >(x)>)> >(read >("3")>)>)>)>
                <(each >(dolphin)>)<)>
            >(twice >(read >("False")>)>)>)<
        each >(dolphin)>"#;
    sakana(source)
        .input("2\n\"ab\"\n1\n\n")
        .fails("2.0\n12.0\nyes\nabababababab\nyes\n6.0\n", "main.skn:1:20: `+` cannot");
}

#[test]
fn input_is_read_by_lines() {
    sakana("swim >(trout >(dolphin)>)> >(trout >(read >(dolphin)>)>)> >(trout >(read >(dolphin)>)>)> <(read >(dolphin)>)<")
        .input("a\r\n\u{a0}3.\r\n\"\"\n \" a\\n\"b \" ")
        .prints("a\r\n3.0\n\n a\\n\"b \n");
}

#[test]
fn run_time_errors_name_the_operator_or_function() {
    for (block, report) in [
        (r#"== >()> >("")>"#, "`==` cannot be used on Null and a String"),
        ("+ >(True)> >(True)>", "`+` cannot be used on a Boolean and a Boolean"),
        ("< >(any >(1)>)> >(any >(False)>)>", "`<` cannot be used on a Num and a Boolean"),
        ("floor >(any >(True)>)>", "this needs a Num, but is given a Boolean"),
        ("read >(1)>", "only a String can be read"),
        (r#"read >("+4")>"#, "\"+4\" is not a Num"),
        (r#"read >(".5")>"#, "\".5\" is not a Num"),
        (r#"read >("")>"#, "\"\" is not a Num"),
        ("dolphin", "there is no more input"),
    ] {
        sakana(&format!("{ANY}\n{block}")).fails("", &format!("main.skn:2:1: {report}"));
    }
}

#[test]
fn names_and_counts_are_checked_in_code_that_never_runs() {
    sakana(
        "fish f >(a)> >(fish a <(late)<)> swim >(late <(late)<)> <(a >(1)>)<
fish g <(+ >(1)> >(2)> >()>)<
fish h <(mine)<
swim >(mine <(1)<)> <(trout)<",
    )
    .is_rejected(&[
        ("2:10", "`+` takes two send fish, but is given 3"),
        ("1:21", "already a parameter called `a`"),
        ("1:25", "unknown name `late`"),
        ("1:48", "unknown name `late`"),
        ("1:59", "`a` takes no arguments, but is given 1"),
        ("3:10", "unknown name `mine`"),
        ("4:23", "`trout` takes 1 argument, but is given 0"),
    ]);
}

#[test]
fn one_slip_makes_one_error_and_hides_no_other() {
    sakana(
        "fish f >(n)> <(+ >(n)> >(1)<
fish g >(n)> <(f >(n)> )<
fish step2 <(.5)<
fish h swim >(1)>
<(g >(totl)>)<",
    )
    .is_rejected(&[
        ("1:27", "expected `)>`, found `)<`"),
        ("3:10", "a name cannot have digits"),
        ("3:14", "stray character `.`"),
        ("5:7", "unknown name `totl`"),
    ]);
    sakana("<(1)< /* open").is_rejected(&[("1:7", "comment is never closed")]);
    sakana("<(\"open)<").is_rejected(&[("1:3", "string is never closed")]);
    sakana("swim >(1)>").is_rejected(&[("1:11", "expected a return fish")]);
}

#[test]
fn usual_slips_get_hints() {
    for (source, hint) in [
        ("<(trout >(1)>", "this return fish is still open"),
        ("<(trout >(1) )<", "a send fish closes with `)>`"),
        ("<(truot >(1)>)<", "did you mean `trout`?"),
        ("<(true)<", "did you mean `True`?"),
        ("<(!= >(1)> >(2)>)<", "`/=`"),
        ("trout >(1)> trout >(2)>", "use `swim"),
    ] {
        let shown = sakana(source).diagnostics();
        assert!(shown.contains(hint), "{shown}");
    }
}
