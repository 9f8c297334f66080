//! Gives every function and piece of data its address, and fills in the references between them.

use super::Runtime;
use crate::codegen::{Code, MachineCode, Target};
use crate::image;
use crate::ir::{DataId, Function, FunctionId, Profile, Program, Symbol};

pub const PAGE_BYTES: u32 = 4096;
/// For release builds. Debug builds gain nothing by it, and a processor can mistake one aligned callee for another.
const FUNCTION_ALIGNMENT: u32 = 32;
const BREAKPOINT: u8 = 0xcc;

/// The code comes right after the runtime, and the data on the page after that.
pub struct Layout<'a> {
    runtime: &'a Runtime,
    pub program: &'a Program,
    /// In address order.
    pub functions: Vec<Placed<'a>>,
    pub code_start: u32,
    pub code_end: u32,
    pub data_start: u32,
    function_addresses: Vec<Option<u32>>,
    data_addresses: Vec<u32>,
}

#[derive(Clone, Copy)]
pub struct Placed<'a> {
    pub address: u32,
    pub function: &'a Function,
    pub code: &'a MachineCode,
}

impl<'a> Layout<'a> {
    pub fn new(runtime: &'a Runtime, program: &'a Program, code: &'a Code) -> Layout<'a> {
        let code_start = runtime.end.next_multiple_of(PAGE_BYTES);
        let mut next = code_start;
        let mut take = |bytes: usize, alignment: u32| {
            let address = next.next_multiple_of(alignment);
            next = i32::try_from(address as usize + bytes).expect("the program is larger than 2 GB") as u32;
            address
        };
        let alignment = if program.profile == Profile::Release { FUNCTION_ALIGNMENT } else { 1 };
        let place = |(function, code): (&'a Function, &'a Option<std::sync::Arc<MachineCode>>)| {
            let code = code.as_deref()?;
            Some(Placed { address: take(code.bytes.len(), alignment), function, code })
        };
        let placed: Vec<Option<Placed>> = program.functions.iter().zip(code).map(place).collect();
        let (code_end, data_start) = (take(0, 1), take(0, PAGE_BYTES));
        // Even empty data gets an address of its own.
        let data_addresses = program.data.iter().map(|data| take(data.bytes.len().max(1), 8)).collect();
        let function_addresses = placed.iter().map(|placed| Some(placed.as_ref()?.address)).collect();
        let functions = placed.into_iter().flatten().collect();
        Layout {
            runtime,
            program,
            functions,
            code_start,
            code_end,
            data_start,
            function_addresses,
            data_addresses,
        }
    }

    pub fn function(&self, id: FunctionId) -> u32 {
        self.function_addresses[id.index()].expect("a function that is used is defined")
    }

    pub fn data(&self, id: DataId) -> u32 {
        self.data_addresses[id.index()]
    }

    fn symbol(&self, symbol: Symbol) -> u32 {
        match symbol {
            Symbol::Function(id) => self.function(id),
            Symbol::Data(id) => self.data(id),
            Symbol::Runtime(name) => self.runtime.address(name),
        }
    }

    pub fn code_bytes(&self) -> Vec<u8> {
        let clock = self.runtime.address(image::symbol::CLOCK);
        let mut bytes = vec![BREAKPOINT; (self.code_end - self.code_start) as usize];
        for &Placed { address, function, code } in &self.functions {
            let own = &mut bytes[(address - self.code_start) as usize..][..code.bytes.len()];
            own.copy_from_slice(&code.bytes);
            for relocation in &code.relocations {
                let target = match relocation.target {
                    Target::Link(link) => self.symbol(function.symbols[link.index()]),
                    Target::Clock => clock,
                };
                let distance = target as i32 + relocation.addend - (address + relocation.offset) as i32;
                own[relocation.offset as usize..][..4].copy_from_slice(&distance.to_le_bytes());
            }
        }
        bytes
    }

    /// The data, and the addresses of the words in it that the runtime must add the image's address to.
    pub fn data_bytes(&self) -> (Vec<u8>, Vec<u32>) {
        let (mut bytes, mut relocations) = (Vec::new(), Vec::new());
        for (data, &address) in self.program.data.iter().zip(&self.data_addresses) {
            let start = (address - self.data_start) as usize;
            bytes.resize(start, 0);
            bytes.extend(&data.bytes);
            for &(offset, symbol) in &data.addresses {
                bytes[start + offset as usize..][..8]
                    .copy_from_slice(&u64::from(self.symbol(symbol)).to_le_bytes());
                relocations.push(address + offset);
            }
        }
        bytes.resize((bytes.len() + 1).next_multiple_of(8), 0);
        (bytes, relocations)
    }
}
