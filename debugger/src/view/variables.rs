//! Named values as panes list them: locals, globals, the parts of a value, and the operand stack.

use std::ops::Range;

use shoal_engine::ir::TypeId;
use shoal_engine::ir::debug::{Role, SequenceKind, Shape};

use super::{Detail, Value, View};
use crate::image::Declaration;
use crate::{Location, Result};

#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    pub name: String,
    /// For an object or a dynamic value, the type that it really has.
    pub type_name: String,
    /// In the language's notation.
    pub text: String,
    /// None for the result of a calculation.
    pub value: Option<Value>,
    pub children: Children,
    pub role: Role,
    pub declaration: Option<Location>,
}

impl Variable {
    /// One that is only text, and is nowhere in the process.
    pub fn plain(name: impl Into<String>, text: String) -> Variable {
        let (name, type_name, children) = (name.into(), String::new(), Children::None);
        Variable { name, type_name, text, value: None, children, role: Role::Owned, declaration: None }
    }
}

/// What [`View::children`] can unfold a value into.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Children {
    None,
    Named(usize),
    /// There may be very many, so ask for a page. A page of a map can come short, where entries have been removed.
    Indexed(usize),
}

impl Children {
    pub fn count(self) -> usize {
        match self {
            Children::None => 0,
            Children::Named(count) | Children::Indexed(count) => count,
        }
    }
}

