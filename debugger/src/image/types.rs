//! The program's types, read back into the shapes that its front end described.

use gimli::UnitOffset;
use rustc_hash::FxHashMap;
use shoal_engine::image::{RoleCode, ShapeCode, attribute};
use shoal_engine::ir::debug::{
    Case, Elements, Member, Record, RecordKind, Role, Sequence, SequenceKind, Shape, Type,
};
use shoal_engine::ir::{DataId, TypeId};

use super::entry::{Entries, Entry};
use super::{DAMAGED, ImageError};

#[derive(Default)]
pub struct Types {
    types: Vec<Type>,
    /// The addresses that the shapes' data ids stand for.
    tables: Vec<u32>,
    classes: FxHashMap<u32, TypeId>,
}

impl std::ops::Index<TypeId> for Types {
    type Output = Type;

    fn index(&self, id: TypeId) -> &Type {
        &self.types[id.index()]
    }
}

impl Types {
    /// The type that a chain of aliases ends in.
    pub fn unaliased(&self, mut id: TypeId) -> TypeId {
        while let Shape::Alias(target) = self[id].shape {
            id = target;
        }
        id
    }

    pub fn shape(&self, id: TypeId) -> &Shape {
        &self[self.unaliased(id)].shape
    }

    /// Whether it refers to an object without owning it.
    pub fn is_borrowed(&self, id: TypeId) -> bool {
        matches!((&self[id].shape, self.shape(id)), (Shape::Alias(_), Shape::Reference(_)))
    }

    pub fn bytes(&self, id: TypeId) -> u32 {
        self[self.unaliased(id)].bytes
    }

    pub(crate) fn table(&self, id: DataId) -> u32 {
        self.tables[id.index()]
    }

    /// The class whose instances begin with the address of this table.
    pub(crate) fn class(&self, table: u32) -> Option<TypeId> {
        self.classes.get(&table).copied()
    }
}

/// Which of the program's types each entry describes.
pub struct TypeIds(FxHashMap<UnitOffset, TypeId>);

impl TypeIds {
    pub fn of(&self, entry: &Entry) -> Result<TypeId, ImageError> {
        self.0.get(&entry.type_offset()?).copied().ok_or(DAMAGED)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }
}

pub fn read(entries: &Entries) -> Result<(Types, TypeIds), ImageError> {
    let described =
        entries.children(Entries::ROOT).filter(|(_, entry)| entry.raw.has_attr(attribute::TYPE_INDEX));
    let mut described: Vec<(usize, &Entry)> = described.collect();
    described.sort_by_cached_key(|(_, entry)| entry.optional_number::<u32>(attribute::TYPE_INDEX));
    let ids = TypeIds(described.iter().map(|(_, entry)| entry.raw.offset()).zip((0..).map(TypeId)).collect());
    let mut reader = Reader { entries, ids: &ids, types: Types::default() };
    for (index, entry) in described {
        let bytes = entry.optional_number(gimli::DW_AT_byte_size).unwrap_or(0);
        let shape = reader.shape(index, entry)?;
        let fits = match shape {
            Shape::Float => matches!(bytes, 4 | 8),
            Shape::Signed | Shape::Unsigned | Shape::Boolean | Shape::Character | Shape::SignedCharacter => {
                matches!(bytes, 1 | 2 | 4 | 8)
            }
            _ => true,
        };
        if !fits || entry.number::<usize>(attribute::TYPE_INDEX)? != reader.types.types.len() {
            return Err(DAMAGED);
        }
        reader.types.types.push(Type::new(entry.name()?, bytes, shape));
    }
    let types = reader.types;
    if has_alias_cycle(&types.types) { Err(DAMAGED) } else { Ok((types, ids)) }
}

fn has_alias_cycle(types: &[Type]) -> bool {
    // For each type, the walk that first passed it. A walk that meets its own trail has gone round.
    let mut walks = vec![None; types.len()];
    (0..types.len()).any(|walk| {
        let mut index = walk;
        while let (None, Shape::Alias(target)) = (walks[index], &types[index].shape) {
            walks[index] = Some(walk);
            index = target.index();
        }
        walks[index] == Some(walk)
    })
}

struct Reader<'a, 'bytes> {
    entries: &'a Entries<'bytes>,
    ids: &'a TypeIds,
    types: Types,
}

