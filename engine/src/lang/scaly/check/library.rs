//! The library's names, and the types of calls to it.

use super::super::tree::{Expression, Name};
use super::calls::{Input, written_arguments};
use super::names::{Entry, Since};
use super::*;

#[derive(Clone, Copy, Debug)]
pub enum Constant {
    Boolean(bool),
    Null,
    Arguments,
}

pub const CONSTANTS: [(&str, Constant, &str, &str); 4] = [
    ("true", Constant::Boolean(true), "true: bool", "What a condition that holds gives."),
    ("false", Constant::Boolean(false), "false: bool", "What a condition that fails gives."),
    ("null", Constant::Null, "null", "An optional or a pointer that holds nothing."),
    ("arguments", Constant::Arguments, "arguments: string[]", "The program's arguments, without its name."),
];

/// The kinds of value that a built-in method belongs to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Receiver {
    Array,
    Dictionary,
    String,
}

pub struct BuiltIn {
    pub name: &'static str,
    pub function: Library,
    /// None for a function.
    pub receivers: &'static [Receiver],
    pub parameters: &'static [&'static str],
    pub result: &'static str,
    pub documentation: &'static str,
}

macro_rules! built_ins {
    ($([$($receiver:ident)*] $name:ident($($parameter:ident),*) $result:literal $function:ident $documentation:literal)*) => {
        pub const BUILT_INS: &[BuiltIn] = &[$(BuiltIn {
            name: stringify!($name),
            function: Library::$function,
            receivers: &[$(Receiver::$receiver),*],
            parameters: &[$(stringify!($parameter)),*],
            result: $result,
            documentation: $documentation,
        }),*];
    };
}

built_ins! {
    [] print(x) "" Print "Writes the printed form of a value."
    [] println(x) "" PrintLine "Writes the printed form of a value, if one is given, and a line feed."
    [] readLine() ": string?" ReadLine "The next line of input without its line feed, or null at the end."
    [] parseInt(s) ": int?" ParseInt "The number that an optional `-` and digits spell, or else null."
    [] exit(n) "" Exit "Ends the program with this status."
    [] abs(x) "" Absolute "A number without its sign."
    [] min(a, b) "" Minimum "The smaller of two values."
    [] max(a, b) "" Maximum "The larger of two values."
    [] sqrt(x) ": double" SquareRoot "The square root."
    [] range(a, b) "" Range "The integers from a to b - 1. Directly in a `for` it allocates nothing."
    [] copy(x) "" Copy "A fresh deep copy. References and functions in it are not copied."
    [] array(n, x) "" Repeat "An array of n copies of x."
    [Array Dictionary String] length() ": int" Length "The number of elements, entries or bytes."
    [Array] push(x) "" Push "Adds an element at the end of a writable array."
    [Array] pop() "" Pop "Removes the last element of a writable array, and gives it."
    [Dictionary] contains(k) ": bool" Contains "Whether the key is there."
    [Dictionary] remove(k) "" Remove "Removes the key, if it is there."
    [String] substring(from, to) ": string" Substring "The bytes numbered `from` to `to` - 1."
    [String] split(c) ": string[]" Split "The pieces between the chars c, empty ones too."
}

