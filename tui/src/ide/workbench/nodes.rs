//! Values as the rows of a tree. Only what is unfolded is read from the program.

use std::collections::BTreeSet;
use std::ops::Range;

use shoal_debugger::ages::Ages;
use shoal_debugger::{Children, Value, Variable, View};

/// A sequence with more elements than this unfolds into ranges, and so on down.
const PAGE: usize = 100;

#[derive(Clone, Debug)]
pub struct Node {
    /// Names it from one stop to the next.
    pub path: String,
    pub depth: usize,
    pub variable: Variable,
    /// How the program's language would refer to it.
    pub expression: String,
    /// None if it has no parts.
    pub is_unfolded: Option<bool>,
    /// That of its object, in a language whose objects have ages.
    pub age: Option<usize>,
}

pub struct Unfolder<'a> {
    pub view: &'a View,
    pub ages: Option<&'a Ages>,
    /// The paths of the nodes that are unfolded.
    pub unfolded: &'a BTreeSet<String>,
}

impl Unfolder<'_> {
    /// A variable, followed by those of its parts that show. `section` keeps apart the paths of different lists.
    pub fn tree(&self, section: &str, variable: Variable) -> Vec<Node> {
        let (mut nodes, expression) = (Vec::new(), variable.name.clone());
        self.add(&mut nodes, self.node(section, 0, variable, expression));
        nodes
    }

    fn node(&self, parent: &str, depth: usize, variable: Variable, expression: String) -> Node {
        let path = format!("{parent}/{}", variable.name);
        let is_unfolded = (variable.children != Children::None).then(|| self.unfolded.contains(&path));
        let age = self.ages.zip(variable.value).and_then(|(ages, value)| ages.age_of(self.view, value));
        Node { path, depth, variable, expression, is_unfolded, age }
    }

    fn add(&self, nodes: &mut Vec<Node>, node: Node) {
        nodes.push(node.clone());
        if let (Some(true), Some(value)) = (node.is_unfolded, node.variable.value) {
            self.add_parts(nodes, &node, value, 0..node.variable.children.count());
        }
    }

    fn add_parts(&self, nodes: &mut Vec<Node>, parent: &Node, whole: Value, indexes: Range<usize>) {
        if indexes.len() <= PAGE {
            for part in self.view.children(whole, indexes).unwrap_or_default() {
                let dot = if part.name.starts_with('[') { "" } else { "." };
                let expression = format!("{}{dot}{}", parent.expression, part.name);
                self.add(nodes, self.node(&parent.path, parent.depth + 1, part, expression));
            }
            return;
        }
        let span = PAGE.pow((indexes.len() - 1).ilog(PAGE));
        for start in indexes.clone().step_by(span) {
            let page = start..indexes.end.min(start + span);
            let (name, type_name, text) =
                (format!("[{start}…{}]", page.end - 1), String::new(), String::new());
            let variable = Variable { name, type_name, text, value: None, ..parent.variable.clone() };
            let node = self.node(&parent.path, parent.depth + 1, variable, parent.expression.clone());
            nodes.push(node.clone());
            if node.is_unfolded == Some(true) {
                self.add_parts(nodes, &node, whole, page);
            }
        }
    }
}
