//! What is known at one point of a walk down the dominator tree. Leaving a block forgets what was learnt in it.

use rustc_hash::FxHashMap;

use super::fold::Orders;
use super::memory::Classes;
use crate::ir::{Instruction, Local, Scalar, Value};

#[derive(Clone, PartialEq, Eq, Hash)]
enum Question {
    /// An instruction whose result is blanked, and the result's type.
    Computed(Instruction, Scalar),
    Held(Local),
    Loaded(Value, i32, Scalar),
    Related(Value, Value),
}

#[derive(Clone, Copy)]
enum Answer {
    Unknown,
    Value(Value),
    /// With the time when it was so.
    Stored(Value, u32),
    Orders(Orders),
}

#[derive(Default)]
pub struct Knowledge {
    answers: FxHashMap<Question, Answer>,
    replaced: Vec<(Question, Option<Answer>)>,
    time: u32,
    /// When each class of memory was last written.
    written: [u32; 32],
    /// When all that was known of locals was last dropped.
    locals_dropped: u32,
}

/// A state to come back to.
pub struct Bookmark {
    replaced: usize,
    written: [u32; 32],
    locals_dropped: u32,
}

impl Knowledge {
    pub fn bookmark(&self) -> Bookmark {
        Bookmark { replaced: self.replaced.len(), written: self.written, locals_dropped: self.locals_dropped }
    }

    pub fn return_to(&mut self, bookmark: &Bookmark) {
        for (question, answer) in self.replaced.drain(bookmark.replaced..).rev() {
            match answer {
                Some(answer) => self.answers.insert(question, answer),
                None => self.answers.remove(&question),
            };
        }
        (self.written, self.locals_dropped) = (bookmark.written, bookmark.locals_dropped);
    }

    fn learn(&mut self, question: Question, answer: Answer) {
        let old = self.answers.insert(question.clone(), answer);
        self.replaced.push((question, old));
    }

    fn ask(&self, question: &Question) -> Answer {
        self.answers.get(question).copied().unwrap_or(Answer::Unknown)
    }

    /// An earlier value that is the same as `to`, which this pure instruction gives.
    pub fn earlier(&mut self, to: Value, mut instruction: Instruction, scalar: Scalar) -> Option<Value> {
        instruction.results().fill(Value(0));
        let question = Question::Computed(instruction, scalar);
        if let Answer::Value(value) = self.ask(&question) {
            return Some(value);
        }
        self.learn(question, Answer::Value(to));
        None
    }

    pub fn held(&self, local: Local) -> Option<Value> {
        match self.ask(&Question::Held(local)) {
            Answer::Stored(value, time) if time >= self.locals_dropped => Some(value),
            _ => None,
        }
    }

    pub fn hold(&mut self, local: Local, value: Option<Value>) {
        self.learn(
            Question::Held(local),
            value.map_or(Answer::Unknown, |value| Answer::Stored(value, self.time)),
        );
    }

    pub fn drop_locals(&mut self) {
        self.time += 1;
        self.locals_dropped = self.time;
    }

    pub fn stored(&self, address: Value, offset: i32, scalar: Scalar, classes: Classes) -> Option<Value> {
        let Answer::Stored(value, time) = self.ask(&Question::Loaded(address, offset, scalar)) else {
            return None;
        };
        (0..32).all(|class| classes.0 & (1 << class) == 0 || self.written[class] <= time).then_some(value)
    }

    pub fn store(&mut self, address: Value, offset: i32, scalar: Scalar, value: Value) {
        self.learn(Question::Loaded(address, offset, scalar), Answer::Stored(value, self.time));
    }

    pub fn overwrite(&mut self, classes: Classes) {
        self.time += 1;
        (0..32)
            .filter(|class| classes.0 & (1 << class) != 0)
            .for_each(|class| self.written[class] = self.time);
    }

    pub fn orders(&self, left: Value, right: Value) -> Orders {
        if left > right {
            return self.orders(right, left).swapped();
        }
        match self.ask(&Question::Related(left, right)) {
            _ if left == right => Orders::EQUAL,
            Answer::Orders(orders) => orders,
            _ => Orders::ANY,
        }
    }

    pub fn relate(&mut self, left: Value, right: Value, orders: Orders) {
        let orders = orders.and(self.orders(left, right));
        let orders = if left > right { orders.swapped() } else { orders };
        self.learn(Question::Related(left.min(right), left.max(right)), Answer::Orders(orders));
    }
}
