//! The ages of a stopped program's objects.
//!
//! The blocks being executed are numbered over all frames, from the outside in, and an object's age is the number of
//! the block whose region holds it. That is read from the process, so it is the same through every name.

use std::collections::VecDeque;
use std::fmt;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use shoal_engine::ir::debug::{RecordKind, Role, SequenceKind, Shape};

use crate::view::{Detail, RegionMap};
use crate::{Location, Value, Variable, View};

/// Of a deeper stack, only this many frames at each end are listed.
const FRAMES_AT_EACH_END: usize = 40;
const MOST_OBJECTS: usize = 1000;
const MOST_OBJECTS_OF_A_VARIABLE: usize = 50;
const MOST_ELEMENTS: u64 = 16;
const DEEPEST_PATH: usize = 8;

/// It holds no reference to the process, so it can be kept and compared with a later one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ages {
    /// Oldest first, each inside the one before. Blocks that hold nothing are here too.
    pub regions: Vec<Region>,
    /// After [`Ages::compare_with`]: the regions that held something then, and have ended since.
    pub recycled: Vec<Region>,
    map: Arc<RegionMap>,
}

/// One execution of a block.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    pub age: usize,
    /// How many blocks between the region before and this one are left out, as the stack is very deep.
    pub omitted_before: usize,
    pub frame: usize,
    pub function: Arc<str>,
    /// Whether it is its function's outermost block.
    pub is_body: bool,
    pub start: Option<Location>,
    pub end_line: u32,
    /// All that it has handed out: also to texts, to temporaries, and to objects that nothing reaches any more.
    pub bytes: u64,
    /// Those that variables lead to, each followed by those it owns.
    pub objects: Vec<Object>,
    /// Tells the executions of a block apart. None if the block never allocates.
    serial: Option<u64>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    /// Its name is the path from the item that owns it, as in `book.notes[0]`, and its declaration is that item's.
    pub variable: Variable,
    /// The frame of that item; none for a global.
    pub frame: Option<usize>,
    /// How many objects lie on the path before it.
    pub depth: usize,
    pub address: u64,
    /// The other variables that hold it, outermost first.
    pub aliases: Vec<String>,
    pub parent: Option<Link>,
    /// The objects that it holds without owning them.
    pub refers_to: Vec<Link>,
    /// Whether it owns more objects than are listed.
    pub has_more: bool,
    /// After [`Ages::compare_with`]: whether it has been born since.
    pub is_new: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Link {
    /// The member or element, as in `seen` or `[2]`.
    pub through: String,
    /// The path of the object, or a glance at it if it is not listed.
    pub target: String,
    pub age: usize,
}

impl Ages {
    /// For a value of the same stop. None if it is no object; a tuple is as young as the youngest object in it.
    pub fn age_of(&self, view: &View, value: Value) -> Option<usize> {
        let mut slots = Vec::new();
        object_slots(view, value, String::new(), Role::Owned, &mut slots);
        slots.iter().map(|slot| self.age_at(slot.address)).max()
    }

    /// What lies in no region lasts as long as the program.
    fn age_at(&self, address: u64) -> usize {
        self.map.find(address).map_or(0, |extent| extent.age)
    }

    /// Marks the objects that have been born since an earlier stop of the same run, and lists what was recycled.
    pub fn compare_with(&mut self, earlier: &Ages) {
        let serial = |ages: &RegionMap, address: u64| ages.find(address).map(|extent| extent.serial);
        for object in self.regions.iter_mut().flat_map(|region| &mut region.objects) {
            object.is_new = serial(&self.map, object.address) != serial(&earlier.map, object.address);
        }
        let has_ended = |region: &&Region| match self.regions.binary_search_by_key(&region.age, |own| own.age)
        {
            Ok(index) => self.regions[index].serial != region.serial,
            Err(index) => index == self.regions.len(),
        };
        self.recycled =
            earlier.regions.iter().filter(|region| region.bytes > 0).filter(has_ended).cloned().collect();
    }

    /// Oldest first.
    pub fn objects(&self) -> impl Iterator<Item = (&Region, &Object)> {
        self.regions.iter().flat_map(|region| region.objects.iter().map(move |object| (region, object)))
    }
}

/// Names the block.
impl fmt::Display for Region {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match &self.start {
            Some(start) if !self.is_body => write!(formatter, "block at line {}", start.line),
            _ if self.age == 0 => formatter.write_str(&self.function),
            _ => write!(formatter, "body of {}", self.function),
        }
    }
}

