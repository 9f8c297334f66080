//! Functions, their scopes and variables, and globals: DWARF's entries and rows joined with the notes.

use std::ops::Range;

use gimli::{AttributeValue, Operation};
use shoal_engine::image::{FunctionNotes, Notes, attribute};

use super::entry::{Entries, Entry, Unit};
use super::types::TypeIds;
use super::{DAMAGED, Declaration, Function, ImageError, Mark, Place, Scope};

pub struct Reader<'a> {
    pub unit: Unit<'a>,
    pub entries: &'a Entries<'a>,
    pub type_ids: &'a TypeIds,
    pub notes: &'a Notes,
    pub code: Range<u32>,
}

fn require(holds: bool) -> Result<(), ImageError> {
    if holds { Ok(()) } else { Err(DAMAGED) }
}

impl<'a> Reader<'a> {
    fn top_level(&self, tag: gimli::DwTag) -> impl Iterator<Item = (usize, &'a Entry<'a>)> {
        self.entries.children(Entries::ROOT).filter(move |(_, entry)| entry.tag() == tag)
    }

    pub fn globals(&self) -> Result<Vec<Declaration>, ImageError> {
        self.top_level(gimli::DW_TAG_variable).map(|(_, entry)| self.declaration(entry, 0)).collect()
    }

    pub fn functions(&self) -> Result<Vec<Function>, ImageError> {
        let mut rows = self.rows()?.into_iter();
        let written = self.top_level(gimli::DW_TAG_subprogram);
        let written = written.filter(|(_, entry)| !entry.raw.has_attr(gimli::DW_AT_artificial));
        let functions = written.zip(&self.notes.functions).map(|((index, entry), notes)| {
            self.function(index, entry, notes, rows.by_ref().take(notes.marks.len()).collect())
        });
        let functions: Vec<Function> = functions.collect::<Result<_, _>>()?;
        require(functions.len() == self.notes.functions.len())?;
        require(functions.is_sorted_by(|first, second| first.code.end <= second.code.start))?;
        Ok(functions)
    }

    fn rows(&self) -> Result<Vec<Place>, ImageError> {
        let mut places = Vec::new();
        let mut rows = self.unit.line_program.clone().ok_or(DAMAGED)?.rows();
        while let Some((_, row)) = rows.next_row()? {
            let column = match row.column() {
                gimli::ColumnType::Column(column) => column.get(),
                gimli::ColumnType::LeftEdge => 1,
            };
            if !row.end_sequence() {
                places.push(self.place(row.file_index(), row.line().map_or(1, u64::from), column)?);
            }
        }
        Ok(places)
    }

    fn place(&self, file: u64, line: u64, column: u64) -> Result<Place, ImageError> {
        require((1..=self.notes.files.len() as u64).contains(&file) && line.max(column) < 1 << 31)?;
        Ok(Place { file: file as u32 - 1, line: line as u32, column: column as u32, width: 0 })
    }

    fn declared_at(&self, entry: &Entry) -> Result<Place, ImageError> {
        let (line, column) = (entry.number(gimli::DW_AT_decl_line)?, entry.number(gimli::DW_AT_decl_column)?);
        self.place(entry.number(gimli::DW_AT_decl_file)?, line, column)
    }

    fn function(
        &self,
        index: usize,
        entry: &Entry<'a>,
        notes: &FunctionNotes,
        places: Vec<Place>,
    ) -> Result<Function, ImageError> {
        let body = self.scope(entry)?;
        let code = body.code.first().filter(|code| code.start == notes.address).ok_or(DAMAGED)?.clone();
        let mut function = Function {
            name: entry.name()?.into(),
            marks: self.marks(notes, places, &code)?,
            code,
            scopes: vec![body],
            variables: Vec::new(),
            operands: notes.operands.clone(),
            result: self.type_ids.of(entry).ok(),
            type_arguments: Vec::new(),
            elided_frames: entry.frame_offset(attribute::ELIDED_FRAMES),
        };
        let mut unread = vec![(index, 0)];
        while let Some((parent, scope)) = unread.pop() {
            for (index, child) in self.entries.children(parent) {
                match child.tag() {
                    gimli::DW_TAG_lexical_block => {
                        unread.push((index, function.scopes.len()));
                        function.scopes.push(self.scope(child)?);
                    }
                    gimli::DW_TAG_template_type_parameter => {
                        function.type_arguments.push((child.name()?, self.type_ids.of(child)?));
                    }
                    _ => function.variables.push(self.declaration(child, scope)?),
                }
            }
        }
        function.variables.sort_by_key(|variable| variable.order);
        Ok(function)
    }

