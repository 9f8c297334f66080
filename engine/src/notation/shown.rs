//! A value that has been read out of a process, cut to a size worth showing.

use super::{Notation, quote};

#[derive(Clone, Debug, PartialEq)]
pub enum Shown {
    Void,
    Null,
    Boolean(bool),
    Integer(i128),
    Float {
        value: f64,
        single: bool,
    },
    Character(i64),
    Address(u64),
    /// `cut` says that there was more, here and below.
    Text {
        bytes: Vec<u8>,
        cut: bool,
    },
    List {
        items: Vec<Shown>,
        cut: bool,
    },
    Map {
        entries: Vec<(Shown, Shown)>,
        cut: bool,
    },
    /// A component without a name has an empty one.
    Tuple(Vec<(String, Shown)>),
    Record {
        name: String,
        members: Vec<(String, Shown)>,
    },
    Function(String),
    /// A value met again inside itself, or nested too deeply to show.
    Elided,
    /// Memory that could not be read, and why.
    Unavailable(String),
}

impl Notation {
    pub fn show(&self, value: &Shown) -> String {
        match value {
            Shown::Void => "()".into(),
            Shown::Null => self.null.into(),
            Shown::Boolean(value) => self.booleans[usize::from(*value)].into(),
            Shown::Integer(value) => value.to_string(),
            Shown::Float { value, single } => (self.float)(*value, *single),
            Shown::Character(code) => (self.character)(*code),
            Shown::Address(address) => format!("{address:#x}"),
            Shown::Text { bytes, cut } => quote(bytes, '"') + if *cut { "..." } else { "" },
            Shown::List { items, cut } => {
                self.enclose(["[", "]"], items.iter().map(|item| self.show(item)), *cut)
            }
            Shown::Map { entries, cut } => {
                let entries =
                    entries.iter().map(|(key, value)| format!("{}:{}", self.show(key), self.show(value)));
                self.enclose(["[", "]"], entries, *cut)
            }
            Shown::Tuple(members) => self.members(self.tuple, members),
            Shown::Record { name, members } => format!("{name}{}", self.members(self.record, members)),
            Shown::Function(name) => format!("{}{name}", self.function),
            Shown::Elided => "...".into(),
            Shown::Unavailable(why) => format!("<{why}>"),
        }
    }

    fn members(&self, brackets: [&str; 2], members: &[(String, Shown)]) -> String {
        let members = members.iter().map(|(name, value)| match self.member {
            Some(joiner) if !name.is_empty() => format!("{name}{joiner}{}", self.show(value)),
            _ => self.show(value),
        });
        self.enclose(brackets, members, false)
    }

    fn enclose(&self, [open, close]: [&str; 2], items: impl Iterator<Item = String>, cut: bool) -> String {
        let items: Vec<String> = items.chain(cut.then(|| "...".into())).collect();
        format!("{open}{}{close}", items.join(self.separator))
    }
}
