//! What the panes that are lists of values have in common: their rows, their drawing and their keys.

use crossterm::event::{KeyCode, MouseEvent};
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use shoal_debugger::Location;

use crate::ide::panes::{Dock, List, Pane, Step};
use crate::ide::view::canvas::{line_width, padded, row, split_columns, wrap};
use crate::ide::view::{Canvas, Hint};
use crate::ide::workbench::breakpoints::Handle;
use crate::ide::workbench::nodes::Node;
use crate::ide::workbench::order::Order;
use crate::ide::{Ide, Input};

#[derive(Default)]
pub struct Row {
    pub left: Vec<Span<'static>>,
    /// At the right, if there is room to spare.
    pub aside: Vec<Span<'static>>,
    /// At the far right, even if the left must be cut.
    pub right: Vec<Span<'static>>,
    pub subject: Subject,
}

/// What a row stands for.
#[derive(Clone, Default)]
pub enum Subject {
    #[default]
    Nothing,
    Value(Box<Node>),
    /// The watch with this index, and its value if it has one.
    Watch(usize, Option<Box<Node>>),
    Frame(usize),
    Place(Location),
    Breakpoint(Handle),
}

impl Subject {
    fn node(&self) -> Option<&Node> {
        match self {
            Subject::Value(node) | Subject::Watch(_, Some(node)) => Some(node),
            _ => None,
        }
    }
}

impl Row {
    pub fn of(left: impl IntoIterator<Item = Span<'static>>) -> Row {
        Row { left: left.into_iter().collect(), ..Row::default() }
    }

    pub fn text(text: impl Into<String>, style: Style) -> Row {
        Row::of([Span::styled(text.into(), style)])
    }

    /// Prose, broken to fit the right dock.
    pub fn paragraph(ide: &Ide, text: &str, style: Style) -> Vec<Row> {
        wrap(text, ide.right_dock_columns()).into_iter().map(|line| Row::text(line, style)).collect()
    }

    /// `name = value`, with the type beside it.
    pub fn value(ide: &Ide, node: &Node) -> Row {
        let (theme, variable) = (ide.theme(), &node.variable);
        let mut left = vec![fold_mark(ide, node), Span::styled(variable.name.clone(), theme.accent)];
        if !variable.text.is_empty() {
            left.extend(match ide.has_changed(node) {
                true => [
                    Span::styled(" ⇒ ", theme.warning),
                    Span::styled(variable.text.clone(), theme.warning.bold()),
                ],
                false => [Span::styled(" = ", theme.muted), Span::raw(variable.text.clone())],
            });
        }
        let aside = vec![Span::styled(variable.type_name.clone(), theme.muted)];
        let right = node.age.map(|age| super::ages::badge(ide, age)).into_iter().collect();
        Row { left, aside, right, subject: Subject::Value(Box::new(node.clone())) }
    }

    pub fn draw(&self, canvas: &mut Canvas, area: Rect) {
        let [left, aside, right] =
            [&self.left, &self.aside, &self.right].map(|spans| Line::from(spans.clone()));
        let mut rest = area;
        if line_width(&right) > 0 {
            let room = area.width.saturating_sub(line_width(&left) + 1).max(area.width / 2);
            let (before, own) = split_columns(area, area.width - line_width(&right).min(room));
            canvas.line(own, right);
            rest = split_columns(before, before.width.saturating_sub(1)).0;
        }
        if line_width(&left) + line_width(&aside) < rest.width {
            rest = canvas.line_right(rest, aside);
        }
        canvas.line(rest, left);
    }
}

/// In the last column, if some of `count` rows are out of view.
pub fn draw_scrollbar(ide: &Ide, canvas: &mut Canvas, area: Rect, first: usize, count: usize) {
    let (track, height) = (split_columns(area, area.width - 1).1, usize::from(area.height));
    if count > height {
        for index in first * height / count..((first + height) * height).div_ceil(count) {
            canvas.repeat(row(track, index), '▐', ide.theme().border);
        }
    }
}

/// A node's indentation, and whether it is unfolded.
pub fn fold_mark(ide: &Ide, node: &Node) -> Span<'static> {
    let mark = node.is_unfolded.map_or(" ", |is_unfolded| if is_unfolded { "▾" } else { "▸" });
    Span::styled(format!("{}{mark} ", "  ".repeat(node.depth)), ide.theme().muted)
}

