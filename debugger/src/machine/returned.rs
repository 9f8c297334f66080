//! Puts together what a function has just returned.
//!
//! A result is a row of scalars, in the order of its members. The calling convention has eight integer and eight
//! float registers for them, and leaves the rest a word each at the top of the stack.

use shoal_engine::ir::TypeId;
use shoal_engine::ir::debug::Shape;

use super::Tracee;
use super::layout::slot;
use crate::image::Types;
use crate::process::Registers;
use crate::{Result, Value};

const LARGEST_RESULT: u32 = 1 << 20;

struct Scalar {
    offset: u32,
    bytes: u32,
    is_float: bool,
}

impl Tracee {
    /// None if there is nothing to show. The value is kept in the debugger's own part of the process.
    pub fn returned(&self, result: TypeId) -> Result<Option<Value>> {
        let types = &self.layout.image.types;
        let Some(scalars) = scalars(types, result) else { return Ok(None) };
        let Registers { rax, rcx, rdx, rsi, rdi, r8, r9, r10, rsp: mut spilled, .. } =
            self.process.registers()?;
        let mut integers = [rax, rcx, rdx, rsi, rdi, r8, r9, r10].into_iter();
        let mut floats = self.process.float_registers()?.into_iter().take(8);
        let mut whole = vec![0; types.bytes(result) as usize];
        for Scalar { offset, bytes, is_float } in scalars {
            let word = match if is_float { floats.next() } else { integers.next() } {
                Some(word) => word,
                None => {
                    spilled += 8;
                    self.memory().word(spilled - 8)?
                }
            };
            whole[offset as usize..][..bytes as usize].copy_from_slice(&word.to_le_bytes()[..bytes as usize]);
        }
        let address = self.layout.slot(slot::RESULT);
        self.memory().write(address, &whole)?;
        Ok(Some(Value::at(address, result)))
    }
}

/// None if the type has no value, or one that could not be returned.
fn scalars(types: &Types, result: TypeId) -> Option<Vec<Scalar>> {
    let size = Some(types.bytes(result)).filter(|size| (1..=LARGEST_RESULT).contains(size))?;
    let (mut scalars, mut unread) = (Vec::new(), vec![(0u32, result)]);
    // The types of a damaged executable may contain themselves.
    for _ in 0..LARGEST_RESULT {
        let Some((offset, type_id)) = unread.pop() else { return Some(scalars) };
        let bytes = types.bytes(type_id);
        offset.checked_add(bytes).filter(|&end| end <= size)?;
        match types.shape(type_id) {
            _ if bytes == 0 => {}
            Shape::Record(record) => unread.extend(
                record
                    .members
                    .iter()
                    .rev()
                    .map(|member| (offset.saturating_add(member.offset), member.type_id)),
            ),
            &Shape::Optional { payload, offset: within } => {
                scalars.push(Scalar { offset, bytes: 1, is_float: false });
                unread.push((offset.saturating_add(within), payload));
            }
            Shape::Void | Shape::Sequence(_) => return None,
            _ if bytes > 8 => return None,
            shape => scalars.push(Scalar { offset, bytes, is_float: matches!(shape, Shape::Float) }),
        }
    }
    None
}
