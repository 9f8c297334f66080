//! What the editor gets to know. Checking only takes short notes; the facts are made from them at the end.

use super::super::tree::Name;
use super::functions::Source;
use super::library::{BUILT_INS, CONSTANTS};
use super::names::{Entry, Since};
use super::*;
use crate::analysis::{Definition, DefinitionId, DefinitionKind, Namespace, Visibility};

/// What stands before a dot.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Owner {
    Value(Type),
    Scope(ScopeId),
    Class(ClassId),
}

#[derive(Default)]
pub struct Notes<'a> {
    /// Each use, with the declaring name. That of the library has no span.
    references: Vec<(Span, Name<'a>)>,
    accesses: Vec<(Span, Owner)>,
    /// Each input, with what is called.
    calls: Vec<(Span, Span)>,
    /// The name of each overriding method, and of the method it overrides.
    overrides: FxHashMap<Span, Span>,
}

struct Recorder<'f, 'a> {
    facts: &'f mut Facts,
    sources: &'f Sources,
    overrides: FxHashMap<Span, Span>,
    declared: FxHashMap<(&'a str, Span), DefinitionId>,
    namespaces: FxHashMap<Owner, Namespace>,
}

impl<'a> Recorder<'_, 'a> {
    fn key(&self, name: Name<'a>) -> (&'a str, Span) {
        (
            name.text,
            std::iter::successors(Some(name.span), |span| self.overrides.get(span).copied())
                .last()
                .unwrap_or(name.span),
        )
    }

    fn show(&mut self, id: DefinitionId, visibility: Visibility) {
        let known = &mut self.facts.definition_mut(id).visibility;
        if known.last() != Some(&visibility) {
            known.push(visibility);
        }
    }

    fn built_in(&mut self, definition: Definition, name: &'static str) {
        self.declared.insert((name, Span::default()), self.facts.define(definition));
    }

    /// A declaration up to its body, on one line.
    fn heading(&self, span: Span) -> String {
        let text = self.sources.text(span);
        text[..text.find('{').unwrap_or(text.len())].split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// The `//` lines just above a declaration that starts its line.
    fn comment_above(&self, span: Span) -> Option<String> {
        let file = self.sources.file(span.file);
        let line = file.line_column(span.start).line;
        file.text[file.line_span(line).start as usize..span.start as usize]
            .bytes()
            .all(|byte| byte.is_ascii_whitespace())
            .then_some(())?;
        let comment = |line: u32| {
            file.text[file.line_span(line).range()].trim_start().strip_prefix("//").map(str::trim)
        };
        let mut lines: Vec<&str> = (1..line).rev().map_while(comment).collect();
        lines.reverse();
        (!lines.is_empty()).then(|| lines.join(" "))
    }
}

impl<'a> Checker<'a, '_> {
    pub(super) fn note_reference(&mut self, used: Span, declared: Name<'a>) {
        if let Some(notes) = self.notes.as_mut().filter(|_| used != declared.span) {
            notes.references.push((used, declared));
        }
    }

    pub(super) fn note_access(&mut self, name: Span, owner: Owner) {
        self.notes.iter_mut().for_each(|notes| notes.accesses.push((name, owner)));
    }

    pub(super) fn note_call(&mut self, input: Span, callee: Span) {
        self.notes.iter_mut().for_each(|notes| notes.calls.push((input, callee)));
    }

    pub(super) fn note_override(&mut self, method: Span, original: Span) {
        self.notes
            .iter_mut()
            .for_each(|notes| notes.overrides.extend((method != original).then_some((method, original))));
    }

    /// Checks generic code that nothing uses, with unknown types, so that the editor knows its names too.
    fn explore_unused(&mut self) {
        let reported = std::mem::take(self.diagnostics);
        let (checked, mut template, mut routine) = (self.typed.order.len(), 0, 1);
        while template < self.templates.len() || routine < self.routines.len() {
            for index in std::mem::replace(&mut template, self.templates.len())..template {
                if self.templates[index].instances.is_empty() {
                    self.class_instance(
                        classes::TemplateId(index),
                        vec![Type::ERROR; self.templates[index].syntax.generics.len()],
                    );
                }
            }
            for id in (std::mem::replace(&mut routine, self.routines.len())..routine)
                .map(|index| RoutineId(index as u32))
            {
                if !self.has_instances(id) {
                    let types = self
                        .signature(id)
                        .inputs
                        .iter()
                        .map(|input| input.of.unwrap_or(Type::ERROR))
                        .collect();
                    self.instance(id, types, None, self.typed[id].name.span);
                }
            }
            self.check_the_rest();
        }
        for index in checked..self.typed.order.len() {
            let function = self.typed.order[index];
            let start = Span { start: 0, end: 0, ..self.typed[self.typed[function].routine].span };
            self.typed[function].first_error = Some(start);
        }
        *self.diagnostics = reported;
    }

