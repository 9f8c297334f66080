//! One body's type stack, which remembers every state that it has been in.

use std::rc::Rc;

use crate::lang::sally::tree::{Entry, Step, Top, Waiting};
use crate::lang::sally::types::{Signature, Type, TypeList};
use crate::source::Span;

pub struct Stack {
    /// That of the function whose body this is.
    pub signature: Rc<Signature>,
    pub entries: Vec<Entry>,
    pub top: Top,
    /// The applications of the body or branch being read.
    pub steps: Vec<Step>,
    /// Kept only for the editor.
    pub states: Option<Vec<States>>,
}

/// The stacks of one application.
pub struct States {
    pub span: Span,
    pub before: Top,
    pub ready: Top,
    pub after: Option<Top>,
}

impl Stack {
    pub fn new(signature: Rc<Signature>, keeps_states: bool) -> Stack {
        Stack {
            signature,
            entries: Vec::new(),
            top: None,
            steps: Vec::new(),
            states: keeps_states.then(Vec::new),
        }
    }

    pub fn height(&self) -> usize {
        self.top.map_or(0, |top| self.entries[top as usize].height as usize)
    }

    pub fn push(&mut self, of: Type) {
        self.entries.push(Entry {
            below: self.top,
            height: self.height() as u32 + 1,
            of,
            waiting: Waiting::Nothing,
        });
        self.top = Some(self.entries.len() as u32 - 1);
    }

    /// The indexes of the entries, from the top down.
    pub fn downwards(&self) -> impl Iterator<Item = usize> {
        std::iter::successors(self.top, |&index| self.entries[index as usize].below)
            .map(|index| index as usize)
    }

    /// The types of the top `count` entries, bottom first.
    pub fn types(&self, count: usize) -> TypeList {
        let mut types: TypeList = self.downwards().take(count).map(|index| self.entries[index].of).collect();
        types.reverse();
        types
    }

    /// Says what waits for the top `count` entries, given each one's number among them, from 1 at the bottom.
    /// Returns the stack below them.
    pub fn claim(&mut self, count: usize, waiting: impl Fn(u32) -> Waiting) -> Top {
        let mut next = self.top;
        for number in (1..=count as u32).rev() {
            let Some(index) = next else { break };
            let entry = &mut self.entries[index as usize];
            (entry.waiting, next) = (waiting(number), entry.below);
        }
        next
    }
}