impl Object {
    /// Its other names and its links, in a few words each.
    pub fn remarks(&self) -> Vec<String> {
        let aliases = (!self.aliases.is_empty()).then(|| format!("also {}", self.aliases.join(", ")));
        let parent = self.parent.iter().map(|link| format!("parent {}", link.target));
        let links = self.refers_to.iter().map(|link| format!("{} -> {}", link.through, link.target));
        aliases
            .into_iter()
            .chain(parent)
            .chain(links)
            .chain(self.has_more.then(|| "owns more".into()))
            .collect()
    }
}

/// A variable, member or element that holds an object.
#[derive(Clone)]
struct Slot {
    path: String,
    value: Value,
    role: Role,
    /// Of the object.
    address: u64,
}

/// The slot itself if it holds an object, or else those in the tuple that it holds.
fn object_slots(view: &View, value: Value, path: String, role: Role, slots: &mut Vec<Slot>) {
    const MOST_SLOTS: usize = 256;
    let Ok(Some(resolved)) = view.resolve(value) else { return };
    let role =
        if role == Role::Owned && view.types().is_borrowed(value.type_id) { Role::Borrowed } else { role };
    match view.types().shape(resolved.type_id) {
        _ if slots.len() >= MOST_SLOTS || path.len() > 1000 => {}
        Shape::Record(tuple) if tuple.kind == RecordKind::Tuple => {
            member_slots(view, resolved, &path, role, slots)
        }
        Shape::Sequence(text) if text.kind == SequenceKind::Text => {}
        Shape::Record(_) | Shape::Sequence(_) => {
            slots.extend(resolved.address().map(|address| Slot { path, value, role, address }))
        }
        _ => {}
    }
}

fn member_slots(view: &View, record: Value, path: &str, role: Role, slots: &mut Vec<Slot>) {
    let Shape::Record(described) = view.types().shape(record.type_id) else { return };
    for (position, member) in (1..).zip(&described.members) {
        let path = if member.name.is_empty() {
            format!("{path}.{position}")
        } else {
            format!("{path}.{}", member.name)
        };
        object_slots(
            view,
            record.member(member),
            path,
            if role == Role::Owned { member.role } else { role },
            slots,
        );
    }
}

/// The slots in an object, with paths from it, and whether there are more.
fn inner_slots(view: &View, object: Value) -> (Vec<Slot>, bool) {
    let mut slots = Vec::new();
    let Ok(Some(object)) = view.resolve(object) else { return (slots, false) };
    let Shape::Sequence(sequence) = view.types().shape(object.type_id) else {
        member_slots(view, object, "", Role::Owned, &mut slots);
        return (slots, false);
    };
    let Ok(run) = view.elements(object, sequence) else { return (slots, false) };
    for index in 0..run.length.min(MOST_ELEMENTS) {
        let labelled = match sequence.kind {
            SequenceKind::Map => view
                .entry(run.get(index))
                .ok()
                .flatten()
                .map(|(key, value)| (view.show(key, Detail::Glance), value)),
            _ => Some((index.to_string(), run.get(index))),
        };
        if let Some((label, value)) = labelled {
            object_slots(view, value, format!("[{label}]"), Role::Owned, &mut slots);
        }
    }
    let has_more = run.length > MOST_ELEMENTS && !slots.is_empty();
    (slots, has_more)
}

/// The variable that a path starts at.
#[derive(Clone)]
struct Origin {
    frame: Option<usize>,
    declaration: Location,
}

/// Finds objects, and names each after the first owning path that leads to it.
struct Census<'a> {
    view: &'a View,
    ages: &'a Ages,
    objects: Vec<Object>,
    /// By address.
    known: FxHashMap<u64, usize>,
    /// Each object's index with a slot of it that owns nothing.
    links: Vec<(usize, Slot)>,
    /// Slots that get to name their object only if no owner turns up.
    borrowers: VecDeque<(Slot, Origin)>,
    /// How many more objects the variable in hand may add.
    room: usize,
}

