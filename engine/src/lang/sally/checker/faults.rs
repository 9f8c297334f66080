//! The wording of errors, and finding the next definition after one.

use super::{Checker, Meaning};
use crate::diagnostic::{Diagnostic, Reported};
use crate::lang::sally::lexer::{Kind, Word};
use crate::lang::sally::library;
use crate::lang::sally::tree::{Head, Implementation};
use crate::lang::sally::types::{Signature, Type};
use crate::limits;
use crate::source::Span;
use crate::syntax::{Parsed, name_character};

impl Checker<'_, '_> {
    /// A definition reports only its first fault.
    pub(super) fn fault(&mut self, error: Diagnostic) -> Reported {
        if !std::mem::replace(&mut self.definition.is_faulty, true)
            && self.faults.len() <= limits::DIAGNOSTICS
        {
            self.faults.push((self.definition.number, self.with_pasted_character(error)));
        }
        Reported
    }

    pub(super) fn report_faults(&mut self) {
        self.faults.sort_by_key(|fault| fault.0);
        for (_, error) in self.faults.drain(..) {
            self.compilation.diagnostics.report(error);
        }
    }

    /// Any character can be part of a name, so a pasted one shows only by what goes wrong near it.
    fn with_pasted_character(&self, error: Diagnostic) -> Diagnostic {
        let read = &self.reader.words[self.definition.first_word..self.reader.index];
        let at_fault = self.reader.words.get(self.reader.index).filter(|word| word.span == error.span);
        let pasted = read.iter().chain(at_fault).rev().find_map(|word| {
            let named = |(offset, character)| Some((offset, character, name_character(character)?));
            let (offset, character, (name, hint)) =
                self.reader.text(word.span).char_indices().find_map(named)?;
            let start = word.span.start as usize + offset;
            Some((Span::new(word.span.file, start, start + character.len_utf8()), character, name, hint))
        });
        let Some((span, character, name, hint)) = pasted else { return error };
        let message =
            format!("{}; {name} (U+{:04X}) was read as part of a word", error.message, character as u32);
        Diagnostic { message, ..error }.related(span, name).hint(hint)
    }

    pub(super) fn unexpected(&mut self, word: Word, wanted: &str) -> Reported {
        let error = Diagnostic::error(
            word.span,
            match word.kind {
                Kind::Malformed(flaw) => flaw.message().into(),
                Kind::End => format!("expected {wanted}, found the end of the file"),
                _ => format!("expected {wanted}, found `{}`", self.reader.text(word.span)),
            },
        );
        let previous = self.reader.previous();
        let after_type = self.reader.index > self.definition.first_word
            && previous.kind == Kind::Name
            && self.starts_type(previous);
        match self.meaning(previous).filter(|_| after_type) {
            Some(earlier) => self.fault(self.with_earlier(
                error.note(format!(
                    "`{}` is a type, so it cannot name anything else",
                    self.reader.text(previous.span)
                )),
                earlier,
            )),
            None => self.fault(error),
        }
    }

    pub(super) fn unknown_name(&mut self, word: Word) -> Reported {
        if self.faults.len() > limits::DIAGNOSTICS {
            return Reported;
        }
        let name = self.reader.text(word.span);
        let error = Diagnostic::error(word.span, format!("unknown name `{name}`"));
        let is_same = |later: &Word| self.reader.text(later.span) == name;
        let is_defined_later = self.reader.words[self.reader.index..]
            .windows(2)
            .any(|pair| is_same(&pair[1]) && self.starts_type(pair[0]));
        let error = match library::find(name) {
            Some(entry) => error.hint(format!("put `{}` at the top of the file", entry.library)),
            None if library::LIBRARIES.contains(&name) => {
                error.hint("a library is named at the top of the file, not after a body")
            }
            None if is_defined_later => {
                error.hint("a name is known only after its definition; declare it earlier with `proto`")
            }
            None if name.strip_prefix('-').is_some_and(|digits| digits.parse::<u32>().is_ok()) => {
                error.hint(format!("there are no negative literals; write `sub 0 {}`", &name[1..]))
            }
            None if name.contains(['(', ')', ',']) => {
                error.hint("only white space separates words; there are no brackets or commas")
            }
            None => error.suggest(
                name,
                self.names.keys().map(String::as_str).chain(super::super::LANGUAGE.keywords.iter().copied()),
            ),
        };
        self.fault(error)
    }

    pub(super) fn missing_library(&mut self, name: &str, span: Span) -> Parsed<()> {
        let next = self.reader.peek();
        let on_same_line = !self.reader.text(span.after().to(next.span)).contains('\n');
        let error = Diagnostic::error(
            span,
            format!("there is no library `{name}`: `{name}.sal` is not in the main file's folder"),
        );
        if let Some(meant) = library::LIBRARIES.into_iter().find(|own| strsim::osa_distance(own, name) <= 2) {
            self.fault(error.hint(format!("did you mean `{meant}`?")));
            // Otherwise every use of the library would be reported too.
            self.built_in_library(meant, span);
        } else if on_same_line && next.kind != Kind::End {
            let error = error.hint("a definition starts with its parameter types, or with `void`");
            self.fault(error.suggest(name, ["int", "char", "void"]));
            self.reader.index -= 1;
            return Err(Reported);
        } else {
            self.fault(error);
        }
        Ok(())
    }

