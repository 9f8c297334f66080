//! Types as the language writes them.

use super::typed::{ClassId, RoutineKind, Typed};
use super::types::{Shape, Type};

impl Typed<'_> {
    /// A type as the language writes it, cut short if it is huge.
    pub fn type_name(&self, of: Type) -> String {
        let mut text = String::new();
        self.write_type(of, &mut text);
        text
    }

    pub fn class_name(&self, class: ClassId) -> String {
        let mut text = String::new();
        self.write_class(class, &mut text);
        text
    }

    fn write_class(&self, class: ClassId, text: &mut String) {
        text.push_str(self[class].name.text);
        if !self[class].arguments.is_empty() {
            self.write_list(["[", "]"], self[class].arguments.iter().map(|&argument| ("", argument)), text);
        }
    }

    fn write_list<'n>(
        &self,
        brackets: [&str; 2],
        parts: impl Iterator<Item = (&'n str, Type)>,
        text: &mut String,
    ) {
        text.push_str(brackets[0]);
        for (index, (name, of)) in parts.enumerate() {
            text.push_str(if index == 0 { "" } else { ", " });
            text.extend([name, if name.is_empty() { "" } else { ": " }]);
            self.write_type(of, text);
        }
        text.push_str(brackets[1]);
    }

    fn write_type(&self, of: Type, text: &mut String) {
        const LONGEST: usize = 200;
        if text.len() > LONGEST {
            return text.push_str("...");
        }
        // Suffixes are gathered first, so that a deep type costs no deep recursion.
        let (mut suffixes, mut base) = (Vec::new(), of);
        while let Shape::Optional(inner)
        | Shape::Reference(inner)
        | Shape::Array(inner)
        | Shape::Dictionary { value: inner, .. } = *self.types.shape(base)
        {
            if suffixes.len() > LONGEST {
                return text.push_str("...");
            }
            suffixes.push(std::mem::replace(&mut base, inner));
        }
        match self.types.shape(base) {
            Shape::Tuple(components) => self.write_list(["(", ")"], components.iter().copied(), text),
            Shape::Class(class) => self.write_class(*class, text),
            Shape::Routine(routine) if self[*routine].kind == RoutineKind::Expression => {
                text.push_str("function(...)")
            }
            Shape::Routine(routine) => text.extend(["function ", self[*routine].name.text]),
            Shape::Function(parameters, result) => {
                let opener = if suffixes.is_empty() { "function(" } else { "(function(" };
                self.write_list([opener, ")"], parameters.iter().map(|&parameter| ("", parameter)), text);
                if *result != Type::VOID {
                    text.push_str(": ");
                    self.write_type(*result, text);
                }
                text.push_str(if suffixes.is_empty() { "" } else { ")" });
            }
            _ => text.extend(base.built_in_name()),
        }
        for suffix in suffixes.into_iter().rev() {
            match *self.types.shape(suffix) {
                Shape::Optional(_) => text.push('?'),
                Shape::Reference(_) => text.push('&'),
                Shape::Dictionary { key, .. } => self.write_list(["[", "]"], [("", key)].into_iter(), text),
                _ => text.push_str("[]"),
            }
        }
    }
}
