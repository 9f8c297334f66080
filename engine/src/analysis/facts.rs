//! What a front end records for the editor, in terms that fit every language.
//!
//! Facts are recorded in files with errors too. A generic body may record the same place more than once.

use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DefinitionId(pub u32);

/// A set of members, such as those of one class or of every list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Namespace(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum DefinitionKind {
    Function,
    Method,
    Type,
    Field,
    Global,
    Variable,
    Parameter,
    /// A library, an imported file or a named scope.
    Module,
}

/// Where completion offers a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Visibility {
    Everywhere,
    Within(Span),
    Member(Namespace),
}

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: String,
    pub kind: DefinitionKind,
    /// The declaring name; none for what is built in. If its text is not `name`, it cannot be renamed.
    pub span: Option<Span>,
    /// The whole declaration, body included, by which the outline nests.
    pub extent: Option<Span>,
    /// The declaration in one line of the language: a signature, or a name with its type.
    pub detail: String,
    pub documentation: Option<String>,
    pub visibility: Vec<Visibility>,
}

impl Definition {
    pub fn new(
        name: &str,
        kind: DefinitionKind,
        span: Span,
        detail: String,
        visibility: Visibility,
    ) -> Definition {
        let (span, visibility) = (Some(span), vec![visibility]);
        Definition { name: name.into(), kind, span, extent: span, detail, documentation: None, visibility }
    }

    pub fn built_in(name: &str, kind: DefinitionKind, detail: &str, documentation: &str) -> Definition {
        let (detail, documentation) = (detail.into(), Some(documentation.into()));
        let visibility = vec![Visibility::Everywhere];
        Definition { name: name.into(), kind, span: None, extent: None, detail, documentation, visibility }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StackEntryId(pub u32);

/// An entry of a static operand stack. Stacks share the entries they have in common.
#[derive(Clone, Debug)]
pub struct StackEntry {
    pub below: Option<StackEntryId>,
    pub type_name: String,
    /// What a named type is made of.
    pub parts: Option<String>,
    /// What will consume it, such as `sub, arg 2`.
    pub waiting: String,
}

/// The operand stacks of one application, each named by its top entry.
#[derive(Clone, Debug)]
pub struct StackFact {
    /// The head token, with the words that belong to it.
    pub span: Span,
    pub before: Option<StackEntryId>,
    pub ready: Option<StackEntryId>,
    /// The outer `None` means that the application has an error.
    pub after: Option<Option<StackEntryId>>,
}

/// The static age of the item or expression at a place.
#[derive(Clone, Debug)]
pub struct AgeFact {
    pub span: Span,
    /// Blocks from the outermost of its function inwards, where the age is a block's.
    pub depth: Option<u32>,
    /// The block or parameter whose age it has.
    pub origin: Option<Span>,
    /// Such as "the block at line 10" or "the age of the result".
    pub description: String,
}

#[derive(Clone, Debug, Default)]
pub struct Facts {
    pub definitions: Vec<Definition>,
    /// Every use of a name, and every further declaration of it (a prototype's body, an override).
    pub references: Vec<(Span, DefinitionId)>,
    /// The types of expressions.
    pub types: Vec<(Span, String)>,
    /// From just after a member operator to the end of the member's name, which may not be typed yet.
    pub member_accesses: Vec<(Span, Namespace)>,
    /// A call's arguments, and what it calls.
    pub calls: Vec<(Span, DefinitionId)>,
    pub stack_entries: Vec<StackEntry>,
    pub stacks: Vec<StackFact>,
    pub ages: Vec<AgeFact>,
    namespaces: u32,
}

impl Facts {
    pub fn define(&mut self, definition: Definition) -> DefinitionId {
        self.definitions.push(definition);
        DefinitionId(self.definitions.len() as u32 - 1)
    }

    pub fn definition(&self, id: DefinitionId) -> &Definition {
        &self.definitions[id.0 as usize]
    }

    pub fn definition_mut(&mut self, id: DefinitionId) -> &mut Definition {
        &mut self.definitions[id.0 as usize]
    }

    pub fn new_namespace(&mut self) -> Namespace {
        self.namespaces += 1;
        Namespace(self.namespaces - 1)
    }

    /// The stack whose top entry is `top`, bottom first.
    pub fn stack(&self, top: Option<StackEntryId>) -> Vec<&StackEntry> {
        let entry = |id: StackEntryId| &self.stack_entries[id.0 as usize];
        let mut entries: Vec<_> =
            std::iter::successors(top.map(entry), |above| above.below.map(entry)).collect();
        entries.reverse();
        entries
    }
}
