//! All that the panes show of one stop. It is read on the debugger's thread in one go, so that they agree.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use shoal_debugger::ages::Ages;
use shoal_debugger::view::{Detail, Frame, Instruction};
use shoal_debugger::{Debugger, Location, Stop, Variable, View};
use shoal_engine::lang::{Inspector, Language};

use super::nodes::{Node, Unfolder};

/// How many callers' type stacks are shown below that of the chosen frame.
const MOST_CALLERS: usize = 40;

/// What the panes want to know. When it changes, the program is inspected again.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wishes {
    pub unfolded: BTreeSet<String>,
    pub watches: Vec<String>,
    pub frames: Range<usize>,
    /// How far to count the frames.
    pub reach: usize,
    pub machine_code: bool,
}

pub struct Inspection {
    /// The same for all inspections of a program that has not changed in between.
    pub number: u64,
    pub stop: Stop,
    /// None once the program has ended.
    pub scene: Option<Scene>,
}

pub struct Scene {
    pub language: &'static Language,
    /// The chosen one, which the rest is about.
    pub frame: Frame,
    /// Where its function begins.
    pub function_start: Option<Location>,
    pub frames: Vec<Frame>,
    /// How many frames there are, as far as they were counted.
    pub depth: usize,
    pub is_deeper: bool,
    pub locals: Vec<Node>,
    pub globals: Vec<Node>,
    /// Each expression's tree, or why it has no value.
    pub watches: Vec<(String, Result<Vec<Node>, String>)>,
    /// The chosen frame's first, and then those of its callers.
    pub type_stacks: Vec<TypeStack>,
    pub ages: Option<Ages>,
    pub machine_code: Vec<(Instruction, Option<String>)>,
    pub registers: Vec<(&'static str, u64)>,
    /// The text of each node, by its path.
    texts: HashMap<String, String>,
}

pub struct TypeStack {
    pub frame: Frame,
    pub type_arguments: Vec<(String, String)>,
    /// The top first.
    pub slots: Vec<Slot>,
}

pub struct Slot {
    pub nodes: Vec<Node>,
    /// What its type stands for.
    pub meaning: Option<String>,
    pub waiting: String,
}

impl Inspection {
    /// Marks what has been born and recycled on the way from another stop. Going backwards, nothing is.
    pub fn compare_ages_with(&mut self, earlier: &Inspection) {
        let before = earlier.scene.as_ref().and_then(|scene| scene.ages.as_ref());
        if let (Some(ages), Some(before)) =
            (self.scene.as_mut().and_then(|scene| scene.ages.as_mut()), before)
            && earlier.stop.moment <= self.stop.moment
        {
            ages.compare_with(before);
        }
    }
}

impl Scene {
    /// Whether a node had another value in this scene, given that it is of `later`.
    pub fn differs(&self, later: &Scene, node: &Node) -> bool {
        let is_same_call =
            (self.frame.base, &self.frame.function) == (later.frame.base, &later.frame.function);
        (is_same_call || node.path.starts_with(GLOBALS))
            && self.texts.get(&node.path).is_some_and(|text| *text != node.variable.text)
    }
}

const GLOBALS: &str = "globals";

/// None unless the program has stopped.
pub fn inspect(debugger: &Debugger, wishes: &Wishes, number: u64) -> Option<Inspection> {
    let scene = debugger.view().ok().and_then(|view| scene(view, debugger.selected_frame(), wishes));
    Some(Inspection { number, stop: debugger.stop()?.clone(), scene })
}

fn scene(view: &View, index: usize, wishes: &Wishes) -> Option<Scene> {
    let (frame, language) = (view.frame(index).ok()?, view.image().language);
    let ages = (language.inspector == Some(Inspector::ObjectAges)).then(|| view.ages());
    let unfolder = Unfolder { view, ages: ages.as_ref(), unfolded: &wishes.unfolded };
    let trees = |section: &str, variables: Vec<Variable>| -> Vec<Node> {
        variables.into_iter().flat_map(|variable| unfolder.tree(section, variable)).collect()
    };
    let (locals, globals) =
        (trees("locals", view.variables(index).unwrap_or_default()), trees(GLOBALS, view.globals()));
    let watch = |expression: &String| {
        let value = view.evaluate(index, expression, Detail::Line).map_err(|error| error.to_string());
        (expression.clone(), value.map(|variable| unfolder.tree("watches", variable)))
    };
    let watches: Vec<_> = wishes.watches.iter().map(watch).collect();
    let watched = watches.iter().flat_map(|(_, nodes)| nodes.iter().flatten());
    let text = |node: &Node| (node.path.clone(), node.variable.text.clone());
    let stacked =
        if language.inspector == Some(Inspector::TypeStack) { index..index + 1 + MOST_CALLERS } else { 0..0 };
    let with_source = |instruction: Instruction| {
        let line = instruction.source.as_ref().and_then(|place| view.image().line(&place.path, place.line));
        (instruction, line.map(str::to_owned))
    };
    let code = if wishes.machine_code { view.disassemble(index).unwrap_or_default() } else { Vec::new() };
    let depth = view.depth(wishes.reach.saturating_add(1));
    Some(Scene {
        language,
        frame,
        function_start: view.blocks(index).ok().and_then(|blocks| blocks.into_iter().next()?.start),
        frames: view.frames(wishes.frames.clone()),
        depth: depth.min(wishes.reach),
        is_deeper: depth > wishes.reach,
        type_stacks: view.frames(stacked).into_iter().map(|frame| type_stack(&unfolder, frame)).collect(),
        machine_code: code.into_iter().map(with_source).collect(),
        registers: view.registers(),
        texts: locals.iter().chain(&globals).chain(watched).map(text).collect(),
        locals,
        globals,
        watches,
        ages,
    })
}

fn type_stack(unfolder: &Unfolder, frame: Frame) -> TypeStack {
    let (stack, section) =
        (unfolder.view.operands(frame.index).unwrap_or_default(), format!("stack {}", frame.base));
    let slots = stack.entries.into_iter().rev().map(|operand| Slot {
        nodes: unfolder.tree(&section, operand.variable),
        meaning: operand.unfolded,
        waiting: operand.waiting,
    });
    TypeStack { frame, type_arguments: stack.type_arguments, slots: slots.collect() }
}
