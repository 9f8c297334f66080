//! The Output pane as the program's terminal.

use super::{Terminal, open};

const SHOUT: &str = include_str!("../../../samples/sally/shout.sal");

#[test]
fn a_prompt_shows_and_input_is_typed_with_and_without_the_debugger() {
    let (desk, mut ide) = open("shout.sal", SHOUT);
    for (key, word) in [("Ctrl-R", "plain"), ("F5", "traced")] {
        ide.keys(key).sees(" running ").sees("\n Say: ").text(word).text("é").keys("Backspace Enter");
        ide.sees(&word.to_uppercase()).sees(&format!("Result #1: {}", word.len())).sees("exited").keys("Esc");
    }
    ide.keys("Ctrl-F5").sees(" running ").sees_no("TRACED").keys("Ctrl-D").sees("Result #1: 0").quit();
    assert_eq!(desk.read("shout.sal"), SHOUT);
}

#[test]
fn a_program_that_waits_for_input_is_paused_and_stepped_from_its_own_pane() {
    let (_desk, mut ide) =
        open("a.josh", "echo(\"name?\");\nstring name = input(0);\necho(name);\necho(\"bye\");\n");
    ide.keys("F5").sees("\n name?").text("Ne").sees("\n Ne").keys("F6").pauses_on(2);
    ide.enter("mo").keys("F10").pauses_on(3).sees("name = \"Nemo\"").keys("Alt-N").pauses_on(4);
}

#[test]
fn the_program_is_told_the_size_of_its_pane_and_output_is_laid_out_again() {
    let text = "echo(\"a \" + join(map(range(10, 50), int_to_string), \" \") + \" z\");\n\
                while (input(0) != \"\") echo(\"size \" + trim(bash(\"stty size\")));\n";
    let (_desk, mut ide) = open("a.josh", text);
    ide.keys("Ctrl-R").sees_row(&[" a 10 11", "49 z"]).enter("go").sees("size 11 128");
    ide.resize(80, 30).sees("\n 5 36 37 38").sees("49 z").enter("go").sees("size 7 78");
}

#[test]
fn a_flood_leaves_the_ide_answering_and_the_scrollback_bounded() {
    let (_desk, mut ide) =
        open("a.josh", "int count = 0;\nwhile (true) {\n    count = count + 1;\n    echoi(count);\n}\n");
    let numbers = |ide: &Terminal| -> Vec<u64> {
        ide.rows().iter().filter_map(|row| row.split(' ').nth(1)?.parse().ok()).collect()
    };
    for key in ["Ctrl-R", "F5"] {
        ide.keys(key).sees(" running ").until("a flood", |ide| numbers(ide).last() > Some(&12_000));
        ide.keys("Ctrl-E").sees("Command palette").keys("Esc").sees_no("Command palette");
        ide.keys("Shift-F5").sees("Stopped").keys("Alt-3 Home").sees("↓ 5000 more").keys("End Esc");
    }
    ide.quit();
}

#[test]
fn escape_sequences_stay_inside_the_pane() {
    let text = "string text = cat(\"escapes\");\necho(text);\necho(\"done\");\n";
    let (desk, mut ide) = open("a.josh:3", text);
    desk.write(
        "escapes",
        "\x1b]0;title\x07\x1b]52;c;c2VjcmV0\x07\x1b[?1049l\x1b[2J\x1b[H\x1b[6n\x1b[31mred\x1b[0m",
    );
    ide.keys("F9 F5").pauses_on(3).sees("\n red").sees("string text = cat");
    assert_eq!(ide.cell(" red").map(|_| ide.screen().alternate_screen()), Some(true));
    let row = ide.rows().iter().position(|row| row.starts_with(" red")).unwrap() as u16;
    assert_eq!(ide.screen().cell(row, 1).unwrap().fgcolor(), vt100::Color::Idx(1));
    let written = String::from_utf8_lossy(&ide.output);
    for sequence in ["\x1b]0;title", "\x1b]52", "\x1b[?1049l", "\x1b[6n"] {
        assert!(!written.contains(sequence), "{sequence:?}");
    }
}

#[test]
fn typing_goes_to_the_program_whichever_pane_had_the_focus() {
    let (desk, mut ide) = open("shout.sal", SHOUT);
    for (pane, key, word) in
        [("Alt-4", "Ctrl-R", "console"), ("Alt-6", "F5", "stack"), ("Alt-1", "F5", "tree")]
    {
        ide.keys(pane)
            .keys(key)
            .sees(" running ")
            .sees("Say: ")
            .enter(word)
            .sees(&word.to_uppercase())
            .sees("exited");
    }
    ide.quit();
    assert_eq!(desk.read("shout.sal"), SHOUT);
}
