//! Types as they are written, and the rules for a signature.

use std::rc::Rc;

use super::{Checker, Meaning};
use crate::diagnostic::Diagnostic;
use crate::lang::sally::lexer::{Kind, Word};
use crate::lang::sally::types::{Form, Signature, Type, TypeList};
use crate::limits;
use crate::source::Span;
use crate::syntax::Parsed;

impl Checker<'_, '_> {
    pub(super) fn starts_type(&self, word: Word) -> bool {
        match word.kind {
            Kind::Void | Kind::Int | Kind::Char | Kind::Like | Kind::TypeVariable(_) => true,
            Kind::Name => matches!(self.meaning(word), Some(Meaning::Type(..))),
            _ => false,
        }
    }

    /// Type* , where Type = "void" | "int" | "char" | TypeName | TypeVar | Like
    pub(super) fn type_list(&mut self) -> Parsed<TypeList> {
        let mut list = TypeList::new();
        while self.starts_type(self.reader.peek()) {
            let word = self.reader.advance();
            list.push(match word.kind {
                Kind::Void => continue,
                Kind::Int => Type::INT,
                Kind::Char => Type::CHAR,
                Kind::TypeVariable(number) => self.module.types.intern(Form::Variable(number)),
                Kind::Like => self.nested(|checker| checker.like(word.span))?,
                _ => {
                    self.record_reference(word);
                    let Some(Meaning::Type(named, _)) = self.meaning(word) else { continue };
                    named
                }
            });
        }
        Ok(list)
    }

    /// Like = "like" ["the"] Name | "like" "the" Type+ "->" Type* "proto"
    fn like(&mut self, keyword: Span) -> Parsed<Type> {
        let signature = if self.reader.eat(Kind::The) && self.starts_type(self.reader.peek()) {
            let signature = self.arrow_signature()?;
            if !self.reader.eat(Kind::Proto) {
                return Err(self.unexpected(self.reader.peek(), "`proto`, which ends a function type"));
            }
            signature
        } else {
            let word = self.reader.peek();
            if word.kind != Kind::Name {
                return Err(self.unexpected(word, "the name of a function"));
            }
            self.reader.advance();
            // The rest of the signature is still worth reading.
            let Ok(index) = self.function_named(word) else { return Ok(Type::FAULTY) };
            self.module.functions[index].signature.clone()
        };
        let function = self.module.types.intern(Form::Function(signature));
        self.within_weight(function, keyword)
    }

    /// Type+ "->" Type*
    pub(super) fn arrow_signature(&mut self) -> Parsed<Rc<Signature>> {
        let parameters = self.type_list()?;
        if !self.reader.eat(Kind::Arrow) {
            return Err(self.unexpected(self.reader.peek(), "`->`"));
        }
        Ok(Rc::new(Signature { parameters, results: self.type_list()? }))
    }

    /// Each `like` can double a type, and matching walks all of it.
    pub(super) fn within_weight(&mut self, checked: Type, span: Span) -> Parsed<Type> {
        if self.module.types.weight(checked) <= limits::NESTING {
            return Ok(checked);
        }
        Err(self.fault(Diagnostic::error(
            span,
            format!("this function type passes the limit of {} parts", limits::NESTING),
        )))
    }

    pub(super) fn size_problem(&self, list: &[Type]) -> Option<String> {
        let size = self.module.types.size(list).unwrap_or(list.len());
        (size > limits::VALUE_WORDS)
            .then(|| format!("these types pass the limit of {} words in all", limits::VALUE_WORDS))
    }

    pub(super) fn check_signature(&mut self, name: Span, signature: &Signature) {
        let is_plain = |part: &Type| [Type::INT, Type::CHAR, Type::FAULTY].contains(part);
        let unfit = signature.parameters.iter().chain(&signature.results).find(|part| !is_plain(part));
        let problem = match (unfit, self.unknown_variable(&signature.results)) {
            (Some(&unfit), _) if self.reader.text(name) == "main" => Some(format!(
                "`main` takes and returns only int and char, not {}",
                self.module.types.show(unfit)
            )),
            (_, Some(number)) => {
                Some(format!("the type variable `{number} is in the results but not in the parameters"))
            }
            _ => self.size_problem(&signature.parameters).or_else(|| self.size_problem(&signature.results)),
        };
        if let Some(message) = problem {
            self.fault(Diagnostic::error(name, message));
        }
    }

    /// A type variable that the parameters of the definition being read do not have.
    pub(super) fn unknown_variable(&self, list: &[Type]) -> Option<u32> {
        self.module
            .types
            .variables(list)
            .into_iter()
            .find(|number| !self.definition.variables.contains(number))
    }

    /// Whether checking against the signature can tell anything that has not been reported.
    pub(super) fn is_usable(&self, signature: &Signature) -> bool {
        let mut parts = signature.parameters.iter().chain(&signature.results);
        !parts.any(|&part| self.module.types.is_faulty(part))
            && self.unknown_variable(&signature.results).is_none()
    }
}
