//! Functions: their signatures, a copy for each list of argument types, and the inference of results.

use std::rc::Rc;

use super::super::tree::{LifeKind, Name};
use super::calls::Input;
use super::names::Since;
use super::*;

#[derive(Clone, Copy)]
pub enum Source<'a> {
    TopLevel,
    Written(&'a tree::Function<'a>),
    Initialiser(&'a tree::Binding<'a>),
}

pub struct RoutineSource<'a> {
    pub source: Source<'a>,
    scope: ScopeId,
    position: usize,
    signature: Option<Rc<Signature<'a>>>,
    /// By the types of the arguments, and the result type that a conversion asks for.
    instances: FxHashMap<(Vec<Type>, Option<Type>), FunctionId>,
}

pub struct Signature<'a> {
    /// `this` comes first.
    pub inputs: Vec<Input<'a>>,
    pub result: Option<Type>,
    pub throws: Option<Type>,
    /// Whether a function type can describe it, once its parameters are typed.
    pub is_plain: bool,
    pub takes_run: bool,
    pub split: Option<usize>,
}

pub struct FunctionState {
    pub progress: Progress,
    pub knows_result: bool,
    scope: ScopeId,
}

impl<'a> Checker<'a, '_> {
    pub(super) fn add_routine(
        &mut self,
        name: Name<'a>,
        kind: RoutineKind,
        source: Source<'a>,
        span: Span,
    ) -> RoutineId {
        let Context { scope, position, .. } = self.context;
        let title = [self.scopes[scope.0].qualifier.as_str(), name.text].concat();
        self.routines.push(RoutineSource {
            source,
            scope,
            position,
            signature: None,
            instances: FxHashMap::default(),
        });
        Routine { name, title, kind, span, captures: Vec::new(), entries: Vec::new() }.add_to(&mut self.typed)
    }

    pub(super) fn written_routine(
        &mut self,
        scope: ScopeId,
        name: Name<'a>,
        kind: RoutineKind,
        syntax: &'a tree::Function<'a>,
    ) -> RoutineId {
        self.in_scope(scope, |checker| checker.add_routine(name, kind, Source::Written(syntax), syntax.span))
    }

    pub(super) fn signature(&mut self, routine: RoutineId) -> Rc<Signature<'a>> {
        if let Some(signature) = &self.routines[routine.index()].signature {
            return signature.clone();
        }
        let signature = Rc::new(
            self.in_scope(self.routines[routine.index()].scope, |checker| checker.read_signature(routine)),
        );
        self.routines[routine.index()].signature = Some(signature.clone());
        signature
    }

    fn read_signature(&mut self, routine: RoutineId) -> Signature<'a> {
        let Routine { kind, name, .. } = self.typed[routine];
        let (this, result) = match kind {
            RoutineKind::Method { class, is_mutable } => (Some((class, is_mutable)), None),
            RoutineKind::Constructor(class) => (Some((class, true)), Some(Type::VOID)),
            RoutineKind::Initialiser(member) => (Some((self.typed[member].class, true)), Some(Type::VOID)),
            _ => (None, None),
        };
        let this = this.map(|(class, is_mutable)| {
            let of = Some(self.typed.types.intern(Shape::Class(class)));
            Input { name: Name { text: "this", span: name.span }, of, is_mutable, tag: Some(0) }
        });
        let mut signature = Signature {
            inputs: Vec::from_iter(this),
            result,
            throws: None,
            is_plain: true,
            takes_run: false,
            split: None,
        };
        let Source::Written(tree::Function { signature: written, .. }) =
            self.routines[routine.index()].source
        else {
            return signature;
        };
        (signature.takes_run, signature.split) = (written.takes_run, written.split);
        for parameter in &written.parameters {
            let mut input = Input { is_mutable: parameter.is_mutable, ..Input::new(parameter.name, None) };
            if let Some(annotation) = &parameter.annotation {
                let element = self.unmarked_type(annotation);
                let of = if written.takes_run { self.typed.types.array(element) } else { element };
                match annotation.life {
                    Some(tree::Life { kind: LifeKind::Tag(tag), .. }) => {
                        input.tag = self.typed.types.is_aged(of).then_some(tag)
                    }
                    Some(life) => self.misplaced(life),
                    None => {}
                }
                input.of = Some(of);
            }
            signature.is_plain &= !input.is_mutable && input.tag.is_none();
            signature.inputs.push(input);
        }
        if let Some(annotation) = &written.result {
            let of = self.unmarked_type(annotation);
            signature.is_plain &= annotation.life.is_none() || !self.typed.types.is_aged(of);
            signature.result = Some(of);
        }
        if let Some(annotation) = &written.throws {
            let is_marked = annotation.life.is_some_and(|life| matches!(life.kind, LifeKind::Thrown));
            signature.throws =
                Some(if is_marked { self.unmarked_type(annotation) } else { self.plain_type(annotation) });
            signature.is_plain = false;
        }
        signature
    }

    /// The one copy of a function whose parameters are all typed.
    pub(super) fn sole_instance(&mut self, routine: RoutineId) -> Option<FunctionId> {
        if let Source::TopLevel = self.routines[routine.index()].source {
            return None;
        }
        let types = self.signature(routine).inputs.iter().map(|input| input.of).collect::<Option<_>>()?;
        self.instance(routine, types, None, self.typed[routine].name.span)
    }

    pub(super) fn has_instances(&self, routine: RoutineId) -> bool {
        !self.routines[routine.index()].instances.is_empty()
    }

    pub(super) fn instance(
        &mut self,
        routine: RoutineId,
        types: Vec<Type>,
        result: Option<Type>,
        used: Span,
    ) -> Option<FunctionId> {
        let key = (types, result);
        if let Some(&known) = self.routines[routine.index()].instances.get(&key) {
            return Some(known);
        }
        let signature = self.signature(routine);
        let is_generic = signature.inputs.iter().any(|input| input.of.is_none());
        if is_generic && !self.may_instantiate(used) {
            return None;
        }
        let function = self.add_function(routine, Vec::new(), signature.result.or(result), signature.throws);
        self.typed[function].made_for = is_generic.then_some(used);
        self.typed[function].may_borrow = is_generic && signature.result.or(result).is_none();
        self.within(self.context_of(function), |checker| {
            checker.context.scope = checker.new_scope(checker.context.scope, checker.typed[routine].span);
            checker.functions[function.index()].scope = checker.context.scope;
            checker.declare_parameters(&signature.inputs, &key.0);
            if let Source::Written(syntax) = checker.routines[routine.index()].source
                && let Some(annotation) = &syntax.signature.result
            {
                checker.typed[function].result_span = Some(annotation.span);
                checker.typed[function].result_age =
                    checker.result_age(annotation.life).unwrap_or(ResultAge::Fresh);
            }
        });
        self.routines[routine.index()].instances.insert(key, function);
        Some(function)
    }

    fn declare_parameters(&mut self, inputs: &[Input<'a>], types: &[Type]) {
        let function = self.context.function;
        let is_initialiser =
            matches!(self.typed[self.typed[function].routine].kind, RoutineKind::Initialiser(_));
        for (&Input { name, is_mutable, tag, .. }, &of) in inputs.iter().zip(types) {
            let item = self.new_item(name, ItemKind::Parameter { is_mutable }, of);
            if !is_initialiser {
                self.declare(self.context.scope, name, Meaning::Item(item), Since::Always);
            }
            self.typed[function].parameters.push(Parameter { name, item, of, is_mutable, tag });
        }
    }

    pub(super) fn add_function(
        &mut self,
        routine: RoutineId,
        parameters: Vec<Parameter<'a>>,
        result: Option<Type>,
        throws: Option<Type>,
    ) -> FunctionId {
        let scope = self.routines[routine.index()].scope;
        self.functions.push(FunctionState {
            progress: Progress::Waiting,
            knows_result: result.is_some(),
            scope,
        });
        let function = Function {
            routine,
            parameters,
            result: result.unwrap_or(Type::VOID),
            result_age: ResultAge::Fresh,
            result_span: None,
            may_borrow: false,
            throws,
            body: self.node(NodeKind::Nothing, Type::VOID, Span::default()),
            made_for: None,
            first_error: None,
        };
        function.add_to(&mut self.typed)
    }

    fn context_of(&self, function: FunctionId) -> Context {
        let position = self.routines[self.typed[function].routine.index()].position;
        Context::new(function, self.functions[function.index()].scope, position)
    }

    fn result_age(&mut self, life: Option<tree::Life<'a>>) -> Option<ResultAge> {
        let (life, function) = (life?, self.context.function);
        let is_aged = self.typed.types.is_aged(self.typed[function].result);
        if let LifeKind::Tag(tag) = life.kind {
            let is_known = self.typed[function].parameters.iter().any(|parameter| parameter.tag == Some(tag));
            if is_aged && !is_known {
                let error = Diagnostic::error(
                    life.span,
                    format!("no parameter that holds an object has the tag {tag}"),
                );
                self.report(
                    error.hint(format!("put `&{tag}` on the parameters that the result may come from")),
                );
            }
            return (is_aged && is_known).then_some(ResultAge::Tag(tag));
        }
        if !is_aged && matches!(life.kind, LifeKind::Root | LifeKind::Of(_)) {
            return None;
        }
        let Lifetime::Of(node) = self.lifetime(life)? else { return Some(ResultAge::Root) };
        let parameters = &self.typed[function].parameters;
        Some(match self.typed[node].kind {
            NodeKind::Capture(index) => ResultAge::Capture(index),
            NodeKind::Item(item)
                if let Some(index) = parameters.iter().position(|parameter| parameter.item == item) =>
            {
                parameters[index].tag.map_or(ResultAge::Parameter(index as u32), ResultAge::Tag)
            }
            _ => ResultAge::Root,
        })
    }

    /// Void, if it is still being inferred.
    pub(super) fn result_of(&mut self, function: FunctionId, call: Span) -> Type {
        if !self.functions[function.index()].knows_result {
            if self.deeper(call, |checker| checker.check_function(function)).is_none() {
                return Type::ERROR;
            }
            if !self.functions[function.index()].knows_result {
                self.context.premature_call = Some(call);
            }
        }
        self.typed[function].result
    }

    pub(super) fn check_function(&mut self, function: FunctionId) {
        if self.functions[function.index()].progress != Progress::Waiting {
            return;
        }
        self.functions[function.index()].progress = Progress::Started;
        let routine = self.typed[function].routine;
        self.typed[function].body = self.within(self.context_of(function), |checker| {
            match (checker.routines[routine.index()].source, checker.typed[routine].kind) {
                (Source::Written(syntax), _) => checker.body(&syntax.body),
                (Source::Initialiser(binding), RoutineKind::Initialiser(member)) => {
                    checker.initialiser(member, binding)
                }
                _ => checker.typed[function].body,
            }
        });
        let state = &mut self.functions[function.index()];
        (state.progress, state.knows_result) = (Progress::Done, true);
        self.typed.order.push(function);
    }

    fn body(&mut self, syntax: &'a tree::Block<'a>) -> NodeId {
        let function = self.context.function;
        if self.functions[function.index()].knows_result {
            let result = self.typed[function].result;
            return self.block(syntax, if result == Type::VOID { Want::Nothing } else { Want::Type(result) });
        }
        let body = self.block(syntax, Want::Any);
        let returns = std::mem::take(&mut self.context.returns);
        let value_of = |checker: &Self, node: NodeId| {
            if let NodeKind::Return(value) = checker.typed[node].kind { value } else { node }
        };
        let values: Vec<NodeId> = returns.iter().map(|&node| value_of(self, node)).collect();
        let is_procedure =
            !values.is_empty() && values.iter().all(|&value| self.type_of(value) == Type::VOID);
        let types: Vec<Type> = values.iter().chain([&body]).map(|&value| self.type_of(value)).collect();
        let result = match self.common_type(&types) {
            _ if is_procedure => Type::VOID,
            Some(Type::NEVER) => Type::VOID,
            Some(common) => common,
            None => {
                let span = returns.first().map_or(syntax.span, |&first| self.typed[first].span);
                let error = Diagnostic::error(
                    span,
                    format!("the results of this function have no common type: {}", self.type_list(&types)),
                );
                self.report(error.hint("write the result type, and give a value of it on every path"));
                Type::ERROR
            }
        };
        self.typed[function].result = result;
        for (node, value) in returns.into_iter().zip(values) {
            self.typed[node].kind = NodeKind::Return(self.settle_branch(value, result));
        }
        self.settle_branch(body, result)
    }

    /// The type of a function as a value.
    pub(super) fn routine_type(&mut self, routine: RoutineId, span: Span) -> Type {
        let signature = self.signature(routine);
        // A function type would forget which parameters of an operator are on which side.
        let Some(function) =
            self.sole_instance(routine).filter(|_| signature.is_plain && signature.split.is_none())
        else {
            return self.typed.types.intern(Shape::Routine(routine));
        };
        let result = self.result_of(function, span);
        let parameters = self.typed[function].parameters.iter().map(|parameter| parameter.of).collect();
        let of = self.typed.types.intern(Shape::Function(parameters, result));
        self.add_entry(routine, of, function);
        of
    }

    fn add_entry(&mut self, routine: RoutineId, of: Type, function: FunctionId) {
        if !self.typed[routine].entries.contains(&(of, function)) {
            self.typed[routine].entries.push((of, function));
        }
    }

    /// Whether a function can be used as one of a function type, as far as its signature tells.
    pub(super) fn suits(&mut self, routine: RoutineId, target: Type) -> bool {
        let signature = self.signature(routine);
        let Shape::Function(parameters, result) = self.typed.types.shape(target) else { return false };
        let agree = |written: Option<Type>, wanted: &Type| written.is_none_or(|written| written == *wanted);
        signature.is_plain
            && signature.inputs.len() == parameters.len()
            && signature.inputs.iter().zip(parameters.iter()).all(|(input, wanted)| agree(input.of, wanted))
            && agree(signature.result, result)
    }

    /// Makes the copy that runs when a function that [`Checker::suits`] a function type is called as one.
    pub(super) fn adapt(&mut self, routine: RoutineId, target: Type, span: Span) {
        let Shape::Function(parameters, result) = self.typed.types.shape(target).clone() else { return };
        let signature = self.signature(routine);
        if let Some(function) =
            self.instance(routine, parameters.to_vec(), signature.result.is_none().then_some(result), span)
        {
            self.add_entry(routine, target, function);
        }
    }

    /// A function that became a value while its result was being inferred must have turned out void.
    pub(super) fn check_entries(&mut self) {
        for index in 0..self.typed.routines.len() {
            let Routine { name, ref entries, .. } = self.typed.routines[index];
            let differs = |&(of, function): &(Type, FunctionId)| matches!(self.typed.types.shape(of), Shape::Function(_, result) if ![*result, Type::ERROR].contains(&self.typed[function].result));
            if entries.iter().any(differs) {
                self.error(
                    name.span,
                    format!("`{}` uses itself as a value, so it must write its result type", name.text),
                );
            }
        }
    }
}
