//! Names and types: a syntax tree in, a [`Typed`] program out. Ages are left to a later pass.
//!
//! Bodies are checked on demand, since a result type may have to be inferred first. So scopes are kept, rather than
//! popped, and each name records from where on it is visible.

mod annotations;
mod bindings;
mod calls;
mod captures;
mod classes;
mod control;
mod conversions;
mod declarations;
mod expressions;
mod facts;
mod functions;
mod library;
mod names;
mod operators;
mod statements;

use rustc_hash::FxHashMap;

use super::files::Imports;
use super::tree;
use super::typed::*;
use super::types::{Shape, Type};
use crate::analysis::Facts;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::limits;
use crate::source::{FileId, Sources, Span};
use names::{Meaning, Purpose, Scope, ScopeId};
pub use operators::built_in as built_in_operator;

/// What the surroundings of an expression do with its value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Want {
    Nothing,
    Any,
    Type(Type),
}

impl From<Option<Type>> for Want {
    fn from(expected: Option<Type>) -> Want {
        expected.map_or(Want::Any, Want::Type)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Waiting,
    Started,
    Done,
}

/// Where in the program the checker is.
struct Context {
    function: FunctionId,
    scope: ScopeId,
    /// How many of the top level's bindings come before this place.
    position: usize,
    loops: Vec<control::OpenLoop>,
    handlers: Vec<control::OpenHandler>,
    /// Those whose type is still to be settled.
    returns: Vec<NodeId>,
    /// A call that counted as void, because its result was still being inferred.
    premature_call: Option<Span>,
}

impl Context {
    fn new(function: FunctionId, scope: ScopeId, position: usize) -> Context {
        let (loops, handlers, returns) = Default::default();
        Context { function, scope, position, loops, handlers, returns, premature_call: None }
    }
}

struct Checker<'a, 'c> {
    typed: Typed<'a>,
    diagnostics: &'c mut Diagnostics,
    notes: Option<facts::Notes<'a>>,
    files: &'a [Vec<tree::Statement<'a>>],
    imports: &'a Imports,
    /// The scope of each file that is imported, and the `using` that runs it.
    imported: FxHashMap<FileId, (ScopeId, Span)>,
    scopes: Vec<Scope<'a>>,
    top_bindings: Vec<bindings::TopBinding<'a>>,
    /// The item that each function's binding of a name declares.
    hoisted: FxHashMap<(FunctionId, Span), ItemId>,
    /// These three go with the tables of `typed`.
    routines: Vec<functions::RoutineSource<'a>>,
    functions: Vec<functions::FunctionState>,
    classes: Vec<classes::ClassState<'a>>,
    templates: Vec<classes::Template<'a>>,
    foreigns: Vec<calls::Foreign<'a>>,
    /// The nodes of numbers as they are written, in order.
    literals: Vec<NodeId>,
    instantiations: usize,
    /// Expressions being checked, through all the bodies that wait on one another.
    depth: usize,
    /// Places of `+=` and its kin that are being checked, one inside another.
    updates: usize,
    /// The operand of the `throw` in hand.
    thrown: Option<Span>,
    context: Context,
}

pub fn check<'a>(
    files: &'a [Vec<tree::Statement<'a>>],
    imports: &'a Imports,
    sources: &Sources,
    diagnostics: &mut Diagnostics,
    facts: Option<&mut Facts>,
) -> Typed<'a> {
    let mut checker = Checker {
        typed: Typed::default(),
        diagnostics,
        notes: facts.is_some().then(facts::Notes::default),
        files,
        imports,
        imported: FxHashMap::default(),
        scopes: Vec::new(),
        top_bindings: Vec::new(),
        hoisted: FxHashMap::default(),
        routines: Vec::new(),
        functions: Vec::new(),
        classes: Vec::new(),
        templates: Vec::new(),
        foreigns: Vec::new(),
        literals: Vec::new(),
        instantiations: 0,
        depth: 0,
        updates: 0,
        thrown: None,
        context: Context::new(FunctionId::TOP_LEVEL, ScopeId::LIBRARY, 0),
    };
    checker.declare_library();
    checker.top_level(sources.file(FileId::MAIN).whole());
    checker.check_the_rest();
    checker.finish_classes();
    checker.check_entries();
    if let Some(facts) = facts {
        checker.record_facts(sources, facts);
    }
    checker.typed
}

