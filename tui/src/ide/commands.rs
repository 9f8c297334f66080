//! Every action, in the one table that feeds keys, the palette, the help page, the hints and docs/keys.md.

use super::Ide;
use super::panes::{Problems, Tree};
use super::popups::Help;
use super::search::Reach;
use super::workbench::commands::{BREAKPOINTS, PANES, RUNNING};
use crate::editor::lines;
use crate::editor::motion::Motion::{End, Left, LineEnd, LineStart, Right, Rows, Start, WordLeft, WordRight};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// Its keys work whatever has the focus.
    Global,
    /// It needs a buffer, and a pane with the focus gets its keys instead.
    Editor,
}

pub struct Command {
    /// What the configuration calls it.
    pub name: &'static str,
    pub title: &'static str,
    /// Its default keys. At least one must reach us from any terminal, and not be a function key.
    pub keys: &'static [&'static str],
    pub scope: Scope,
    pub run: fn(&mut Ide),
}

impl Command {
    /// Whether all that it does is edit the text, or move in it.
    pub fn is_typing(&self) -> bool {
        [EDITING, SELECTION, MOTION].iter().flat_map(|group| group.commands).any(|own| own.name == self.name)
    }
}

pub struct Group {
    pub title: &'static str,
    pub commands: &'static [Command],
}

pub const fn global(
    name: &'static str,
    title: &'static str,
    keys: &'static [&'static str],
    run: fn(&mut Ide),
) -> Command {
    Command { name, title, keys, scope: Scope::Global, run }
}

pub const fn editor(
    name: &'static str,
    title: &'static str,
    keys: &'static [&'static str],
    run: fn(&mut Ide),
) -> Command {
    Command { scope: Scope::Editor, ..global(name, title, keys, run) }
}

pub fn all() -> impl Iterator<Item = &'static Command> {
    GROUPS.iter().flat_map(|group| group.commands)
}

pub fn named(name: &str) -> Option<&'static Command> {
    all().find(|command| command.name == name)
}

pub static GROUPS: &[Group] =
    &[GENERAL, FILES, RUNNING, BREAKPOINTS, PANES, LANGUAGE, EDITING, SEARCH, VIEW, SELECTION, MOTION];

#[rustfmt::skip]
const GENERAL: Group = Group { title: "General", commands: &[
    global("palette", "Command palette", &["F1", "Ctrl-E", "Ctrl-Shift-P"], Ide::pick_command),
    global("help", "Help: keys and commands", &["Alt-H"], |ide| ide.popup(Help::default())),
    global("choose-theme", "Choose a theme", &["Alt-T"], Ide::pick_theme),
    global("open-configuration", "Open the configuration file", &["Alt-,"], Ide::open_configuration),
    global("open-sample", "Open a sample", &[], Ide::pick_sample),
    global("quit", "Quit", &["Ctrl-Q"], Ide::quit),
]};

#[rustfmt::skip]
const FILES: Group = Group { title: "Files", commands: &[
    global("open-file", "Open a file of this folder", &["Ctrl-P"], Ide::pick_file),
    global("open-path", "Open or create a file by path", &["Ctrl-O"], Ide::open_by_path),
    global("new-file", "New file", &["Ctrl-N"], Ide::new_file),
    global("new-program", "New program from a starter", &[], Ide::pick_starter),
    global("save", "Save", &["Ctrl-S"], Ide::save_current),
    editor("save-as", "Save as", &["Alt-Shift-S", "Ctrl-Shift-S"], Ide::save_current_as),
    global("save-all", "Save all", &["Alt-S"], |ide| ide.save_each(ide.unsaved_buffers(), |_| {})),
    editor("rename-file", "Rename the file", &[], Ide::rename_current_file),
    editor("reload-file", "Reload the file from disk", &[], |ide| ide.sides[ide.side].buffer().into_iter().for_each(|id| ide.reload(id))),
    editor("close-tab", "Close the tab", &["Ctrl-W"], Ide::close_tab),
    editor("choose-language", "Choose the file's language", &[], Ide::pick_language),
]};

#[rustfmt::skip]
const LANGUAGE: Group = Group { title: "Language help", commands: &[
    editor("complete", "Complete the name", &["Ctrl-Space"], Ide::complete),
    editor("describe", "Show the type, signature or problem here", &["Alt-Q"], Ide::describe),
    editor("go-to-definition", "Go to definition", &["F12", "Alt-G"], Ide::go_to_definition),
    editor("find-references", "Find references", &["Shift-F12", "Alt-Shift-G"], Ide::find_references),
    editor("rename-symbol", "Rename symbol", &["F2", "Alt-M"], Ide::rename_symbol),
    editor("outline", "Outline: go to a symbol", &["Ctrl-T", "Ctrl-Shift-O"], Ide::outline),
    global("next-problem", "Next problem", &["F8", "Alt-E"], |ide| ide.go_to_problem(true)),
    global("previous-problem", "Previous problem", &["Shift-F8", "Alt-Shift-E"], |ide| ide.go_to_problem(false)),
    global("go-back", "Go back", &["Alt-Left"], |ide| ide.retrace(true)),
    global("go-forward", "Go forward", &["Alt-Right"], |ide| ide.retrace(false)),
]};

