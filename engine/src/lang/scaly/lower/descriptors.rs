//! Static tables: descriptors, by which the runtime prints, copies and adopts values, and those of methods and closures.

use super::super::lexer::compact;
use super::*;

/// As in the runtime's `regions::descriptor`.
#[derive(Clone, Copy, Default)]
enum Kind {
    #[default]
    Null,
    Signed,
    Unsigned,
    Float,
    Boolean,
    Character,
    Address,
    Text,
    Tuple,
    Flagged,
    Nullable,
    Reference,
    List,
    Map,
    Object,
    Function,
    Class,
}

/// Where a class has its number, and its table of methods.
pub const CLASS_NUMBER: i32 = 48;
pub const CLASS_METHODS: i32 = 88;

#[derive(Default)]
struct Descriptor {
    kind: Kind,
    bytes: u32,
    name: Option<DataId>,
    inner: Option<DataId>,
    other: Option<DataId>,
    offset: u32,
    numbers: (u32, u32),
    follows_owner: bool,
    /// The name, descriptor and offset of each, and whether it is printed.
    fields: Vec<(DataId, DataId, u32, bool)>,
}

#[derive(Default)]
pub struct Descriptors {
    values: FxHashMap<Type, DataId>,
    classes: FxHashMap<ClassId, DataId>,
    /// Each class's number, and how many numbers it and its subclasses take.
    numbers: Vec<(u32, u32)>,
    /// In the order of their first use, which keeps builds repeatable.
    closures: indexmap::IndexMap<RoutineId, DataId, rustc_hash::FxBuildHasher>,
    /// The function types that are called, each with its place in the tables of closures.
    called_types: FxHashMap<Type, usize>,
    static_closures: FxHashMap<RoutineId, DataId>,
    prints_functions: bool,
}

impl Module<'_, '_> {
    fn lay_out(&mut self, descriptor: Descriptor) -> Data {
        let mut fields = Data::default();
        for &(name, inner, offset, is_printed) in &descriptor.fields {
            [name, inner].into_iter().for_each(|data| fields.push_address(Symbol::Data(data)));
            [offset, is_printed.into()].into_iter().for_each(|word| fields.push_word(word.into()));
        }
        let Descriptor { kind, bytes, name, inner, other, offset, numbers, follows_owner, .. } = descriptor;
        let mut data = Data::default();
        [kind as u32, bytes].into_iter().for_each(|word| data.push_word(word.into()));
        for link in [name, inner, other] {
            match link {
                Some(link) => data.push_address(Symbol::Data(link)),
                None => data.push_word(0),
            }
        }
        [offset, numbers.0, numbers.1, follows_owner.into(), descriptor.fields.len() as u32]
            .into_iter()
            .for_each(|word| data.push_word(word.into()));
        data.push_address(Symbol::Data(self.program.add_data(fields.copyable())));
        data
    }

    pub(super) fn descriptor(&mut self, of: Type) -> DataId {
        if let Some(&known) = self.descriptors.values.get(&of) {
            return known;
        }
        let id = self.program.add_data(Data::default());
        self.descriptors.values.insert(of, id);
        let layout = self.layout(of);
        let mut descriptor = Descriptor {
            bytes: layout.bytes,
            follows_owner: self.plan.traits.follows_owner(of),
            ..Descriptor::default()
        };
        let (kind, inner) = match *self.typed.types.shape(of) {
            Shape::Error | Shape::Never | Shape::Null => (Kind::Null, None),
            Shape::Bool => (Kind::Boolean, None),
            Shape::Char => (Kind::Character, None),
            Shape::Integer(integer) => (if integer.is_signed { Kind::Signed } else { Kind::Unsigned }, None),
            Shape::Float | Shape::Double => (Kind::Float, None),
            Shape::Pointer => (Kind::Address, None),
            Shape::String => (Kind::Text, None),
            Shape::Reference(inner) => (Kind::Reference, Some(inner)),
            Shape::Array(element) => (Kind::List, Some(element)),
            Shape::Optional(payload) if self.is_address(payload) => (Kind::Nullable, Some(payload)),
            Shape::Optional(payload) => {
                descriptor.offset = layout.offsets[0];
                (Kind::Flagged, Some(payload))
            }
            Shape::Dictionary { key, value } => {
                descriptor.other = Some(self.descriptor(key));
                (Kind::Map, Some(value))
            }
            Shape::Tuple(ref components) => {
                let field = |(&(name, of), &offset): (&(&str, Type), &u32)| {
                    (self.program.text(name.as_bytes()), self.descriptor(of), offset, true)
                };
                descriptor.fields = components.iter().zip(&layout.offsets).map(field).collect();
                (Kind::Tuple, None)
            }
            Shape::Class(class) => {
                descriptor.other = (!self.has_header(class)).then(|| self.class_data(class));
                (Kind::Object, None)
            }
            Shape::Function(..) | Shape::Routine(_) => {
                self.descriptors.prints_functions = true;
                (Kind::Function, None)
            }
        };
        let descriptor = Descriptor { kind, inner: inner.map(|inner| self.descriptor(inner)), ..descriptor };
        self.program.data[id.index()] = self.lay_out(descriptor).copyable();
        id
    }