/// A function's body, or a block in it, that a frame is now inside.
#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    /// Known for a body and for a block that has an age. The last line is known only for those that have an age.
    pub start: Option<Location>,
    pub end_line: u32,
    pub has_age: bool,
    /// The address of the runtime's record of its region.
    pub region: Option<u64>,
    /// Those declared so far, hidden ones too, each with its name and declaration.
    pub variables: Vec<(String, Value, Location)>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct OperandStack {
    /// The frame's type variables, and the names of the types that they stand for.
    pub type_arguments: Vec<(String, String)>,
    /// Bottom first.
    pub entries: Vec<Operand>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Operand {
    /// Named by its position, from 1. A named type's children are its parts.
    pub variable: Variable,
    /// For a named type or a type variable, the types that it stands for.
    pub unfolded: Option<String>,
    /// What will consume it.
    pub waiting: String,
}

impl View {
    pub fn variable(&self, name: impl Into<String>, value: Value, detail: Detail) -> Variable {
        let resolved = self.resolve(value).ok().flatten();
        let is_dynamic =
            |real: &Value| match (self.types().shape(value.type_id), self.types().shape(real.type_id)) {
                (Shape::Tagged(_), _) => true,
                (Shape::Reference(declared), Shape::Record(_)) => {
                    self.types().unaliased(*declared) != real.type_id
                }
                _ => false,
            };
        Variable {
            name: name.into(),
            type_name: self.types()[resolved.filter(is_dynamic).unwrap_or(value).type_id].name.clone(),
            text: self.show(value, detail),
            value: Some(value),
            children: resolved.map_or(Children::None, |resolved| self.count_children(resolved)),
            role: Role::Owned,
            declaration: None,
        }
    }

    fn declared(&self, declaration: &Declaration, value: Value) -> Variable {
        let place = Some(self.image().location(declaration.place));
        Variable { declaration: place, ..self.variable(&declaration.name, value, Detail::Line) }
    }

    /// A frame's parameters and the locals that can be named there, oldest first.
    pub fn variables(&self, frame: usize) -> Result<Vec<Variable>> {
        let frame = self.raw_frame(frame)?;
        let mut names = rustc_hash::FxHashSet::default();
        let newest_first = self.image().visible(frame.point).rev();
        let unhidden = newest_first.filter(|variable| frame.is_whole && names.insert(&variable.name));
        let mut variables: Vec<Variable> =
            unhidden.map(|variable| self.declared(variable, self.local(&frame, variable))).collect();
        variables.reverse();
        Ok(variables)
    }

    pub fn globals(&self) -> Vec<Variable> {
        self.image().globals.iter().map(|global| self.declared(global, self.global(global))).collect()
    }

    /// Outermost first.
    pub fn blocks(&self, frame: usize) -> Result<Vec<Block>> {
        let (image, frame) = (self.image(), self.raw_frame(frame)?);
        let scopes = image.function(frame.point).scopes.iter().enumerate();
        let entered = scopes.filter(|(_, scope)| frame.is_whole && scope.holds(image.mark(frame.point)));
        let blocks = entered.map(|(index, scope)| {
            let own = image.visible(frame.point).filter(|variable| variable.scope == index);
            let variables =
                own.map(|own| (own.name.clone(), self.local(&frame, own), image.location(own.place)));
            Block {
                start: scope.place.map(|place| image.location(place)),
                end_line: scope.end_line,
                has_age: scope.has_age,
                region: scope.region.map(|offset| frame.slot(offset)),
                variables: variables.collect(),
            }
        });
        Ok(blocks.collect())
    }

    fn count_children(&self, resolved: Value) -> Children {
        let children = match self.types().shape(resolved.type_id) {
            Shape::Record(record) => Children::Named(record.members.len()),
            Shape::Sequence(sequence) if sequence.kind != SequenceKind::Text => {
                Children::Indexed(self.elements(resolved, sequence).map_or(0, |run| run.length as usize))
            }
            _ => Children::None,
        };
        if children.count() == 0 { Children::None } else { children }
    }

    /// As many of these members, elements or entries as there are.
    pub fn children(&self, value: Value, indexes: Range<usize>) -> Result<Vec<Variable>> {
        let Some(value) = self.resolve(value)? else { return Ok(Vec::new()) };
        let indexes = indexes.start..indexes.end.min(self.count_children(value).count());
        let mut children = Vec::new();
        for index in indexes {
            match self.types().shape(value.type_id) {
                Shape::Record(record) => {
                    let member = &record.members[index];
                    let name =
                        if member.name.is_empty() { (index + 1).to_string() } else { member.name.clone() };
                    children.push(Variable {
                        role: member.role,
                        ..self.variable(name, value.member(member), Detail::Line)
                    });
                }
                Shape::Sequence(sequence) => {
                    let element = self.elements(value, sequence)?.get(index as u64);
                    let labelled = match sequence.kind {
                        SequenceKind::Map => {
                            self.entry(element)?.map(|(key, item)| (self.show(key, Detail::Line), item))
                        }
                        _ => Some((index.to_string(), element)),
                    };
                    children.extend(
                        labelled.map(|(label, item)| self.variable(format!("[{label}]"), item, Detail::Line)),
                    );
                }
                _ => {}
            }
        }
        Ok(children)
    }

    pub fn operands(&self, frame: usize) -> Result<OperandStack> {
        let (image, frame) = (self.image(), self.raw_frame(frame)?);
        let function = image.function(frame.point);
        let note = |index: Option<u32>| index.map(|index| &function.operands[index as usize]);
        let top = note(image.mark(frame.point).operands).filter(|_| frame.is_whole);
        let notes: Vec<_> = std::iter::successors(top, |operand| note(operand.below)).collect();
        let entries = (1..).zip(notes.into_iter().rev()).map(|(position, operand): (u32, _)| {
            let value = Value::at(frame.slot(operand.frame_offset.into()), TypeId(operand.type_index));
            Operand {
                variable: self.variable(position.to_string(), value, Detail::Line),
                unfolded: self.unfolded(value.type_id),
                waiting: image.labels[operand.waiting as usize].clone(),
            }
        });
        let arguments =
            function.type_arguments.iter().map(|(name, id)| (name.clone(), self.types()[*id].name.clone()));
        Ok(OperandStack { type_arguments: arguments.collect(), entries: entries.collect() })
    }

    fn unfolded(&self, id: TypeId) -> Option<String> {
        let name = |id: TypeId| self.types()[id].name.as_str();
        match &self.types()[id].shape {
            Shape::Alias(target) => Some(name(*target).into()),
            Shape::Record(record) => {
                Some(record.members.iter().map(|member| name(member.type_id)).collect::<Vec<_>>().join(" "))
            }
            _ => None,
        }
    }
}
