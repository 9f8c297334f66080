//! The first look at a block, which declares what is visible in all of it, and the top level with its imports.

use super::super::files::import_path;
use super::super::tree::{Name, Path, Statement, StatementKind};
use super::names::{Entry, Since};
use super::*;

/// A `using` that waits until all the scopes of its block are known: its scope, its path, and the text it affects.
type Usings<'a> = Vec<(ScopeId, &'a Path<'a>, Span)>;

impl<'a> Checker<'a, '_> {
    pub(super) fn top_level(&mut self, whole: Span) {
        self.context.scope = self.new_scope(ScopeId::LIBRARY, whole);
        let start = Name { text: "top level", span: Span { end: 0, ..whole } };
        let routine = self.add_routine(start, RoutineKind::TopLevel, functions::Source::TopLevel, whole);
        self.add_function(routine, Vec::new(), Some(Type::INT), None);
        self.functions[0].progress = Progress::Done;

        let statements = &self.files[0];
        self.hoist(statements, whole, true);
        self.context.position = 0;
        let id = self.new_block(whole);
        let mut nodes = Vec::with_capacity(statements.len());
        let mut value = self.statements(statements, Want::Any, &mut nodes);
        nodes.extend(value.take_if(|value| self.type_of(*value) != Type::INT));
        let of = if value.is_some() { Type::INT } else { Type::VOID };
        let body = self.node(NodeKind::Block { id, prelude: None, statements: nodes, value }, of, whole);
        self.typed[FunctionId::TOP_LEVEL].body = body;
        self.typed.order.push(FunctionId::TOP_LEVEL);
    }

    pub(super) fn hoist(&mut self, statements: &'a [Statement<'a>], extent: Span, is_top: bool) {
        let mut usings = Vec::new();
        self.hoist_into(self.context.scope, statements, extent, is_top.then_some(0), &mut usings);
        for (scope, path, extent) in usings {
            let found = self.in_scope(scope, |checker| checker.used_scope(path));
            self.scopes[scope.0].usings.extend(found.map(|used| (used, extent)));
        }
    }

    /// At the top level, `imports` is the number of files that import one another to get here.
    fn hoist_into(
        &mut self,
        scope: ScopeId,
        statements: &'a [Statement<'a>],
        extent: Span,
        imports: Option<usize>,
        usings: &mut Usings<'a>,
    ) {
        for statement in statements {
            match &statement.kind {
                StatementKind::Using(path) => {
                    if let Some(depth) = imports {
                        self.import(path, depth + 1, usings);
                    }
                    usings.push((scope, path, statement.span.after().to(extent)));
                }
                StatementKind::Scope(name, block) => {
                    let inner = self.named_scope(scope, &[*name]);
                    self.scopes[inner.0].extents.push(block.span);
                    self.hoist_into(inner, &block.statements, block.span, imports, usings);
                }
                StatementKind::Binding(binding) => self.hoist_binding(scope, binding, imports.is_some()),
                StatementKind::Class(class) => {
                    let home = self.named_scope(scope, class.path.qualifiers());
                    let template = self.add_template(class, home);
                    self.declare(home, class.path.last(), Meaning::Class(template), Since::Always);
                }
                StatementKind::Function(path, function) => {
                    let home = self.named_scope(scope, path.qualifiers());
                    let routine = self.written_routine(home, path.last(), RoutineKind::Declared, function);
                    self.declare(home, path.last(), Meaning::Routine(routine), Since::Always);
                }
                StatementKind::Operator(name, function) => {
                    let meaning =
                        Meaning::Routine(self.written_routine(scope, *name, RoutineKind::Declared, function));
                    self.scopes[scope.0].operators.push(Entry { name: *name, meaning, since: Since::Always });
                }
                StatementKind::Foreign(foreign) => {
                    let home = self.named_scope(scope, foreign.path.qualifiers());
                    let index = self.in_scope(scope, |checker| checker.add_foreign(foreign));
                    self.declare(home, foreign.path.last(), Meaning::Foreign(index), Since::Always);
                }
                _ => {}
            }
        }
    }

    fn import(&mut self, path: &Path<'a>, depth: usize, usings: &mut Usings<'a>) {
        let Some(&Ok(file)) = self.imports.get(&path.dotted()) else { return };
        let scope = self.named_scope(ScopeId::TOP_LEVEL, &path.0);
        if file == FileId::MAIN || self.imported.contains_key(&file) {
            return;
        }
        if depth > limits::IMPORT_DEPTH {
            return self.error(
                path.span(),
                format!("this passes the limit of {} files that import one another", limits::IMPORT_DEPTH),
            );
        }
        self.imported.insert(file, (scope, path.span()));
        let whole = Span { file, start: 0, end: u32::MAX };
        self.scopes[scope.0].extents.push(whole);
        self.hoist_into(scope, &self.files[file.0 as usize], whole, Some(depth), usings);
    }

    fn used_scope(&mut self, path: &Path<'a>) -> Option<ScopeId> {
        if let Some(Err(cause)) = self.imports.get(&path.dotted()) {
            let mut names = path.0.iter();
            let exists = names.try_fold(None, |scope: Option<ScopeId>, &name| {
                let found = scope.map_or_else(
                    || self.lookup(name, Purpose::Scope),
                    |scope| self.lookup_in(scope, name, Purpose::Scope),
                );
                if let Meaning::Scope(inner) = found?.meaning { Some(Some(inner)) } else { None }
            });
            if exists.is_none() {
                let dotted = path.dotted();
                self.error(
                    path.span(),
                    format!(
                        "there is no scope `{dotted}`, and `{}` cannot be read: {cause}",
                        import_path(&dotted)
                    ),
                );
                return None;
            }
        }
        if let Meaning::Scope(scope) = self.find_path(path, Purpose::Scope)? { Some(scope) } else { None }
    }

    /// The statements of the file that this `using` is the first to name, and their scope.
    pub(super) fn file_run_by(&self, path: &Path) -> Option<(ScopeId, &'a [Statement<'a>])> {
        let file = *self.imports.get(&path.dotted())?.as_ref().ok()?;
        let &(scope, _) = self.imported.get(&file).filter(|(_, first)| *first == path.span())?;
        Some((scope, &self.files[file.0 as usize]))
    }
}
