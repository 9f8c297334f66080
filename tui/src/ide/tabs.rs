//! Which buffers are open, on which side of a split, and which one has the cursor.

use std::path::Path;

use ratatui::layout::Rect;
use shoal_engine::lang::Language;
use shoal_engine::source::{LoadError, identity};

use super::buffer::Reveal;
use super::{Buffer, BufferId, Ide};
use crate::editor::file;
use crate::editor::layout::Layout;

#[derive(Default)]
pub struct Side {
    pub tabs: Vec<BufferId>,
    pub active: usize,
    /// Where its text was last drawn, without the gutter.
    pub text_area: Rect,
}

impl Side {
    pub fn buffer(&self) -> Option<BufferId> {
        self.tabs.get(self.active).copied()
    }
}

impl Ide {
    /// The buffer that has the cursor; none while the welcome page shows.
    pub fn buffer(&self) -> Option<&Buffer> {
        self.buffers.get(&self.sides[self.side].buffer()?)
    }

    pub fn buffer_mut(&mut self) -> Option<&mut Buffer> {
        self.buffers.get_mut(&self.sides[self.side].buffer()?)
    }

    pub fn find_buffer(&self, identity: &Path) -> Option<BufferId> {
        self.buffers.values().find(|buffer| buffer.path.as_deref() == Some(identity)).map(|buffer| buffer.id)
    }

    pub fn has_tab(&self, id: BufferId) -> bool {
        self.sides.iter().any(|side| side.tabs.contains(&id))
    }

    /// A path as the user would write it: from the open folder, if it is inside.
    pub fn display_path(&self, path: &Path) -> String {
        path.strip_prefix(&self.root).unwrap_or(path).to_string_lossy().into_owned()
    }

    pub fn layout(&self, side: usize) -> Layout {
        let (settings, width) = (&self.settings.config.editor, usize::from(self.sides[side].text_area.width));
        Layout {
            tab_width: settings.tab_width.0,
            wrap: (self.settings.soft_wrap && width > 4).then(|| width - 1),
        }
    }

    /// The buffer of a file, without giving it a tab. A missing file is empty until it is saved.
    pub fn load(&mut self, path: &Path) -> Result<BufferId, LoadError> {
        let real = identity(path);
        if let Some(id) = self.find_buffer(&real) {
            return Ok(id);
        }
        let contents = match file::read(&real) {
            Err(LoadError::Missing) => None,
            contents => Some(contents?),
        };
        let language = Language::of_path(path).or(Language::of_path(&real)).or(self.language);
        let id = self.add(Buffer::new(Some(real), contents, language));
        self.recall(id);
        Ok(id)
    }

    pub fn add(&mut self, buffer: Buffer) -> BufferId {
        self.buffers.entry(buffer.id).or_insert(buffer).id
    }

    /// Shows a file in a tab, or says why not.
    pub fn open(&mut self, path: &Path) -> Option<BufferId> {
        let loaded = self.load(path);
        match &loaded {
            Ok(id) => self.show(*id),
            Err(cause) => self.fail(format!("Cannot open {}: {cause}", self.display_path(path))),
        }
        loaded.ok()
    }

    pub fn new_file(&mut self) {
        let language = self.buffer().and_then(|buffer| buffer.language).or(self.language);
        let id = self.add(Buffer::new(None, None, language));
        self.show(id);
    }

    /// Gives a buffer the cursor, in a tab of the current side.
    pub fn show(&mut self, id: BufferId) {
        self.sides[self.side].active = self.give_tab(id);
        self.focus_side(self.side);
    }

    /// The index of a buffer's tab on the current side, which is added if need be.
    pub fn give_tab(&mut self, id: BufferId) -> usize {
        let tabs = &mut self.sides[self.side].tabs;
        tabs.iter().position(|&tab| tab == id).unwrap_or_else(|| {
            tabs.push(id);
            tabs.len() - 1
        })
    }

    pub fn focus_side(&mut self, side: usize) {
        self.side = side;
        self.buffers.values_mut().for_each(|buffer| buffer.document.use_view(side));
        self.focus_editor();
    }

    pub fn reveal_cursor(&mut self) {
        self.reveal(Reveal::Nearest);
    }

    pub fn reveal(&mut self, reveal: Reveal) {
        let side = self.side;
        if let Some(scroll) = self.buffer_mut().map(|buffer| &mut buffer.scroll[side]) {
            scroll.reveal = scroll.reveal.max(reveal);
        }
    }

    pub fn cycle_tabs(&mut self, step: isize) {
        let side = &mut self.sides[self.side];
        side.active = (side.active as isize + step).rem_euclid(side.tabs.len().max(1) as isize) as usize;
        self.focus_editor();
    }

    /// Shows the current buffer on a second side too, or joins the two sides.
    pub fn toggle_split(&mut self) {
        let Some(id) = self.buffer().map(|buffer| buffer.id) else { return self.inform("Open a file first") };
        if self.sides.len() == 1 {
            self.sides.push(Side::default());
            self.carry_view(id, 0, 1);
            self.side = 1;
        } else {
            self.join_sides();
        }
        self.show(id);
    }

    fn carry_view(&mut self, id: BufferId, from: usize, to: usize) {
        if let Some(buffer) = self.buffers.get_mut(&id) {
            buffer.scroll[to] = buffer.scroll[from];
            buffer.document.use_view(to);
            buffer.document.select(buffer.document.selection_in(from).clone());
        }
    }

    fn join_sides(&mut self) {
        let (right, was_focused) = (self.sides.remove(1), self.side == 1);
        if self.sides[0].tabs.is_empty() {
            self.sides[0].active = right.active;
        }
        self.side = 0;
        for id in right.tabs {
            if was_focused || !self.has_tab(id) {
                self.carry_view(id, 1, 0);
            }
            self.give_tab(id);
        }
    }

    /// Closes the current tab, after asking about text that would be lost.
    pub fn close_tab(&mut self) {
        let Some(id) = self.buffer().map(|buffer| buffer.id) else { return };
        let is_shown_twice = self.sides.iter().filter(|side| side.tabs.contains(&id)).count() > 1;
        self.settle_unsaved(if is_shown_twice { Vec::new() } else { vec![id] }, move |ide| {
            ide.remove_tab(id)
        });
    }

    fn remove_tab(&mut self, id: BufferId) {
        let side = &mut self.sides[self.side];
        side.tabs.retain(|&tab| tab != id);
        side.active = side.active.min(side.tabs.len().saturating_sub(1));
        if side.tabs.is_empty() && self.sides.len() == 2 {
            self.join_sides();
        }
        self.focus_side(self.side);
        if self.has_tab(id) {
            return;
        }
        self.discard_changes(id);
        self.remember(id);
        if self
            .buffers
            .get(&id)
            .is_some_and(|buffer| buffer.document.breakpoints.is_empty() || buffer.base.is_none())
        {
            self.buffers.remove(&id);
        }
    }

    pub fn set_language(&mut self, language: Option<&'static Language>) {
        if let Some(buffer) = self.buffer_mut() {
            buffer.set_language(language);
        }
    }
}
