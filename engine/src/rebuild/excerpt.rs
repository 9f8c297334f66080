//! Cuts a program's text down to the edited functions and what they need.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::alignment::{Found, skip_blank};
use super::shifts::Shifts;
use crate::ir::{Outline, Summaries};
use crate::lang::Language;
use crate::source::{LoadError, Loader, Sources, Span};

/// A small program that is compiled in place of the large one.
pub struct Excerpt<'a> {
    sources: &'a Sources,
    loader: &'a dyn Loader,
    texts: Vec<String>,
    /// The functions of the outline that are in it, in order.
    pub kept: Vec<usize>,
    pub summaries: Summaries,
    /// From its texts to the real ones.
    pub shifts: Vec<Shifts>,
}

/// The whole program as it is now.
pub struct Whole<'a> {
    pub sources: &'a Sources,
    pub language: &'a Language,
    pub outline: &'a Outline,
    pub found: &'a [Found],
}

impl<'a> Whole<'a> {
    fn text(&self, index: usize) -> &'a str {
        &self.sources.file(self.outline.functions[index].name.file).text
    }

    fn stub(&self, index: usize) -> Option<&'a str> {
        self.outline.functions[index].stub.as_deref().filter(|_| !self.found[index].is_edited)
    }

    fn name(&self, index: usize) -> std::ops::Range<usize> {
        let function = &self.outline.functions[index];
        let start = self.found[index].start + (function.name.start - function.extent.start) as usize;
        start..start + function.name.range().len()
    }

    /// The code that belongs to no function of the outline.
    fn gaps(&self) -> Vec<&'a str> {
        let mut gaps = Vec::new();
        for (file, indices) in super::by_file(self.sources, self.outline) {
            let mut cursor = 0;
            for found in &self.found[indices] {
                gaps.push(&file.text[cursor..found.start]);
                cursor = found.end;
            }
            gaps.push(&file.text[cursor..]);
        }
        gaps.into_iter().map(|gap| skip_blank(gap, self.language)).collect()
    }

    /// Whether each function stays. One does if its name ends any word of the text that stays, comments included.
    fn needed(&self) -> Vec<bool> {
        let (mut is_needed, mut unread) = (vec![false; self.found.len()], self.gaps());
        let mut keep = |index: usize, unread: &mut Vec<&'a str>| {
            let Found { start, body_start, end, .. } = self.found[index];
            is_needed[index] = true;
            unread.push(&self.text(index)[start..if self.stub(index).is_some() { body_start } else { end }]);
        };
        let mut unmentioned: FxHashMap<&str, SmallVec<[usize; 1]>> = FxHashMap::default();
        for (index, (function, found)) in self.outline.functions.iter().zip(self.found).enumerate() {
            if function.is_removable && !found.is_edited && !found.is_guess {
                unmentioned.entry(&self.text(index)[self.name(index)]).or_default().push(index);
            } else {
                keep(index, &mut unread);
            }
        }
        let longest = unmentioned.keys().map(|name| name.len()).max().unwrap_or(0);
        while let Some(text) = unread.pop() {
            for word in text.split(|character| !(self.language.is_name_character)(character)) {
                for ending in
                    (word.len().saturating_sub(longest)..word.len()).filter_map(|start| word.get(start..))
                {
                    unmentioned
                        .remove(ending)
                        .into_iter()
                        .flatten()
                        .for_each(|index| keep(index, &mut unread));
                }
            }
        }
        is_needed
    }

    pub fn excerpt(&self, loader: &'a dyn Loader) -> Excerpt<'a> {
        let (is_needed, (texts, kept, summaries, shifts)) = (self.needed(), Default::default());
        let mut excerpt = Excerpt { sources: self.sources, loader, texts, kept, summaries, shifts };
        for (file, indices) in super::by_file(self.sources, self.outline) {
            let (mut text, mut shifts, mut cursor) = (String::new(), Shifts::default(), 0);
            // It leaves out the comments before the code, and tells whether there was any code.
            let mut copy = |text: &mut String, range: std::ops::Range<usize>| {
                let code = skip_blank(&file.text[range.clone()], self.language);
                text.extend((!code.is_empty() && code.len() < range.len()).then_some('\n'));
                shifts.add(text.len(), range.end - code.len());
                text.push_str(code);
                !code.is_empty()
            };
            for index in indices {
                let Found { start, body_start, end, .. } = self.found[index];
                if is_needed[index] {
                    let (name, copied_end) = (self.name(index), self.stub(index).map_or(end, |_| body_start));
                    copy(&mut text, cursor..copied_end);
                    let [start, end] =
                        [name.start, name.end].map(|offset| text.len() - (copied_end - offset));
                    excerpt.summaries.insert(
                        Span::new(file.id, start, end),
                        self.outline.functions[index].summary.clone(),
                    );
                    excerpt.kept.push(index);
                    text.push_str(self.stub(index).unwrap_or_default());
                } else if copy(&mut text, cursor..start) {
                    text.push_str(self.outline.separator);
                }
                cursor = end;
            }
            copy(&mut text, cursor..file.text.len());
            excerpt.texts.push(text);
            excerpt.shifts.push(shifts);
        }
        excerpt
    }
}

impl Excerpt<'_> {
    pub fn bytes(&self) -> usize {
        self.texts.iter().map(String::len).sum()
    }
}

impl Loader for Excerpt<'_> {
    fn load(&self, path: &Path) -> Result<String, LoadError> {
        match self.sources.find(&self.identity(path)) {
            Some(file) => Ok(self.texts[file.id.0 as usize].clone()),
            None => self.loader.load(path),
        }
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.loader.identity(path)
    }

    fn respell(&self, path: &Path) -> Option<PathBuf> {
        self.loader.respell(path)
    }
}
