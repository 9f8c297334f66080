//! What the age checker decided about memory, for lowering to carry out.

use rustc_hash::{FxHashMap, FxHashSet};

use super::traits::Traits;
use super::*;

pub type Regions = SmallVec<[Age; 4]>;

pub enum Decision {
    /// The node allocates in this region.
    Home(NodeId, Age),
    /// The strings in the node's value are copied to this region.
    Keep(NodeId, Age),
    /// What the first node builds belongs to the object of the second.
    Owner(NodeId, NodeId),
    /// A call passes these for its callee's region inputs. If that is known, only those it needs.
    Pass(NodeId, Option<FunctionId>, Vec<(Age, Age)>),
}

/// A function's region, or that of one of its blocks.
type Region = (FunctionId, Age);

pub struct Plan {
    pub traits: Traits,
    homes: Vec<Age>,
    pub keeps: FxHashMap<NodeId, Age>,
    pub owners: FxHashMap<NodeId, NodeId>,
    /// In the order of the callee's [`region_inputs`].
    pub passed: FxHashMap<NodeId, Regions>,
    /// The nodes that allocate in each block's region, or pass it to a function that may.
    pub tenants: FxHashMap<BlockId, Vec<NodeId>>,
    needed: FxHashSet<Region>,
    /// Regions found to be needed, whose sources are still to be marked.
    pending: Vec<Region>,
    /// What callers pass for each region input.
    sources: FxHashMap<Region, Vec<(Region, NodeId)>>,
}

/// The regions that a call finds for a function: one for each tag, each other aged parameter, and the result.
pub fn region_inputs(typed: &Typed, function: FunctionId) -> Regions {
    let function = &typed[function];
    let mut inputs = Regions::new();
    for (index, parameter) in
        function.parameters.iter().enumerate().filter(|(_, parameter)| typed.types.is_aged(parameter.of))
    {
        let age = parameter.tag.map_or(Age::Parameter(index as u32), Age::Tag);
        inputs.extend((!inputs.contains(&age)).then_some(age));
    }
    inputs.extend(
        (function.result_age == ResultAge::Fresh && typed.types.needs_region(function.result))
            .then_some(Age::Result),
    );
    inputs
}

impl Plan {
    pub(super) fn new(typed: &Typed) -> Plan {
        let (keeps, owners, passed, tenants, needed, pending) = Default::default();
        // A method and its overrides are called alike, so each gets the regions that any of them needs.
        let mut sources: FxHashMap<Region, Vec<_>> = FxHashMap::default();
        for &(first, own) in
            typed.classes.iter().flat_map(|class| &class.dispatch).filter(|(first, own)| first != own)
        {
            for input in region_inputs(typed, first) {
                for (one, other) in [(first, own), (own, first)] {
                    sources.entry((one, input)).or_default().push(((other, input), typed[other].body));
                }
            }
        }
        Plan {
            traits: Traits::of(typed),
            homes: vec![Age::Root; typed.nodes.len()],
            keeps,
            owners,
            passed,
            tenants,
            needed,
            pending,
            sources,
        }
    }

    pub fn home(&self, node: NodeId) -> Age {
        self.homes[node.index()]
    }

    /// Whether anything is ever put in one of a function's region inputs.
    pub fn needs(&self, function: FunctionId, input: Age) -> bool {
        self.needed.contains(&(function, input))
    }

    fn need(&mut self, region: Region, node: NodeId) {
        match region.1 {
            Age::Block(block) => self.tenants.entry(block).or_default().push(node),
            _ => self.pending.extend(self.needed.insert(region).then_some(region)),
        }
    }

    /// A function's summary says which of its [`region_inputs`] it needs.
    pub(super) fn assume(&mut self, typed: &Typed, summaries: &Summaries) {
        for (id, function) in (0..).map(FunctionId).zip(&typed.functions) {
            if let Some(summary) = summaries.get(&typed[function.routine].name.span) {
                let needed =
                    region_inputs(typed, id).into_iter().zip(summary).filter(|(_, bits)| **bits != 0);
                needed.for_each(|(input, _)| self.need((id, input), function.body));
            }
        }
    }

    pub(super) fn adopt(&mut self, function: FunctionId, decisions: Vec<Decision>) {
        for decision in decisions {
            match decision {
                Decision::Home(node, age) => {
                    self.homes[node.index()] = age;
                    self.need((function, age), node);
                }
                Decision::Keep(node, age) => {
                    self.keeps.insert(node, age);
                    self.need((function, age), node);
                }
                Decision::Owner(node, owner) => _ = self.owners.insert(node, owner),
                Decision::Pass(node, callee, pairs) => {
                    for &(input, age) in &pairs {
                        match callee {
                            Some(callee) => {
                                self.sources.entry((callee, input)).or_default().push(((function, age), node))
                            }
                            None => self.need((function, age), node),
                        }
                    }
                    self.passed.insert(node, pairs.into_iter().map(|pair| pair.1).collect());
                }
            }
        }
    }

    pub(super) fn finish(mut self) -> Plan {
        while let Some(region) = self.pending.pop() {
            for (source, call) in self.sources.remove(&region).unwrap_or_default() {
                self.need(source, call);
            }
        }
        self
    }
}
