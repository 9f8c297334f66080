//! Numbers the blocks that are being executed, and reads from the process which memory each one's region holds.

use std::ops::Range;

use rustc_hash::FxHashMap;
use shoal_engine::image::region::{
    CHUNK_HEADER_BYTES, CHUNKS, CURSOR, OLDER_CHUNK, RECORD_BYTES, SERIAL, USED_BEFORE,
};

use super::View;
use crate::Result;

/// Memory that one execution of a block has handed out.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Extent {
    pub addresses: Range<u64>,
    pub age: usize,
    pub serial: u64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct RegionMap {
    /// In the order of their addresses.
    extents: Vec<Extent>,
    /// For each frame, the innermost first: the age of its outermost block.
    pub first_ages: Vec<usize>,
}

impl RegionMap {
    pub fn find(&self, address: u64) -> Option<&Extent> {
        let after = self.extents.partition_point(|extent| extent.addresses.start <= address);
        self.extents[..after].last().filter(|extent| extent.addresses.contains(&address))
    }
}

impl View {
    /// The serial number of the region whose record is at an address, and the memory it has handed out.
    pub(crate) fn read_region(&self, record: u64, mut visit: impl FnMut(Range<u64>)) -> Result<u64> {
        // Between two statements a record may be half written, and then it may lead anywhere.
        const MOST_CHUNKS: usize = 1 << 18;
        const MOST_BYTES: u64 = 1 << 46;
        let field = |base: u64, offset: u32| self.word(base.wrapping_add(offset.into()));
        let start = |chunk: u64| {
            if chunk == 0 {
                record + u64::from(RECORD_BYTES)
            } else {
                chunk.wrapping_add(CHUNK_HEADER_BYTES.into())
            }
        };
        let mut chunk = field(record, CHUNKS)?;
        let mut used = field(record, CURSOR)?.wrapping_sub(start(chunk));
        for _ in 0..MOST_CHUNKS {
            if (1..MOST_BYTES).contains(&used) {
                visit(start(chunk)..start(chunk).saturating_add(used));
            }
            if chunk == 0 {
                break;
            }
            (chunk, used) = (field(chunk, OLDER_CHUNK)?, field(chunk, USED_BEFORE)?);
        }
        field(record, SERIAL)
    }

    /// It reads a few words of every frame, since an age counts all the blocks outside it.
    pub(crate) fn region_map(&self) -> RegionMap {
        let image = self.image();
        // For each place in the code: where its blocks have their records, the innermost block first.
        let mut records: FxHashMap<u32, Vec<Option<i64>>> = FxHashMap::default();
        let (mut map, mut blocks) = (RegionMap::default(), 0);
        for frame in (0..).map_while(|index| self.raw_frame(index).ok()) {
            let around = records.entry(frame.address).or_insert_with(|| {
                let scopes = image.function(frame.point).scopes.iter().rev();
                scopes
                    .filter(|scope| scope.has_age && scope.holds(image.mark(frame.point)))
                    .map(|scope| scope.region)
                    .collect()
            });
            for &record in around.iter().filter(|_| frame.is_whole) {
                blocks += 1;
                let first = map.extents.len();
                let visit = |addresses| map.extents.push(Extent { addresses, age: blocks, serial: 0 });
                if let Some(Ok(serial)) = record.map(|offset| self.read_region(frame.slot(offset), visit)) {
                    map.extents[first..].iter_mut().for_each(|extent| extent.serial = serial);
                }
            }
            map.first_ages.push(blocks);
        }
        // They were counted from the inside, and ages count from the outside.
        map.extents
            .iter_mut()
            .map(|extent| &mut extent.age)
            .chain(&mut map.first_ages)
            .for_each(|age| *age = blocks - *age);
        map.extents.sort_by_key(|extent| extent.addresses.start);
        map
    }
}
