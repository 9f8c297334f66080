//! A whole program: functions, static data, and what a debugger needs to know of them.

use rustc_hash::FxHashMap;

use super::debug::{FunctionInfo, Global, Type};
use super::{Body, Callee, DataId, FunctionId, Link, Outline, Profile, Symbol, TypeId};
use crate::source::Span;

#[derive(Clone, Debug, Default)]
pub struct Function {
    pub body: Body,
    /// What the body's links stand for.
    pub symbols: Vec<Symbol>,
    pub info: FunctionInfo,
}

impl Function {
    /// False for one that was only declared, or that a pass found to be unused.
    pub fn is_defined(&self) -> bool {
        !self.body.blocks.is_empty()
    }

    /// Whether its name does. Top-level code may have an empty one, which lies nowhere.
    pub fn lies_in(&self, extent: Span) -> bool {
        let is_inside =
            |name: Span| extent.start <= name.start && name.start < name.end && name.end <= extent.end;
        self.info.span.is_some_and(|name| name.file == extent.file && is_inside(name))
    }

    /// The link to a symbol, which is added if need be.
    pub fn link(&mut self, symbol: Symbol) -> Link {
        let known = self.symbols.iter().position(|&own| own == symbol);
        known.map_or_else(|| Link::push(&mut self.symbols, symbol), |index| Link(index as u32))
    }

    /// The function of the program that a call reaches, if that is known.
    pub fn target(&self, callee: Callee) -> Option<FunctionId> {
        match callee {
            Callee::Function(link) => self.symbols[link.index()].function(),
            _ => None,
        }
    }
}

/// Writable static memory, aligned to 8 bytes. The collector does not look in it unless it is made a root.
#[derive(Clone, Debug, Default)]
pub struct Data {
    pub bytes: Vec<u8>,
    /// Offsets that hold the address of a symbol when the program starts.
    pub addresses: Vec<(u32, Symbol)>,
    pub identity: Identity,
}

/// How a function that is compiled by itself comes by the data that it uses.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Identity {
    /// It cannot, so the whole program is compiled.
    #[default]
    Unnamed,
    /// A program has one by this name, which all its functions share.
    Named(String),
    /// A copy does as well.
    None,
}

impl Data {
    pub fn zeroed(bytes: usize) -> Data {
        Data { bytes: vec![0; bytes], ..Data::default() }
    }

    pub fn named(self, name: impl Into<String>) -> Data {
        Data { identity: Identity::Named(name.into()), ..self }
    }

    pub fn copyable(self) -> Data {
        Data { identity: Identity::None, ..self }
    }

    pub fn push_word(&mut self, word: u64) {
        self.bytes.extend(word.to_le_bytes());
    }

    pub fn push_address(&mut self, symbol: Symbol) {
        self.addresses.push((self.bytes.len() as u32, symbol));
        self.push_word(0);
    }
}

#[derive(Debug)]
pub struct Program {
    pub profile: Profile,
    pub functions: Vec<Function>,
    pub data: Vec<Data>,
    pub types: Vec<Type>,
    pub globals: Vec<Global>,
    /// Texts that debug information refers to by index.
    pub labels: Vec<String>,
    pub outline: Outline,
    texts: FxHashMap<Vec<u8>, DataId>,
}

impl Program {
    /// Where the program starts, to be defined like any function. It takes nothing and gives the exit status, an `I32`.
    pub const ENTRY: FunctionId = FunctionId(0);

    pub fn new(profile: Profile) -> Program {
        let (data, types, globals, labels, outline, texts) = Default::default();
        Program {
            profile,
            functions: vec![Function::default()],
            data,
            types,
            globals,
            labels,
            outline,
            texts,
        }
    }

    /// Reserves an id, so that calls can be built before the function is.
    pub fn declare_function(&mut self) -> FunctionId {
        FunctionId::push(&mut self.functions, Function::default())
    }

    pub fn define_function(&mut self, id: FunctionId, function: Function) {
        self.functions[id.index()] = function;
    }

    /// Leaves every function as if it were only declared.
    pub(crate) fn take_bodies(&mut self) -> Vec<Body> {
        let defined = self.functions.iter_mut().filter(|function| function.is_defined());
        defined.map(|function| std::mem::take(&mut function.body)).collect()
    }

    pub fn add_data(&mut self, data: Data) -> DataId {
        DataId::push(&mut self.data, data)
    }

    /// A constant in the runtime's layout for text: a 64-bit length, then the bytes.
    pub fn text(&mut self, bytes: &[u8]) -> DataId {
        if let Some(&id) = self.texts.get(bytes) {
            return id;
        }
        let laid_out = [&(bytes.len() as u64).to_le_bytes(), bytes].concat();
        let id = self.add_data(Data { bytes: laid_out, ..Data::default() }.copyable());
        self.texts.insert(bytes.to_vec(), id);
        id
    }

    /// For a type that contains itself, add it with any shape and then assign the real one in [`Program::types`].
    pub fn add_type(&mut self, described: Type) -> TypeId {
        TypeId::push(&mut self.types, described)
    }
}
