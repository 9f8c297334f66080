//! Types, interned so that equal ones have equal ids.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(u32);

impl Type {
    pub const INT: Type = Type(0);
    pub const CHAR: Type = Type(1);
    /// Stands in for a type that was reported as faulty.
    pub const FAULTY: Type = Type(2);
    /// A function type that is too large to be worth telling from others, once checking is over.
    pub const ANY_FUNCTION: Type = Type(3);
}

pub type TypeList = SmallVec<[Type; 4]>;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Signature {
    pub parameters: TypeList,
    pub results: TypeList,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Int,
    Char,
    Faulty,
    AnyFunction,
    Variable(u32),
    Named { name: String, parts: TypeList },
    Function(Rc<Signature>),
}

struct Entry {
    form: Form,
    /// In 32-bit words; none for a variable.
    size: Option<usize>,
    /// The types that it takes to spell it out.
    weight: usize,
    has_variables: bool,
    is_faulty: bool,
}

/// What type variables stand for, by their numbers.
pub type Bindings = SmallVec<[(u32, Type); 2]>;

pub struct Types {
    entries: Vec<Entry>,
    ids: FxHashMap<Form, Type>,
}

impl Default for Types {
    fn default() -> Types {
        let mut types = Types { entries: Vec::new(), ids: FxHashMap::default() };
        for form in [Form::Int, Form::Char, Form::Faulty, Form::AnyFunction] {
            types.intern(form);
        }
        types
    }
}

impl Types {
    pub fn intern(&mut self, form: Form) -> Type {
        if let Some(&id) = self.ids.get(&form) {
            return id;
        }
        let mut entry =
            Entry { form: form.clone(), size: Some(1), weight: 1, has_variables: false, is_faulty: false };
        match &form {
            Form::Int | Form::Char | Form::AnyFunction => {}
            Form::Faulty => entry.is_faulty = true,
            Form::Variable(_) => (entry.size, entry.has_variables) = (None, true),
            Form::Named { parts, .. } => entry.size = self.size(parts),
            Form::Function(signature) => {
                for part in
                    signature.parameters.iter().chain(&signature.results).map(|&part| self.entry(part))
                {
                    entry.weight = entry.weight.saturating_add(part.weight);
                    entry.has_variables |= part.has_variables;
                    entry.is_faulty |= part.is_faulty;
                }
            }
        }
        self.entries.push(entry);
        *self.ids.entry(form).or_insert(Type(self.entries.len() as u32 - 1))
    }

    fn entry(&self, id: Type) -> &Entry {
        &self.entries[id.0 as usize]
    }

    pub fn form(&self, id: Type) -> &Form {
        &self.entry(id).form
    }

    pub fn weight(&self, id: Type) -> usize {
        self.entry(id).weight
    }

    pub fn is_faulty(&self, id: Type) -> bool {
        self.entry(id).is_faulty
    }

    /// In 32-bit words; none if one of them is a variable.
    pub fn size(&self, list: &[Type]) -> Option<usize> {
        list.iter().map(|&id| self.entry(id).size).sum()
    }

    /// The numbers of the variables in some types, in order of first appearance.
    pub fn variables(&self, list: &[Type]) -> Vec<u32> {
        let mut found = indexmap::IndexSet::new();
        let mut pending: Vec<Type> =
            list.iter().rev().copied().filter(|&id| self.entry(id).has_variables).collect();
        while let Some(id) = pending.pop() {
            match self.form(id) {
                Form::Variable(number) => _ = found.insert(*number),
                Form::Function(signature) => {
                    pending.extend(signature.parameters.iter().chain(&signature.results).rev())
                }
                _ => {}
            }
        }
        found.into_iter().collect()
    }

    /// Whether `actual` fits `pattern`, whose variables are bound on the way. Variables of `actual` match only themselves.
    pub fn matches(&self, pattern: &[Type], actual: &[Type], bindings: &mut Bindings) -> bool {
        pattern.len() == actual.len()
            && pattern.iter().zip(actual).all(|(&pattern, &actual)| {
                match (self.form(pattern), self.form(actual)) {
                    _ if !self.entry(pattern).has_variables => pattern == actual,
                    (Form::Variable(number), _) => {
                        lookup(bindings, *number).unwrap_or_else(|| {
                            bindings.push((*number, actual));
                            actual
                        }) == actual
                    }
                    (Form::Function(pattern), Form::Function(actual)) => {
                        self.matches(&pattern.parameters, &actual.parameters, bindings)
                            && self.matches(&pattern.results, &actual.results, bindings)
                    }
                    _ => false,
                }
            })
    }

    pub fn substitute(&mut self, id: Type, bindings: &Bindings) -> Type {
        if bindings.is_empty() || !self.entry(id).has_variables {
            return id;
        }
        match self.form(id).clone() {
            Form::Variable(number) => lookup(bindings, number).unwrap_or(id),
            Form::Function(signature) => {
                let signature = self.substitute_signature(&signature, bindings);
                self.intern(Form::Function(Rc::new(signature)))
            }
            _ => id,
        }
    }

    pub fn substitute_all(&mut self, list: &[Type], bindings: &Bindings) -> TypeList {
        list.iter().map(|&id| self.substitute(id, bindings)).collect()
    }

    pub fn substitute_signature(&mut self, signature: &Signature, bindings: &Bindings) -> Signature {
        let parameters = self.substitute_all(&signature.parameters, bindings);
        Signature { parameters, results: self.substitute_all(&signature.results, bindings) }
    }

    pub fn show(&self, id: Type) -> String {
        self.show_all(&[id], "")
    }

    /// Separated by spaces, or `empty` if there are none.
    pub fn show_all(&self, list: &[Type], empty: &str) -> String {
        let mut text = String::new();
        self.write(list, empty, &mut text);
        text
    }

    fn write(&self, list: &[Type], empty: &str, text: &mut String) {
        const LONGEST: usize = 300;
        if list.is_empty() {
            *text += empty;
        }
        for (index, &id) in list.iter().enumerate() {
            *text += if index > 0 { " " } else { "" };
            if text.len() > LONGEST {
                return text.push('…');
            }
            match self.form(id) {
                Form::Int => *text += "int",
                Form::Char => *text += "char",
                Form::Faulty => *text += "?",
                Form::AnyFunction => *text += "{…}",
                Form::Variable(number) => *text += &format!("`{number}"),
                Form::Named { name, .. } => *text += name,
                Form::Function(signature) => {
                    *text += "{";
                    self.write(&signature.parameters, "void", text);
                    *text += " -> ";
                    self.write(&signature.results, "void", text);
                    *text += "}";
                }
            }
        }
    }

    /// A function's heading, as it is declared.
    pub fn show_heading(&self, name: &str, signature: &Signature) -> String {
        let (parameters, results) =
            (self.show_all(&signature.parameters, "void"), self.show_all(&signature.results, ""));
        format!("{parameters} {name} {results}").trim_end().to_owned()
    }
}

fn lookup(bindings: &Bindings, number: u32) -> Option<Type> {
    bindings.iter().find(|binding| binding.0 == number).map(|binding| binding.1)
}
