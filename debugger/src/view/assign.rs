//! Checks an assignment against its target's type, and works out the bytes that it writes.

use shoal_engine::ir::TypeId;
use shoal_engine::ir::debug::{Elements, Sequence, SequenceKind, Shape};

use super::arithmetic::{Kind, Number};
use super::evaluate::Datum;
use super::{Value, View, little_endian};
use crate::Result;
use crate::error::invalid;
use crate::machine::Edit;

const LARGEST_VALUE: u32 = 1 << 20;
const MOST_WRAPPINGS: usize = 8;

struct Encoder<'a> {
    view: &'a View,
    source: Datum,
    allocate: &'a mut dyn FnMut(usize) -> Result<u64>,
    edits: Vec<Edit>,
}

impl View {
    /// `allocate` finds room for new text.
    pub(crate) fn assignment(
        &self,
        frame: usize,
        target: Value,
        text: &str,
        allocate: &mut dyn FnMut(usize) -> Result<u64>,
    ) -> Result<Vec<Edit>> {
        let types = self.types();
        let address = target.address().ok_or_else(|| invalid!("that is not something that can be set"))?;
        let source = self.read_datum(frame, text)?;
        if let Datum::Stored(value) = source
            && let Some(from) = value.address()
            && types.unaliased(value.type_id) == types.unaliased(target.type_id)
            && types.bytes(target.type_id) <= LARGEST_VALUE
        {
            return Ok(vec![Edit {
                address,
                bytes: self.bytes(from, types.bytes(target.type_id) as usize)?,
            }]);
        }
        let mut encoder = Encoder { view: self, source: self.load(source)?, allocate, edits: Vec::new() };
        let Some(bytes) = encoder.encode(target.type_id, MOST_WRAPPINGS)? else {
            let (found, wanted) = (self.describe(&encoder.source), &types[target.type_id].name);
            return Err(invalid!("cannot assign {found} to a variable of type {wanted}"));
        };
        encoder.edits.push(Edit { address, bytes });
        Ok(encoder.edits)
    }
}

impl Encoder<'_> {
    /// None if the source is not of this type.
    fn encode(&mut self, type_id: TypeId, wrappings: usize) -> Result<Option<Vec<u8>>> {
        let types = self.view.types();
        let described = &types[types.unaliased(type_id)];
        let Some(wrappings) = wrappings.checked_sub(1).filter(|_| described.bytes <= LARGEST_VALUE) else {
            return Ok(None);
        };
        let word = |word: u64| Some(word.to_le_bytes().to_vec());
        Ok(match (&described.shape, &self.source) {
            (Shape::Null, Datum::Null) => Some(Vec::new()),
            (Shape::Optional { .. }, Datum::Null) => Some(vec![0]),
            (Shape::Reference(_), Datum::Null) if (self.view.rules().may_be_null)(&described.name) => word(0),
            (Shape::Optional { payload, offset }, _) if *offset <= described.bytes => self
                .encode(*payload, wrappings)?
                .map(|payload| (0..*offset).map(|index| u8::from(index == 0)).chain(payload).collect()),
            (Shape::Tagged(cases), _) => {
                for case in cases {
                    let Some(bytes) = self.encode(case.type_id, wrappings)? else { continue };
                    let tagged = little_endian(&bytes) | case.pattern;
                    let read_as = cases.iter().find(|case| tagged & case.mask == case.pattern);
                    if read_as.is_some_and(|read_as| read_as.type_id == case.type_id) {
                        return Ok(word(tagged));
                    }
                }
                None
            }
            (Shape::Reference(target), Datum::Stored(object))
                if types.unaliased(*target) == object.type_id =>
            {
                object.address().and_then(word)
            }
            (Shape::Reference(target), Datum::Text(text)) => match types.shape(*target) {
                Shape::Sequence(Sequence {
                    kind: SequenceKind::Text,
                    length: 0,
                    elements: Elements::Inline(8),
                    ..
                }) => {
                    let bytes = [&(text.len() as u64).to_le_bytes(), &text[..]].concat();
                    let address = (self.allocate)(bytes.len())?;
                    self.edits.push(Edit { address, bytes });
                    word(address)
                }
                _ => None,
            },
            (_, &Datum::Number(number)) => match Kind::of(described) {
                Some((kind, signed)) => number_bits(number, kind, described.bytes, signed, &described.name)?
                    .map(|bits| bits.to_le_bytes().into_iter().take(described.bytes as usize).collect()),
                None => None,
            },
            _ => None,
        })
    }
}

fn number_bits(number: Number, kind: Kind, bytes: u32, signed: bool, type_name: &str) -> Result<Option<u64>> {
    let is_literal_integer = number.is_literal && matches!(number.kind, Kind::Integer { .. });
    let is_same_family = std::mem::discriminant(&kind) == std::mem::discriminant(&number.kind);
    // A character that is kept with a sign may hold any number.
    let takes_literals = matches!(kind, Kind::Float { .. }) || kind == Kind::Character && signed;
    Ok(match kind {
        _ if !(is_same_family || is_literal_integer && takes_literals) => None,
        Kind::Float { single: true } => Some((number.float() as f32).to_bits().into()),
        Kind::Float { single: false } => Some(number.float().to_bits()),
        _ if kind == Kind::Boolean || number.fits(bytes, signed) => Some(number.bits),
        _ => return Err(invalid!("{} does not fit in type {type_name}", number.integer().unwrap_or(0))),
    })
}