pub struct Listing {
    pub name: &'static str,
    pub dock: Dock,
    pub is_available: fn(&Ide) -> bool,
    pub rows: fn(&Ide) -> Vec<Row>,
    pub hints: &'static [Hint],
    /// Has the first look at a key or a click on a row, and says whether it used it.
    pub input: fn(&mut Ide, &Subject, &Input) -> bool,
}

impl Pane for Listing {
    fn name(&self) -> &'static str {
        self.name
    }

    fn dock(&self) -> Dock {
        self.dock
    }

    fn is_available(&self, ide: &Ide) -> bool {
        (self.is_available)(ide)
    }

    fn height(&self, ide: &Ide) -> u16 {
        (self.rows)(ide).len().clamp(2, 1_000) as u16
    }

    fn draw(&self, ide: &mut Ide, canvas: &mut Canvas, area: Rect) {
        let rows = (self.rows)(ide);
        let choice = if ide.docks.has_focus(self) { ide.theme().selection } else { Style::new() };
        let shown = self.list(ide).rows(canvas, area, rows.len(), choice);
        shown.iter().for_each(|&(index, area)| rows[index].draw(canvas, padded(area, 1)));
        draw_scrollbar(ide, canvas, area, shown.first().map_or(0, |(first, _)| *first), rows.len());
    }

    fn input(&self, ide: &mut Ide, input: &Input) -> bool {
        let rows = (self.rows)(ide);
        let step = self.list(ide).input(input, rows.len());
        let chosen = self.list(ide).chosen;
        let subject = rows.get(chosen).map(|row| row.subject.clone()).unwrap_or_default();
        let is_for_row = step == Some(Step::Taken) || matches!(input, Input::Key(_));
        if is_for_row && (self.input)(ide, &subject, input) {
            return true;
        }
        match (step, &subject, subject.node(), key_of(input)) {
            (Some(Step::Taken), &Subject::Frame(index), ..) => ide.order(Order::ChooseFrame(index)),
            (Some(Step::Taken), _, Some(node), _) => ide.unfold(node, node.is_unfolded == Some(false)),
            (Some(_), ..) => {}
            (.., Some(node), Some(KeyCode::Right)) => ide.unfold(node, true),
            (.., Some(node), Some(KeyCode::Left)) if node.is_unfolded == Some(true) => {
                ide.unfold(node, false)
            }
            (.., Some(node), Some(KeyCode::Left)) => {
                let is_parent = |row: &Row| row.subject.node().is_some_and(|other| other.depth < node.depth);
                self.list(ide).choose(rows[..chosen].iter().rposition(is_parent).unwrap_or(chosen));
            }
            (.., Some(node), Some(KeyCode::Char('='))) => ide.ask_for_value(node),
            (.., Some(node), Some(KeyCode::Char('b'))) => ide.ask_for_watchpoint(Some(&node.expression)),
            (.., Some(node), Some(KeyCode::Char('w'))) => ide.add_watch(node.expression.clone()),
            (.., Some(node), Some(KeyCode::Char('d'))) => {
                node.variable.declaration.iter().for_each(|place| ide.visit(place))
            }
            _ => return false,
        }
        true
    }

    fn hints(&self, _: &Ide) -> Vec<Hint> {
        self.hints.to_vec()
    }
}

impl Listing {
    pub fn list<'a>(&self, ide: &'a mut Ide) -> &'a mut List {
        ide.workbench.panes.lists.entry(self.name).or_default()
    }
}

/// A key with no modifier.
pub fn key_of(input: &Input) -> Option<KeyCode> {
    match input {
        Input::Key(key) => key.plain(),
        _ => None,
    }
}

/// Whether it is a click in the first columns of a row.
pub fn is_click_on_mark(input: &Input) -> bool {
    matches!(input, Input::Mouse(MouseEvent { column: 0..=2, .. }))
}

impl Ide {
    pub(super) fn unfold(&mut self, node: &Node, is_wanted: bool) {
        let toggled = &mut self.workbench.panes.toggled;
        if node.is_unfolded == Some(!is_wanted) && !toggled.remove(&node.path) {
            toggled.insert(node.path.clone());
        }
    }

    /// Whether words must give way there.
    pub(super) fn is_right_dock_narrow(&self) -> bool {
        self.right_dock_columns() < 32
    }

    /// The width of a row in the right dock.
    pub(super) fn right_dock_columns(&self) -> u16 {
        self.docks.right.size.saturating_sub(3).max(8)
    }
}
