//! Calls of functions, methods, constructors and C functions, and how an input meets the parameters.

use super::super::tree::{Expression, ExpressionKind, LifeKind, Name};
use super::expressions::Named;
use super::*;

/// A parameter, as a call sees it.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub name: Name<'a>,
    /// None if it takes any type.
    pub of: Option<Type>,
    pub is_mutable: bool,
    pub tag: Option<u32>,
}

impl<'a> Input<'a> {
    pub fn new(name: Name<'a>, of: Option<Type>) -> Input<'a> {
        Input { name, of, is_mutable: false, tag: None }
    }
}

pub struct Foreign<'a> {
    pub syntax: &'a tree::Foreign<'a>,
    inputs: Vec<Input<'a>>,
    result: Type,
    /// The runtime's function, for an intrinsic.
    intrinsic: Option<&'static str>,
}

#[derive(Clone, Copy)]
pub enum Target {
    Declared(RoutineId),
    Method(NodeId, RoutineId),
    Closure(NodeId, RoutineId),
    Indirect(NodeId),
}

impl Target {
    pub fn routine(self) -> Option<RoutineId> {
        match self {
            Target::Declared(routine) | Target::Method(_, routine) | Target::Closure(_, routine) => {
                Some(routine)
            }
            Target::Indirect(_) => None,
        }
    }
}

const INTRINSICS: [&str; 9] = [
    "shoal_mathematics_sin",
    "shoal_mathematics_cos",
    "shoal_mathematics_sqrt",
    "shoal_mathematics_exp",
    "shoal_mathematics_log",
    "shoal_mathematics_fabs",
    "shoal_mathematics_floor",
    "shoal_mathematics_ceil",
    "shoal_mathematics_pow",
];

type Argument<'a> = (Option<Name<'a>>, &'a Expression<'a>);

/// The arguments as they are written.
pub fn written_arguments<'a>(input: &'a Expression<'a>) -> Vec<Argument<'a>> {
    match &input.kind {
        ExpressionKind::Object(components) => {
            components.iter().map(|component| (component.name, &component.value)).collect()
        }
        _ => vec![(None, input)],
    }
}

/// Unless the callee takes one argument, the parts of a tuple that is written out are the arguments.
fn arguments_for<'a>(input: &'a Expression<'a>, takes_one: bool) -> Vec<Argument<'a>> {
    let mut written = written_arguments(input);
    while let [(None, inner @ Expression { kind: ExpressionKind::Object(_), .. })] = written[..]
        && !takes_one
    {
        written = written_arguments(inner);
    }
    written
}

