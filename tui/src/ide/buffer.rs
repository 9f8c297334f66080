//! A document with its file, its colours, its analysis and its place on the screen.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

use ropey::Rope;
use shoal_engine::lang::Language;
use shoal_engine::source::LineColumn;

use super::analysis::Findings;
use super::highlight::Highlighter;
use crate::config::EditorSettings;
use crate::editor::Document;
use crate::editor::file::{Contents, Fingerprint, Format};
use crate::editor::layout::Row;
use crate::editor::text::Text;
use crate::editor::typing::{Indentation, Pairs};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct BufferId(pub u64);

/// How the file compares with what was last read or written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OnDisk {
    Same,
    Changed,
    Deleted,
}

/// How to scroll to the cursor in the next frame.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reveal {
    No,
    Nearest,
    /// To the middle, unless it is on the screen already.
    #[default]
    Middle,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Scroll {
    pub top: Row,
    pub left: usize,
    pub reveal: Reveal,
}

pub struct Buffer {
    pub id: BufferId,
    /// The file's identity: absolute, with links resolved. None until a new buffer is saved.
    pub path: Option<PathBuf>,
    pub document: Document,
    pub format: Format,
    /// What was last read or written; none for a file that does not exist yet.
    pub base: Option<Fingerprint>,
    pub on_disk: OnDisk,
    pub language: Option<&'static Language>,
    pub findings: Findings,
    /// One for each side of a split.
    pub scroll: [Scroll; 2],
    /// Made when the buffer is first drawn.
    highlighter: Option<Highlighter>,
    detected_indentation: Option<Indentation>,
}

impl Buffer {
    pub fn new(
        path: Option<PathBuf>,
        contents: Option<Contents>,
        language: Option<&'static Language>,
    ) -> Buffer {
        static COUNT: AtomicU64 = AtomicU64::new(1);
        let document = Document::new(contents.as_ref().map_or("", |contents| &contents.text));
        Buffer {
            id: BufferId(COUNT.fetch_add(1, Ordering::Relaxed)),
            path,
            format: contents.as_ref().map(|contents| contents.format).unwrap_or_default(),
            base: contents.map(|contents| contents.fingerprint),
            on_disk: OnDisk::Same,
            language,
            findings: Findings::default(),
            scroll: Default::default(),
            highlighter: None,
            detected_indentation: Indentation::detect(document.text(), 0),
            document,
        }
    }

    pub fn text(&self) -> &Rope {
        self.document.text()
    }

    /// For a tab: the file's name without its folder.
    pub fn name(&self) -> String {
        match self.path.as_ref().and_then(|path| path.file_name()) {
            Some(name) => name.to_string_lossy().into_owned(),
            None => "untitled".into(),
        }
    }

    /// Whether closing it would lose text: it has edits, or its file is gone.
    pub fn is_unsaved(&self) -> bool {
        self.document.is_modified() || self.on_disk == OnDisk::Deleted
    }

    /// Where the primary cursor is.
    pub fn place(&self) -> LineColumn {
        self.text().line_column(self.document.head())
    }

    pub fn brackets(&self) -> Pairs {
        self.language.map_or(&[("(", ")"), ("[", "]"), ("{", "}")], |language| language.brackets)
    }

    pub fn indentation(&self, settings: &EditorSettings) -> Indentation {
        let configured = Indentation { tabs: settings.indent_with_tabs, width: settings.indent_width.0 };
        match self.detected_indentation.filter(|_| settings.detect_indentation).unwrap_or(configured) {
            Indentation { tabs: true, .. } => Indentation { tabs: true, width: settings.tab_width.0 },
            spaces => spaces,
        }
    }

    pub fn set_language(&mut self, language: Option<&'static Language>) {
        (self.language, self.highlighter, self.findings) = (language, None, Findings::default());
    }

    pub fn highlighter(&mut self) -> Option<&mut Highlighter> {
        if self.highlighter.is_none() {
            self.highlighter = Highlighter::new(self.language?);
        }
        self.highlighter.as_mut()
    }

    /// Takes on the file's text. Undo brings back what was here before.
    pub fn reload(&mut self, contents: Contents) {
        self.document.replace_text(&contents.text);
        self.document.mark_saved();
        (self.format, self.base, self.on_disk) = (contents.format, Some(contents.fingerprint), OnDisk::Same);
    }

    /// Whether the text changed since the last call.
    pub fn absorb_edits(&mut self) -> bool {
        let changes = self.document.take_changes();
        let Some(start) = changes.iter().map(|change| change.start()).min() else { return false };
        if let Some(highlighter) = &mut self.highlighter {
            highlighter.forget_from(self.document.text().char_to_line(start));
        }
        changes.iter().for_each(|change| self.findings.map(change));
        true
    }
}
