//! Going back and forth changes nothing.

use proptest::prelude::*;
use shoal_debugger::{Debugger, Launch, Motion, Reason, Stream, Streams};

use super::Console;
use crate::support::{Project, SHOAL, finish, samples};

/// All that a client could show.
fn picture(debugger: &mut Debugger) -> String {
    let inspectors = ["types", "ages"].map(|command| debugger.command(command).ok());
    let (view, output) = (debugger.view().unwrap(), debugger.output(1 << 16).unwrap());
    let frames = view.frames(0..4);
    let variables: Vec<_> = frames.iter().map(|frame| view.variables(frame.index).unwrap()).collect();
    format!(
        "{:?}",
        (view.moment(), frames, variables, view.globals(), inspectors, String::from_utf8_lossy(&output))
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2, max_shrink_iters: 8, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn steps_back_and_forward_again_see_the_same(strides in 0..40_usize, forward in 1..60_usize, back in 1..30_usize) {
        const INPUT: &str = "1 + 2\nsome words\n";
        let project = Project::with("input", INPUT);
        for sample in samples() {
            let path = |name| Stream::Path(project.path(name));
            let streams = Streams { input: path("input"), output: path("output"), ..Streams::default() };
            let launch = Launch { streams, folder: Some(project.path(".")), ..Launch::default() };
            let mut debugger = Debugger::new(super::image(&sample), launch, |_| {});
            debugger.start().unwrap();
            // Some way in, so that there is a heap and a history.
            for motion in [Motion::Step, Motion::Step, Motion::Next].into_iter().cycle().take(strides) {
                if debugger.resume(motion).unwrap().location.is_none() {
                    debugger.resume(Motion::ReverseStep).unwrap();
                }
            }
            let mut pictures = vec![picture(&mut debugger)];
            while pictures.len() <= forward && debugger.resume(Motion::Step).unwrap().reason == Reason::Step {
                pictures.push(picture(&mut debugger));
            }
            if debugger.view().is_err() {
                debugger.resume(Motion::ReverseStep).unwrap();
            }

            let pictures = &pictures[pictures.len().saturating_sub(back + 1)..];
            let backwards = pictures.iter().rev().skip(1).map(|picture| (Motion::ReverseStep, picture));
            for (motion, expected) in backwards.chain(pictures.iter().skip(1).map(|picture| (Motion::Step, picture))) {
                debugger.resume(motion).unwrap();
                prop_assert_eq!(&picture(&mut debugger), expected, "in {}", sample.display());
            }
            debugger.resume(Motion::Continue).unwrap();
            let printed = std::fs::read_to_string(project.path("output")).unwrap();
            prop_assert_eq!(printed, finish(project.command(SHOAL).arg("run").arg(&sample), INPUT).stdout);
        }
    }
}

#[test]
fn a_replay_puts_objects_where_they_were() {
    let source = "[string] kept = [];
for (int i = 0; i < 300; i = i + 1) {
    string text = cat(\"main.josh\") + input(0);
    [int] garbage = range(0, 20000);
    append(kept, subset(text, 0, i % 7));
}
echo(\"end\");";
    let project = Project::with("main.josh", source);
    let mut debugger = super::debugger(&project.path("main.josh"));
    debugger.launch.folder = Some(project.path("."));
    debugger.command("break 7").unwrap();
    let addresses = |debugger: &Debugger| {
        let view = debugger.view().unwrap();
        let texts = view.children(view.globals()[0].value.unwrap(), 0..300).unwrap();
        texts
            .iter()
            .map(|text| view.resolve(text.value.unwrap()).unwrap().unwrap().address())
            .collect::<Vec<_>>()
    };
    debugger.run().unwrap();
    let first = addresses(&debugger);
    debugger.resume(Motion::ReverseContinue).unwrap();
    debugger.resume(Motion::Continue).unwrap();
    assert_eq!((first.len(), &first), (300, &addresses(&debugger)));
}

#[test]
fn setting_a_variable_in_the_past_starts_a_new_future() {
    let source = "int n = 1;\nechoi(n);\nn = n * 2;\necho(input(0));\nechoi(n);\necho(\"end\");";
    let mut console = Console::on("josh", source);
    console.script("break 6").send("run").awaits("1").text("old\n");
    console.replies("old | 2 | breakpoint 1").script(
        "reverse-step 3   => main.josh:3:1 (replaying)
         set var n = 10   => a new future starts here
         reverse-step     => main.josh:2:1
         print n          => n = 1
         step 2           => main.josh:4:1
         print n          => n = 20",
    );
    console.send("continue").terminal.text("new\n");
    console.replies("new | 20 | breakpoint 1").script(
        "reverse-continue => start of history
         continue         => breakpoint 1
         print n          => n = 20",
    );
}

#[test]
fn checkpoints_are_thinned() {
    let source = "stdlib\nint spin int if $1 spin sub $1 1 0\nvoid main int add 1 spin 600000000";
    let mut console = Console::on("sal", source);
    console.script(
        "run                         => exited with status 0
         reverse-step 4              => in spin
         print $1                    => $1 = 0
         break spin if div $1 599999990
         tbreak spin if div $1 590000000
         reverse-continue            => breakpoint 2
         print $1                    => $1 = 590000000",
    );
    let count = super::processes::descendants(console.terminal.pid()).len();
    assert!((3..=42).contains(&count), "{count} processes");
}

#[test]
fn a_step_back_from_the_end_is_at_the_last_statement() {
    let project =
        Project::with("a.josh", "int main() {\n    echoi(1);\n    int status = 0;\n    return status;\n}\n");
    for motion in [Motion::Continue, Motion::Step] {
        let mut debugger = super::debugger(&project.path("a.josh"));
        debugger.start().unwrap();
        while debugger.resume(motion.clone()).unwrap().location.is_some() {}
        assert_eq!(debugger.resume(Motion::ReverseStep).unwrap().location.unwrap().line, 4);
    }
}

/// Such a program has few checkpoints, so each stop starts a replay in the background.
#[test]
fn a_program_that_rewrites_a_large_heap_goes_back_from_any_stop() {
    let source = "int[16000000] cells;
for (int round = 1; round <= 6; round = round + 1) {
    bash(\"echo round >> log\");
    for (int i = 0; i < cells.length; i = i + 2) cells[i] = cells[i] + round;
    int last = cells[15999998];
    echoi(last);
}";
    let mut console = Console::on("josh", source);
    console.script(
        "break 5
         run
         reverse-step 3          => main.josh:4
         print cells[15999998]   => = 0
         continue 2              => breakpoint 1
         next 2
         disable
         reverse-next 5
         print cells[15999998]   => = 1
         enable
         continue 2              => breakpoint 1
         set var cells[0] = 100
         continue                => breakpoint 1
         reverse-step
         print cells[0]          => = 104
         delete
         continue                => 21 | exited with status 0
         reverse-step 4
         print cells[0]          => = 115",
    );
    assert_eq!(console.file("log"), "round\n".repeat(6));
}