    fn marks(
        &self,
        notes: &FunctionNotes,
        places: Vec<Place>,
        code: &Range<u32>,
    ) -> Result<Vec<Mark>, ImageError> {
        let below = |index: Option<u32>, limit: usize| index.is_none_or(|index| (index as usize) < limit);
        for (index, operand) in notes.operands.iter().enumerate() {
            require(below(operand.below, index) && below(Some(operand.waiting), self.notes.labels.len()))?;
            require(below(Some(operand.type_index), self.type_ids.count()))?;
        }
        require(places.len() == notes.marks.len() && notes.marks.is_sorted_by_key(|mark| mark.offset))?;
        require(notes.marks.first().is_some_and(|mark| mark.offset == 0))?;
        let marks = notes.marks.iter().zip(places).map(|(mark, place)| {
            require(mark.offset as usize <= code.len() && below(mark.operands, notes.operands.len()))?;
            require(below(mark.site.and_then(|site| site.dominator), notes.marks.len()))?;
            let (address, place) = (code.start + mark.offset, Place { width: mark.width, ..place });
            Ok(Mark { address, place, declared: mark.declared, operands: mark.operands, site: mark.site })
        });
        marks.collect()
    }

    fn scope(&self, entry: &Entry<'a>) -> Result<Scope, ImageError> {
        let mut code = Vec::new();
        let mut add = |start: u64, end: u64| {
            code.push(start as u32..end as u32);
            require(u64::from(self.code.start) <= start && start <= end && end <= u64::from(self.code.end))
        };
        if let Some(AttributeValue::Addr(start)) = entry.raw.attr_value(gimli::DW_AT_low_pc) {
            add(start, start.saturating_add(entry.number(gimli::DW_AT_high_pc)?))?;
        } else {
            let list = entry.raw.attr_value(gimli::DW_AT_ranges).ok_or(DAMAGED)?;
            let mut ranges = self.unit.attr_ranges(list)?.ok_or(DAMAGED)?;
            while let Some(range) = ranges.next()? {
                add(range.begin, range.end)?;
            }
        }
        Ok(Scope {
            code,
            place: self.declared_at(entry).ok(),
            end_line: entry.optional_number(attribute::END_LINE).unwrap_or(0),
            has_age: entry.raw.has_attr(attribute::HAS_AGE),
            region: entry.frame_offset(attribute::REGION),
        })
    }

    fn declaration(&self, entry: &Entry, scope: usize) -> Result<Declaration, ImageError> {
        let location = entry.raw.attr_value(gimli::DW_AT_location).and_then(|value| value.exprloc_value());
        let offset = match location.ok_or(DAMAGED)?.operations(self.unit.encoding()).next()? {
            Some(Operation::FrameOffset { offset }) => offset,
            Some(Operation::Address { address }) => address as i64,
            _ => return Err(DAMAGED),
        };
        let name = entry.name()?;
        Ok(Declaration {
            place: Place { width: name.chars().count() as u32, ..self.declared_at(entry)? },
            name,
            type_id: self.type_ids.of(entry)?,
            offset: i32::try_from(offset).map_err(|_| DAMAGED)?.into(),
            is_parameter: entry.tag() == gimli::DW_TAG_formal_parameter,
            scope,
            order: entry.optional_number(attribute::ORDER).unwrap_or(0),
        })
    }
}