#[rustfmt::skip]
const EDITING: Group = Group { title: "Editing", commands: &[
    editor("undo", "Undo", &["Ctrl-Z"], Ide::undo),
    editor("redo", "Redo", &["Ctrl-Y", "Ctrl-Shift-Z"], Ide::redo),
    editor("copy", "Copy", &["Ctrl-C"], Ide::copy),
    editor("cut", "Cut", &["Ctrl-X"], Ide::cut),
    editor("paste", "Paste", &["Ctrl-V"], Ide::paste),
    editor("toggle-comment", "Toggle comment", &["Ctrl-/"], Ide::toggle_comment),
    editor("move-lines-up", "Move lines up", &["Alt-Up"], |ide| ide.edit(|document| lines::shift(document, true))),
    editor("move-lines-down", "Move lines down", &["Alt-Down"], |ide| ide.edit(|document| lines::shift(document, false))),
    editor("duplicate-lines", "Duplicate lines", &["Alt-D", "Ctrl-Shift-D"], |ide| ide.edit(lines::duplicate)),
    editor("delete-lines", "Delete lines", &["Ctrl-K", "Ctrl-Shift-K"], |ide| ide.edit(lines::delete)),
    editor("indent", "Indent", &["Tab"], Ide::tab),
    editor("outdent", "Outdent", &["Shift-Tab"], |ide| ide.edit_indented(lines::outdent)),
    editor("new-line", "New line", &["Enter", "Shift-Enter", "Ctrl-J"], Ide::new_line),
    editor("delete-left", "Delete left", &["Backspace", "Shift-Backspace"], |ide| ide.delete(Left)),
    editor("delete-right", "Delete right", &["Delete"], |ide| ide.delete(Right)),
    editor("delete-word-left", "Delete a word left", &["Alt-Backspace", "Ctrl-Backspace"], |ide| ide.delete(WordLeft)),
    editor("delete-word-right", "Delete a word right", &["Ctrl-Delete"], |ide| ide.delete(WordRight)),
]};

#[rustfmt::skip]
const SEARCH: Group = Group { title: "Search", commands: &[
    editor("find", "Find", &["Ctrl-F"], |ide| ide.open_search(Reach::File, false)),
    editor("replace", "Find and replace", &["Ctrl-H"], |ide| ide.open_search(Reach::File, true)),
    editor("find-next", "Find next", &["F3", "Alt-."], |ide| ide.find_again(true)),
    editor("find-previous", "Find previous", &["Shift-F3", "Alt->"], |ide| ide.find_again(false)),
    global("find-in-folder", "Find in the folder", &["Alt-F", "Ctrl-Shift-F"], |ide| ide.open_search(Reach::Folder, false)),
    global("replace-in-folder", "Find and replace in the folder", &["Alt-Shift-F", "Ctrl-Shift-H"], |ide| ide.open_search(Reach::Folder, true)),
    editor("go-to-line", "Go to line", &["Ctrl-G"], Ide::ask_for_line),
    editor("go-to-bracket", "Go to the matching bracket", &["Ctrl-]"], Ide::go_to_bracket),
]};

#[rustfmt::skip]
const VIEW: Group = Group { title: "View", commands: &[
    global("next-tab", "Next tab", &["Ctrl-PageDown", "Alt-=", "Ctrl-Tab"], |ide| ide.cycle_tabs(1)),
    global("previous-tab", "Previous tab", &["Ctrl-PageUp", "Alt--", "Ctrl-Shift-Tab"], |ide| ide.cycle_tabs(-1)),
    global("toggle-split", "Split the editor, or join it", &["Ctrl-\\"], Ide::toggle_split),
    global("focus-next", "Focus the next side or pane", &["Alt-W"], |ide| ide.cycle_focus(1)),
    global("focus-previous", "Focus the previous side or pane", &["Alt-Shift-W"], |ide| ide.cycle_focus(-1)),
    global("toggle-tree", "File tree: focus or hide", &["Ctrl-B", "Alt-1"], |ide| ide.toggle_pane(&Tree)),
    global("toggle-problems", "Problems: focus or hide", &["Alt-2", "Ctrl-Shift-M"], |ide| ide.toggle_pane(&Problems)),
    global("toggle-bottom-dock", "Show or hide the bottom dock", &["Alt-J"], Ide::toggle_bottom_dock),
    global("next-bottom-pane", "Next pane of the bottom dock", &["Alt-Shift-J"], Ide::next_bottom_pane),
    global("toggle-right-dock", "Show or hide the right dock", &["Alt-V"], |ide| ide.docks.right.is_open ^= true),
    global("grow-pane", "Enlarge the focused pane", &["Alt-0"], |ide| ide.resize_focused(2)),
    global("shrink-pane", "Shrink the focused pane", &["Alt-9"], |ide| ide.resize_focused(-2)),
    global("toggle-soft-wrap", "Toggle soft wrap", &["Alt-Z"], Ide::toggle_soft_wrap),
    editor("scroll-up", "Scroll up", &["Ctrl-Up"], |ide| ide.scroll(ide.side, -1)),
    editor("scroll-down", "Scroll down", &["Ctrl-Down"], |ide| ide.scroll(ide.side, 1)),
]};

