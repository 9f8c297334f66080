//! Finding, creating and renaming the files of the open folder.

use std::path::{Path, PathBuf};

use ignore::WalkBuilder;
use shoal_engine::source::identity;

use super::Ide;
use super::popups::{Item, Picker, Prompt};
use super::saving::describe;

/// A walk stops here, so that opening a home folder stays harmless.
const MOST_FILES: usize = 100_000;

/// Passes over hidden files and those that ignore files name, in a repository or not.
pub fn walker(folder: &Path) -> WalkBuilder {
    let mut builder = WalkBuilder::new(folder);
    builder.require_git(false).sort_by_file_name(Ord::cmp);
    builder
}

pub fn all_files(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let is_file = |entry: &ignore::DirEntry| {
        entry.file_type().is_some_and(|kind| kind.is_file() || (kind.is_symlink() && entry.path().is_file()))
    };
    walker(folder).build().flatten().filter(is_file).map(ignore::DirEntry::into_path).take(MOST_FILES)
}

impl Ide {
    pub fn pick_file(&mut self) {
        self.popup(Picker::<PathBuf>::loading("Open file", |ide, path| {
            ide.remember_jump();
            ide.open(path);
        }));
        let root = self.root.clone();
        let item = |root: &Path, path: PathBuf| {
            Item::new(path.strip_prefix(root).unwrap_or(&path).to_string_lossy(), path.clone())
        };
        self.mailbox.spawn(move || all_files(&root).map(|path| item(&root, path)).collect(), Picker::fill);
    }

    pub fn open_by_path(&mut self) {
        self.popup(Prompt::path("Open or create", "", |ide, path| {
            let target = super::Target::parse(&path);
            ide.remember_jump();
            if let (Some(_), Some(line)) = (ide.open(&target.path), target.line) {
                ide.go_to_line(line, target.column);
            }
        }));
    }

    /// Asks for the name of a new file in a folder, and creates it.
    pub fn create_file(&mut self, folder: &Path) {
        let start = self.display_path(folder);
        let start = if start.is_empty() { start } else { start + "/" };
        self.popup(Prompt::path("New file", &start, |ide, path| {
            let is_new = !path.exists();
            if ide.open(&path).is_some() && is_new {
                ide.save_current();
            }
        }));
    }

    pub fn rename_current_file(&mut self) {
        match self.buffer().and_then(|buffer| buffer.path.clone()).filter(|path| path.exists()) {
            Some(path) => self.rename_file(path),
            None => self.save_current_as(),
        }
    }

    /// Asks for a new name for a file or folder. Its buffers follow it.
    pub fn rename_file(&mut self, from: PathBuf) {
        let old = self.display_path(&from);
        self.popup(Prompt::path("Rename file", &old.clone(), move |ide, to| {
            let new = ide.display_path(&to);
            if to.symlink_metadata().is_ok()
                || ide.find_buffer(&identity(&to)).is_some_and(|id| ide.has_tab(id))
            {
                return ide.fail(format!("Cannot rename {old}: {new} exists already"));
            }
            let folder = to.parent().unwrap_or(&ide.root);
            if let Err(error) = std::fs::create_dir_all(folder).and_then(|()| std::fs::rename(&from, &to)) {
                return ide.fail(format!("Cannot rename {old}: {}", describe(&error)));
            }
            let inside = ide.buffers.values().filter_map(|buffer| {
                let rest = buffer.path.as_ref()?.strip_prefix(&from).ok()?;
                Some((buffer.id, identity(&to.components().chain(rest.components()).collect::<PathBuf>())))
            });
            for (id, path) in inside.collect::<Vec<_>>() {
                ide.move_buffer(id, &path);
                ide.journal_soon(id);
            }
            ide.inform(format!("Renamed {old} to {new}"));
        }));
    }
}
