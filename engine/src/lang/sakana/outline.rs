//! Each top-level function can be compiled by itself, given the kinds that reach it and the others.

use super::kinds::Inferred;
use super::resolver::Names;
use super::tree::{Entry, Tree};
use crate::ir::Separable;

pub fn functions(source: &str, tree: &Tree, names: &Names, kinds: &Inferred) -> Vec<Separable> {
    let separable = |entry: &Entry| {
        let Entry::Function(id) = *entry else { return None };
        let function = &tree.functions[id];
        let stub = stub(&source[function.name.range()], names.signature(id).parameters.len());
        let separable = Separable::new(function.name, function.extent, function.name.end, Some(stub));
        Some(Separable { summary: kinds.summary(names, id), ..separable })
    };
    tree.functions[Tree::PROGRAM].entries.iter().filter_map(separable).collect()
}

/// It only calls itself, so it adds no kind to any place.
fn stub(name: &str, parameters: usize) -> String {
    let mut fish = String::new();
    for index in 0..parameters {
        // A name cannot have digits.
        let letters: String =
            index.to_string().bytes().map(|digit| char::from(digit - b'0' + b'a')).collect();
        fish.extend([" >(", name, &letters, ")>"]);
    }
    format!("{fish} <({name}{fish})<")
}
