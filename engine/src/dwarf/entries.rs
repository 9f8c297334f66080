//! Writes a unit's tree of entries as it is walked.
//!
//! gimli's own `Unit` holds the tree first, with an allocation for each name and location, which doubles a rebuild.

use gimli::write::{EndianVec, Writer};
use gimli::{DwAt, DwForm, DwOp, DwTag, LittleEndian};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{ENCODING, Written};

type Bytes = EndianVec<LittleEndian>;

/// An entry that others refer to, before or after it is written.
#[derive(Clone, Copy)]
pub struct Label(pub usize);

#[derive(PartialEq, Eq, Hash)]
struct Abbreviation {
    tag: DwTag,
    has_children: bool,
    /// Each attribute's name in the upper half, and its form in the lower.
    attributes: SmallVec<[u32; 16]>,
}

pub struct Entries {
    info: Bytes,
    ranges: Bytes,
    abbreviations: IndexSet<Abbreviation, FxBuildHasher>,
    /// The entry whose attributes are being written, and where its code goes.
    current: Option<(usize, Abbreviation)>,
    offsets: Vec<u32>,
    references: Vec<(usize, Label)>,
}

/// Writing to memory fails only for a size that DWARF does not have.
fn written(outcome: gimli::write::Result<()>) {
    outcome.expect("the entries are well formed");
}

impl Entries {
    /// The first `labels` labels are the caller's to use.
    pub fn new(labels: usize) -> Entries {
        let mut info = Bytes::new(LittleEndian);
        // The unit's length, its version, the offset of its abbreviations, and the size of an address.
        written(info.write_u32(0).and(info.write_u16(ENCODING.version)));
        written(info.write_u32(0).and(info.write_u8(ENCODING.address_size)));
        let (abbreviations, current, references) = Default::default();
        Entries {
            info,
            ranges: Bytes::new(LittleEndian),
            abbreviations,
            current,
            offsets: vec![0; labels],
            references,
        }
    }

    pub fn label(&mut self) -> Label {
        self.offsets.push(0);
        Label(self.offsets.len() - 1)
    }

    /// Starts an entry inside the one that is open. Its attributes come before its children.
    pub fn open(&mut self, tag: DwTag) {
        self.settle(true);
        self.current =
            Some((self.info.len(), Abbreviation { tag, has_children: false, attributes: SmallVec::new() }));
        written(self.info.write_u8(0));
    }

    pub fn open_as(&mut self, label: Label, tag: DwTag) {
        self.offsets[label.0] = self.info.len() as u32;
        self.open(tag);
    }

    pub fn close(&mut self) {
        if self.current.is_none() {
            written(self.info.write_u8(0));
        }
        self.settle(false);
    }

    /// Only now is the current entry's code known. It was left one byte, as LLVM misreads a padded number.
    fn settle(&mut self, has_children: bool) {
        if let Some((offset, abbreviation)) = self.current.take() {
            let code = self.abbreviations.insert_full(Abbreviation { has_children, ..abbreviation }).0 + 1;
            assert!(code < 0x80, "there are fewer kinds of entry than that");
            written(self.info.write_u8_at(offset, code as u8));
        }
    }

    fn attribute(&mut self, name: DwAt, form: DwForm) -> &mut Bytes {
        let (_, abbreviation) = self.current.as_mut().expect("attributes come before children");
        abbreviation.attributes.push(u32::from(name.0) << 16 | u32::from(form.0));
        &mut self.info
    }

    pub fn flag(&mut self, name: DwAt) {
        self.attribute(name, gimli::DW_FORM_flag_present);
    }

    pub fn number(&mut self, name: DwAt, value: impl Into<u64>) {
        written(self.attribute(name, gimli::DW_FORM_udata).write_uleb128(value.into()));
    }

    pub fn signed(&mut self, name: DwAt, value: i32) {
        written(self.attribute(name, gimli::DW_FORM_sdata).write_sleb128(value.into()));
    }

    pub fn text(&mut self, name: DwAt, text: impl AsRef<[u8]>) {
        let info = self.attribute(name, gimli::DW_FORM_string);
        for (index, part) in text.as_ref().split(|&byte| byte == 0).enumerate() {
            written(info.write(if index == 0 { b"" } else { b"\\0" }).and(info.write(part)));
        }
        written(info.write_u8(0));
    }

    pub fn offset(&mut self, name: DwAt, offset: usize) {
        written(self.attribute(name, gimli::DW_FORM_sec_offset).write_u32(offset as u32));
    }

    pub fn refer(&mut self, target: Label) {
        self.references.push((self.info.len(), target));
        written(self.attribute(gimli::DW_AT_type, gimli::DW_FORM_ref4).write_u32(0));
    }

    /// An expression of one operation, whose operands `write` adds.
    pub fn location(
        &mut self,
        name: DwAt,
        operation: DwOp,
        write: impl FnOnce(&mut Bytes) -> gimli::write::Result<()>,
    ) {
        let info = self.attribute(name, gimli::DW_FORM_exprloc);
        let start = info.len();
        written(info.write(&[0, operation.0]).and(write(info)));
        written(info.write_u8_at(start, (info.len() - start - 1) as u8));
    }

    pub fn code_range(&mut self, address: u32, bytes: u32) {
        written(self.attribute(gimli::DW_AT_low_pc, gimli::DW_FORM_addr).write_u64(address.into()));
        self.number(gimli::DW_AT_high_pc, bytes);
    }

    /// They count from the unit's first address.
    pub fn code_ranges(&mut self, ranges: impl Iterator<Item = [u32; 2]>) {
        self.offset(gimli::DW_AT_ranges, self.ranges.len());
        ranges.chain([[0, 0]]).flatten().for_each(|bound| written(self.ranges.write_u64(bound.into())));
    }

    pub fn finish(mut self) -> Written {
        for (place, target) in self.references {
            written(self.info.write_u32_at(place, self.offsets[target.0]));
        }
        written(self.info.write_u32_at(0, self.info.len() as u32 - 4));
        let mut table = Bytes::new(LittleEndian);
        for (code, Abbreviation { tag, has_children, attributes }) in (1..).zip(self.abbreviations) {
            let pairs = attributes.into_iter().chain([0]).flat_map(|pair| [pair >> 16, pair & 0xffff]);
            let fields = [code, tag.0.into(), has_children.into()].into_iter().chain(pairs);
            fields.for_each(|field| written(table.write_uleb128(field.into())));
        }
        written(table.write_u8(0));
        let sections = [(".debug_abbrev", table), (".debug_info", self.info), (".debug_ranges", self.ranges)];
        sections
            .into_iter()
            .filter(|(_, bytes)| bytes.len() > 0)
            .map(|(name, bytes)| (name, bytes.into_vec()))
            .collect()
    }
}