    pub(super) fn record_facts(&mut self, sources: &Sources, facts: &mut Facts) {
        self.explore_unused();
        let Notes { references, accesses, calls, overrides } = self.notes.take().unwrap_or_default();
        let mut recorder = Recorder {
            facts,
            sources,
            overrides,
            declared: FxHashMap::default(),
            namespaces: FxHashMap::default(),
        };
        self.record_library(&mut recorder);
        self.record_scopes(&mut recorder);
        for (span, owner) in accesses {
            let namespace = self.namespace(owner, &mut recorder);
            recorder.facts.member_accesses.push((span, namespace));
        }
        let mut ending_at = FxHashMap::default();
        for (span, name) in references {
            if let Some(&id) = recorder.declared.get(&recorder.key(name))
                && ending_at.insert(span.after(), id) != Some(id)
            {
                recorder.facts.references.push((span, id));
            }
        }
        recorder.facts.calls.extend(
            calls.into_iter().filter_map(|(input, callee)| Some((input, *ending_at.get(&callee.after())?))),
        );
        let is_written = |node: &&Node| {
            node.span.start < node.span.end
                && ![Type::VOID, Type::NEVER].contains(&node.of)
                && !self.typed.types.has_error(node.of)
        };
        let mut names = FxHashMap::default();
        let mut seen = rustc_hash::FxHashSet::default();
        for node in self.typed.nodes.iter().filter(is_written).filter(|node| seen.insert(node.span)) {
            facts.types.push((
                node.span,
                names.entry(node.of).or_insert_with(|| self.typed.type_name(node.of)).clone(),
            ));
        }
    }

    fn record_library(&self, recorder: &mut Recorder<'_, 'a>) {
        for entry in BUILT_INS {
            let kind =
                if entry.receivers.is_empty() { DefinitionKind::Function } else { DefinitionKind::Method };
            let detail = format!("{}({}){}", entry.name, entry.parameters.join(", "), entry.result);
            let mut definition = Definition::built_in(entry.name, kind, &detail, entry.documentation);
            definition.visibility.retain(|_| entry.receivers.is_empty());
            recorder.built_in(definition, entry.name);
        }
        for (name, _, detail, documentation) in CONSTANTS {
            recorder
                .built_in(Definition::built_in(name, DefinitionKind::Global, detail, documentation), name);
        }
        for (name, of) in Type::primitives() {
            let documentation = match self.typed.types.shape(of) {
                Shape::Integer(integer) => {
                    format!("An integer from {} to {}.", integer.range().start(), integer.range().end())
                }
                Shape::Bool => "`true` or `false`.".into(),
                Shape::Char => "A Unicode scalar.".into(),
                Shape::Pointer => "An address, for C functions.".into(),
                Shape::String => "Text in UTF-8, which never changes.".into(),
                _ => format!("A floating-point number of {} bits.", if of == Type::FLOAT { 32 } else { 64 }),
            };
            recorder.built_in(Definition::built_in(name, DefinitionKind::Type, name, &documentation), name);
        }
    }