impl<'a> Checker<'a, '_> {
    /// Checks what no call has asked for yet, and whatever that brings up in turn.
    fn check_the_rest(&mut self) {
        let (mut class, mut routine, mut function) = (0, 0, 0);
        loop {
            if function < self.functions.len() {
                self.check_function(FunctionId(function as u32));
                function += 1;
            } else if routine < self.routines.len() {
                self.sole_instance(RoutineId(routine as u32));
                routine += 1;
            } else if class < self.classes.len() {
                self.complete(ClassId(class as u32));
                class += 1;
            } else {
                return;
            }
        }
    }

    fn within<T>(&mut self, context: Context, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.context, context);
        let result = work(self);
        self.context = outer;
        result
    }

    /// Runs `work` one level deeper, unless that passes the limit.
    fn deeper<T>(&mut self, span: Span, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.depth > 2 * limits::NESTING {
            let note = "a function without a written result type counts as nested in its first caller";
            self.report(Diagnostic::nested_too_deeply(span).note(note));
            return None;
        }
        self.depth += 1;
        let result = work(self);
        self.depth -= 1;
        Some(result)
    }

    /// Counts one more copy of something generic, unless that passes the limit.
    fn may_instantiate(&mut self, span: Span) -> bool {
        self.instantiations += 1;
        if self.instantiations == limits::INSTANTIATIONS + 1 {
            let message = format!(
                "this passes the limit of {} copies of generic functions and classes",
                limits::INSTANTIATIONS
            );
            self.report(
                Diagnostic::error(span, message).hint("look for one that uses itself with ever larger types"),
            );
        }
        self.instantiations <= limits::INSTANTIATIONS
    }

    fn mark_wrong(&mut self, span: Span) {
        let first = &mut self.typed[self.context.function].first_error;
        *first = Some(first.map_or(span, |first| first.min(span)));
    }

    fn report(&mut self, mut diagnostic: Diagnostic) {
        self.mark_wrong(diagnostic.span);
        if let Some((call, text)) = self.typed.origin_of_copy(self.context.function, diagnostic.span) {
            diagnostic = diagnostic.related(call, text);
        }
        if let Some(call) = self.context.premature_call.filter(|_| diagnostic.message.contains("`()`")) {
            diagnostic = diagnostic
                .related(call, "this call counts as `()`, since its result type is still being inferred")
                .hint("a recursive function that returns something must write its result type");
        }
        self.diagnostics.report(diagnostic);
    }

    fn error(&mut self, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(span, message));
    }

    fn node(&mut self, kind: NodeKind<'a>, of: Type, span: Span) -> NodeId {
        if self.typed.types.has_error(of) {
            self.mark_wrong(span);
        }
        Node { kind, of, span }.add_to(&mut self.typed)
    }

    fn type_of(&self, node: NodeId) -> Type {
        self.typed[node].of
    }

    /// Stands in for something whose error has been reported.
    fn wrong(&mut self, span: Span) -> NodeId {
        self.node(NodeKind::Nothing, Type::ERROR, span)
    }

    fn refuse(&mut self, diagnostic: Diagnostic) -> NodeId {
        let span = diagnostic.span;
        self.report(diagnostic);
        self.wrong(span)
    }

    /// Reports what is wrong with a node, which `explain` says given the name of its type. A node that is already
    /// wrong gets no second error.
    fn refuse_type(&mut self, node: NodeId, explain: impl FnOnce(Span, String) -> Diagnostic) -> NodeId {
        let Node { of, span, .. } = self.typed[node];
        if self.typed.types.has_error(of) {
            return self.wrong(span);
        }
        let mut diagnostic = explain(span, self.typed.type_name(of));
        if diagnostic.hint.is_none() && self.typed.types.payload(of).is_some() {
            diagnostic = diagnostic
                .hint("nothing unwraps by itself: put `!` after it, once you know it is not `null`");
        }
        self.refuse(diagnostic)
    }

    /// A tuple or optional type, unless it is too large to pass around.
    fn composite(&mut self, shape: Shape<'a>, span: Span) -> Type {
        let made = self.typed.types.intern(shape);
        if self.typed.types.parts(made) <= limits::VALUE_WORDS {
            return made;
        }
        let message = format!("this passes the limit of {} words in one value", limits::VALUE_WORDS);
        self.report(Diagnostic::error(span, message).hint("use an array or a class"));
        Type::ERROR
    }
}
