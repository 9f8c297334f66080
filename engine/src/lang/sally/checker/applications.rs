//! Bodies, and the applications in them.

use std::rc::Rc;

use super::stack::{Stack, States};
use super::{Checker, Meaning};
use crate::diagnostic::{Diagnostic, Reported};
use crate::lang::sally::lexer::{Kind, Word};
use crate::lang::sally::tree::{Action, Body, FunctionIndex, Head, Implementation, Step, Top, Waiting};
use crate::lang::sally::types::{Bindings, Form, Signature, Type, TypeList};
use crate::limits;
use crate::source::Span;
use crate::syntax::Parsed;

/// An application that is being read.
struct Application {
    span: Span,
    /// Set once its operands are done, if the stack has moved on since.
    ready: Option<Top>,
}

/// What an application does, and how many entries it yields.
type Outcome = Parsed<(Action, usize)>;

impl Checker<'_, '_> {
    pub(super) fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == limits::NESTING {
            return Err(self.fault(Diagnostic::nested_too_deeply(self.reader.peek().span)));
        }
        self.depth += 1;
        let outcome = rule(self);
        self.depth -= 1;
        outcome
    }

    fn at_application(&self) -> bool {
        let word = self.reader.peek();
        word.kind != Kind::End && !self.starts_type(word)
    }

    /// A definition's body runs up to the next word that starts a type.
    pub(super) fn function_body(&mut self, index: FunctionIndex) -> Parsed<()> {
        self.body(index, |checker, _| checker.at_application())
    }

    fn body(&mut self, index: FunctionIndex, goes_on: impl Fn(&Self, &Stack) -> bool) -> Parsed<()> {
        let (signature, start) =
            (self.module.functions[index].signature.clone(), self.reader.previous().span.after());
        let mut stack = Stack::new(signature.clone(), self.compilation.facts.is_some());
        let mut outcome = Ok(0);
        while outcome.is_ok() && goes_on(self, &stack) {
            outcome = self.application(&mut stack);
        }
        let found = stack.types(stack.height());
        if outcome.is_ok() {
            stack.claim(found.len(), Waiting::Result);
        }
        self.record_body(&stack, start.to(self.reader.peek().span));
        outcome?;
        let function = &mut self.module.functions[index];
        if found == signature.results {
            function.implementation =
                Implementation::Body(Body { steps: stack.steps, entries: stack.entries });
            return Ok(());
        }
        let (span, message) =
            (function.span, format!("the body of `{}` does not leave its declared results", function.name));
        let mut error = self.mismatch(span, message, &signature.results, &found);
        if stack.steps.is_empty() && self.reader.peek().kind != Kind::End {
            error = error.hint("a body ends at the next word that starts a type");
        }
        Err(self.fault(error))
    }

    /// App = Int | Char | "$"N | Name App* | "do" N App* | "do" Ref App* | "as" Type+ App* | "if" App App App | Ref
    ///
    /// Returns how many entries it yields, which are the top ones.
    fn application(&mut self, stack: &mut Stack) -> Parsed<usize> {
        let (word, before) = (self.reader.peek(), stack.top);
        let mut application = Application { span: word.span, ready: None };
        let outcome = self.nested(|checker| match word.kind {
            Kind::Type | Kind::Proto | Kind::Arrow | Kind::Malformed(_) => {
                Err(checker.unexpected(word, "an application"))
            }
            _ => checker.head(&mut application, stack),
        });
        let (span, ready) = (application.span, application.ready.unwrap_or(stack.top));
        if let Some(states) = &mut stack.states {
            states.push(States { span, before, ready, after: outcome.is_ok().then_some(stack.top) });
        }
        let (action, yielded) = outcome?;
        stack.steps.push(Step { span, ready, action });
        Ok(yielded)
    }

    fn head(&mut self, application: &mut Application, stack: &mut Stack) -> Outcome {
        let word = self.reader.advance();
        let (action, pushed) = match word.kind {
            Kind::Integer(value) => (Action::Constant(value), Type::INT),
            Kind::Character(code) => (Action::Constant(code.into()), Type::CHAR),
            Kind::Parameter(number) => {
                (Action::Parameter(number - 1), self.parameter(number, word.span, stack)?)
            }
            Kind::The => self.reference(application)?,
            Kind::Do => return self.application_by_do(application, stack),
            Kind::As => return self.cast(application, stack),
            Kind::If => return self.choice(application, stack),
            _ => {
                let index = self.function_used(word)?;
                return self.apply(Head::Function(index), true, application, stack);
            }
        };
        self.record_type(application.span, pushed);
        application.ready = Some(stack.top);
        stack.push(pushed);
        Ok((action, 1))
    }

    fn parameter(&mut self, number: u32, span: Span, stack: &Stack) -> Parsed<Type> {
        let parameters = &stack.signature.parameters;
        parameters.get((number as usize).wrapping_sub(1)).copied().ok_or_else(|| {
            let error = Diagnostic::error(span, format!("there is no parameter {number}"));
            self.fault(match parameters.len() {
                0 => error.label("this function has no parameters"),
                count => error.label(format!(
                    "this function has {count}: {}",
                    self.module.types.show_all(parameters, "")
                )),
            })
        })
    }

    pub(super) fn function_named(&mut self, word: Word) -> Parsed<FunctionIndex> {
        self.record_reference(word);
        match self.meaning(word) {
            Some(Meaning::Function(index)) => Ok(index),
            Some(Meaning::Unreadable) => Err(Reported),
            Some(Meaning::Type(..)) => {
                let message = format!("`{}` is a type, not a function", self.reader.text(word.span));
                Err(self.fault(Diagnostic::error(word.span, message)))
            }
            None => Err(self.unknown_name(word)),
        }
    }

    fn function_used(&mut self, word: Word) -> Parsed<FunctionIndex> {
        let index = self.function_named(word)?;
        if self.awaits_body(index) {
            self.first_uses.entry(index).or_insert((self.definition.number, word.span));
        }
        Ok(index)
    }

    /// Ref = "the" Name | "the" Type+ "->" Type* App+ , after its `the`. Also tells whether it is a name.
    fn referred(&mut self, application: &mut Application) -> Parsed<(FunctionIndex, bool)> {
        let (the, word) = (self.reader.previous().span, self.reader.peek());
        if !self.starts_type(word) {
            if word.kind != Kind::Name {
                return Err(self.unexpected(word, "the name of a function, or a lambda's parameter types"));
            }
            application.span = application.span.to(self.reader.advance().span);
            return Ok((self.function_used(word)?, true));
        }

        let signature = self.arrow_signature()?;
        application.span = application.span.to(self.reader.previous().span);
        for list in [&signature.parameters, &signature.results] {
            self.check_written_types(list, the)?;
        }
        if !self.at_application() {
            return Err(self.fault(Diagnostic::error(the, "this lambda has no body")));
        }
        let name = format!("lambda in {}", self.reader.text(self.definition.name));
        let index = self.add_function(name, the, signature, Implementation::Unfinished);
        self.body(index, |checker, stack| {
            (stack.steps.is_empty() || stack.height() < stack.signature.results.len())
                && checker.at_application()
        })?;
        Ok((index, false))
    }

    /// For types that are written inside a body.
    fn check_written_types(&mut self, list: &[Type], head: Span) -> Parsed<()> {
        if list.iter().any(|&part| self.module.types.is_faulty(part)) {
            return Err(Reported);
        }
        let unknown = self.unknown_variable(list);
        let unknown = unknown
            .map(|number| format!("the type variable `{number} is not in this definition's parameters"));
        match unknown.or_else(|| self.size_problem(list)) {
            Some(message) => Err(self.fault(Diagnostic::error(head, message))),
            None => Ok(()),
        }
    }

    fn reference(&mut self, application: &mut Application) -> Parsed<(Action, Type)> {
        let (index, is_name) = self.referred(application)?;
        let function = &self.module.functions[index];
        if is_name && !function.variables.is_empty() {
            let error = Diagnostic::error(
                application.span,
                format!("`{}` has type variables, so it is not a value", function.name),
            );
            return Err(self.fault(error.hint("wrap it in a lambda that fixes its types")));
        }
        let of = self.module.types.intern(Form::Function(function.signature.clone()));
        Ok((Action::Refer(index, self.reader.previous().span), self.within_weight(of, application.span)?))
    }

    /// "do" N App* | "do" Ref App*
    fn application_by_do(&mut self, application: &mut Application, stack: &mut Stack) -> Outcome {
        if self.reader.eat(Kind::The) {
            let (index, is_name) = self.referred(application)?;
            return self.apply(Head::Function(index), is_name, application, stack);
        }
        let word = self.reader.peek();
        let Kind::Integer(number) = word.kind else {
            return Err(self.unexpected(word, "the number of a parameter, or `the`"));
        };
        application.span = application.span.to(self.reader.advance().span);
        let parameter = self.parameter(number as u32, application.span, stack)?;
        if !matches!(self.module.types.form(parameter), Form::Function(_)) {
            let message =
                format!("parameter {number} is {}, not a function", self.module.types.show(parameter));
            return Err(self.fault(Diagnostic::error(application.span, message)));
        }
        self.apply(Head::Parameter(number as u32 - 1), false, application, stack)
    }

    /// Only a function that is applied by name has type variables of its own to bind.
    fn apply(
        &mut self,
        head: Head,
        binds: bool,
        application: &mut Application,
        stack: &mut Stack,
    ) -> Outcome {
        let signature: Rc<Signature> = match head {
            Head::Function(index) => self.module.functions[index].signature.clone(),
            Head::Parameter(index) => {
                match self.module.types.form(stack.signature.parameters[index as usize]) {
                    Form::Function(signature) => signature.clone(),
                    _ => return Err(Reported),
                }
            }
        };
        let (wanted, mut yielded, mut outcome) = (signature.parameters.len(), 0, Ok(()));
        let named = self.reader.previous();
        while outcome.is_ok() && yielded < wanted && self.at_application() {
            let top = stack.top;
            match self.application(stack) {
                Ok(count) => yielded += count,
                Err(Reported) => (outcome, stack.top) = (Err(Reported), top),
            }
        }
        let below = stack.claim(yielded.min(wanted), |number| Waiting::Argument(head, number));
        self.record_call(named, binds);
        outcome?;

        let (found, mut bindings) = (stack.types(yielded.min(wanted)), Bindings::new());
        let types = &self.module.types;
        if !(if binds {
            types.matches(&signature.parameters, &found, &mut bindings)
        } else {
            signature.parameters == found
        }) {
            return Err(self.wrong_operands(application.span, head, &signature, &found));
        }
        application.ready = Some(std::mem::replace(&mut stack.top, below));
        for result in self.module.types.substitute_all(&signature.results, &bindings) {
            stack.push(self.within_weight(result, application.span)?);
        }
        // Matching meets the variables in order of first appearance, which is the order that a use gives them in.
        let arguments: TypeList = match head {
            Head::Function(_) if binds => bindings.iter().map(|binding| binding.1).collect(),
            Head::Function(_) => self
                .definition
                .variables
                .iter()
                .map(|&number| self.module.types.intern(Form::Variable(number)))
                .collect(),
            Head::Parameter(_) => TypeList::new(),
        };
        Ok((Action::Apply(head, arguments), signature.results.len()))
    }

    /// "as" Type+ App*
    fn cast(&mut self, application: &mut Application, stack: &mut Stack) -> Outcome {
        if !self.starts_type(self.reader.peek()) {
            return Err(self.unexpected(self.reader.peek(), "the type to cast to"));
        }
        let target = self.type_list()?;
        application.span = application.span.to(self.reader.previous().span);
        let span = application.span;
        self.check_written_types(&target, span)?;
        let Some(wanted) = self.module.types.size(&target).filter(|_| !target.is_empty()) else {
            let what = if target.is_empty() { "void" } else { "a type variable" };
            return Err(self.fault(Diagnostic::error(span, format!("nothing can be cast to {what}"))));
        };

        let (mut yielded, mut size) = (0, Some(0));
        while size.is_some_and(|size| size < wanted) && self.at_application() {
            let count = self.application(stack)?;
            stack.claim(count, |_| Waiting::Cast);
            yielded += count;
            size = size.zip(self.module.types.size(&stack.types(count))).map(|(so_far, more)| so_far + more);
        }
        // Surplus entries lie among those yielded, so the top entries of that size may be other ones.
        let (mut taken, mut taken_size) = (0, size.map(|_| 0));
        for index in stack.downwards().take_while(|_| size == Some(wanted)) {
            let own = self.module.types.size(&[stack.entries[index].of]);
            if taken_size.is_none_or(|size| size >= wanted && (own != Some(0) || taken >= yielded)) {
                break;
            }
            (taken, taken_size) = (taken + 1, taken_size.zip(own).map(|(so_far, own)| so_far + own));
        }
        if size != Some(wanted) || taken_size != size {
            let found = stack.types(if size == Some(wanted) { taken } else { yielded });
            let message = match self.module.types.size(&found) {
                Some(size) => {
                    format!("a cast keeps the size, but this one would turn size {size} into size {wanted}")
                }
                None => "a type variable cannot be cast, as its size is unknown".into(),
            };
            return Err(self.fault(self.mismatch(span, message, &target, &found)));
        }
        application.ready = Some(stack.top);
        stack.top = stack.claim(taken, |_| Waiting::Cast);
        target.iter().for_each(|&part| stack.push(part));
        Ok((Action::Cast, target.len()))
    }

    /// "if" App App App
    fn choice(&mut self, application: &mut Application, stack: &mut Stack) -> Outcome {
        let span = application.span;
        let part = |checker: &mut Self, stack: &mut Stack, which: &str| {
            if !checker.at_application() {
                let error = Diagnostic::error(span, format!("this `if` lacks its {which}"));
                return Err(checker.fault(error.hint("`if` takes a condition and two branches")));
            }
            let height = stack.height();
            checker.application(stack).map(|_| stack.height() - height)
        };
        let left_by_condition = part(self, stack, "condition")?;
        let condition = stack.types(left_by_condition.min(1));
        if condition.is_empty() || self.module.types.size(&condition) != Some(1) {
            let message = "the condition of `if` must leave a value of size 1".into();
            return Err(self.fault(self.mismatch(span, message, &[Type::INT], &condition)));
        }
        application.ready = Some(stack.top);
        let base = stack.claim(1, |_| Waiting::Condition);

        let outer_steps = std::mem::take(&mut stack.steps);
        let mut branch = |checker: &mut Self, which: &str| {
            stack.top = base;
            let count = part(checker, stack, which)?;
            let entries: Vec<usize> = stack.downwards().take(count).collect();
            Ok((std::mem::take(&mut stack.steps), stack.types(count), entries, stack.top))
        };
        let (then, then_types, then_entries, then_top) = branch(self, "first branch")?;
        let (otherwise, otherwise_types, otherwise_entries, _) = branch(self, "second branch")?;
        if then_types != otherwise_types {
            let error = self.mismatch(
                span,
                "the branches of this `if` leave different types".into(),
                &then_types,
                &otherwise_types,
            );
            return Err(self.fault(error.note("the first branch sets what is expected of the second")));
        }
        for (twin, own) in then_entries.into_iter().zip(otherwise_entries) {
            stack.entries[own].waiting = Waiting::Like(twin as u32);
        }
        (stack.top, stack.steps) = (then_top, outer_steps);
        Ok((Action::If(Box::new([then, otherwise])), then_types.len()))
    }
}