impl<'a, 'bytes> Reader<'a, 'bytes> {
    fn shape(&mut self, index: usize, entry: &Entry) -> Result<Shape, ImageError> {
        Ok(match ShapeCode::from_code(entry.number(attribute::SHAPE)?).ok_or(DAMAGED)? {
            ShapeCode::Void => Shape::Void,
            ShapeCode::Null => Shape::Null,
            ShapeCode::Signed => Shape::Signed,
            ShapeCode::Unsigned => Shape::Unsigned,
            ShapeCode::Float => Shape::Float,
            ShapeCode::Boolean => Shape::Boolean,
            ShapeCode::Character => Shape::Character,
            ShapeCode::SignedCharacter => Shape::SignedCharacter,
            ShapeCode::Address => Shape::Address,
            ShapeCode::Code => Shape::Code,
            ShapeCode::Alias => Shape::Alias(self.ids.of(entry)?),
            ShapeCode::Reference => Shape::Reference(self.ids.of(entry)?),
            ShapeCode::Record => self.record(index, entry, RecordKind::Named)?,
            ShapeCode::Tuple => self.record(index, entry, RecordKind::Tuple)?,
            ShapeCode::Closure => self.record(index, entry, RecordKind::Closure)?,
            ShapeCode::Text => self.sequence(index, SequenceKind::Text)?,
            ShapeCode::List => self.sequence(index, SequenceKind::List)?,
            ShapeCode::Map => self.sequence(index, SequenceKind::Map)?,
            ShapeCode::Optional => {
                let [_, value] = self.two_members(index)?;
                Shape::Optional { payload: self.ids.of(value)?, offset: offset(value)? }
            }
            ShapeCode::Handle => Shape::Handle {
                table: DataId::push(&mut self.types.tables, entry.number(attribute::TABLE)?),
                first: entry.number(attribute::FIRST)?,
                count: entry.number(attribute::COUNT)?,
            },
            ShapeCode::Tagged => {
                let case = |(_, member): (usize, &Entry)| {
                    let (mask, pattern) =
                        (member.number(attribute::MASK)?, member.number(attribute::PATTERN)?);
                    Ok(Case { mask, pattern, type_id: self.ids.of(member)? })
                };
                Shape::Tagged(self.entries.children(index).map(case).collect::<Result<_, ImageError>>()?)
            }
        })
    }

    fn record(&mut self, index: usize, entry: &Entry, kind: RecordKind) -> Result<Shape, ImageError> {
        let member = |(_, member): (usize, &Entry)| {
            let role = match member.optional_number(attribute::ROLE).and_then(RoleCode::from_code) {
                None | Some(RoleCode::Owned) => Role::Owned,
                Some(RoleCode::Shared) => Role::Shared,
                Some(RoleCode::Borrowed) => Role::Borrowed,
                Some(RoleCode::Parent) => Role::Parent,
            };
            Ok(Member { name: member.name()?, type_id: self.ids.of(member)?, offset: offset(member)?, role })
        };
        let members = self.entries.children(index).map(member).collect::<Result<_, ImageError>>()?;
        let class = entry.optional_number(attribute::TABLE).map(|table| {
            self.types.classes.insert(table, TypeId(self.types.types.len() as u32));
            DataId::push(&mut self.types.tables, table)
        });
        Ok(Shape::Record(Record { kind, members, class }))
    }

    fn sequence(&self, index: usize, kind: SequenceKind) -> Result<Shape, ImageError> {
        let [length, elements] = self.two_members(index)?;
        let holder = self.entries.at(elements.type_offset()?)?;
        let placed =
            if holder.tag() == gimli::DW_TAG_array_type { Elements::Inline } else { Elements::Behind };
        let (element, length, elements) = (self.ids.of(holder)?, offset(length)?, placed(offset(elements)?));
        Ok(Shape::Sequence(Sequence { kind, element, length, elements }))
    }

    fn two_members(&self, index: usize) -> Result<[&'a Entry<'bytes>; 2], ImageError> {
        let members: Vec<&Entry> = self.entries.children(index).map(|(_, member)| member).collect();
        members.try_into().map_err(|_| DAMAGED)
    }
}

fn offset(member: &Entry) -> Result<u32, ImageError> {
    member.number(gimli::DW_AT_data_member_location)
}