/// The name of something in the library, which is declared nowhere.
fn undeclared(text: &'static str) -> Name<'static> {
    Name { text, span: Span::default() }
}

impl<'a> Checker<'a, '_> {
    pub(super) fn declare_library(&mut self) {
        let functions = BUILT_INS
            .iter()
            .filter(|entry| entry.receivers.is_empty())
            .map(|entry| (entry.name, Meaning::Library(entry.function)));
        let constants = CONSTANTS.iter().map(|&(name, constant, ..)| (name, Meaning::Constant(constant)));
        let types = Type::primitives().map(|(name, of)| (name, Meaning::Type(of)));
        let entry = |(name, meaning)| (name, Entry { name: undeclared(name), meaning, since: Since::Always });
        self.scopes.push(Scope {
            names: functions.chain(constants).chain(types).map(entry).collect(),
            ..Scope::default()
        });
    }

    pub(super) fn constant(&mut self, constant: Constant, span: Span) -> NodeId {
        let (kind, of) = match constant {
            Constant::Boolean(value) => (NodeKind::Constant(value.into()), Type::BOOL),
            Constant::Null => (NodeKind::Default, Type::NULL),
            Constant::Arguments => {
                (NodeKind::Library(Library::Arguments, Vec::new()), self.typed.types.array(Type::STRING))
            }
        };
        self.node(kind, of, span)
    }

    pub(super) fn receiver_kind(&self, of: Type) -> Option<Receiver> {
        match self.typed.types.seen(of) {
            Shape::Array(_) => Some(Receiver::Array),
            Shape::Dictionary { .. } => Some(Receiver::Dictionary),
            Shape::String => Some(Receiver::String),
            _ => None,
        }
    }

    pub(super) fn built_in_methods(&self, of: Type) -> impl Iterator<Item = &'static BuiltIn> + use<> {
        let kind = self.receiver_kind(of);
        BUILT_INS.iter().filter(move |entry| kind.is_some_and(|kind| entry.receivers.contains(&kind)))
    }

    pub(super) fn built_in_method(&mut self, of: Type, name: Name<'a>) -> Option<Library> {
        let entry = self.built_in_methods(of).find(|entry| entry.name == name.text)?;
        self.note_reference(name.span, undeclared(entry.name));
        Some(entry.function)
    }

    pub(super) fn library_call(
        &mut self,
        function: Library,
        receiver: Option<NodeId>,
        input: &'a Expression<'a>,
        expected: Option<Type>,
        span: Span,
    ) -> NodeId {
        let owner = receiver.map(|receiver| self.typed.types.seen(self.type_of(receiver)));
        let wanted = match (function, owner, expected.map(|of| self.typed.types.shape(of))) {
            (Library::PrintLine, ..) if written_arguments(input).is_empty() => {
                return self.node(NodeKind::Library(function, Vec::new()), Type::VOID, span);
            }
            (Library::ParseInt, ..) => Some(Type::STRING),
            (Library::SquareRoot, ..) => Some(Type::DOUBLE),
            (Library::Split, ..) => Some(Type::CHAR),
            (_, Some(&Shape::Array(of) | &Shape::Dictionary { key: of, .. }), _)
            | (Library::Repeat, _, Some(&Shape::Array(of))) => Some(of),
            _ => None,
        };
        let names = BUILT_INS
            .iter()
            .find(|entry| entry.function == function)
            .map_or(&[][..], |entry| entry.parameters);
        let mut inputs: Vec<Input> = names.iter().map(|name| Input::new(undeclared(name), None)).collect();
        inputs.last_mut().into_iter().for_each(|last| last.of = wanted);
        if matches!(function, Library::Print | Library::PrintLine | Library::Copy) {
            // A name here labels a component, not a parameter.
            inputs[0].name.text = "";
        }
        let Some(mut arguments) = self.arguments(input, &inputs, span) else { return self.wrong(span) };
        if arguments.iter().any(|&argument| self.type_of(argument) == Type::ERROR) {
            return self.wrong(span);
        }
        let of = self.library_result(function, receiver, &mut arguments, span);
        arguments.splice(..0, receiver);
        self.node(NodeKind::Library(function, arguments), of, span)
    }

    fn library_result(
        &mut self,
        function: Library,
        receiver: Option<NodeId>,
        arguments: &mut [NodeId],
        span: Span,
    ) -> Type {
        match function {
            Library::ReadLine => self.typed.types.optional(Type::STRING),
            Library::ParseInt => self.typed.types.optional(Type::INT),
            Library::Split => self.typed.types.array(Type::STRING),
            Library::SquareRoot => Type::DOUBLE,
            Library::Length => Type::INT,
            Library::Contains => Type::BOOL,
            Library::Pop => receiver
                .and_then(|array| self.typed.types.content(self.type_of(array)))
                .unwrap_or(Type::ERROR),
            Library::Exit | Library::Substring => {
                arguments.iter_mut().for_each(|argument| *argument = self.require_integer(*argument));
                if function == Library::Exit { Type::NEVER } else { Type::STRING }
            }
            Library::Absolute => {
                if !self.typed.types.is_number(self.type_of(arguments[0])) {
                    arguments[0] = self.refuse_type(arguments[0], |span, name| {
                        Diagnostic::error(span, format!("expected a number, found `{name}`"))
                    });
                }
                self.type_of(arguments[0])
            }
            Library::Copy => self.copied_type(self.type_of(arguments[0])),
            Library::Repeat => {
                arguments[0] = self.require_integer(arguments[0]);
                let element = self.copied_type(self.type_of(arguments[1]));
                self.typed.types.array(element)
            }
            Library::Minimum | Library::Maximum | Library::Range => {
                self.pair_result(function, arguments, span)
            }
            _ => Type::VOID,
        }
    }

    fn pair_result(&mut self, function: Library, arguments: &mut [NodeId], span: Span) -> Type {
        let is_range = function == Library::Range;
        let written = [self.type_of(arguments[0]), self.type_of(arguments[1])];
        if !is_range || self.common_type(&written).is_none() {
            arguments.copy_from_slice(&self.side_by_side(arguments[0], arguments[1]));
        }
        let common = self.common_type(&[self.type_of(arguments[0]), self.type_of(arguments[1])]);
        let Some(common) = common.filter(|&of| {
            if is_range { self.typed.types.integer(of).is_some() } else { self.is_ordered(of) }
        }) else {
            let what = if is_range { "integers" } else { "numbers, chars or strings" };
            self.error(
                span,
                format!("expected two {what} of a common type, found {}", self.type_list(&written)),
            );
            return Type::ERROR;
        };
        arguments.iter_mut().for_each(|argument| *argument = self.coerce(*argument, common));
        if is_range { self.typed.types.array(common) } else { common }
    }
}
