//! The Call stack. Only the frames near those in view are read, so its depth does not matter.

use std::ops::Range;

use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Span;
use shoal_debugger::view::Frame;

use super::listing::{Row, draw_scrollbar};
use crate::ide::panes::{Dock, List, Pane, Step};
use crate::ide::view::canvas::padded;
use crate::ide::view::{Canvas, Hint};
use crate::ide::workbench::inspection::Scene;
use crate::ide::workbench::order::Order;
use crate::ide::{Ide, Input};

/// Frames are read by whole pages, with one more on each side of those in view.
const PAGE: usize = 32;
/// Frames are counted this far beyond those that are read.
const LOOKAHEAD: usize = 1_000;

#[derive(Default)]
pub struct State {
    list: List,
    shown: Range<usize>,
    /// The user has asked for the outermost frame, so all must be counted.
    seeks_end: bool,
}

impl State {
    pub fn choose(&mut self, index: usize) {
        self.list.choose(index);
        if !self.shown.contains(&index) {
            self.shown = index..index + self.shown.len();
        }
    }

    /// Which frames to read, and how far to count.
    pub fn wishes(&self) -> (Range<usize>, usize) {
        let frames = (self.shown.start / PAGE).saturating_sub(1) * PAGE..(self.shown.end / PAGE + 2) * PAGE;
        let reach = if self.seeks_end { usize::MAX } else { (frames.end + PAGE).next_multiple_of(LOOKAHEAD) };
        (frames, reach)
    }
}

pub struct CallStack;

impl Pane for CallStack {
    fn name(&self) -> &'static str {
        "Call stack"
    }

    fn dock(&self) -> Dock {
        Dock::Right
    }

    fn title(&self, ide: &Ide) -> String {
        match ide.workbench.scene() {
            Some(scene) => {
                format!("{} {}{}", self.name(), scene.depth, if scene.is_deeper { "+" } else { "" })
            }
            None => self.name().into(),
        }
    }

    fn is_available(&self, ide: &Ide) -> bool {
        ide.workbench.is_debugging()
    }

    fn height(&self, ide: &Ide) -> u16 {
        let most = if ide.docks.has_focus(self) { 30 } else { 6 };
        ide.workbench.scene().map_or(1, |scene| scene.depth.min(most) as u16)
    }

    fn draw(&self, ide: &mut Ide, canvas: &mut Canvas, area: Rect) {
        let (mut list, Some(scene)) = (ide.workbench.panes.call_stack.list, ide.workbench.scene()) else {
            return;
        };
        let choice = if ide.docks.has_focus(self) { ide.theme().selection } else { Style::new() };
        // The choice may be beyond the frames that have been counted yet.
        let rows = list.rows(
            canvas,
            area,
            scene.depth.max(list.chosen.saturating_add(usize::from(scene.is_deeper))),
            choice,
        );
        for &(index, area) in &rows {
            if let Some(frame) = scene.frames.iter().find(|frame| frame.index == index) {
                row(ide, scene, frame).draw(canvas, padded(area, 1));
            }
        }
        draw_scrollbar(ide, canvas, area, rows.first().map_or(0, |(first, _)| *first), scene.depth);
        let outermost = (!scene.is_deeper).then(|| scene.depth - 1);
        let state = &mut ide.workbench.panes.call_stack;
        (state.list, state.shown) =
            (list, rows.first().map_or(0..0, |(first, _)| *first..first + rows.len()));
        if let Some(index) = outermost.filter(|_| state.seeks_end) {
            state.seeks_end = false;
            state.choose(index);
            ide.mailbox.post(move |ide| ide.order(Order::ChooseFrame(index)));
        }
        ide.inspect_if_needed();
    }

    fn input(&self, ide: &mut Ide, input: &Input) -> bool {
        let Some(depth) = ide.workbench.scene().map(|scene| scene.depth) else { return false };
        let state = &mut ide.workbench.panes.call_stack;
        if matches!(input, Input::Key(key) if key.is("End")) {
            state.seeks_end = true;
            return true;
        }
        let (step, index) = (state.list.input(input, depth), state.list.chosen);
        match (step, input) {
            (None, _) | (Some(Step::Moved), Input::Mouse(_)) => {}
            (Some(Step::Taken), Input::Key(_)) => ide.focus_editor(),
            _ => ide.order(Order::ChooseFrame(index)),
        }
        step.is_some()
    }

    fn hints(&self, _: &Ide) -> Vec<Hint> {
        vec![Hint::Key("↑↓", "frame"), Hint::Key("End", "outermost"), Hint::Key("Esc", "editor")]
    }
}

fn row(ide: &Ide, scene: &Scene, frame: &Frame) -> Row {
    let (theme, is_chosen) = (ide.theme(), frame.index == scene.frame.index);
    let mark = match (is_chosen, frame.index) {
        (true, 0) => Span::styled("▶ ", theme.warning),
        (true, _) => Span::styled("▷ ", theme.information),
        (false, _) => Span::raw("  "),
    };
    let call = frame.to_string();
    let name =
        Span::styled(frame.function.to_string(), if is_chosen { Style::new().bold() } else { Style::new() });
    let left = vec![mark, name, Span::styled(call[frame.function.len()..].to_owned(), theme.muted)];
    let is_elsewhere = ide.buffer().is_none_or(|buffer| *frame.location.path != ide.analysis_path(buffer));
    let file = frame.location.path.file_name().filter(|_| is_elsewhere);
    let file = file.map(|file| Span::styled(file.display().to_string(), theme.muted));
    let place = Span::styled(format!("{}:{}", frame.location.line, frame.location.column), theme.muted);
    let elided = |word: &str| Span::styled(format!("+{}{word} ", frame.elided), theme.information);
    let right = match frame.elided {
        0 => vec![place],
        _ => vec![elided(if ide.is_right_dock_narrow() { "" } else { " elided" }), place],
    };
    Row { aside: file.into_iter().collect(), right, ..Row::of(left) }
}

impl Ide {
    pub(in crate::ide::workbench) fn choose_frame_beside(&mut self, step: isize) {
        let beside = self.workbench.scene().and_then(|scene| {
            scene.frame.index.checked_add_signed(step).filter(|&index| index < scene.depth)
        });
        match beside {
            Some(index) => self.order(Order::ChooseFrame(index)),
            None => self.inform("There is no frame that way"),
        }
    }
}
