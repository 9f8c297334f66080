//! The library functions that take more than one type, or a varying number of arguments.

use smallvec::smallvec;

use super::Checker;
use crate::lang::josh::library::{BASH, Generic, LS};
use crate::lang::managed::tree::{Arguments, Expression, Kind, Operation};
use crate::lang::managed::types::{Form, Type};
use crate::notation::BinaryOperator;
use crate::source::Span;
use crate::syntax::Id;

impl Checker<'_> {
    /// None once an error has been reported.
    pub(super) fn generic(
        &mut self,
        generic: Generic,
        name: Span,
        mut arguments: Arguments,
        span: Span,
    ) -> Option<Id<Expression>> {
        let count = match generic {
            Generic::Bash => arguments.len().max(1),
            Generic::Ls => arguments.len().min(1),
            Generic::Pop | Generic::Sort => 1,
            Generic::Subset => 3,
            _ => 2,
        };
        if !self.base.has_count(name, count, &arguments) || self.base.any_invalid(&arguments) {
            return None;
        }
        let (operation, result) = match generic {
            Generic::Bash | Generic::Ls => {
                self.pass(name, &arguments, std::iter::repeat_n(Type::TEXT, count));
                arguments = smallvec![self.one_text(arguments, span)];
                (if generic == Generic::Bash { BASH } else { LS }, Type::TEXT)
            }
            Generic::Equals => {
                return Some(self.binary(BinaryOperator::Equal, name, arguments[0], arguments[1]));
            }
            Generic::Concat | Generic::Subset => self.cut_or_join(generic, name, &arguments)?,
            Generic::Find | Generic::Contains => (self.search(name, &arguments)?, Type::INTEGER),
            Generic::Append => (self.with_element(name, &arguments).map(|_| Operation::Append)?, Type::VOID),
            Generic::Map | Generic::Filter => self.with_function(generic, name, &arguments)?,
            Generic::Pop => (Operation::Pop, self.known_element(name, arguments[0])?),
            Generic::Sort => {
                let sort = match self.known_element(name, arguments[0])? {
                    Type::INTEGER => "shoal_list_sort_integers",
                    Type::FLOAT => "shoal_list_sort_floats",
                    Type::CHARACTER => "shoal_list_sort_bytes",
                    Type::TEXT => "shoal_list_sort_texts",
                    _ => {
                        return self.refuse(
                            name,
                            arguments[0],
                            "a list of `int`, `float`, `char` or `string`",
                        );
                    }
                };
                (Operation::Runtime(sort), self.base.type_of(arguments[0]))
            }
        };
        let call = self.base.node(Kind::Library(operation, arguments), result, span);
        if generic != Generic::Contains {
            return Some(call);
        }
        let zero = self.base.node(Kind::Integer(0), Type::INTEGER, span);
        Some(self.binary(BinaryOperator::GreaterOrEqual, span, call, zero))
    }

    fn refuse<Output>(&mut self, name: Span, argument: Id<Expression>, wanted: &str) -> Option<Output> {
        let message =
            format!("`{}` needs {wanted}, not `{}`", self.text(name), self.base.type_name(argument));
        self.base.findings.error(self.base.span_of(argument), message);
        None
    }

    /// The pieces joined. No pieces at all stand for the current folder.
    fn one_text(&mut self, pieces: Arguments, span: Span) -> Id<Expression> {
        match pieces[..] {
            [] => self.base.node(Kind::Text(".".into()), Type::TEXT, span),
            [only] => only,
            _ => {
                let list = self.base.node(Kind::Sequence(pieces), Type::TEXT_LIST, span);
                let nothing = self.base.node(Kind::Text(Vec::new()), Type::TEXT, span);
                self.base.node(
                    Kind::Library(Operation::Runtime("shoal_list_join_texts"), smallvec![list, nothing]),
                    Type::TEXT,
                    span,
                )
            }
        }
    }

    /// It may be open.
    fn element_of(&mut self, name: Span, list: Id<Expression>, wanted: &str) -> Option<Type> {
        self.base.module.types.element(self.base.type_of(list)).or_else(|| self.refuse(name, list, wanted))
    }

    fn known_element(&mut self, name: Span, list: Id<Expression>) -> Option<Type> {
        self.element_of(name, list, "a list").filter(|_| self.known_type(list) != Type::ERROR)
    }

    fn cut_or_join(
        &mut self,
        generic: Generic,
        name: Span,
        arguments: &Arguments,
    ) -> Option<(Operation, Type)> {
        let mut of = self.base.type_of(arguments[0]);
        if of != Type::TEXT {
            self.element_of(name, arguments[0], "a list or a string")?;
        }
        if generic == Generic::Concat {
            of = self.expect(arguments[1], of);
            self.settle(arguments[0], of);
        } else {
            self.pass(name, &arguments[1..], [Type::INTEGER; 2].into_iter());
        }
        let operation = match (generic, of) {
            (Generic::Concat, Type::TEXT) => Operation::Binary(BinaryOperator::Add),
            (Generic::Concat, _) => Operation::Elements("shoal_list_concatenate"),
            (_, Type::TEXT) => Operation::Runtime("shoal_text_between"),
            _ => Operation::Elements("shoal_list_between"),
        };
        Some((operation, of))
    }

    /// Checks a list and something that could be an element of it, and gives the type of that.
    fn with_element(&mut self, name: Span, arguments: &Arguments) -> Option<Type> {
        let element = self.element_of(name, arguments[0], "a list")?;
        let element = self.expect(arguments[1], element);
        if element == Type::VOID {
            return self.refuse(name, arguments[1], "a value");
        }
        let list = self.list_of(element);
        self.settle(arguments[0], list);
        self.known_type(arguments[0]);
        Some(element)
    }

    fn search(&mut self, name: Span, arguments: &Arguments) -> Option<Operation> {
        if self.base.type_of(arguments[0]) == Type::TEXT {
            self.expect(arguments[1], Type::TEXT);
            return Some(Operation::Runtime("shoal_text_find"));
        }
        self.element_of(name, arguments[0], "a list or a string")?;
        let element = self.with_element(name, arguments)?;
        if self.is_comparable(element) {
            Some(Operation::Find)
        } else {
            self.refuse(name, arguments[0], "elements that `==` can compare")
        }
    }

    fn with_function(
        &mut self,
        generic: Generic,
        name: Span,
        arguments: &Arguments,
    ) -> Option<(Operation, Type)> {
        let element = self.element_of(name, arguments[0], "a list")?;
        let signature = match self.base.module.types.form(self.base.type_of(arguments[1])) {
            Form::Function(parameters, result) if parameters.len() == 1 => Some((parameters[0], *result)),
            _ => None,
        };
        let is_filter = generic == Generic::Filter;
        let fits = |&(parameter, result): &(Type, Type)| {
            self.unify(element, parameter).is_some()
                && if is_filter { result == Type::BOOLEAN } else { result != Type::VOID }
        };
        let Some((parameter, result)) = signature.filter(fits) else {
            let (element, result) =
                (self.base.module.types.name(element), if is_filter { "`bool`" } else { "a value" });
            return self.refuse(name, arguments[1], &format!("a function from `{element}` to {result}"));
        };
        let list = self.list_of(parameter);
        self.settle(arguments[0], list);
        Some(if is_filter { (Operation::Filter, list) } else { (Operation::Map, self.list_of(result)) })
    }
}
