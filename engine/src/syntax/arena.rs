//! Nodes of a tree, kept side by side so that building and dropping one costs a single allocation.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

pub struct Id<Node>(u32, PhantomData<fn() -> Node>);

impl<Node> Id<Node> {
    /// The id that an arena gives to its node number `index`.
    pub const fn nth(index: usize) -> Id<Node> {
        Id(index as u32, PhantomData)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

// Deriving these would ask the same of `Node`.
impl<Node> Copy for Id<Node> {}

impl<Node> Clone for Id<Node> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Node> Eq for Id<Node> {}

impl<Node> PartialEq for Id<Node> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<Node> std::hash::Hash for Id<Node> {
    fn hash<Hasher: std::hash::Hasher>(&self, hasher: &mut Hasher) {
        self.0.hash(hasher);
    }
}

pub struct Arena<Node>(Vec<Node>);

impl<Node> Default for Arena<Node> {
    fn default() -> Self {
        Arena(Vec::new())
    }
}

impl<Node> Arena<Node> {
    pub fn add(&mut self, node: Node) -> Id<Node> {
        self.0.push(node);
        Id::nth(self.0.len() - 1)
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn ids(&self) -> impl Iterator<Item = Id<Node>> + use<Node> {
        (0..self.0.len()).map(Id::nth)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Id<Node>, &Node)> {
        self.ids().zip(&self.0)
    }
}

impl<Node> Index<Id<Node>> for Arena<Node> {
    type Output = Node;

    fn index(&self, id: Id<Node>) -> &Node {
        &self.0[id.index()]
    }
}

impl<Node> IndexMut<Id<Node>> for Arena<Node> {
    fn index_mut(&mut self, id: Id<Node>) -> &mut Node {
        &mut self.0[id.index()]
    }
}
