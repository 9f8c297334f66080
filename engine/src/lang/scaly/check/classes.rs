//! Classes: a copy for each list of generic arguments, their members, and which methods override which.

use rustc_hash::FxHashSet;

use super::super::tree::{Binding, Keyword, LifeKind, Name, Pattern};
use super::functions::Source;
use super::names::{Entry, Since};
use super::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TemplateId(pub usize);

/// A class as it is written.
pub struct Template<'a> {
    pub syntax: &'a tree::Class<'a>,
    scope: ScopeId,
    position: usize,
    pub instances: FxHashMap<Vec<Type>, ClassId>,
}

pub struct ClassState<'a> {
    pub template: TemplateId,
    pub scope: ScopeId,
    progress: Progress,
    /// Its own members, methods and functions.
    pub entries: FxHashMap<&'a str, Entry<'a>>,
    pub constructors: Vec<RoutineId>,
    methods: Vec<RoutineId>,
    /// Its members whose types are yet to be inferred.
    inferred: FxHashSet<MemberId>,
}

impl<'a> Checker<'a, '_> {
    pub(super) fn add_template(&mut self, syntax: &'a tree::Class<'a>, scope: ScopeId) -> TemplateId {
        self.templates.push(Template {
            syntax,
            scope,
            position: self.context.position,
            instances: FxHashMap::default(),
        });
        let template = TemplateId(self.templates.len() - 1);
        if syntax.generics.is_empty() {
            self.class_instance(template, Vec::new());
        }
        template
    }

    pub(super) fn class_type(&mut self, template: TemplateId, arguments: Vec<Type>, span: Span) -> Type {
        let Template { syntax, instances, .. } = &self.templates[template.0];
        let class = if let Some(&known) = instances.get(&arguments) {
            known
        } else if arguments.len() != syntax.generics.len() {
            let (name, count) = (syntax.path.last().text, syntax.generics.len());
            let error = Diagnostic::error(
                span,
                format!(
                    "`{name}` takes {count} generic {}",
                    if count == 1 { "argument" } else { "arguments" }
                ),
            );
            self.report(error.note("they are always written, in brackets straight after the name"));
            return Type::ERROR;
        } else if arguments.iter().any(|&argument| self.typed.types.has_error(argument))
            || !self.may_instantiate(span)
        {
            return Type::ERROR;
        } else {
            self.class_instance(template, arguments)
        };
        self.typed.types.intern(Shape::Class(class))
    }

    pub(super) fn class_instance(&mut self, template: TemplateId, arguments: Vec<Type>) -> ClassId {
        let Template { syntax, scope: outer, .. } = self.templates[template.0];
        let name = syntax.path.last();
        let scope = self.new_scope(outer, syntax.span);
        for (&parameter, &argument) in syntax.generics.iter().zip(&arguments) {
            self.declare(scope, parameter, Meaning::Type(argument), Since::Always);
        }
        let (subclasses, members, dispatch) = Default::default();
        let class = Class { name, arguments: arguments.clone(), base: None, subclasses, members, dispatch }
            .add_to(&mut self.typed);
        // Its type counts among the subclasses even if the program never names it.
        self.typed.types.intern(Shape::Class(class));
        self.scopes[scope.0].class = Some(class);
        self.scopes[scope.0].qualifier = format!("{}{}.", self.scopes[outer.0].qualifier, name.text);
        let (entries, constructors, methods, inferred) = Default::default();
        self.classes.push(ClassState {
            template,
            scope,
            progress: Progress::Waiting,
            entries,
            constructors,
            methods,
            inferred,
        });
        self.templates[template.0].instances.insert(arguments, class);
        class
    }

    pub(super) fn class_entry(&self, class: ClassId, name: &str) -> Option<Entry<'a>> {
        self.typed.lineage(class).find_map(|class| self.classes[class.index()].entries.get(name).copied())
    }

    pub(super) fn member_names(&self, class: ClassId) -> impl Iterator<Item = &'a str> {
        self.typed.lineage(class).flat_map(|class| self.classes[class.index()].entries.keys().copied())
    }

    /// Works out a class's base and members, if that has not been done.
    pub(super) fn complete(&mut self, class: ClassId) {
        let ClassState { template, scope, progress: Progress::Waiting, .. } = self.classes[class.index()]
        else {
            return;
        };
        self.classes[class.index()].progress = Progress::Started;
        let Template { syntax, position, .. } = self.templates[template.0];
        self.within(Context::new(self.context.function, scope, position), |checker| {
            if let Some(base) = &syntax.base {
                checker.inherit(class, base);
            }
            for parameter in &syntax.head {
                if parameter.annotation.is_none() {
                    checker.error(
                        parameter.name.span,
                        format!("the member `{}` needs a type", parameter.name.text),
                    );
                }
                checker.add_member(class, parameter.name, MemberKind::Head, parameter.annotation.as_ref());
            }
            syntax.members.iter().for_each(|member| checker.body_member(class, member));
        });
        self.classes[class.index()].progress = Progress::Done;
    }

    fn inherit(&mut self, class: ClassId, written: &tree::Type<'a>) {
        let of = self.plain_type(written);
        let Shape::Class(base) = *self.typed.types.shape(of) else {
            if of != Type::ERROR {
                self.error(
                    written.span,
                    format!("only a class can be extended, not `{}`", self.typed.type_name(of)),
                );
            }
            return;
        };
        if self.classes[base.index()].progress == Progress::Started {
            return self.error(written.span, format!("`{}` extends itself", self.typed[class].name.text));
        }
        if self.deeper(written.span, |checker| checker.complete(base)).is_some() {
            self.typed[class].base = Some(base);
            self.typed[class].members = self.typed[base].members.clone();
            self.typed[base].subclasses.push(class);
        }
    }

    fn add_class_entry(&mut self, class: ClassId, name: Name<'a>, meaning: Meaning) {
        if let Some(other) = self.class_entry(class, name.text) {
            let is_inherited = !self.classes[class.index()].entries.contains_key(name.text);
            let may_replace = matches!(
                (other.meaning, meaning),
                (Meaning::Method(_), Meaning::Method(_)) | (Meaning::Routine(_), Meaning::Routine(_))
            );
            if !is_inherited || !may_replace {
                let error =
                    Diagnostic::error(name.span, format!("this class already has a member `{}`", name.text));
                return self.report(error.related(other.name.span, "the first declaration"));
            }
        }
        self.classes[class.index()].entries.insert(name.text, Entry { name, meaning, since: Since::Always });
    }

    fn add_member(
        &mut self,
        class: ClassId,
        name: Name<'a>,
        mut kind: MemberKind,
        annotation: Option<&tree::Type<'a>>,
    ) -> MemberId {
        let of = match annotation {
            Some(written) if written.life.is_some_and(|life| matches!(life.kind, LifeKind::Parent)) => {
                let of = self.unmarked_type(written);
                match *self.typed.types.shape(of) {
                    Shape::Class(parent) => kind = MemberKind::Parent(parent),
                    Shape::Error => {}
                    _ => self.error(written.span, "a parent is an instance of a class"),
                }
                let members = self.typed[class].members.iter().map(|&member| &self.typed[member]);
                if let Some(first) = members
                    .filter(|member| matches!(member.kind, MemberKind::Parent(_)))
                    .map(|member| member.name)
                    .next()
                {
                    self.report(
                        Diagnostic::error(name.span, "a class can have only one parent member")
                            .related(first.span, "the first one"),
                    );
                }
                let reference = self.typed.types.reference(of);
                self.typed.types.optional(reference)
            }
            Some(written) => self.plain_type(written),
            None => Type::ERROR,
        };
        let member = Member { name, class, kind, of, initialiser: None }.add_to(&mut self.typed);
        self.typed[class].members.push(member);
        self.add_class_entry(class, name, Meaning::Member(member));
        member
    }

    fn body_member(&mut self, class: ClassId, member: &'a tree::Member<'a>) {
        let scope = self.context.scope;
        match member {
            tree::Member::Binding(binding) => self.bound_member(class, binding),
            tree::Member::Constructor(name, syntax) => {
                let count = |routine: &RoutineId| match self.routines[routine.index()].source {
                    Source::Written(other) => other.signature.parameters.len(),
                    _ => 0,
                };
                if let Some(&other) = self.classes[class.index()]
                    .constructors
                    .iter()
                    .find(|other| count(other) == syntax.signature.parameters.len())
                {
                    let error =
                        Diagnostic::error(name.span, "another constructor has the same number of parameters");
                    self.report(
                        error
                            .related(self.typed[other].name.span, "the other one")
                            .note("constructors are chosen by the number of arguments"),
                    );
                }
                let routine = self.written_routine(scope, *name, RoutineKind::Constructor(class), syntax);
                self.classes[class.index()].constructors.push(routine);
            }
            tree::Member::Method { name, is_mutable, function } => {
                let routine = self.written_routine(
                    scope,
                    *name,
                    RoutineKind::Method { class, is_mutable: *is_mutable },
                    function,
                );
                self.classes[class.index()].methods.push(routine);
                self.add_class_entry(class, *name, Meaning::Method(routine));
            }
            tree::Member::Function(name, function) => {
                let routine = self.written_routine(scope, *name, RoutineKind::Declared, function);
                self.add_class_entry(class, *name, Meaning::Routine(routine));
            }
        }
    }

    fn bound_member(&mut self, class: ClassId, binding: &'a Binding<'a>) {
        let name = match &binding.pattern {
            Pattern::Name(path) if path.0.len() == 1 => path.last(),
            pattern => return self.error(pattern.span(), "a member has one plain name"),
        };
        let member =
            self.add_member(class, name, MemberKind::Declared(binding.keyword), binding.annotation.as_ref());
        match &binding.value {
            _ if binding.keyword == Keyword::Thread => {
                self.error(binding.span, "a `thread` item belongs at the top level")
            }
            Some(value) if binding.moves => self.error(value.span, "a member cannot start with a move"),
            Some(value) if matches!(self.typed[member].kind, MemberKind::Parent(_)) => {
                self.error(value.span, "a parent member cannot be assigned: it follows the object's owner");
            }
            Some(_) => {
                let routine = self.add_routine(
                    name,
                    RoutineKind::Initialiser(member),
                    Source::Initialiser(binding),
                    binding.span,
                );
                self.typed[member].initialiser = self.sole_instance(routine);
                if binding.annotation.is_none() {
                    self.classes[class.index()].inferred.insert(member);
                }
            }
            None if binding.annotation.is_none() => {
                self.error(binding.span, "a member without a value needs a type")
            }
            None => {}
        }
    }

    /// The body `this.member = value`.
    pub(super) fn initialiser(&mut self, member: MemberId, binding: &'a Binding<'a>) -> NodeId {
        let Some(syntax) = &binding.value else { return self.wrong(binding.span) };
        let id = self.new_block(binding.span);
        let written = binding.annotation.as_ref().map(|_| self.typed[member].of);
        let value = self.check(syntax, written.into());
        let of = self.declared_type(binding, written, Some(value));
        let value = self.coerce(value, of);
        self.typed[member].of = of;
        self.classes[self.typed[member].class.index()].inferred.remove(&member);
        let Parameter { item, name, .. } = self.typed[self.context.function].parameters[0];
        let this = self.use_item(item, name.span.after());
        let place = self.node(NodeKind::Member(this, member), of, name.span);
        let statements = vec![self.node(NodeKind::Assign(place, value), Type::VOID, binding.span)];
        self.node(NodeKind::Block { id, prelude: None, statements, value: None }, Type::VOID, binding.span)
    }

    pub(super) fn member_type(&mut self, member: MemberId, used: Span) -> Type {
        let Member { class, initialiser, name, .. } = self.typed[member];
        if let Some(initialiser) =
            initialiser.filter(|_| self.classes[class.index()].inferred.contains(&member))
        {
            if self.functions[initialiser.index()].progress == Progress::Started {
                let error = Diagnostic::error(used, format!("the type of `{}` depends on itself", name.text));
                self.report(
                    error.related(name.span, "declared here").hint("write its type in its declaration"),
                );
            }
            self.deeper(used, |checker| checker.check_function(initialiser));
        }
        self.typed[member].of
    }

    /// Checks overrides and fills in each class's table of them, now that all subclasses are known.
    pub(super) fn finish_classes(&mut self) {
        let all = (0..self.classes.len() as u32).map(ClassId);
        let mut order: Vec<ClassId> = all.filter(|&class| self.typed[class].base.is_none()).collect();
        let (mut first_declared, mut overridden) = (FxHashMap::default(), FxHashSet::default());
        let mut next = 0;
        while let Some(&class) = order.get(next) {
            order.extend(&self.typed[class].subclasses);
            next += 1;
            for method in self.classes[class.index()].methods.clone() {
                if let Some((own, inherited)) = self.overriding(class, method) {
                    let first = *first_declared.get(&inherited).unwrap_or(&inherited);
                    first_declared.insert(own, first);
                    overridden.insert(first);
                }
            }
        }
        for class in order {
            let mut dispatch =
                self.typed[class].base.map_or(Vec::new(), |base| self.typed[base].dispatch.clone());
            for method in self.classes[class.index()].methods.clone() {
                let Some(own) = self.sole_instance(method) else { continue };
                match dispatch.iter_mut().find(|(first, _)| first_declared.get(&own) == Some(first)) {
                    Some(entry) => entry.1 = own,
                    None => dispatch.extend(overridden.contains(&own).then_some((own, own))),
                }
            }
            self.typed[class].dispatch = dispatch;
        }
    }

    /// A method and the one it overrides.
    fn overriding(&mut self, class: ClassId, method: RoutineId) -> Option<(FunctionId, FunctionId)> {
        let name = self.typed[method].name;
        let Entry { meaning: Meaning::Method(inherited), name: original, .. } =
            self.class_entry(self.typed[class].base?, name.text)?
        else {
            return None;
        };
        self.note_override(name.span, original.span);
        let pair = self.sole_instance(method).zip(self.sole_instance(inherited));
        let outline = |function: FunctionId| {
            let function = &self.typed[function];
            let inputs = function
                .parameters
                .iter()
                .enumerate()
                .map(|(index, input)| ((index > 0).then_some(input.of), input.is_mutable, input.tag));
            (inputs.collect::<Vec<_>>(), function.result, function.result_age, function.throws)
        };
        if pair.is_some_and(|(own, inherited)| outline(own) == outline(inherited)) {
            return pair;
        }
        let error = Diagnostic::error(
            name.span,
            format!("`{}` overrides a method, so both need the same, fully typed signature", name.text),
        );
        self.report(
            error
                .related(original.span, "the method it overrides")
                .note("that includes every `mutable`, tag, lifetime and `throws`"),
        );
        None
    }
}
