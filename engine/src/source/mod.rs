//! Source files and places in them.

mod decode;
mod loader;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

pub use decode::{Decoded, Doubt, Encoding, NotText, decode};
pub use loader::{Disk, LoadError, Loader, Overlay, identity};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(pub u32);

impl FileId {
    /// The file that a compilation starts from.
    pub const MAIN: FileId = FileId(0);
}

/// A range of bytes in a file's normalised text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: FileId, start: usize, end: usize) -> Span {
        Span { file, start: start as u32, end: end as u32 }
    }

    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end.max(self.end), ..self }
    }

    /// The empty span just after this one.
    pub fn after(self) -> Span {
        Span { start: self.end, ..self }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Whether a cursor at `offset` is inside the span or at either end.
    pub fn touches(self, file: FileId, offset: u32) -> bool {
        self.file == file && self.start <= offset && offset <= self.end
    }
}

/// A place as people name it: both from 1, the column in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LineColumn {
    pub line: u32,
    pub column: u32,
}

/// A file's text, with every line ending turned into `\n`.
#[derive(Debug)]
pub struct SourceFile {
    pub id: FileId,
    /// As the user or the importing file named it.
    pub path: PathBuf,
    /// What makes two paths the same file; see [`identity`].
    pub identity: PathBuf,
    pub text: String,
    line_starts: Vec<u32>,
    /// For every [`STRIDE`] bytes, the line there and the characters before, so that a place is found in constant time.
    milestones: Vec<(u32, u32)>,
    pub is_ascii: bool,
}

const STRIDE: usize = 64;

fn count_characters(bytes: &[u8]) -> u32 {
    bytes.iter().filter(|&&byte| byte & 0xc0 != 0x80).count() as u32
}

impl SourceFile {
    pub fn new(id: FileId, path: PathBuf, identity: PathBuf, mut text: String) -> SourceFile {
        if text.contains('\r') {
            // A lone CR ends a line only in a file that has no other line ending.
            text = if text.contains('\n') { text.replace("\r\n", "\n") } else { text.replace('\r', "\n") };
        }
        let breaks = text.match_indices('\n').map(|(offset, _)| offset as u32 + 1);
        let line_starts: Vec<u32> = std::iter::once(0).chain(breaks).collect();
        let (is_ascii, mut line, mut characters) = (text.is_ascii(), 0, 0);
        let milestone = |start: usize| {
            line += line_starts[line..].iter().take_while(|&&next| next as usize <= start).count();
            characters += if is_ascii {
                0
            } else {
                count_characters(&text.as_bytes()[start.saturating_sub(STRIDE)..start])
            };
            (line as u32, characters)
        };
        let milestones = (0..=text.len()).step_by(STRIDE).map(milestone).collect();
        SourceFile { id, path, identity, text, line_starts, milestones, is_ascii }
    }

    /// Text that lives in no file, such as an expression typed at the debugger.
    pub fn snippet(text: &str) -> SourceFile {
        SourceFile::new(FileId::MAIN, PathBuf::new(), PathBuf::new(), text.to_owned())
    }

    /// Where the program begins: after a `#!` first line, if there is one.
    pub fn code_start(&self) -> usize {
        if self.text.starts_with("#!") { self.text.find('\n').unwrap_or(self.text.len()) } else { 0 }
    }

    pub fn whole(&self) -> Span {
        Span::new(self.id, 0, self.text.len())
    }

    pub fn line_column(&self, offset: u32) -> LineColumn {
        let offset = offset.min(self.text.len() as u32);
        let known = self.milestones[offset as usize / STRIDE].0 as usize;
        let line = known + self.line_starts[known..].iter().take_while(|&&start| start <= offset).count();
        LineColumn { line: line as u32, column: self.characters(self.line_starts[line - 1], offset) + 1 }
    }

    /// How many characters lie between two offsets.
    pub fn characters(&self, start: u32, end: u32) -> u32 {
        if self.is_ascii {
            return end.saturating_sub(start);
        }
        let before = |offset: u32| {
            let offset = self.text.len().min(offset as usize);
            self.milestones[offset / STRIDE].1
                + count_characters(&self.text.as_bytes()[offset - offset % STRIDE..offset])
        };
        before(end).saturating_sub(before(start))
    }

    /// The offset of a place, clamped to its line and to the file.
    pub fn offset(&self, place: LineColumn) -> u32 {
        let span = self.line_span(place.line);
        let line = &self.text[span.range()];
        let within = line.char_indices().nth(place.column.saturating_sub(1) as usize);
        span.start + within.map_or(line.len(), |(offset, _)| offset) as u32
    }

    /// A line, counted from 1, without its ending. Past the last line it is empty.
    pub fn line_span(&self, line: u32) -> Span {
        let length = self.text.len() as u32;
        let start = self.line_starts.get(line.max(1) as usize - 1).map_or(length, |&start| start);
        let end = self.line_starts.get(line.max(1) as usize).map_or(length, |&next| next - 1);
        Span { file: self.id, start, end }
    }
}

/// The files of one compilation. They are shared, so a front end can read one while it loads another.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<Arc<SourceFile>>,
    by_identity: FxHashMap<PathBuf, FileId>,
}

impl Sources {
    pub fn add(&mut self, path: PathBuf, identity: PathBuf, text: String) -> Arc<SourceFile> {
        let file = Arc::new(SourceFile::new(FileId(self.files.len() as u32), path, identity, text));
        self.by_identity.entry(file.identity.clone()).or_insert(file.id);
        self.files.push(file.clone());
        file
    }

    pub fn file(&self, id: FileId) -> &Arc<SourceFile> {
        &self.files[id.0 as usize]
    }

    pub fn files(&self) -> &[Arc<SourceFile>] {
        &self.files
    }

    pub fn bytes(&self) -> usize {
        self.files.iter().map(|file| file.text.len()).sum()
    }

    /// The file with this [`identity`].
    pub fn find(&self, identity: &Path) -> Option<&Arc<SourceFile>> {
        self.by_identity.get(identity).map(|&id| self.file(id))
    }

    pub fn text(&self, span: Span) -> &str {
        &self.file(span.file).text[span.range()]
    }

    pub fn line_column(&self, span: Span) -> LineColumn {
        self.file(span.file).line_column(span.start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_count_characters_whatever_ends_the_lines() {
        for text in ["a\ngröße x", "a\r\ngröße x", "a\rgröße x"] {
            let file = SourceFile::snippet(text);
            let offset = file.text.find('x').unwrap() as u32;
            assert_eq!(file.line_column(offset), LineColumn { line: 2, column: 7 });
            assert_eq!(file.offset(LineColumn { line: 2, column: 7 }), offset);
        }
    }

    #[test]
    fn every_place_in_a_long_text_is_found() {
        let text: String = (0..60).map(|length| "é→x".repeat(length % 23) + "\n").collect();
        let (file, mut place) = (SourceFile::snippet(&text), LineColumn { line: 1, column: 1 });
        for (offset, character) in text.char_indices().chain([(text.len(), ' ')]) {
            assert_eq!(file.line_column(offset as u32), place);
            place = if character == '\n' {
                LineColumn { line: place.line + 1, column: 1 }
            } else {
                LineColumn { column: place.column + 1, ..place }
            };
        }
    }

    #[test]
    fn offsets_clamp_to_the_line_and_the_file() {
        let file = SourceFile::snippet("ab\ncd");
        assert_eq!(file.offset(LineColumn { line: 1, column: 99 }), 2);
        assert_eq!(file.offset(LineColumn { line: 99, column: 1 }), 5);
    }
}
