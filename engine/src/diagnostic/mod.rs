//! What the engine has to say about a program.

mod render;

pub use render::{Format, printable, render};

use crate::limits;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Severity {
    Error,
    Warning,
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    /// One line that makes sense alone.
    pub message: String,
    pub span: Span,
    /// Words beside the caret.
    pub label: Option<String>,
    /// Other places that explain this one.
    pub related: Vec<(Span, String)>,
    pub notes: Vec<String>,
    /// What to change.
    pub hint: Option<String>,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Diagnostic {
        let (message, related, notes) = (message.into(), Vec::new(), Vec::new());
        Diagnostic { severity: Severity::Error, message, span, label: None, related, notes, hint: None }
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(span, message) }
    }

    pub fn nested_too_deeply(span: Span) -> Diagnostic {
        Diagnostic::error(span, format!("this passes the nesting limit of {} levels", limits::NESTING))
            .hint("split it into smaller parts that have names")
    }

    pub fn label(mut self, label: impl Into<String>) -> Diagnostic {
        self.label = Some(label.into());
        self
    }

    pub fn related(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        self.related.push((span, text.into()));
        self
    }

    pub fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Diagnostic {
        self.hint = Some(hint.into());
        self
    }

    /// Hints at the candidate that `name` most likely misspells, if one is close.
    pub fn suggest<'a>(self, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Diagnostic {
        const LONGEST_NAME: usize = 64;
        if name.len() > LONGEST_NAME {
            return self;
        }
        let allowed = (name.chars().count() + 1) / 3;
        let lower_case = name.to_lowercase();
        let closest = candidates
            .into_iter()
            .filter(|candidate| *candidate != name && candidate.len().abs_diff(name.len()) <= allowed)
            .map(|candidate| (strsim::osa_distance(&lower_case, &candidate.to_lowercase()), candidate))
            .filter(|(distance, _)| *distance <= allowed)
            .min();
        match closest {
            Some((_, candidate)) => self.hint(format!("did you mean `{candidate}`?")),
            None => self,
        }
    }
}

/// Proof that an error has been reported, so callers can unwind to a recovery point without another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reported;

/// The diagnostics of one compilation, without repeats and within the limit.
#[derive(Debug, Default)]
pub struct Diagnostics {
    items: Vec<Diagnostic>,
    overflowed: bool,
}

impl Diagnostics {
    pub fn report(&mut self, diagnostic: Diagnostic) -> Reported {
        if diagnostic.severity == Severity::Warning && self.items.len() >= limits::DIAGNOSTICS / 2 {
            // Warnings must not crowd out the errors, nor add up to one.
        } else if self.items.len() == limits::DIAGNOSTICS {
            self.overflowed = true;
        } else if !self
            .items
            .iter()
            .any(|seen| seen.span == diagnostic.span && seen.message == diagnostic.message)
        {
            self.items.push(diagnostic);
        }
        Reported
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) -> Reported {
        self.report(Diagnostic::error(span, message))
    }

    pub fn has_errors(&self) -> bool {
        self.overflowed || self.items.iter().any(|item| item.severity == Severity::Error)
    }

    /// Whether further reports are dropped, so costly ones (suggestions, say) need not be made.
    pub fn is_full(&self) -> bool {
        self.overflowed
    }

    pub fn items(&self) -> &[Diagnostic] {
        &self.items
    }

    /// Puts the reports of several passes in reading order.
    pub fn sort(&mut self) {
        self.items.sort_by_key(|item| (item.span.file, item.span.start));
    }

    pub fn finish(mut self) -> Vec<Diagnostic> {
        if let Some(last) = self.items.last().filter(|_| self.overflowed) {
            let message = format!("there are more errors than the limit of {} shown", limits::DIAGNOSTICS);
            self.items.push(Diagnostic::error(last.span, message));
        }
        self.items
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_close_names_are_suggested() {
        let hint =
            |name: &str| Diagnostic::error(Span::default(), "").suggest(name, ["print", "x", "add"]).hint;
        assert_eq!(hint("pirnt").as_deref(), Some("did you mean `print`?"));
        assert_eq!(hint("X").as_deref(), Some("did you mean `x`?"));
        assert_eq!(hint("y"), None);
        assert_eq!(hint("divide"), None);
    }
}
