//! What comes back when a folder is opened again. It is kept in the user's state folder, never in the project.

use std::collections::HashMap;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use ropey::Rope;
use serde::{Deserialize, Serialize};

use super::{BufferId, Ide, Notice};
use crate::config::Folders;
use crate::editor::Cursor;
use crate::editor::breakpoint::{Breakpoint, BreakpointOptions};
use crate::editor::file::{self, Fingerprint};
use crate::editor::text::Text;

const VERSION: u32 = 1;
const DELAY: Duration = Duration::from_secs(1);
const MOST_FILES: usize = 300;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Stored {
    version: u32,
    /// The oldest first.
    files: Vec<FileState>,
    /// Expressions to show at each stop.
    pub watches: Vec<String>,
    pub function_breakpoints: Vec<super::workbench::FunctionBreakpoint>,
    side: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct FileState {
    #[serde(with = "crate::stored_path")]
    path: PathBuf,
    /// What the program in this file is run with, as it was typed.
    pub arguments: String,
    /// Line and column.
    cursor: (u32, u32),
    tabs: Vec<Tab>,
    breakpoints: Vec<StoredBreakpoint>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Tab {
    side: usize,
    index: usize,
    is_active: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct StoredBreakpoint {
    line: u32,
    column: Option<u32>,
    /// The start of its line, by which it is found again if the file has changed meanwhile.
    #[serde(default)]
    statement: String,
    #[serde(flatten)]
    options: BreakpointOptions,
}

impl StoredBreakpoint {
    /// The nearest line that reads as its own did.
    fn line_in(&self, text: &Rope) -> u32 {
        const REACH: u32 = 500;
        let nearby = (0..REACH)
            .flat_map(|distance| [self.line.saturating_add(distance), self.line.saturating_sub(distance)]);
        let mut lines = nearby.filter(|&line| (1..=text.len_lines()).contains(&(line as usize)));
        lines.find(|&line| statement(text, line) == self.statement).unwrap_or(self.line)
    }
}

fn statement(text: &Rope, line: u32) -> String {
    let line = line as usize - 1;
    text.slice(text.indentation_end(line)..text.line_range(line).end).chars().take(80).collect()
}

pub struct FolderState {
    pub stored: Stored,
    /// None if the file there is from another version, and so must be left alone.
    path: Option<PathBuf>,
    written: Stored,
    /// The last event was our own timer, which must not start itself again.
    is_resting: bool,
}

impl FolderState {
    pub fn load(folders: &Folders, root: &Path) -> FolderState {
        let name = format!("folders/{:016x}.json", Fingerprint::of(root.as_os_str().as_bytes()).0);
        let path = folders.state.join(name);
        let json: serde_json::Value = std::fs::read(&path)
            .ok()
            .and_then(|bytes| serde_json::from_slice(&bytes).ok())
            .unwrap_or_default();
        let is_ours = json["version"].as_u64().is_none_or(|version| version == u64::from(VERSION));
        let stored = serde_json::from_value(json).ok().filter(|_| is_ours).unwrap_or_default();
        let stored = Stored { version: VERSION, ..stored };
        FolderState { written: stored.clone(), stored, path: is_ours.then_some(path), is_resting: false }
    }

    pub fn file(&self, path: &Path) -> Option<&FileState> {
        self.stored.files.iter().find(|file| file.path == path)
    }

    pub fn file_mut(&mut self, path: &Path) -> &mut FileState {
        let files = &mut self.stored.files;
        let index = files.iter().position(|file| file.path == path).unwrap_or_else(|| {
            files.push(FileState { path: path.into(), ..FileState::default() });
            files.len() - 1
        });
        &mut files[index]
    }
}

pub fn observe(ide: &mut Ide, notice: Notice) {
    match notice {
        Notice::Settled if !std::mem::take(&mut ide.folder_state.is_resting) => {
            ide.timers.start("folder state", DELAY, |ide| {
                ide.folder_state.is_resting = true;
                ide.store_folder_state();
            });
        }
        Notice::Ending => ide.store_folder_state(),
        _ => {}
    }
}

impl Ide {
    pub fn restore_folder_state(&mut self) {
        let mut tabs = Vec::new();
        for file in self.folder_state.stored.files.clone() {
            if (!file.tabs.is_empty() || !file.breakpoints.is_empty())
                && file.path.exists()
                && let Ok(id) = self.load(&file.path)
            {
                tabs.extend(file.tabs.iter().map(|tab| (*tab, id)));
            }
        }
        tabs.sort();
        let is_split = tabs
            .first()
            .zip(tabs.last())
            .is_some_and(|((first, _), (last, _))| (first.side, last.side) == (0, 1));
        self.sides.resize_with(1 + usize::from(is_split), Default::default);
        for (tab, id) in tabs {
            self.side = tab.side.min(self.sides.len() - 1);
            let index = self.give_tab(id);
            if tab.is_active {
                self.sides[self.side].active = index;
            }
        }
        self.focus_side(self.folder_state.stored.side.min(self.sides.len() - 1));
    }

    /// Gives a buffer that has just been read the cursor and the breakpoints that its file had.
    pub fn recall(&mut self, id: BufferId) {
        let Some(buffer) = self.buffers.get_mut(&id) else { return };
        let Some(file) = buffer.path.as_ref().and_then(|path| self.folder_state.file(path)) else { return };
        let document = &mut buffer.document;
        for view in [1 - self.side, self.side] {
            document.use_view(view);
            document.select(Cursor::at(document.text().position_of(file.cursor.0, file.cursor.1)));
        }
        let text = document.text();
        let restore = |stored: &StoredBreakpoint| Breakpoint {
            options: stored.options.clone(),
            ..Breakpoint::new(text, stored.line_in(text), stored.column)
        };
        let mut restored: Vec<_> = file.breakpoints.iter().map(|stored| (stored, restore(stored))).collect();
        // If the file has changed, several may have met. The place goes to one that has found its statement there.
        restored.sort_by_key(|(stored, own)| stored.statement != statement(text, own.place(text).0));
        let mut owners = HashMap::new();
        restored.retain(|(stored, own)| *owners.entry(own.place(text)).or_insert(stored.line) == stored.line);
        document.breakpoints = restored.into_iter().map(|(_, own)| own).collect();
    }

    pub fn remember(&mut self, id: BufferId) {
        let Some((buffer, path)) =
            self.buffers.get(&id).and_then(|buffer| Some((buffer, buffer.path.as_ref()?)))
        else {
            return;
        };
        let (file, place) = (self.folder_state.file_mut(path), buffer.place());
        let tab = |(side, tabs): (usize, &super::tabs::Side)| {
            tabs.tabs.iter().position(|&tab| tab == id).map(|index| Tab {
                side,
                index,
                is_active: index == tabs.active,
            })
        };
        let store = |breakpoint: &Breakpoint| {
            let (line, column) = breakpoint.place(buffer.text());
            StoredBreakpoint {
                line,
                column,
                statement: statement(buffer.text(), line),
                options: breakpoint.options.clone(),
            }
        };
        file.cursor = (place.line, place.column);
        file.tabs = self.sides.iter().enumerate().filter_map(tab).collect();
        file.breakpoints = buffer.document.breakpoints.iter().map(store).collect();
    }

    fn store_folder_state(&mut self) {
        self.folder_state.stored.files.iter_mut().for_each(|file| file.tabs.clear());
        self.buffers.keys().copied().collect::<Vec<_>>().into_iter().for_each(|id| self.remember(id));
        let FolderState { stored, written, path, .. } = &mut self.folder_state;
        stored.side = self.side;
        let mut excess = stored.files.len().saturating_sub(MOST_FILES);
        stored.files.retain(|file| {
            let is_dropped = excess > 0 && file.tabs.is_empty() && file.breakpoints.is_empty();
            excess -= usize::from(is_dropped);
            !is_dropped
        });
        if let (Some(path), Ok(bytes)) =
            (path.clone().filter(|_| stored != written), serde_json::to_vec_pretty(stored))
        {
            // Losing this costs only convenience, so a read-only home is not worth a message.
            self.recovery.send(move |_| file::write_private(&path, &bytes).or(Ok(())));
            *written = stored.clone();
        }
    }
}