    pub(super) fn with_earlier(&self, error: Diagnostic, earlier: Meaning) -> Diagnostic {
        match earlier {
            Meaning::Type(_, span) => error.related(span, "first defined here"),
            Meaning::Function(index) => {
                let function = &self.module.functions[index];
                let is_built_in = matches!(function.implementation, Implementation::Primitive(_));
                error.related(
                    function.span,
                    if is_built_in { "this library defines it" } else { "first defined here" },
                )
            }
            Meaning::Unreadable => error,
        }
    }

    pub(super) fn repeated(&mut self, name: Span, earlier: Meaning) -> Reported {
        let error = Diagnostic::error(name, format!("`{}` is already defined", self.reader.text(name)));
        self.fault(self.with_earlier(error, earlier))
    }

    pub(super) fn mismatch(
        &self,
        span: Span,
        message: String,
        expected: &[Type],
        found: &[Type],
    ) -> Diagnostic {
        let [expected, found] = [expected, found].map(|stack| self.module.types.show_all(stack, "(empty)"));
        Diagnostic::error(span, message)
            .note(format!("expected: {expected}"))
            .note(format!("   found: {found}"))
    }

    pub(super) fn wrong_operands(
        &mut self,
        span: Span,
        head: Head,
        signature: &Signature,
        found: &[Type],
    ) -> Reported {
        let name = match head {
            Head::Function(index) => self.module.functions[index].name.clone(),
            Head::Parameter(index) => format!("do {}", index + 1),
        };
        let message = match signature.parameters.len() - found.len() {
            0 => format!("the operands of `{name}` have the wrong types"),
            1 => format!("`{name}` lacks an operand"),
            count => format!("`{name}` lacks {count} operands"),
        };
        let mut error = self.mismatch(span, message, &signature.parameters, found);
        let types = &self.module.types;
        let differing = signature
            .parameters
            .iter()
            .zip(found)
            .enumerate()
            .find(|(_, (expected, found))| expected != found);
        if let Some((index, (&expected, &actual))) =
            differing.filter(|_| types.variables(&signature.parameters).is_empty())
        {
            error = error.label(format!(
                "operand {} is {}, not {}",
                index + 1,
                types.show(actual),
                types.show(expected)
            ));
            if types.size(&[expected]) == types.size(&[actual]) && types.weight(expected) == 1 {
                error = error.hint(format!("`as {}` before it would cast it", types.show(expected)));
            }
        } else if found.len() < signature.parameters.len() {
            error = error.hint("operands follow the name, and end at the next word that starts a type");
        }
        self.fault(error)
    }

    /// No word ends a definition, and types stand inside bodies too. So look for types that neither `as`, `the` nor
    /// `->` introduces and that start a line or are followed by a name that is free to be defined.
    pub(super) fn skip_to_definition(&mut self) {
        if self.reader.index == self.definition.first_word {
            self.skip_word();
        }
        loop {
            let (word, previous) = (self.reader.peek(), self.reader.previous());
            if word.kind == Kind::End {
                return;
            }
            if !self.starts_type(word) {
                self.skip_word();
                continue;
            }
            let is_introduced = matches!(previous.kind, Kind::As | Kind::The | Kind::Arrow | Kind::Like);
            let starts_line = self.reader.text(previous.span.after().to(word.span)).contains('\n');
            let start = self.reader.index;
            self.skip_types();
            let name = self.reader.peek();
            let is_free = match self.meaning(name) {
                Some(Meaning::Function(index)) => self.awaits_body(index),
                _ => true,
            };
            if !is_introduced && (starts_line || (name.kind == Kind::Name && is_free)) {
                self.reader.index = start;
                return;
            }
        }
    }

    fn skip_types(&mut self) {
        let mut open_function_types = 0_usize;
        loop {
            match self.reader.peek().kind {
                Kind::Like => {
                    self.reader.advance();
                    if self.reader.eat(Kind::The) && self.starts_type(self.reader.peek()) {
                        open_function_types += 1;
                        continue;
                    }
                }
                Kind::Proto if open_function_types > 0 => open_function_types -= 1,
                Kind::Arrow if open_function_types > 0 => {}
                _ if self.starts_type(self.reader.peek()) => {}
                _ => return,
            }
            self.reader.advance();
        }
    }

    /// An unknown name with a type after it on its line is probably being defined.
    fn skip_word(&mut self) {
        let (word, next) = (self.reader.advance(), self.reader.peek());
        self.record_reference(word);
        let same_line = !self.reader.text(word.span.after().to(next.span)).contains('\n');
        let heads_definition =
            same_line && (self.starts_type(next) || matches!(next.kind, Kind::Type | Kind::Proto));
        if word.kind == Kind::Name && heads_definition && self.meaning(word).is_none() {
            self.names.insert(self.reader.text(word.span).into(), (Meaning::Unreadable, None));
        }
    }
}
