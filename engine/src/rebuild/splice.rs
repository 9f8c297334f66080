//! Moves a function of the excerpt's IR into the whole program's, with copies of what it alone needs.

use rustc_hash::{FxHashMap, FxHashSet};

use super::shifts::{Shifts, moved};
use crate::ir::debug::{Shape, Type};
use crate::ir::{Data, DataId, Function, FunctionId, Identity, Program, Symbol, TypeId};
use crate::source::Span;

pub struct Splice<'a> {
    whole: &'a mut Program,
    excerpt: &'a Program,
    shifts: &'a [Shifts],
    /// What each symbol of the excerpt is in the whole program.
    symbols: FxHashMap<Symbol, Symbol>,
    types: FxHashMap<TypeId, TypeId>,
    uncopied: Vec<(FunctionId, FunctionId)>,
    added: Vec<Symbol>,
}

impl<'a> Splice<'a> {
    /// `shared` pairs the functions that both programs have, the excerpt's first.
    pub fn new(
        whole: &'a mut Program,
        excerpt: &'a Program,
        shifts: &'a [Shifts],
        shared: &[(FunctionId, FunctionId)],
    ) -> Splice<'a> {
        let symbols = shared.iter().map(|&(own, other)| (Symbol::Function(own), Symbol::Function(other)));
        let (types, uncopied, added) = Default::default();
        Splice { whole, excerpt, shifts, symbols: symbols.collect(), types, uncopied, added }
    }

    /// Copies the functions of the excerpt that lie in `extent`, and returns what was added for them.
    /// Gives nothing, and leaves the whole program unusable, if something cannot be copied.
    pub fn copy(mut self, extent: Span) -> Option<Vec<Symbol>> {
        for (id, function) in (0..).map(FunctionId).zip(&self.excerpt.functions) {
            if function.lies_in(extent) {
                match self.symbols.get(&Symbol::Function(id)) {
                    Some(shared) => self.uncopied.push((id, shared.function()?)),
                    None => _ = self.symbol(Symbol::Function(id))?,
                }
            }
        }
        while let Some((own, other)) = self.uncopied.pop() {
            let function = self.function(&self.excerpt.functions[own.index()])?;
            self.whole.define_function(other, function);
        }
        Some(self.added)
    }

    fn function(&mut self, original: &Function) -> Option<Function> {
        let mut function = (!original.info.is_tied).then(|| original.clone())?;
        for symbol in &mut function.symbols {
            *symbol = self.symbol(*symbol)?;
        }
        function.info.spans().for_each(|span| *span = moved(self.shifts, *span));
        for type_id in function.info.types() {
            *type_id = self.type_id(*type_id)?;
        }
        for operand in &mut function.info.operands {
            let (label, labels) = (&self.excerpt.labels[operand.waiting as usize], &mut self.whole.labels);
            operand.waiting = labels.iter().position(|known| known == label).unwrap_or_else(|| {
                labels.push(label.clone());
                labels.len() - 1
            }) as u32;
        }
        Some(function)
    }

    fn symbol(&mut self, symbol: Symbol) -> Option<Symbol> {
        if let Some(&known) = self.symbols.get(&symbol) {
            return Some(known);
        }
        match symbol {
            Symbol::Runtime(_) => Some(symbol),
            Symbol::Function(own) => {
                let other = self.whole.declare_function();
                self.uncopied.push((own, other));
                Some(self.add(symbol, Symbol::Function(other)))
            }
            Symbol::Data(own) => self.data(own),
        }
    }

    fn add(&mut self, own: Symbol, other: Symbol) -> Symbol {
        self.symbols.insert(own, other);
        *self.added.push_mut(other)
    }

    fn data(&mut self, own: DataId) -> Option<Symbol> {
        let original = &self.excerpt.data[own.index()];
        match original.identity {
            Identity::Unnamed => None,
            Identity::Named(_) => {
                let all = (0..).map(DataId).zip(&self.whole.data);
                let mut namesakes = all.filter(|(_, data)| data.identity == original.identity);
                let other = Symbol::Data(namesakes.next().filter(|_| namesakes.next().is_none())?.0);
                self.symbols.insert(Symbol::Data(own), other);
                Some(other)
            }
            Identity::None => {
                let (other, mut data) = (self.whole.add_data(Data::default()), original.clone());
                self.add(Symbol::Data(own), Symbol::Data(other));
                for (_, symbol) in &mut data.addresses {
                    *symbol = self.symbol(*symbol)?;
                }
                self.whole.data[other.index()] = data;
                Some(Symbol::Data(other))
            }
        }
    }

    /// The debugger tells types apart by their ids, so one that the whole program has is never added again.
    fn type_id(&mut self, own: TypeId) -> Option<TypeId> {
        if let Some(&known) = self.types.get(&own) {
            return Some(known);
        }
        let mut described = self.excerpt.types[own.index()].clone();
        let is_same = |&other: &TypeId| are_same_type((self.excerpt, own), (self.whole, other));
        if let Some(other) = (0..self.whole.types.len() as u32).map(TypeId).find(is_same) {
            self.types.insert(own, other);
            return Some(other);
        }
        // A class comes with its subclasses, which it does not mention.
        if described.shape.table().is_some() {
            return None;
        }
        let other = self.whole.add_type(Type::new("", 0, Shape::Void));
        self.types.insert(own, other);
        for part in described.shape.parts() {
            *part = self.type_id(*part)?;
        }
        self.whole.types[other.index()] = described;
        Some(other)
    }
}

/// Whether two types, each of its own program, have the same names and layout all the way down.
pub fn are_same_type((first, one): (&Program, TypeId), (second, other): (&Program, TypeId)) -> bool {
    /// Takes out of a type all that is numbered over its program.
    fn take_apart(described: &Type) -> (Shape, Vec<TypeId>) {
        let mut shape = described.shape.clone();
        match &mut shape {
            Shape::Handle { table, count, .. } => (*table, *count) = (DataId(0), 0),
            Shape::Record(record) => record.class = record.class.map(|_| DataId(0)),
            _ => {}
        }
        let parts = shape.parts().into_iter().map(|part| std::mem::replace(part, TypeId(0))).collect();
        (shape, parts)
    }
    if first.types[one.index()].name != second.types[other.index()].name {
        return false;
    }
    let (mut seen, mut unseen) = (FxHashSet::default(), vec![(one, other)]);
    while let Some((one, other)) = unseen.pop() {
        if !seen.insert((one, other)) {
            continue;
        }
        let (one, other) = (&first.types[one.index()], &second.types[other.index()]);
        let ((shape, parts), (other_shape, other_parts)) = (take_apart(one), take_apart(other));
        if (&one.name, one.bytes, shape) != (&other.name, other.bytes, other_shape) {
            return false;
        }
        unseen.extend(parts.into_iter().zip(other_parts));
    }
    true
}
