//! Reads a value into the neutral form that a language's notation writes, cut to size and with cycles broken.

use shoal_engine::ir::debug::{Record, RecordKind, Role, Sequence, SequenceKind, Shape};
use shoal_engine::notation::Shown;

use super::{Value, View};
use crate::Result;
use crate::image::printable;

/// How much of a large value to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// Beside other things on a line.
    Glance,
    /// On a line of its own.
    Line,
    /// When it has been asked for.
    Full,
}

struct Reader<'a> {
    view: &'a View,
    /// How many more parts may be shown, in all.
    room: u64,
    /// The most items of one sequence.
    items: u64,
    /// The values that the one being read is inside.
    path: Vec<Value>,
}

const DEEPEST: usize = 64;
const TEXT_BYTES_A_PART: u64 = 8;

impl View {
    /// In the language's notation. What cannot be read says so in its place.
    pub fn show(&self, value: Value, detail: Detail) -> String {
        self.write(&self.shown(value, detail))
    }

    pub(super) fn write(&self, shown: &Shown) -> String {
        printable(&self.image().language.notation.show(shown))
    }

    pub(super) fn shown(&self, value: Value, detail: Detail) -> Shown {
        let (room, items) = match detail {
            Detail::Glance => (10, 6),
            Detail::Line => (64, 32),
            Detail::Full => (1000, 200),
        };
        Reader { view: self, room, items, path: Vec::new() }.value(value)
    }

    /// Whether two values would print alike, were they not cut.
    pub(super) fn same_content(&self, left: Value, right: Value) -> bool {
        const MOST_PARTS: u64 = 1 << 20;
        let whole =
            |value| Reader { view: self, room: MOST_PARTS, items: MOST_PARTS, path: Vec::new() }.value(value);
        left == right || whole(left) == whole(right)
    }

    fn function_at(&self, address: u64) -> Shown {
        let name = self.layout.offset(address).and_then(|offset| self.image().symbol_at(offset));
        name.map_or(Shown::Address(address), |name| Shown::Function(name.into()))
    }
}

impl Reader<'_> {
    fn value(&mut self, value: Value) -> Shown {
        self.room = self.room.saturating_sub(1);
        self.try_value(value).unwrap_or_else(|error| Shown::Unavailable(error.to_string()))
    }

    fn try_value(&mut self, value: Value) -> Result<Shown> {
        let view = self.view;
        let Some(value) = view.resolve(value)? else { return Ok(Shown::Null) };
        let described = &view.types()[value.type_id];
        Ok(match described.shape {
            Shape::Address => Shown::Address(view.bits(value, 8)?),
            Shape::Code => view.function_at(view.bits(value, 8)?),
            Shape::Handle { table, first, count } => {
                let handle = view.bits(value, 4)? as u32;
                let Some(index) = handle.checked_sub(first).filter(|&index| index < count) else {
                    return Ok(Shown::Unavailable(format!("not a function: {}", handle as i32)));
                };
                view.function_at(view.word(view.address(view.types().table(table)) + 16 * u64::from(index))?)
            }
            Shape::Record(Record { kind: RecordKind::Closure, .. }) => {
                Shown::Function(described.name.clone())
            }
            Shape::Sequence(ref text @ Sequence { kind: SequenceKind::Text, .. }) => {
                let run = view.elements(value, text)?;
                let count = run.length.min(self.room.max(2) * TEXT_BYTES_A_PART);
                self.room = self.room.saturating_sub(count / TEXT_BYTES_A_PART);
                Shown::Text { bytes: view.bytes(run.start, count as usize)?, cut: count < run.length }
            }
            Shape::Record(_) | Shape::Sequence(_)
                if self.room == 0 || self.path.len() >= DEEPEST || self.path.contains(&value) =>
            {
                Shown::Elided
            }
            Shape::Record(ref record) => {
                self.inside(value, |reader| Ok(reader.record(value, record, &described.name)))?
            }
            Shape::Sequence(ref sequence) => self.inside(value, |reader| reader.sequence(value, sequence))?,
            _ => view.number(value)?.map_or(Shown::Void, |number| number.shown()),
        })
    }

    fn inside(&mut self, value: Value, read: impl FnOnce(&mut Self) -> Result<Shown>) -> Result<Shown> {
        self.path.push(value);
        let shown = read(self);
        self.path.pop();
        shown
    }

    fn record(&mut self, value: Value, record: &Record, type_name: &str) -> Shown {
        let printed =
            record.members.iter().filter(|member| matches!(member.role, Role::Owned | Role::Shared));
        let members = printed.map(|member| (member.name.clone(), self.value(value.member(member)))).collect();
        if record.kind == RecordKind::Tuple {
            return Shown::Tuple(members);
        }
        let qualified = type_name.split_once('[').map_or(type_name, |(plain, _)| plain);
        Shown::Record { name: qualified.rsplit('.').next().unwrap_or(qualified).into(), members }
    }

    fn sequence(&mut self, value: Value, sequence: &Sequence) -> Result<Shown> {
        let (view, run) = (self.view, self.view.elements(value, sequence)?);
        if sequence.kind == SequenceKind::List {
            let mut items = Vec::new();
            while (items.len() as u64) < run.length.min(self.items) && self.room > 0 {
                items.push(self.value(run.get(items.len() as u64)));
            }
            return Ok(Shown::List { cut: (items.len() as u64) < run.length, items });
        }
        let mut entries = Vec::new();
        for entry in view.entries(run) {
            if entries.len() as u64 == self.items || self.room == 0 {
                return Ok(Shown::Map { entries, cut: true });
            }
            let (key, value) = entry?;
            entries.push((self.value(key), self.value(value)));
        }
        Ok(Shown::Map { entries, cut: false })
    }
}
