//! The command table against its manual, and the whole IDE against random input.

use std::collections::HashSet;
use std::fmt::Write;
use std::path::Path;

use crossterm::event::{KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::Rect;
use shoal_engine::lang::LANGUAGES;

use super::commands::{self, GROUPS};
use super::{Event, Folders, Ide, Inbox, Input, Mailbox, Notice, Options, Target};
use crate::config::Key;
use crate::editor::file::Fingerprint;
use crate::samples;

#[test]
fn names_and_keys_are_each_used_once() {
    let (mut names, mut keys) = (HashSet::new(), HashSet::new());
    for command in commands::all() {
        assert!(names.insert(command.name), "{}", command.name);
        for name in command.keys {
            let key: Key = name.parse().unwrap();
            assert!(key.to_string() == *name && keys.insert(key), "{name}");
        }
    }
}

/// With `SHOAL_UPDATE_DOCS=1`, this rewrites the tables.
#[test]
fn the_manual_lists_the_command_table() {
    const HEADING: &str = "## Commands\n";
    let mut tables = String::from(HEADING);
    for group in GROUPS {
        write!(tables, "\n### {}\n\n| Keys | Does | Name |\n| --- | --- | --- |\n", group.title).unwrap();
        for command in group.commands {
            let keys: Vec<_> = command.keys.iter().map(|key| format!("`{key}`")).collect();
            writeln!(tables, "| {} | {} | `{}` |", keys.join(", "), command.title, command.name).unwrap();
        }
    }
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/keys.md");
    let manual = std::fs::read_to_string(path).unwrap();
    let (introduction, listed) = manual.split_at(manual.find(HEADING).unwrap());
    if std::env::var_os("SHOAL_UPDATE_DOCS").is_some() {
        std::fs::write(path, format!("{introduction}{tables}")).unwrap();
    } else {
        assert!(listed == tables, "docs/keys.md is out of date; run this test with SHOAL_UPDATE_DOCS=1");
    }
}

fn open(scratch: &Path, targets: &[&Path]) -> (Ide, Inbox) {
    let [configuration, state, data] = ["configuration", "state", "data"].map(|name| scratch.join(name));
    let options = Options { targets: targets.iter().copied().map(Target::parse).collect(), language: None };
    let (mailbox, events) = Mailbox::new();
    (Ide::new(options, Folders { configuration, state, data }, mailbox).unwrap(), events)
}

fn press(ide: &mut Ide, keys: &str) {
    keys.split(' ').for_each(|key| ide.update(Event::Input(Input::Key(key.parse().unwrap()))));
}

/// The interface is not told that the write has ended, which is how a slow disk looks to it.
#[test]
fn typing_overtakes_a_save_and_anything_else_waits_for_it() {
    let scratch = tempfile::tempdir().unwrap();
    let file = scratch.path().join("a.txt");
    let (mut ide, _events) = open(scratch.path(), &[&file]);
    press(&mut ide, "a Ctrl-S b c Backspace");
    assert!(ide.writing.is_some());
    assert_eq!(ide.buffer().unwrap().text(), "ab");

    press(&mut ide, "Ctrl-Q");
    assert!(ide.writing.is_none() && !ide.is_done, "it must ask about the `b`");
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "a");
    press(&mut ide, "Esc Ctrl-Z Ctrl-Z");
    assert_eq!(ide.buffer().unwrap().text(), "a");
    assert!(ide.unsaved_buffers().is_empty());

    press(&mut ide, "d Ctrl-S Ctrl-Q");
    assert!(ide.is_done);
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "ad");
}