impl<'a> Checker<'a, '_> {
    pub(super) fn call(
        &mut self,
        callee: &'a Expression<'a>,
        input: &'a Expression<'a>,
        expected: Option<Type>,
        span: Span,
    ) -> NodeId {
        if let ExpressionKind::Class(class) = &callee.kind {
            let of = self.named_type(&class.path, &class.arguments);
            let life =
                class.life.filter(|life| !matches!(life.kind, LifeKind::Thrown) || self.thrown != Some(span));
            let lifetime = life.and_then(|life| self.lifetime(life));
            let object = self.construct(of, input, span);
            return lifetime.map_or(object, |lifetime| {
                self.node(NodeKind::Placed(lifetime, object), self.type_of(object), span)
            });
        }
        let named = self.resolve(callee, Purpose::Callee);
        self.note_call(input.span, callee.span);
        let target = match named {
            Named::Other(Meaning::Routine(routine)) => Target::Declared(routine),
            Named::Method(receiver, routine) => Target::Method(receiver, routine),
            Named::Other(Meaning::Library(function)) => {
                return self.library_call(function, None, input, expected, span);
            }
            Named::BuiltInMethod(receiver, method) => {
                return self.library_call(method, Some(receiver), input, expected, span);
            }
            Named::Other(Meaning::Foreign(index)) => return self.foreign_call(index, input, span),
            Named::Other(Meaning::Type(of)) => return self.construct(of, input, span),
            Named::Other(Meaning::Class(template)) => {
                let of = self.class_type(template, Vec::new(), callee.span);
                return self.construct(of, input, span);
            }
            named => {
                let value = self.value(named, callee.span);
                let Some(target) = self.value_target(value) else {
                    self.skim(input);
                    return self.refuse_type(value, |span, name| {
                        let error = Diagnostic::error(span, format!("this is `{name}`, which cannot be called"));
                        if callee.span.end < input.span.start { error.hint("a name followed on its line by an operand is a call; end a statement with `;`") } else { error }
                    });
                };
                target
            }
        };
        let inputs = self.inputs(target);
        let arguments =
            match self.split_of(target).map(|split| (inputs.split_at(split), written_arguments(input))) {
                Some(((left, right), written)) if written.len() == 2 => {
                    let first = self.arguments(written[0].1, left, span);
                    first
                        .zip(self.arguments(written[1].1, right, span))
                        .map(|(first, second)| [first, second].concat())
                }
                _ => self.arguments(input, &inputs, span),
            };
        match arguments {
            Some(arguments) => self.invoke(target, arguments, span),
            None => self.wrong(span),
        }
    }

    /// Checks the input of a call that has failed, for what errors and facts it has of its own.
    fn skim(&mut self, input: &'a Expression<'a>) {
        for (_, argument) in written_arguments(input) {
            self.check(argument, Want::Type(Type::ERROR));
        }
    }

    pub(super) fn value_target(&self, value: NodeId) -> Option<Target> {
        match *self.typed.types.seen(self.type_of(value)) {
            Shape::Routine(routine) => Some(Target::Closure(value, routine)),
            Shape::Function(..) => Some(Target::Indirect(value)),
            _ => None,
        }
    }

    /// Without `this`.
    pub(super) fn inputs(&mut self, target: Target) -> Vec<Input<'a>> {
        match target {
            Target::Declared(routine) | Target::Closure(_, routine) => self.signature(routine).inputs.clone(),
            Target::Method(_, routine) => self.signature(routine).inputs[1..].to_vec(),
            Target::Indirect(value) => {
                let Shape::Function(parameters, _) = self.typed.types.seen(self.type_of(value)) else {
                    return Vec::new();
                };
                parameters
                    .iter()
                    .map(|&of| Input::new(Name { text: "", span: Span::default() }, Some(of)))
                    .collect()
            }
        }
    }

    /// One argument for each parameter: a tuple is spread over several, and several for one become a tuple.
    pub(super) fn arguments(
        &mut self,
        input: &'a Expression<'a>,
        inputs: &[Input<'a>],
        call: Span,
    ) -> Option<Vec<NodeId>> {
        let written = arguments_for(input, inputs.len() == 1);
        if written.len() == inputs.len() {
            return Some(
                written
                    .into_iter()
                    .zip(inputs)
                    .map(|(argument, input)| self.argument(argument, input))
                    .collect(),
            );
        }
        if let [only] = inputs {
            let is_tuple = |of: Type| {
                self.typed.types.components(self.core(of)).is_some_and(|parts| parts.len() == written.len())
            };
            if only.of.is_none_or(is_tuple) {
                return Some(vec![self.argument((None, input), only)]);
            }
        }
        if let [(_, whole)] = written[..] {
            let value = self.check(whole, Want::Any);
            return self.spread_argument(value, inputs, call);
        }
        self.skim(input);
        self.wrong_count(written.len(), inputs, call);
        None
    }

    /// The only argument of a call that does not have one parameter must be a tuple of their number.
    fn spread_argument(&mut self, value: NodeId, inputs: &[Input<'a>], call: Span) -> Option<Vec<NodeId>> {
        let parts = self.typed.types.components(self.type_of(value));
        if parts.is_some_and(|parts| parts.len() == inputs.len()) && !inputs.is_empty() {
            return Some(self.spread(value, inputs));
        }
        if self.type_of(value) != Type::ERROR {
            self.wrong_count(1, inputs, call);
        }
        None
    }

    fn wrong_count(&mut self, given: usize, inputs: &[Input<'a>], call: Span) {
        let plural = if inputs.len() == 1 { "" } else { "s" };
        let mut error = Diagnostic::error(
            call,
            format!("this call takes {} argument{plural}, not {given}", inputs.len()),
        );
        if let [first, .., last] | [first @ last] = inputs
            && first.name.span != Span::default()
        {
            error = error.related(
                first
                    .name
                    .span
                    .to(if first.name.span.file == last.name.span.file { last } else { first }.name.span),
                "the parameters",
            );
        }
        self.report(error);
    }

    fn argument(&mut self, (name, value): Argument<'a>, input: &Input<'a>) -> NodeId {
        match name {
            Some(name) if name.text == input.name.text => self.note_reference(name.span, input.name),
            Some(name) if !input.name.text.is_empty() => {
                let error = Diagnostic::error(
                    name.span,
                    format!("the parameter in this position is `{}`, not `{}`", input.name.text, name.text),
                );
                self.report(error.note("named arguments go in the order of the parameters"));
            }
            _ => {}
        }
        let node = self.check(value, input.of.into());
        self.pass(node, input)
    }

    pub(super) fn pass(&mut self, argument: NodeId, input: &Input<'a>) -> NodeId {
        input.of.map_or(argument, |of| self.coerce(argument, of))
    }

    pub(super) fn spread(&mut self, tuple: NodeId, inputs: &[Input<'a>]) -> Vec<NodeId> {
        if let NodeKind::Tuple(parts) = &self.typed[tuple].kind {
            return parts
                .clone()
                .into_iter()
                .zip(inputs)
                .map(|(part, input)| self.pass(part, input))
                .collect();
        }
        let Node { of, span, .. } = self.typed[tuple];
        let components = self.typed.types.components(of).unwrap_or_default();
        let (alias, bind) = self.alias(tuple);
        let part = |(index, input): (usize, &Input<'a>)| {
            let mut whole = self.use_item(alias, span);
            if index == 0 {
                whole = self.node(NodeKind::Sequence(vec![bind, whole]), of, span);
            }
            let part = self.component(whole, index, components[index].1, span);
            self.pass(part, input)
        };
        inputs.iter().enumerate().map(part).collect()
    }

    /// The copy of a function for these arguments.
    fn instance_for(&mut self, routine: RoutineId, arguments: &[NodeId], span: Span) -> Option<FunctionId> {
        let signature = self.signature(routine);
        let (this, inputs) = signature.inputs.split_at(signature.inputs.len() - arguments.len());
        let mut types: Vec<Type> = this.iter().filter_map(|input| input.of).collect();
        for (input, &argument) in inputs.iter().zip(arguments) {
            types.push(
                input.of.or(Some(self.type_of(argument)).filter(|&of| !self.typed.types.has_error(of)))?,
            );
        }
        self.instance(routine, types, None, span)
    }

    pub(super) fn invoke(&mut self, target: Target, mut arguments: Vec<NodeId>, span: Span) -> NodeId {
        let routine = match target {
            Target::Declared(routine) | Target::Method(_, routine) | Target::Closure(_, routine) => routine,
            Target::Indirect(value) => {
                let Shape::Function(_, result) = *self.typed.types.seen(self.type_of(value)) else {
                    return self.wrong(span);
                };
                return self.node(NodeKind::Call(Callee::Indirect(value), arguments), result, span);
            }
        };
        let Some(function) = self.instance_for(routine, &arguments, span) else { return self.wrong(span) };
        let callee = match target {
            Target::Method(receiver, _) => {
                arguments.insert(0, receiver);
                Callee::Method(function)
            }
            Target::Closure(value, _) => Callee::Closure(value, function),
            _ => Callee::Direct(function),
        };
        let result = self.result_of(function, span);
        if let Some(thrown) = self.typed[function].throws {
            self.may_throw(thrown, span);
        }
        self.node(NodeKind::Call(callee, arguments), result, span)
    }

    fn construct(&mut self, of: Type, input: &'a Expression<'a>, span: Span) -> NodeId {
        let Shape::Class(class) = *self.typed.types.shape(of) else {
            self.skim(input);
            let sample = self.node(NodeKind::Nothing, of, span);
            return self.refuse_type(sample, |span, name| {
                Diagnostic::error(span, format!("`{name}` is not a class"))
                    .hint(format!("convert with `as {name}`"))
            });
        };
        self.complete(class);
        let head: Vec<Input> = self
            .typed
            .head_members(class)
            .map(|member| Input::new(self.typed[member].name, Some(self.typed[member].of)))
            .collect();
        let declared = self.classes[class.index()].constructors.clone();
        let counts: Vec<usize> =
            declared.iter().map(|&routine| self.signature(routine).inputs.len() - 1).collect();
        let takes_one = head.len() == 1 || counts.contains(&1);
        let written = arguments_for(input, takes_one);
        let whole = match written[..] {
            [(_, whole)] if !takes_one => Some(self.check(whole, Want::Any)),
            _ => None,
        };
        let parts = whole.and_then(|whole| self.typed.types.components(self.type_of(whole)));
        let count = parts.map_or(written.len(), |parts| parts.len());
        let is_missing = |&&member: &&MemberId| {
            !matches!(self.typed[member].kind, MemberKind::Head) && self.typed.starts_unassigned(member)
        };
        let missing =
            self.typed[class].members.iter().find(is_missing).map(|&member| self.typed[member].name);
        let has_implicit = missing.is_none() && head.len() == count;
        let chosen = counts
            .iter()
            .position(|&declared| declared == count)
            .or((!has_implicit && declared.len() == 1).then_some(0));
        let routine = chosen.map(|index| declared[index]);
        if let (None, Some(member)) = (routine, missing) {
            if whole.is_none() {
                self.skim(input);
            }
            let error = Diagnostic::error(
                span,
                format!("`{}` has no constructor for {count} arguments", self.typed.class_name(class)),
            );
            let error = error.related(
                member.span,
                "there is no implicit one, since this member has neither a value nor a default",
            );
            return self.refuse(error.hint(format!(
                "move `{}` into the class's head, give it a value, or assign it in a `constructor`",
                member.text
            )));
        }
        let inputs = routine.map_or(head, |routine| self.signature(routine).inputs[1..].to_vec());
        let arguments = match whole {
            Some(whole) => self.spread_argument(whole, &inputs, span),
            None => self.arguments(input, &inputs, span),
        };
        let Some(arguments) = arguments else {
            return self.node(NodeKind::Nothing, of, span);
        };
        match routine.map(|routine| self.instance_for(routine, &arguments, span)) {
            Some(None) => self.wrong(span),
            constructor => self.node(
                NodeKind::Construct { class, constructor: constructor.flatten(), arguments },
                of,
                span,
            ),
        }
    }

    pub(super) fn add_foreign(&mut self, syntax: &'a tree::Foreign<'a>) -> usize {
        let mut c_type = |written: Option<&tree::Type<'a>>, place: Span| {
            let of = written.map(|written| self.plain_type(written));
            of.filter(|&of| self.typed.types.is_number(of) || of == Type::POINTER || of == Type::ERROR)
                .unwrap_or_else(|| {
                    let error = Diagnostic::error(
                        written.map_or(place, |written| written.span),
                        "the types of a C function are numbers and `pointer`",
                    );
                    self.report(error.note("a string can be passed for a `pointer`"));
                    Type::ERROR
                })
        };
        let parameters = syntax.signature.parameters.iter();
        let inputs: Vec<Input> = parameters
            .map(|parameter| {
                Input::new(parameter.name, Some(c_type(parameter.annotation.as_ref(), parameter.name.span)))
            })
            .collect();
        let result = syntax
            .signature
            .result
            .as_ref()
            .map_or(Type::VOID, |written| c_type(Some(written), written.span));
        let short = |name: &&'static str| name.trim_start_matches("shoal_mathematics_");
        let intrinsic = INTRINSICS
            .into_iter()
            .find(|name| syntax.is_intrinsic && syntax.path.dotted() == format!("llvm.{}.f64", short(name)));
        let count = if intrinsic == Some("shoal_mathematics_pow") { 2 } else { 1 };
        if syntax.is_intrinsic && intrinsic.is_none() {
            let error = Diagnostic::error(
                syntax.path.span(),
                format!("there is no intrinsic `{}`", syntax.path.dotted()),
            );
            self.report(error.note(format!(
                "they are `llvm.F.f64` for F in {}",
                INTRINSICS.each_ref().map(short).join(", ")
            )));
        } else if syntax.is_intrinsic
            && (result != Type::DOUBLE
                || inputs.len() != count
                || inputs.iter().any(|input| input.of != Some(Type::DOUBLE)))
        {
            self.error(
                syntax.path.span(),
                format!("this intrinsic takes {count} `double` and gives a `double`"),
            );
        }
        self.foreigns.push(Foreign { syntax, inputs, result, intrinsic });
        self.foreigns.len() - 1
    }

    fn foreign_call(&mut self, index: usize, input: &'a Expression<'a>, span: Span) -> NodeId {
        let Foreign { syntax, result, intrinsic, ref inputs } = self.foreigns[index];
        let (inputs, name) = (inputs.clone(), syntax.path.last().text);
        let open: Vec<Input> = inputs
            .iter()
            .map(|input| Input { of: input.of.filter(|&of| of != Type::POINTER), ..*input })
            .collect();
        let Some(arguments) = self.arguments(input, &open, span) else { return self.wrong(span) };
        let pass = |(argument, input): (NodeId, Input)| match (self.type_of(argument), input.of) {
            (Type::STRING, _) => self.node(
                NodeKind::Library(Library::Terminated, vec![argument]),
                Type::POINTER,
                self.typed[argument].span,
            ),
            (of, wanted) => self.coerce(argument, wanted.unwrap_or(of)),
        };
        let arguments = arguments.into_iter().zip(inputs).map(pass).collect();
        let kind = match intrinsic {
            Some(function) => NodeKind::Library(Library::Mathematics(function), arguments),
            None => NodeKind::Foreign(name.strip_prefix('_').unwrap_or(name), arguments),
        };
        self.node(kind, result, span)
    }
}
