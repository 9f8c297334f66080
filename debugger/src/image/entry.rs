//! DWARF's tree of entries, laid flat, with the attributes that we read.

use gimli::{AttributeValue, DwAt, DwTag, EndianSlice, LittleEndian, UnitOffset};
use shoal_engine::image::attribute;

use super::{DAMAGED, ImageError, printable};

pub type Bytes<'a> = EndianSlice<'a, LittleEndian>;
pub type Unit<'a> = gimli::UnitRef<'a, Bytes<'a>>;

pub struct Entry<'a> {
    pub raw: gimli::DebuggingInformationEntry<Bytes<'a>>,
    /// The index of the first entry that is not inside this one.
    end: usize,
}

/// Depth first, from the unit's own.
pub struct Entries<'a>(Vec<Entry<'a>>);

pub fn read_entries(unit: Unit<'_>) -> Result<Entries<'_>, ImageError> {
    let mut entries: Vec<Entry> = Vec::new();
    let mut open: Vec<usize> = Vec::new();
    let mut cursor = unit.unit.entries();
    while let Some(raw) = cursor.next_dfs()? {
        let (depth, index) = (usize::try_from(raw.depth()).map_err(|_| DAMAGED)?, entries.len());
        open.drain(depth.min(open.len())..).for_each(|closed| entries[closed].end = index);
        open.push(index);
        entries.push(Entry { raw: raw.clone(), end: 0 });
    }
    let count = entries.len();
    open.into_iter().for_each(|closed| entries[closed].end = count);
    if entries.is_empty() { Err(DAMAGED) } else { Ok(Entries(entries)) }
}

impl<'a> Entries<'a> {
    pub const ROOT: usize = 0;

    /// With their indexes.
    pub fn children(&self, parent: usize) -> impl Iterator<Item = (usize, &Entry<'a>)> {
        let within = move |index: usize| (index < self.0[parent].end).then_some(index);
        let indexes = std::iter::successors(within(parent + 1), move |&index| within(self.0[index].end));
        indexes.map(|index| (index, &self.0[index]))
    }

    pub fn at(&self, offset: UnitOffset) -> Result<&Entry<'a>, ImageError> {
        let index = self.0.binary_search_by_key(&offset, |entry| entry.raw.offset()).map_err(|_| DAMAGED)?;
        Ok(&self.0[index])
    }
}

impl Entry<'_> {
    pub fn tag(&self) -> DwTag {
        self.raw.tag()
    }

    pub fn optional_number<Number: TryFrom<u64>>(&self, name: DwAt) -> Option<Number> {
        self.raw.attr_value_raw(name)?.udata_value()?.try_into().ok()
    }

    pub fn number<Number: TryFrom<u64>>(&self, name: DwAt) -> Result<Number, ImageError> {
        self.optional_number(name).ok_or(DAMAGED)
    }

    pub fn frame_offset(&self, name: DwAt) -> Option<i64> {
        self.raw.attr_value_raw(name)?.sdata_value()
    }

    /// As the source spells it.
    pub fn name(&self) -> Result<String, ImageError> {
        match self.raw.attr_value(attribute::SOURCE_NAME).or_else(|| self.raw.attr_value(gimli::DW_AT_name)) {
            Some(AttributeValue::String(bytes)) => Ok(printable(&bytes.to_string_lossy())),
            _ => Err(DAMAGED),
        }
    }

    pub fn type_offset(&self) -> Result<UnitOffset, ImageError> {
        match self.raw.attr_value(gimli::DW_AT_type) {
            Some(AttributeValue::UnitRef(offset)) => Ok(offset),
            _ => Err(DAMAGED),
        }
    }
}
