//! The files of the open folder. Only unfolded folders are read, and on another thread.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crossterm::event::KeyCode;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Span;
use shoal_engine::lang::Language;

use super::{Dock, List, Pane, Step};
use crate::ide::view::canvas::padded;
use crate::ide::view::{Canvas, Hint};
use crate::ide::{Ide, Input, files};

#[derive(Clone)]
struct Entry {
    path: PathBuf,
    depth: usize,
    is_folder: bool,
}

#[derive(Default)]
pub struct State {
    pub unfolded: BTreeSet<PathBuf>,
    /// Whether `entries` is, or is about to be, what the disk holds.
    pub is_current: bool,
    is_reading: bool,
    /// The current file when the tree last looked, and whether the choice has yet to move to it.
    followed: Option<PathBuf>,
    is_seeking: bool,
    entries: Vec<Entry>,
    list: List,
}

pub struct Tree;

fn read(folder: &Path, depth: usize, unfolded: &BTreeSet<PathBuf>) -> Vec<Entry> {
    let children =
        files::walker(folder).max_depth(Some(1)).build().flatten().filter(|child| child.depth() == 1);
    let entry = |path: PathBuf| Entry { is_folder: path.is_dir(), path, depth };
    let mut children: Vec<_> = children.map(|child| entry(child.into_path())).collect();
    children.sort_by_key(|child| !child.is_folder);
    let with_contents = |child: Entry| {
        let contents =
            if unfolded.contains(&child.path) { read(&child.path, depth + 1, unfolded) } else { Vec::new() };
        std::iter::once(child).chain(contents)
    };
    children.into_iter().flat_map(with_contents).collect()
}

impl Ide {
    pub fn read_tree_if_needed(&mut self) {
        let (current, tree) = (self.buffer().and_then(|buffer| buffer.path.clone()), &mut self.panes.tree);
        if current != tree.followed {
            let above = current.iter().flat_map(|path| path.ancestors().skip(1));
            tree.unfolded.extend(above.filter(|folder| folder.starts_with(&self.root)).map(PathBuf::from));
            (tree.followed, tree.is_seeking, tree.is_current) = (current, true, false);
        }
        if tree.is_current || tree.is_reading || !self.docks.left.is_open {
            return;
        }
        (tree.is_current, tree.is_reading) = (true, true);
        let (root, unfolded) = (self.root.clone(), tree.unfolded.clone());
        self.mailbox.spawn(
            move || read(&root, 0, &unfolded),
            |ide, entries| {
                let tree = &mut ide.panes.tree;
                let index =
                    |path: Option<&PathBuf>| entries.iter().position(|entry| Some(&entry.path) == path);
                match index(tree.followed.as_ref().filter(|_| tree.is_seeking)) {
                    Some(index) => tree.list.choose(index),
                    None => {
                        let chosen = tree.entries.get(tree.list.chosen).map(|entry| &entry.path);
                        tree.list.chosen = index(chosen).unwrap_or(tree.list.chosen);
                    }
                }
                tree.is_seeking &= !tree.is_current;
                (tree.entries, tree.is_reading) = (entries, false);
            },
        );
    }
}

impl State {
    fn fold(&mut self, folder: &Path, is_folded: bool) {
        _ = if is_folded { self.unfolded.remove(folder) } else { self.unfolded.insert(folder.into()) };
        self.is_current = false;
    }
}

impl Pane for Tree {
    fn name(&self) -> &'static str {
        "Files"
    }

    fn dock(&self) -> Dock {
        Dock::Left
    }

    fn title(&self, ide: &Ide) -> String {
        ide.root.file_name().map_or("/".into(), |name| name.to_string_lossy().into_owned())
    }

    fn draw(&self, ide: &mut Ide, canvas: &mut Canvas, area: Rect) {
        let (theme, current) = (ide.theme(), ide.buffer().and_then(|buffer| buffer.path.clone()));
        let choice = if ide.docks.has_focus(self) { theme.selection } else { Style::new() };
        let State { entries, list, unfolded, .. } = &mut ide.panes.tree;
        for (index, area) in list.rows(canvas, area, entries.len(), choice) {
            let Entry { path, depth, is_folder } = &entries[index];
            let (arrow, style) = match is_folder {
                true => (if unfolded.contains(path) { "▾ " } else { "▸ " }, theme.information),
                false if current.as_ref() == Some(path) => ("  ", theme.accent.bold()),
                false => ("  ", if Language::of_path(path).is_some() { Style::new() } else { theme.muted }),
            };
            let name = Span::styled(path.file_name().unwrap_or_default().to_string_lossy(), style);
            canvas.line(padded(area, 1), vec![Span::styled("  ".repeat(*depth) + arrow, theme.muted), name]);
        }
    }

    fn input(&self, ide: &mut Ide, input: &Input) -> bool {
        let tree = &mut ide.panes.tree;
        tree.is_seeking = false;
        let step = tree.list.input(input, tree.entries.len());
        let key = if let Input::Key(key) = input { key.plain() } else { None };
        let Some(Entry { path, is_folder, .. }) = tree.entries.get(tree.list.chosen).cloned() else {
            if key == Some(KeyCode::Char('n')) {
                ide.create_file(&ide.root.clone());
            }
            return false;
        };
        let (is_unfolded, parent) = (tree.unfolded.contains(&path), path.parent().unwrap_or(&path));
        match (step, key) {
            (Some(Step::Taken), _) if is_folder => tree.fold(&path, is_unfolded),
            (Some(Step::Taken), _) => _ = ide.open(&path),
            (Some(Step::Moved), _) => {}
            (_, Some(KeyCode::Right)) if is_folder => tree.fold(&path, false),
            (_, Some(KeyCode::Left)) if is_unfolded => tree.fold(&path, true),
            (_, Some(KeyCode::Left)) => {
                tree.list.choose(
                    tree.entries.iter().position(|entry| entry.path == parent).unwrap_or(tree.list.chosen),
                );
            }
            (_, Some(KeyCode::Char('n'))) => {
                let folder = if is_folder { &path } else { parent };
                tree.fold(folder, false);
                ide.create_file(folder);
            }
            (_, Some(KeyCode::Char('r') | KeyCode::F(2))) => ide.rename_file(path),
            _ => return false,
        }
        true
    }

    fn hints(&self, _: &Ide) -> Vec<Hint> {
        vec![
            Hint::Key("Enter", "open"),
            Hint::Key("n", "new"),
            Hint::Key("r", "rename"),
            Hint::Key("Esc", "editor"),
        ]
    }
}
