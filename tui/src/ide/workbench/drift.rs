//! The program runs as it was built while its files are edited. This maps places between the two texts.

use std::collections::HashMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use ropey::Rope;
use shoal_debugger::Location;
use shoal_engine::Report;
use shoal_engine::source::{Disk, LineColumn, Loader, SourceFile};

use crate::editor::text::Text;
use crate::editor::{Stick, Transaction};
use crate::ide::{Buffer, BufferId};

pub struct Drift {
    files: HashMap<PathBuf, File>,
}

struct File {
    built: Rope,
    /// The buffer that `edits` lead to, and the version of its text.
    followed: Option<(BufferId, u64)>,
    edits: Transaction,
    is_edited: bool,
}

impl Drift {
    pub fn new(report: &Report) -> Drift {
        let file = |text: &str| File {
            built: Rope::from_str(text),
            followed: None,
            edits: Transaction::default(),
            is_edited: false,
        };
        let files = report.sources.files().iter().map(|source| (source.identity.clone(), file(&source.text)));
        Drift { files: files.collect() }
    }

    /// Whether a build would now differ.
    pub fn is_edited(&self) -> bool {
        self.files.values().any(|file| file.is_edited)
    }

    /// Catches up with a buffer. Places can be mapped to and from it until it next changes.
    pub fn follow(&mut self, path: &Path, buffer: &Buffer) {
        let version = Some((buffer.id, buffer.document.version()));
        if let Some(file) = self.files.get_mut(path).filter(|file| file.followed != version) {
            let text = buffer.text().to_string();
            (file.followed, file.edits) = (version, Transaction::between(&file.built, &text));
            file.is_edited = file.built != SourceFile::snippet(&text).text;
        }
    }

    pub fn note_change_on_disk(&mut self, path: &Path) {
        if let Some(file) = self.files.get_mut(path).filter(|file| file.followed.is_none()) {
            file.is_edited = !Disk.load(path).is_ok_and(|text| file.built == SourceFile::snippet(&text).text);
        }
    }

    /// Where a stretch of the built text is in a buffer; none if it is in another file.
    pub fn range(&self, location: &Location, buffer: &Buffer) -> Option<Range<usize>> {
        let version = Some((buffer.id, buffer.document.version()));
        let file = self.files.get(&*location.path).filter(|file| file.followed == version)?;
        let start = file.built.position_of(location.line, location.column);
        Some(file.edits.map_range(&(start..file.built.len_chars().min(start + location.width as usize))))
    }

    /// Where a line, or a column of it, of the built text is in its buffer.
    pub fn position(&self, path: &Path, line: u32, column: Option<u32>) -> Option<usize> {
        let File { built, edits, .. } = self.files.get(path)?;
        let start = built.position_of(line, column.unwrap_or(1));
        let start = if column.is_some() { start } else { built.indentation_end(built.char_to_line(start)) };
        Some(edits.map(start, Stick::Right))
    }

    /// Where a position of a buffer was in the built text; none if its file is not part of the program.
    pub fn built_place(&self, path: &Path, position: usize) -> Option<LineColumn> {
        let file = self.files.get(path)?;
        Some(file.built.line_column(file.edits.inverted().map(position, Stick::Right)))
    }
}
