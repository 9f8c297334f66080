//! The layout of the journal: memory that the debugger shares with all the processes of one run.
//!
//! It is a page of [`Shared`] words and then the rings. Each process keeps its own place in each ring, so a checkpoint
//! finds ahead of it whatever a later process has recorded, and replays that.

use std::ops::Range;

const HEADER_BYTES: u64 = 4096;
pub const BYTES: u64 = Ring::Output.start() + Ring::Output.capacity();

/// Positions in a ring count all the bytes ever put in it. Only the latest are kept.
#[derive(Clone, Copy)]
pub enum Ring {
    /// What each read of standard input gave: a 64-bit length, then the bytes.
    Input,
    /// What each other effect gave, in the same form.
    Results,
    /// The bytes written to standard output and standard error, and those typed at a terminal.
    Output,
}

impl Ring {
    pub const fn capacity(self) -> u64 {
        match self {
            Ring::Input | Ring::Results => 128 << 20,
            Ring::Output => 16 << 20,
        }
    }

    const fn start(self) -> u64 {
        HEADER_BYTES + self as u64 * Ring::Input.capacity()
    }

    /// Where in the journal each part of a run of bytes is.
    pub fn pieces(self, position: u64, length: usize) -> impl Iterator<Item = (u64, Range<usize>)> {
        let mut done = 0;
        std::iter::from_fn(move || {
            let within = (position + done as u64) % self.capacity();
            let part = done..length.min(done + (self.capacity() - within) as usize);
            done = part.end;
            (!part.is_empty()).then_some((self.start() + within, part))
        })
    }
}

#[derive(Clone, Copy)]
pub enum Shared {
    End(Ring),
    /// A process is in the middle of an effect. Another that gets that far must trap, and not do it again.
    Pending,
    /// How many things have happened that cannot be replayed.
    Barriers,
    /// How many more of them should trap, so that the debugger can make a checkpoint just after.
    BarrierStops,
    /// How many effects may have changed something outside the program.
    Changes,
    /// Standard input is a terminal.
    EchoesInput,
}

impl Shared {
    pub fn offset(self) -> u64 {
        8 * match self {
            Shared::End(ring) => ring as u64,
            Shared::Pending => 3,
            Shared::Barriers => 4,
            Shared::BarrierStops => 5,
            Shared::Changes => 6,
            Shared::EchoesInput => 7,
        }
    }
}

/// The words that each process has to itself, at the symbol `shoal_recorder`.
#[derive(Clone, Copy)]
pub enum Own {
    Cursor(Ring),
    /// The journal's descriptor, which the debugger sets before the process starts.
    File,
    /// During an effect, the base of the last frame on the program's stack.
    Frame,
}

impl Own {
    pub fn address(self, recorder: u64) -> u64 {
        let index = match self {
            Own::Cursor(ring) => ring as u64,
            Own::File => 3,
            Own::Frame => 4,
        };
        recorder + 8 * index
    }
}