impl Census<'_> {
    fn add_root(&mut self, slot: Slot, origin: &Origin) {
        self.room = MOST_OBJECTS_OF_A_VARIABLE.min(MOST_OBJECTS.saturating_sub(self.objects.len()).max(1));
        self.add(slot, origin, 0);
    }

    fn add(&mut self, slot: Slot, origin: &Origin, depth: usize) {
        let index = self.objects.len();
        let variable = Variable {
            declaration: Some(origin.declaration.clone()),
            ..self.view.variable(&slot.path, slot.value, Detail::Line)
        };
        let (inner, has_more) = inner_slots(self.view, slot.value);
        let (aliases, refers_to, address) = (Vec::new(), Vec::new(), slot.address);
        self.objects.push(Object {
            variable,
            frame: origin.frame,
            depth,
            address,
            aliases,
            parent: None,
            refers_to,
            has_more,
            is_new: false,
        });
        self.known.insert(address, index);
        self.room = self.room.saturating_sub(1);
        for part in inner {
            let is_alongside = self.ages.age_at(part.address) == self.ages.age_at(address);
            let is_owned = matches!(part.role, Role::Owned | Role::Shared)
                && is_alongside
                && !self.known.contains_key(&part.address);
            let whole = Slot { path: slot.path.clone() + &part.path, ..part.clone() };
            if is_owned && self.room > 0 && depth < DEEPEST_PATH {
                self.add(whole, origin, depth + 1);
            } else if is_owned {
                self.objects[index].has_more = true;
            } else {
                // A chain of references could go on for ever.
                let is_near =
                    part.role != Role::Parent && whole.path.matches(['.', '[']).count() <= DEEPEST_PATH;
                self.borrowers.extend(is_near.then(|| (whole, origin.clone())));
                self.links.push((index, part));
            }
        }
    }

    /// `variables` come outermost first.
    fn take(mut self, variables: Vec<(Slot, Origin)>) -> Vec<Object> {
        for role in [Role::Owned, Role::Borrowed] {
            for (slot, origin) in
                variables.iter().filter(|(slot, _)| (slot.role == Role::Owned) == (role == Role::Owned))
            {
                match self.known.get(&slot.address).map(|&index| &mut self.objects[index]) {
                    Some(object)
                        if object.variable.name == slot.path || object.aliases.contains(&slot.path) => {}
                    Some(object) => object.aliases.push(slot.path.clone()),
                    None => self.add_root(slot.clone(), origin),
                }
            }
        }
        while let Some((slot, origin)) =
            self.borrowers.pop_front().filter(|_| self.objects.len() < MOST_OBJECTS)
        {
            if !self.known.contains_key(&slot.address) {
                self.add_root(slot, &origin);
            }
        }
        for (index, slot) in self.links {
            let listed =
                self.known.get(&slot.address).map(|&target| self.objects[target].variable.name.clone());
            let target = listed.unwrap_or_else(|| self.view.show(slot.value, Detail::Glance));
            let link = Link {
                through: slot.path.trim_start_matches('.').into(),
                target,
                age: self.ages.age_at(slot.address),
            };
            match slot.role {
                Role::Parent => self.objects[index].parent = Some(link),
                _ => self.objects[index].refers_to.push(link),
            }
        }
        self.objects
    }
}

impl View {
    pub fn ages(&self) -> Ages {
        let mut ages = Ages { map: Arc::new(self.region_map()), ..Ages::default() };
        let mut variables = Vec::new();
        let mut note = |name: String, value: Value, role: Role, origin: Origin| {
            let mut slots = Vec::new();
            object_slots(self, value, name, role, &mut slots);
            variables.extend(slots.into_iter().map(|slot| (slot, origin.clone())));
        };
        let image = self.image();
        for global in &image.globals {
            note(
                global.name.clone(),
                self.global(global),
                Role::Owned,
                Origin { frame: None, declaration: image.location(global.place) },
            );
        }
        let depth = ages.map.first_ages.len();
        for index in (0..depth)
            .rev()
            .filter(|&index| index < FRAMES_AT_EACH_END || depth - index <= FRAMES_AT_EACH_END)
        {
            let (Ok(frame), Ok(blocks)) = (self.raw_frame(index), self.blocks(index)) else { continue };
            let function = image.function(frame.point);
            let parameters = function.variables.iter().filter(|variable| variable.is_parameter);
            let parameters: FxHashSet<Value> =
                parameters.map(|parameter| self.local(&frame, parameter)).collect();
            let mut age = ages.map.first_ages[index];
            for (position, block) in blocks.into_iter().enumerate() {
                for (name, value, declaration) in block.variables {
                    let role = if parameters.contains(&value) { Role::Borrowed } else { Role::Owned };
                    note(name, value, role, Origin { frame: Some(index), declaration });
                }
                if block.has_age {
                    let mut bytes = 0;
                    let serial = block.region.and_then(|record| {
                        self.read_region(record, |extent| bytes += extent.end - extent.start).ok()
                    });
                    ages.regions.push(Region {
                        age,
                        omitted_before: age - ages.regions.last().map_or(0, |last| last.age + 1),
                        frame: index,
                        function: function.name.clone(),
                        is_body: position == 0,
                        start: block.start,
                        end_line: block.end_line,
                        bytes,
                        objects: Vec::new(),
                        serial,
                    });
                    age += 1;
                }
            }
        }
        let (objects, known, links, borrowers) = Default::default();
        for object in
            (Census { view: self, ages: &ages, objects, known, links, borrowers, room: 0 }).take(variables)
        {
            if let Ok(index) =
                ages.regions.binary_search_by_key(&ages.age_at(object.address), |region| region.age)
            {
                ages.regions[index].objects.push(object);
            }
        }
        ages
    }
}
