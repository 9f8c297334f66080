//! What the checker records for the editor. Each of these does nothing unless facts are wanted.

use super::Checker;
use super::stack::Stack;
use crate::analysis::{
    Definition, DefinitionId, DefinitionKind, StackEntry, StackEntryId, StackFact, Visibility,
};
use crate::lang::sally::lexer::Word;
use crate::lang::sally::library;
use crate::lang::sally::tree::Top;
use crate::lang::sally::types::{Form, Signature, Type, Types};
use crate::source::{FileId, SourceFile, Span};

impl Checker<'_, '_> {
    pub(super) fn offer_libraries(&mut self) {
        let Some(facts) = &mut self.compilation.facts else { return };
        for name in library::LIBRARIES {
            let names: Vec<&str> = library::ENTRIES
                .iter()
                .filter(|entry| entry.library == name)
                .map(|entry| entry.name)
                .collect();
            facts.define(Definition::built_in(
                name,
                DefinitionKind::Module,
                name,
                &format!("Declares {}.", names.join(", ")),
            ));
        }
    }

    pub(super) fn record_library(&mut self, name: Span, file: &SourceFile) {
        let Some(facts) = &mut self.compilation.facts else { return };
        let (start, detail) = (Span::new(file.id, 0, 0), file.path.display().to_string());
        let definition = Definition::new(
            self.reader.text(name),
            DefinitionKind::Module,
            start,
            detail,
            Visibility::Everywhere,
        );
        let id = facts.define(Definition { extent: None, visibility: Vec::new(), ..definition });
        facts.references.push((name, id));
    }

    pub(super) fn record_built_in(
        &mut self,
        entry: &library::Entry,
        signature: &Signature,
    ) -> Option<DefinitionId> {
        let facts = self.compilation.facts.as_mut()?;
        let heading = self.module.types.show_heading(entry.name, signature);
        Some(facts.define(Definition::built_in(
            entry.name,
            DefinitionKind::Function,
            &heading,
            entry.documentation,
        )))
    }

    pub(super) fn record_definition(
        &mut self,
        name: Span,
        kind: DefinitionKind,
        detail: impl FnOnce(&Types) -> String,
    ) -> Option<DefinitionId> {
        let facts = self.compilation.facts.as_mut()?;
        let visibility = match name.file {
            FileId::MAIN => Visibility::Within(name.to(self.reader.file.whole())),
            _ => Visibility::Everywhere,
        };
        Some(facts.define(Definition::new(
            self.reader.text(name),
            kind,
            name,
            detail(&self.module.types),
            visibility,
        )))
    }

    /// A body takes over from its `proto` as the place to go to.
    pub(super) fn record_extent(&mut self, id: Option<DefinitionId>, extent: Span) {
        let (Some(facts), Some(id)) = (&mut self.compilation.facts, id) else { return };
        let definition = facts.definition_mut(id);
        definition.extent = Some(extent);
        if let Some(prototype) =
            definition.span.replace(self.definition.name).filter(|span| *span != self.definition.name)
        {
            facts.references.push((prototype, id));
        }
    }

    pub(super) fn record_reference(&mut self, word: Word) {
        let Some(facts) = &mut self.compilation.facts else { return };
        if let Some(&(_, Some(id))) = self.names.get(self.reader.text(word.span)) {
            facts.references.push((word.span, id));
        }
    }

    /// Called once the operands after `name` have been read.
    pub(super) fn record_call(&mut self, name: Word, is_by_name: bool) {
        let Some(facts) = self.compilation.facts.as_mut().filter(|_| is_by_name) else { return };
        if let Some(&(_, Some(id))) = self.names.get(self.reader.text(name.span)) {
            facts.calls.push((name.span.after().to(self.reader.previous().span), id));
        }
    }

    pub(super) fn record_type(&mut self, span: Span, of: Type) {
        if let Some(facts) = &mut self.compilation.facts {
            facts.types.push((span, self.module.types.show(of)));
        }
    }

    pub(super) fn record_body(&mut self, stack: &Stack, extent: Span) {
        let (Some(facts), Some(states)) = (&mut self.compilation.facts, &stack.states) else { return };
        let (types, first) = (&self.module.types, facts.stack_entries.len() as u32);
        let id = |top: Top| top.map(|index| StackEntryId(first + index));
        facts.stack_entries.extend(stack.entries.iter().map(|entry| StackEntry {
            below: id(entry.below),
            type_name: types.show(entry.of),
            parts: match types.form(entry.of) {
                Form::Named { parts, .. } => Some(types.show_all(parts, "void")),
                _ => None,
            },
            waiting: entry.waiting.settled(&stack.entries).show(&self.module.functions),
        }));
        facts.stacks.extend(states.iter().map(|state| StackFact {
            span: state.span,
            before: id(state.before),
            ready: id(state.ready),
            after: state.after.map(id),
        }));
        for (index, &parameter) in stack.signature.parameters.iter().enumerate() {
            let (name, detail) = (format!("${}", index + 1), types.show(parameter));
            let (kind, visibility) = (DefinitionKind::Parameter, vec![Visibility::Within(extent)]);
            facts.define(Definition {
                name,
                kind,
                span: None,
                extent: None,
                detail,
                documentation: None,
                visibility,
            });
        }
    }
}
