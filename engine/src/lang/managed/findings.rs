//! Where a checker puts what it learns: errors for the user, and facts for the editor.

use rustc_hash::FxHashSet;

use crate::analysis::{Definition, DefinitionId, Facts};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::lang::Compilation;
use crate::source::{Sources, Span};

pub struct Findings<'a> {
    sources: &'a Sources,
    errors: Diagnostics,
    pub facts: Option<Facts>,
    /// The words in text that the parser had to skip. Any of them may have been declared there.
    doubtful: FxHashSet<&'a str>,
}

impl<'a> Findings<'a> {
    pub fn new(
        compilation: &mut Compilation,
        sources: &'a Sources,
        skipped: impl IntoIterator<Item = Span>,
        is_name_character: fn(char) -> bool,
    ) -> Findings<'a> {
        let mut skipped: Vec<Span> = skipped.into_iter().collect();
        skipped.sort();
        skipped.dedup_by(|inner, outer| inner.file == outer.file && inner.end <= outer.end);
        let words = |span| sources.text(span).split(move |character| !is_name_character(character));
        let doubtful = skipped.into_iter().flat_map(words).collect();
        Findings { sources, errors: Diagnostics::default(), facts: compilation.facts.take(), doubtful }
    }

    /// Errors of syntax stay first, since they may be the cause of the others.
    pub fn hand_over(mut self, compilation: &mut Compilation) {
        compilation.facts = self.facts;
        compilation.diagnostics.sort();
        self.errors.sort();
        for error in self.errors.finish() {
            compilation.diagnostics.report(error);
        }
    }

    pub fn text(&self, span: Span) -> &'a str {
        self.sources.text(span)
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.errors.report(diagnostic);
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) {
        self.errors.error(span, message);
    }

    /// Whether it helps to say that the name at `span` is unknown.
    pub fn is_worth_reporting(&self, name: Span) -> bool {
        !self.errors.is_full() && !self.doubtful.contains(self.text(name))
    }

    /// Reports a second declaration of one name.
    pub fn repeated(&mut self, what: &str, second: Span, first: Span) {
        let message = format!("there is already {what} called `{}`", self.text(second));
        self.report(Diagnostic::error(second, message).related(first, "the first is here"));
    }

    pub fn wrong_count(&mut self, name: Span, wanted: usize, given: usize) {
        let (text, wanted) = (self.text(name), counted(wanted, "argument"));
        self.error(name, format!("`{text}` takes {wanted}, but is given {given}"));
    }

    pub fn define(&mut self, definition: impl FnOnce() -> Definition) -> Option<DefinitionId> {
        self.facts.as_mut().map(|facts| facts.define(definition()))
    }

    pub fn refer(&mut self, name: Span, definition: Option<DefinitionId>) {
        if let (Some(facts), Some(definition)) = (&mut self.facts, definition) {
            facts.references.push((name, definition));
        }
    }

    pub fn call(&mut self, arguments: Span, definition: Option<DefinitionId>) {
        if let (Some(facts), Some(definition)) = (&mut self.facts, definition) {
            facts.calls.push((arguments, definition));
        }
    }
}

/// "no arguments", "1 argument", "2 arguments".
pub fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}