    /// The names that a scope lets one use without a qualifier, in the order of the source.
    fn entries_of(&self, scope: &Scope<'a>) -> Vec<Entry<'a>> {
        let members = scope
            .class
            .into_iter()
            .flat_map(|class| self.typed.lineage(class))
            .flat_map(|class| self.classes[class.index()].entries.values());
        let mut entries: Vec<Entry> =
            scope.names.values().chain(&scope.operators).chain(members).copied().collect();
        entries.retain(|entry| entry.name.text != "this");
        entries.sort_by_key(|entry| entry.name.span);
        entries
    }

    fn record_scopes(&self, recorder: &mut Recorder<'_, 'a>) {
        for scope in &self.scopes[1..] {
            for entry in self.entries_of(scope) {
                let id = self.definition(entry, recorder);
                for &extent in &scope.extents {
                    let start = match entry.since {
                        Since::Offset(offset) => offset,
                        Since::Binding(_) if extent.file == entry.name.span.file => entry.name.span.end,
                        _ => 0,
                    };
                    recorder.show(id, Visibility::Within(Span { start: start.max(extent.start), ..extent }));
                }
            }
            for &(used, extent) in &scope.usings {
                for entry in self.entries_of(&self.scopes[used.0]) {
                    let id = self.definition(entry, recorder);
                    recorder.show(id, Visibility::Within(extent));
                }
            }
        }
    }

    fn definition(&self, entry: Entry<'a>, recorder: &mut Recorder<'_, 'a>) -> DefinitionId {
        let key = recorder.key(entry.name);
        if key.1 != entry.name.span
            && recorder.declared.insert((key.0, entry.name.span), DefinitionId(0)).is_none()
        {
            let id = self.original_method(key, recorder);
            recorder.facts.references.extend(id.map(|id| (entry.name.span, id)));
        }
        if let Some(&id) = recorder.declared.get(&key) {
            return id;
        }
        let Name { text, span } = entry.name;
        let typed = |prefix: &str, of: Type| match self.typed.types.has_error(of) {
            true => format!("{prefix} {text}").trim_start().to_owned(),
            false => format!("{prefix} {text}: {}", self.typed.type_name(of)).trim_start().to_owned(),
        };
        let (kind, detail, extent) = match entry.meaning {
            Meaning::Item(item) => match self.typed[item] {
                Item { kind: ItemKind::Parameter { is_mutable }, of, .. } => {
                    (DefinitionKind::Parameter, typed(if is_mutable { "mutable" } else { "" }, of), span)
                }
                Item { kind: ItemKind::Declared(keyword), of, .. } => {
                    let kind = if matches!(entry.since, Since::Binding(_)) {
                        DefinitionKind::Global
                    } else {
                        DefinitionKind::Variable
                    };
                    (kind, typed(keyword.text(), of), span)
                }
                Item { of, .. } => (DefinitionKind::Variable, typed("let", of), span),
            },
            Meaning::Member(member) => {
                let Member { kind, of, .. } = self.typed[member];
                (
                    DefinitionKind::Field,
                    typed(if let MemberKind::Declared(keyword) = kind { keyword.text() } else { "" }, of),
                    span,
                )
            }
            Meaning::Routine(routine) | Meaning::Method(routine) => {
                let kind = if let Meaning::Method(_) = entry.meaning {
                    DefinitionKind::Method
                } else {
                    DefinitionKind::Function
                };
                let extent = if let Source::Written(syntax) = self.routines[routine.index()].source {
                    syntax.span
                } else {
                    span
                };
                (kind, recorder.heading(extent), extent)
            }
            Meaning::Class(template) => {
                let extent = self.templates[template.0].syntax.span;
                (DefinitionKind::Type, recorder.heading(extent), extent)
            }
            Meaning::Foreign(index) => {
                let syntax = self.foreigns[index].syntax;
                let extent = syntax.signature.annotations().last().map_or(span, |last| span.to(last.span));
                let closer = if syntax.signature.result.is_some() {
                    ""
                } else if extent == span {
                    "()"
                } else {
                    ")"
                };
                (DefinitionKind::Function, recorder.heading(extent) + closer, span)
            }
            Meaning::Scope(scope) => {
                let extent = self.scopes[scope.0]
                    .extents
                    .first()
                    .filter(|extent| extent.file == span.file)
                    .map_or(span, |&extent| span.to(extent));
                (DefinitionKind::Module, format!("scope {text}"), extent)
            }
            Meaning::Type(_) | Meaning::Library(_) | Meaning::Constant(_) => {
                (DefinitionKind::Type, text.into(), span)
            }
        };
        let documentation = recorder.comment_above(extent).filter(|_| extent != span);
        let definition = Definition {
            name: text.into(),
            kind,
            span: Some(span),
            extent: Some(extent),
            detail,
            documentation,
            visibility: Vec::new(),
        };
        let id = recorder.facts.define(definition);
        recorder.declared.insert(key, id);
        id
    }

    fn original_method(
        &self,
        (name, span): (&'a str, Span),
        recorder: &mut Recorder<'_, 'a>,
    ) -> Option<DefinitionId> {
        recorder.declared.get(&(name, span)).copied().or_else(|| {
            let entry = self
                .classes
                .iter()
                .filter_map(|class| class.entries.get(name))
                .find(|entry| entry.name.span == span)?;
            Some(self.definition(*entry, recorder))
        })
    }

    fn namespace(&self, owner: Owner, recorder: &mut Recorder<'_, 'a>) -> Namespace {
        if let Some(&known) = recorder.namespaces.get(&owner) {
            return known;
        }
        let namespace = recorder.facts.new_namespace();
        recorder.namespaces.insert(owner, namespace);
        let class_entries =
            |class: ClassId| self.entries_of(&self.scopes[self.classes[class.index()].scope.0]).into_iter();
        let entries: Vec<Entry> = match owner {
            Owner::Scope(scope) => self.entries_of(&self.scopes[scope.0]),
            Owner::Class(class) => {
                class_entries(class).filter(|entry| matches!(entry.meaning, Meaning::Routine(_))).collect()
            }
            Owner::Value(of) => {
                let entries = self.typed.types.class(of).into_iter().flat_map(class_entries);
                entries
                    .filter(|entry| matches!(entry.meaning, Meaning::Member(_) | Meaning::Method(_)))
                    .collect()
            }
        };
        let mut ids: Vec<DefinitionId> =
            entries.into_iter().map(|entry| self.definition(entry, recorder)).collect();
        if let Owner::Value(of) = owner {
            ids.extend(
                self.built_in_methods(of).map(|method| recorder.declared[&(method.name, Span::default())]),
            );
            for &(name, of) in self
                .typed
                .types
                .components(of)
                .unwrap_or_default()
                .iter()
                .filter(|component| !component.0.is_empty())
            {
                let detail = format!("{name}: {}", self.typed.type_name(of));
                let definition =
                    Definition::built_in(name, DefinitionKind::Field, &detail, "A component of the tuple.");
                ids.push(recorder.facts.define(Definition { visibility: Vec::new(), ..definition }));
            }
        }
        ids.into_iter().for_each(|id| recorder.show(id, Visibility::Member(namespace)));
        namespace
    }
}