#[rustfmt::skip]
const SELECTION: Group = Group { title: "Selection and cursors", commands: &[
    editor("select-all", "Select all", &["Ctrl-A"], Ide::select_all),
    editor("select-line", "Select the line", &["Ctrl-L"], Ide::select_line),
    editor("select-next-occurrence", "Select the word, then its next occurrence", &["Ctrl-D"], |ide| ide.select_occurrences(false)),
    editor("select-all-occurrences", "Select all occurrences", &["Alt-L", "Ctrl-Shift-L"], |ide| ide.select_occurrences(true)),
    editor("add-cursor-above", "Add a cursor above", &["Alt-Shift-Up", "Ctrl-Alt-Up"], |ide| ide.add_cursor(-1)),
    editor("add-cursor-below", "Add a cursor below", &["Alt-Shift-Down", "Ctrl-Alt-Down"], |ide| ide.add_cursor(1)),
    editor("collapse-selection", "Back to one cursor", &["Esc"], Ide::collapse_selection),
    editor("select-left", "Select left", &["Shift-Left"], |ide| ide.move_cursors(Left, true)),
    editor("select-right", "Select right", &["Shift-Right"], |ide| ide.move_cursors(Right, true)),
    editor("select-up", "Select up", &["Shift-Up"], |ide| ide.move_cursors(Rows(-1), true)),
    editor("select-down", "Select down", &["Shift-Down"], |ide| ide.move_cursors(Rows(1), true)),
    editor("select-word-left", "Select a word left", &["Ctrl-Shift-Left"], |ide| ide.move_cursors(WordLeft, true)),
    editor("select-word-right", "Select a word right", &["Ctrl-Shift-Right"], |ide| ide.move_cursors(WordRight, true)),
    editor("select-to-line-start", "Select to the line's start", &["Shift-Home"], |ide| ide.move_cursors(LineStart, true)),
    editor("select-to-line-end", "Select to the line's end", &["Shift-End"], |ide| ide.move_cursors(LineEnd, true)),
    editor("select-page-up", "Select a page up", &["Shift-PageUp"], |ide| ide.move_page(-1, true)),
    editor("select-page-down", "Select a page down", &["Shift-PageDown"], |ide| ide.move_page(1, true)),
    editor("select-to-start", "Select to the file's start", &["Ctrl-Shift-Home"], |ide| ide.move_cursors(Start, true)),
    editor("select-to-end", "Select to the file's end", &["Ctrl-Shift-End"], |ide| ide.move_cursors(End, true)),
]};

#[rustfmt::skip]
const MOTION: Group = Group { title: "Motion", commands: &[
    editor("left", "Left", &["Left"], |ide| ide.move_cursors(Left, false)),
    editor("right", "Right", &["Right"], |ide| ide.move_cursors(Right, false)),
    editor("up", "Up", &["Up"], |ide| ide.move_cursors(Rows(-1), false)),
    editor("down", "Down", &["Down"], |ide| ide.move_cursors(Rows(1), false)),
    editor("word-left", "A word left", &["Ctrl-Left"], |ide| ide.move_cursors(WordLeft, false)),
    editor("word-right", "A word right", &["Ctrl-Right"], |ide| ide.move_cursors(WordRight, false)),
    editor("line-start", "To the line's start", &["Home"], |ide| ide.move_cursors(LineStart, false)),
    editor("line-end", "To the line's end", &["End"], |ide| ide.move_cursors(LineEnd, false)),
    editor("page-up", "A page up", &["PageUp"], |ide| ide.move_page(-1, false)),
    editor("page-down", "A page down", &["PageDown"], |ide| ide.move_page(1, false)),
    editor("file-start", "To the file's start", &["Ctrl-Home"], |ide| ide.move_cursors(Start, false)),
    editor("file-end", "To the file's end", &["Ctrl-End"], |ide| ide.move_cursors(End, false)),
]};
