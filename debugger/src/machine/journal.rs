//! The debugger's side of the memory that all of a run's processes share. The runtime records and replays in it.

use std::fs::File;
use std::os::fd::AsRawFd;
use std::os::unix::fs::FileExt;

use shoal_engine::image::journal::{BYTES, Ring, Shared};

use crate::Result;
use crate::process::anonymous_file;

pub struct Journal(File);

impl Journal {
    pub fn new() -> Result<Journal> {
        let file = anonymous_file("shoal-journal")?;
        file.set_len(BYTES)?;
        Ok(Journal(file))
    }

    pub fn file(&self) -> &File {
        &self.0
    }

    pub fn descriptor(&self) -> u64 {
        self.0.as_raw_fd() as u64
    }

    pub fn get(&self, word: Shared) -> Result<u64> {
        let mut bytes = [0; 8];
        self.0.read_exact_at(&mut bytes, word.offset())?;
        Ok(u64::from_le_bytes(bytes))
    }

    pub fn set(&self, word: Shared, value: u64) -> Result<()> {
        Ok(self.0.write_all_at(&value.to_le_bytes(), word.offset())?)
    }

    /// The first position of a ring that has not been written over.
    pub fn oldest(&self, ring: Ring) -> Result<u64> {
        Ok(self.get(Shared::End(ring))?.saturating_sub(ring.capacity()))
    }

    pub fn read(&self, ring: Ring, start: u64, end: u64) -> Result<Vec<u8>> {
        let mut bytes = vec![0; end.saturating_sub(start).min(ring.capacity()) as usize];
        for (offset, part) in ring.pieces(start, bytes.len()) {
            self.0.read_exact_at(&mut bytes[part], offset)?;
        }
        Ok(bytes)
    }

    pub fn append(&self, ring: Ring, bytes: &[u8]) -> Result<()> {
        let end = self.get(Shared::End(ring))?;
        for (offset, part) in ring.pieces(end, bytes.len()) {
            self.0.write_all_at(&bytes[part], offset)?;
        }
        self.set(Shared::End(ring), end + bytes.len() as u64)
    }
}
