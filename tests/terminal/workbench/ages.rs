//! The Object ages pane.

use super::{Desk, Terminal, open};

const DIVES: &str = "\
class Fish(id: int)
class Log(place: string) {
    let seen: Fish[]
}

function tag(fish: Fish): Fish {
    let spare = Fish(fish.id * 10)
    mutable tagged = Fish(0)
    {
        let trial = Fish(spare.id + 1)
        tagged.id = trial.id
    }
    return tagged
}

let first = Fish(1)
{
    mutable log = Log(\"bay\")
    log.seen.push(tag(first))
    println(log)
}
";

/// The pane's rows without their sizes and types, which are at the right.
#[track_caller]
fn shows(ide: &mut Terminal, starts: &[&str]) {
    ide.until(&format!("the ages {starts:#?}"), |ide| {
        let rows = ide.pane("Object ages");
        rows.len() == starts.len() && rows.iter().zip(starts).all(|(row, start)| row.starts_with(start))
    });
}

#[test]
fn regions_nest_from_the_oldest_and_variables_carry_their_colours() {
    let (_desk, mut ide) = open("dives.scaly:11", DIVES);
    ide.keys("F9 F5").pauses_on(11);
    let regions = [
        "╭ 0 top level",
        "│ first Fish(id=1)",
        "│ also fish",
        "│╭ 1 block at line 17",
        "││ log Log(place=\"bay\"",
        "││ log.seen []",
        "││ tagged Fish(id=0)",
        "││╭ 2 body of tag",
        "│││ spare Fish(id=10)",
        "│││╭ 3 block at line 9",
        "││││ trial Fish(id=11)",
    ];
    shows(&mut ide, &regions);
    let badges = ["fish = Fish(id=1) Fish 0", "spare = Fish(id=10) Fish 2", "tagged = Fish(id=0) Fish 1"];
    ide.pane_shows("Variables", &badges.map(|row| format!("▸ {row}")).each_ref().map(String::as_str));
    let (_, row) = ide.locate("▸ spare");
    let badge = ide.screen().cell(row, 127).unwrap();
    assert_eq!((badge.contents(), badge.fgcolor()), ("2", ide.cell("body of tag").unwrap().fgcolor()));
    assert_ne!(badge.fgcolor(), ide.cell("block at line 9").unwrap().fgcolor());
    ide.click_on("log Log(").is_at("18:13").keys("Up Up").is_at("16:5");
}

#[test]
fn births_and_recycling_stand_out_after_a_step_without_colour_too() {
    let mut desk = Desk::with("dives.scaly", DIVES);
    desk.size = (80, 24);
    desk.environment.push(("NO_COLOR", "1".into()));
    let mut ide = desk.open(&["dives.scaly:10"]);
    ide.keys("F9 F5").pauses_on(10).keys("F10").pauses_on(11).sees_row(&["+trial", "born"]);
    ide.keys("F10").pauses_on(13).sees_row(&["✕ 3", "recycled"]).sees_no("born");
    ide.keys("Shift-F10").pauses_on(11).sees_no("recycled").sees("│ trial Fish(id=11)");
}

#[test]
fn parents_and_references_are_shown() {
    let text = "class Node(children: Node[]) {\n    let parent: Node@\n}\nclass Mark(node: Node&)\n\
                let root = Node([Node([])])\nlet mark = Mark(root)\nprintln(mark)\n";
    let (_desk, mut ide) = open("tree.scaly:7", text);
    ide.keys("F9 F5").pauses_on(7).sees("parent ↑ root").sees("node → root");
}

#[test]
fn with_no_program_running_the_item_at_the_cursor_shows_its_static_age() {
    let (_desk, mut ide) = open("dives.scaly:11:21", DIVES);
    ide.pane_shows("Object ages", &["trial", "lives as long as the block at", "line 9"]).sees("▸trial");
    ide.sees("╭ function's body").sees("▎ 11");
    ide.click_on("fish.id").pane_shows("Object ages", &["fish", "has the age of the parameter"]);
}

#[test]
fn no_size_breaks_the_panes_of_a_paused_program() {
    let (_desk, mut ide) = open("dives.scaly:11", DIVES);
    ide.keys("F9 F5").pauses_on(11);
    for pane in ["Alt-3", "Alt-4", "Alt-5", "Alt-6", "Alt-7", "Alt-8", "Alt-Shift-D"] {
        ide.keys(pane);
        for (columns, rows) in [(2, 9), (23, 7), (9, 12), (40, 3), (130, 44)] {
            let written = ide.output.len();
            ide.resize(columns, rows).keys("PageDown").until("a frame", |ide| ide.output.len() > written);
        }
        ide.sees("Object ages");
    }
    ide.keys("F5").sees("exited").quit();
}