#[test]
fn timers_run_during_a_save_and_a_sudden_end_still_counts_it() {
    let scratch = tempfile::tempdir().unwrap();
    let file = scratch.path().join("a.txt");
    let (mut ide, _events) = open(scratch.path(), &[&file]);
    press(&mut ide, "a Ctrl-S b");
    ide.update(Event::Timer(|ide| ide.inform("on time")));
    assert!(ide.writing.is_some() && ide.message.as_ref().is_some_and(|message| message.text == "on time"));

    press(&mut ide, "Ctrl-Z");
    ide.wind_up_writing();
    assert!(ide.unsaved_buffers().is_empty());
    assert_eq!(ide.buffer().unwrap().base, Fingerprint::on_disk(&file).unwrap());
}

/// No `/` or `~`, so that no path typed by chance leaves the scratch folder.
const TYPED: &str = "abcdrsilnot $1(){}<>\"'*\\:é魚\u{301}";

fn random_input(random: &mut fastrand::Rng, keys: &[Key], area: Rect) -> Input {
    use MouseEventKind::*;
    let named = |name: &str| Input::Key(name.parse().unwrap());
    match random.u8(..20) {
        0..7 => Input::Key(*random.choice(keys).unwrap()),
        7..10 => named(random.choice(["Enter", "Esc", "Down", "Up", "Tab", "End"]).unwrap()),
        10..14 => named(&random.choice(TYPED.chars().collect::<Vec<_>>()).unwrap().to_string()),
        14 => {
            Input::Paste(random.choice(["\x1b[2J\t", "one\r\ntwo", "👩‍🔬\u{200b}\u{202e}", ""]).unwrap().into())
        }
        _ => {
            let [left, middle] = [MouseButton::Left, MouseButton::Middle];
            let kinds = [
                Down(left),
                Down(left),
                Drag(left),
                Drag(left),
                Up(left),
                Down(middle),
                ScrollUp,
                ScrollDown,
                ScrollRight,
            ];
            let modifiers = [KeyModifiers::SHIFT, KeyModifiers::ALT, KeyModifiers::CONTROL]
                .get(random.usize(..8))
                .copied();
            let (column, row) = (random.u16(..area.width + 2), random.u16(..area.height + 2));
            Input::Mouse(MouseEvent {
                kind: random.choice(kinds).unwrap(),
                column,
                row,
                modifiers: modifiers.unwrap_or(KeyModifiers::NONE),
            })
        }
    }
}

#[test]
fn random_keys_clicks_and_sizes_break_nothing() {
    let rounds = std::env::var("SHOAL_RANDOM_ROUNDS").map_or(6, |rounds| rounds.parse().unwrap());
    let keys: Vec<Key> =
        commands::all().flat_map(|command| command.keys.first()).map(|key| key.parse().unwrap()).collect();
    for seed in 0..rounds {
        let (scratch, mut random) = (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(seed));
        let project = scratch.path().join("project");
        let language = LANGUAGES[seed as usize % LANGUAGES.len()];
        let file = samples::starter_path(language, &project);
        samples::create(&file, language.starter.as_bytes()).unwrap();
        let (mut ide, events) = open(scratch.path(), &[&project, &file]);
        let mut area = Rect::new(0, 0, 80, 24);
        ide.notify(Notice::Started);
        for _ in 0..500 {
            if random.u8(..25) == 0 {
                let most = random.choice([3, 12, 40, 110]).unwrap();
                area = Rect::new(0, 0, random.u16(1..most), random.u16(1..most.min(32)));
                ide.update(Event::Resized);
            }
            let input = random_input(&mut random, &keys, area);
            ide.update(Event::Input(input));
            while let Some(event) = events.take().or_else(|| ide.timers.take_due()) {
                ide.update(event);
                assert!(
                    !ide.message.as_ref().is_some_and(|message| message.text.contains("bug in shoal")),
                    "seed {seed}"
                );
            }
            let (frame, _) = ide.draw(area);
            assert!(
                !frame.content.iter().any(|cell| cell.symbol().contains(char::is_control)),
                "seed {seed}"
            );
            ide.is_done = false;
        }
        ide.finish_writing();
        ide.notify(Notice::Ending);
    }
}
