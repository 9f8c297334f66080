//! The table that turns a run-time error's addresses into `FILE:LINE:COL`. It is loaded, so it survives `strip`.

use rustc_hash::FxHashMap;

use super::layout::{Layout, Placed};
use crate::diagnostic::printable;
use crate::ir::PositionId;
use crate::source::Sources;

/// The fields of the runtime's `Place`.
type Place = [u32; 7];

pub struct Table {
    pub address: u32,
    pub count: u32,
}

/// Appends the texts and then the table to `data`, which is loaded at the layout's data address.
pub fn append(data: &mut Vec<u8>, layout: &Layout, sources: &Sources) -> Table {
    let count: usize = layout.functions.iter().map(|placed| placed.code.hazards.len() + 1).sum();
    let mut writer = Writer {
        data,
        layout,
        sources,
        count,
        files: Vec::new(),
        texts: FxHashMap::default(),
        inlined: Vec::new(),
    };
    for file in sources.files() {
        let name = writer.append_text(&printable(&file.path.to_string_lossy()));
        writer.files.push(name);
    }
    let mut places: Vec<Place> = Vec::with_capacity(count);
    for placed in &layout.functions {
        let mut inlined_calls = FxHashMap::default();
        places.push(writer.place(placed, 0, PositionId(0), None, &mut inlined_calls));
        for hazard in &placed.code.hazards {
            places.push(writer.place(
                placed,
                hazard.offset,
                hazard.position,
                hazard.message,
                &mut inlined_calls,
            ));
        }
    }
    places.append(&mut writer.inlined);
    let address = layout.data_start + data.len() as u32;
    data.extend(places.as_flattened().iter().flat_map(|field| field.to_le_bytes()));
    Table { address, count: count as u32 }
}

struct Writer<'a> {
    data: &'a mut Vec<u8>,
    layout: &'a Layout<'a>,
    sources: &'a Sources,
    count: usize,
    files: Vec<u32>,
    texts: FxHashMap<&'a str, u32>,
    inlined: Vec<Place>,
}

impl<'a> Writer<'a> {
    fn place(
        &mut self,
        placed: &Placed<'a>,
        offset: u32,
        position: PositionId,
        message: Option<&'static str>,
        inlined_calls: &mut FxHashMap<PositionId, u32>,
    ) -> Place {
        let (address, message) = (placed.address + offset, message.map_or(0, |message| self.text(message)));
        let position = placed.function.info.positions[position.index()];
        let owner = position
            .inlined
            .map_or(placed.function, |inlined| &self.layout.program.functions[inlined.function.index()]);
        if owner.info.span.is_none() {
            return [address, 0, 0, 0, 0, message, 0];
        }
        let inlined_at = position.inlined.map_or(0, |inlined| {
            inlined_calls.get(&inlined.call).copied().unwrap_or_else(|| {
                let call = self.place(placed, 0, inlined.call, None, inlined_calls);
                let index = (self.count + self.inlined.len()) as u32;
                self.inlined.push(call);
                inlined_calls.insert(inlined.call, index);
                index
            })
        });
        let (place, file) =
            (self.sources.line_column(position.span), self.files[position.span.file.0 as usize]);
        [address, place.line, place.column, file, self.text(&owner.info.name), message, inlined_at]
    }

    fn text(&mut self, text: &'a str) -> u32 {
        if let Some(&address) = self.texts.get(text) {
            return address;
        }
        let address = self.append_text(&printable(text));
        self.texts.insert(text, address);
        address
    }

    fn append_text(&mut self, text: &str) -> u32 {
        let address = self.layout.data_start + self.data.len() as u32;
        self.data.extend((text.len() as u64).to_le_bytes());
        self.data.extend(text.as_bytes());
        self.data.resize(self.data.len().next_multiple_of(8), 0);
        address
    }
}