    /// A class's subclasses are numbered straight after it, so one comparison tells whether an object is one.
    pub(super) fn class_numbers(&mut self, class: ClassId) -> (u32, u32) {
        let (typed, numbers) = (self.typed, &mut self.descriptors.numbers);
        if numbers.is_empty() {
            numbers.resize(typed.classes.len(), (0, 1));
            let mut pending: Vec<ClassId> = (0..typed.classes.len() as u32)
                .map(ClassId)
                .filter(|&class| typed[class].base.is_none())
                .collect();
            let mut order = Vec::new();
            while let Some(class) = pending.pop() {
                numbers[class.index()].0 = order.len() as u32;
                order.push(class);
                pending.extend(&typed[class].subclasses);
            }
            for (class, base) in order.into_iter().rev().filter_map(|class| Some((class, typed[class].base?)))
            {
                numbers[base.index()].1 += numbers[class.index()].1;
            }
        }
        numbers[class.index()]
    }

    pub(super) fn class_data(&mut self, class: ClassId) -> DataId {
        if let Some(&known) = self.descriptors.classes.get(&class) {
            return known;
        }
        let (typed, id) = (self.typed, self.program.add_data(Data::default()));
        self.descriptors.classes.insert(class, id);
        let layout = self.instance_layout(class);
        let name = Some(self.program.text(typed[class].name.text.as_bytes()));
        let mut descriptor = Descriptor {
            kind: Kind::Class,
            bytes: layout.bytes,
            name,
            numbers: self.class_numbers(class),
            ..Descriptor::default()
        };
        for (member, &offset) in
            typed[class].members.iter().map(|&member| &typed[member]).zip(&layout.offsets)
        {
            if let MemberKind::Parent(parent) = member.kind {
                (descriptor.other, descriptor.offset) = (Some(self.class_data(parent)), offset);
            } else {
                let (name, inner) =
                    (self.program.text(member.name.text.as_bytes()), self.descriptor(member.of));
                descriptor.fields.push((
                    name,
                    inner,
                    offset,
                    !self.plan.traits.mentions_reference(member.of),
                ));
            }
        }
        let mut data = self.lay_out(descriptor);
        for &(_, method) in &typed[class].dispatch {
            data.push_address(Symbol::Function(ir::FunctionId(method.0)));
        }
        self.program.data[id.index()] = data.named(format!("class {}", typed.class_name(class)));
        id
    }

    /// What a closure's first word points at: its printed form, then its code for each function type.
    pub(super) fn closure_table(&mut self, routine: RoutineId) -> DataId {
        *self.descriptors.closures.entry(routine).or_insert_with(|| self.program.add_data(Data::default()))
    }

    pub(super) fn code_offset(&mut self, function_type: Type) -> i32 {
        let next = self.descriptors.called_types.len();
        8 + 8 * *self.descriptors.called_types.entry(function_type).or_insert(next) as i32
    }

    pub(super) fn static_closure(&mut self, routine: RoutineId) -> DataId {
        let addresses = vec![(0, Symbol::Data(self.closure_table(routine)))];
        *self
            .descriptors
            .static_closures
            .entry(routine)
            .or_insert_with(|| self.program.add_data(Data { addresses, ..Data::zeroed(8) }))
    }

    pub(super) fn finish_closures(&mut self) {
        for (routine, id) in std::mem::take(&mut self.descriptors.closures) {
            let mut data = Data::zeroed(8);
            if self.descriptors.prints_functions || self.is_debug() {
                let text = compact(self.sources.text(self.typed[routine].span));
                data.addresses.push((0, Symbol::Data(self.program.text(text.as_bytes()))));
                self.describe_closure(routine, text, id);
            }
            for &(of, function) in &self.typed[routine].entries {
                if let Some(&index) = self.descriptors.called_types.get(&of) {
                    data.bytes.resize(data.bytes.len().max(16 + 8 * index), 0);
                    data.addresses.push((8 + 8 * index as u32, Symbol::Function(self.adapter(function))));
                }
            }
            self.program.data[id.index()] = data;
        }
    }

    /// A function as a closure's table holds it. Its caller cannot know what it needs, and so passes the closure and
    /// every region.
    fn adapter(&mut self, function: FunctionId) -> ir::FunctionId {
        let takes_closure = self.typed[self.typed[function].routine].kind == RoutineKind::Expression;
        let mut parameters = vec![(POINTER, takes_closure)];
        for parameter in &self.typed[function].parameters {
            parameters.extend(self.layout(parameter.of).scalars().map(|scalar| (scalar, true)));
        }
        let regions = region_inputs(self.typed, function).into_iter();
        parameters.extend(regions.map(|input| (POINTER, self.plan.needs(function, input))));
        if parameters.iter().all(|&(_, is_needed)| is_needed) {
            return ir::FunctionId(function.0);
        }
        let results = self.signature(function).results;
        let scalars: Vec<Scalar> = parameters.iter().map(|parameter| parameter.0).collect();
        let mut builder =
            Builder::new(self.program.profile, "adapter", None, ir::Signature::new(&scalars, &results));
        let given = builder.parameters().into_iter().zip(parameters);
        let arguments: Values =
            given.filter_map(|(value, (_, is_needed))| is_needed.then_some(value)).collect();
        let results = builder.call_function(ir::FunctionId(function.0), &arguments, &results);
        builder.return_values(&results);
        let id = self.program.declare_function();
        self.program.define_function(id, builder.finish());
        id
    }
}
