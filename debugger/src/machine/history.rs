//! Checkpoints: stopped copies of the program, dense near the present and ever sparser away from it.

use shoal_engine::image::journal::{Own, Ring};

use super::Tracee;
use crate::{HistoryLimit, Result};

const MOST_CHECKPOINTS: u64 = 40;
const FEWEST_CHECKPOINTS: u64 = 3;
/// What the checkpoints may take if they come to share no pages at all.
const MEMORY_BYTES: u64 = 1 << 30;

pub struct Checkpoint {
    pub tracee: Tracee,
    /// How far it has read the journal's input and results.
    pub input: u64,
    pub results: u64,
}

impl Checkpoint {
    pub fn new(tracee: Tracee) -> Result<Checkpoint> {
        let cursor = |ring| tracee.recorder(Own::Cursor(ring));
        Ok(Checkpoint { input: cursor(Ring::Input)?, results: cursor(Ring::Results)?, tracee })
    }
}

pub struct History {
    /// In order of their moments.
    checkpoints: Vec<Checkpoint>,
    pub limit: HistoryLimit,
}

impl History {
    pub fn new() -> History {
        History { checkpoints: Vec::new(), limit: HistoryLimit::ProgramStart }
    }

    fn moments(&self) -> impl DoubleEndedIterator<Item = u64> {
        self.checkpoints.iter().map(|checkpoint| checkpoint.tracee.moment)
    }

    pub fn first(&self) -> Option<u64> {
        self.moments().next()
    }

    /// The moment of the last checkpoint that is not after this one.
    pub fn latest(&self, moment: u64) -> Option<u64> {
        self.moments().rfind(|&own| own <= moment)
    }

    /// A copy of that checkpoint. Any that has been killed from outside is passed over.
    pub fn revive(&mut self, moment: u64) -> Option<Tracee> {
        loop {
            let index = self.moments().take_while(|&own| own <= moment).count().checked_sub(1)?;
            let checkpoint = &mut self.checkpoints[index].tracee;
            match checkpoint.fork() {
                Ok(copy) => return Some(copy),
                Err(_) if checkpoint.process.registers().is_err() => drop(self.checkpoints.remove(index)),
                Err(_) => return None,
            }
        }
    }

    pub fn add(&mut self, checkpoint: Checkpoint) {
        let present = checkpoint.tracee.moment;
        let room = (MEMORY_BYTES / checkpoint.tracee.process.resident_bytes().max(1))
            .clamp(FEWEST_CHECKPOINTS, MOST_CHECKPOINTS);
        self.checkpoints.insert(self.moments().take_while(|&own| own < present).count(), checkpoint);
        while self.checkpoints.len() as u64 > room {
            let index = least_missed(&self.moments().collect::<Vec<_>>(), present);
            self.checkpoints.remove(index);
        }
    }

    /// Drops the checkpoints that cannot be replayed from any more.
    pub fn forget(&mut self, limit: HistoryLimit, is_lost: impl Fn(&Checkpoint) -> bool) {
        if self.checkpoints.first().is_none_or(&is_lost) {
            self.limit = limit;
        }
        self.checkpoints.retain(|checkpoint| !is_lost(checkpoint));
    }
}

/// The checkpoint that leaves the smallest gap for its distance from the present. It is never the first.
fn least_missed(moments: &[u64], present: u64) -> usize {
    let loss = |index: usize| {
        let next = moments.get(index + 1).map_or(2.0 * moments[index] as f64, |&next| next as f64);
        (next - moments[index - 1] as f64) / moments[index].abs_diff(present) as f64
    };
    (1..moments.len()).min_by(|&first, &second| loss(first).total_cmp(&loss(second))).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_replay_is_never_much_longer_than_the_distance_gone_back() {
        let mut moments = vec![0];
        for present in 1..=100_000 {
            moments.push(present);
            if moments.len() as u64 > MOST_CHECKPOINTS {
                moments.remove(least_missed(&moments, present));
            }
        }
        assert_eq!((moments[0], moments[moments.len() - 1]), (0, 100_000));
        for pair in moments.windows(2) {
            assert!(pair[1] - pair[0] <= 1 + (100_000 - pair[1]), "{moments:?}");
        }
    }
}
