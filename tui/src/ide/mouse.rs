//! Clicks, drags and the wheel. Drawing records what is where; this looks it up.

use std::time::{Duration, Instant};

use crossterm::event::{KeyModifiers, MouseButton, MouseEvent, MouseEventKind};
use ratatui::layout::{Position, Rect};

use super::panes::{Dock, Pane};
use super::{Ide, Input, commands};
use crate::editor::layout::Row;
use crate::editor::{Cursor, motion};

const DOUBLE_CLICK: Duration = Duration::from_millis(400);
pub const WHEEL_ROWS: isize = 3;

#[derive(Clone, Copy)]
pub enum Target {
    Text(usize),
    Gutter(usize),
    Scrollbar(usize),
    Tab {
        side: usize,
        index: usize,
    },
    CloseTab {
        side: usize,
        index: usize,
    },
    Pane(&'static dyn Pane),
    PaneTitle(&'static dyn Pane),
    /// The edge of a dock, which grows away from `origin`, a row or column of the screen.
    DockEdge {
        dock: Dock,
        origin: u16,
    },
    /// The lower edge of a stacked pane that starts at row `top`.
    PaneEdge {
        above: &'static dyn Pane,
        top: u16,
    },
    /// The line between the two sides of an editor that covers this area.
    Split(Rect),
    Command(&'static str),
    Sample {
        language: usize,
        index: usize,
    },
}

#[derive(Default)]
pub struct Mouse {
    /// From the last frame; later ones lie over earlier ones.
    pub targets: Vec<(Rect, Target)>,
    /// Whether the layout may have changed since that frame.
    pub is_outdated: bool,
    held: Option<(Rect, Target)>,
    last_click: Option<(Position, Instant)>,
    clicks: usize,
}

impl Ide {
    pub fn mouse(&mut self, event: MouseEvent) {
        let position = Position::new(event.column, event.row);
        let under = self.mouse.targets.iter().rfind(|(area, _)| area.contains(position)).copied();
        let aimed = match event.kind {
            MouseEventKind::Drag(_) => self.mouse.held,
            MouseEventKind::Up(_) => self.mouse.held.take(),
            MouseEventKind::Down(_) => {
                let repeats = self
                    .mouse
                    .last_click
                    .is_some_and(|(last, at)| last == position && at.elapsed() < DOUBLE_CLICK);
                self.mouse.clicks = if repeats { self.mouse.clicks % 3 + 1 } else { 1 };
                (self.mouse.last_click, self.mouse.held, self.mouse.is_outdated) =
                    (Some((position, Instant::now())), under, true);
                self.message = None;
                under
            }
            _ => under,
        };
        let Some((area, target)) = aimed else { return };
        match (event.kind, target) {
            (_, Target::Pane(pane)) => {
                if matches!(event.kind, MouseEventKind::Down(_)) {
                    self.focus_pane(pane);
                }
                let (column, row) = (event.column.saturating_sub(area.x), event.row.saturating_sub(area.y));
                pane.input(self, &Input::Mouse(MouseEvent { column, row, ..event }));
            }
            (
                _,
                Target::Text(side)
                | Target::Gutter(side)
                | Target::Scrollbar(side)
                | Target::Tab { side, .. }
                | Target::CloseTab { side, .. },
            ) if side >= self.sides.len() => {}
            (MouseEventKind::Down(MouseButton::Left), _) => self.click(target, area, event),
            (MouseEventKind::Down(MouseButton::Middle), Target::Tab { side, index }) => {
                self.click(Target::CloseTab { side, index }, area, event);
            }
            (MouseEventKind::Drag(MouseButton::Left), _) => self.drag(target, area, position),
            (_, Target::Text(side) | Target::Gutter(side) | Target::Scrollbar(side)) => {
                self.wheel(side, event)
            }
            _ => {}
        }
    }

    fn wheel(&mut self, side: usize, event: MouseEvent) {
        let (is_sideways, distance) = match event.kind {
            MouseEventKind::ScrollUp => (event.modifiers == KeyModifiers::SHIFT, -WHEEL_ROWS),
            MouseEventKind::ScrollDown => (event.modifiers == KeyModifiers::SHIFT, WHEEL_ROWS),
            MouseEventKind::ScrollLeft => (true, -WHEEL_ROWS),
            MouseEventKind::ScrollRight => (true, WHEEL_ROWS),
            _ => return,
        };
        if !is_sideways {
            self.scroll(side, distance);
        } else if let Some(buffer) = self.sides[side].buffer().and_then(|id| self.buffers.get_mut(&id)) {
            buffer.scroll[side].left = buffer.scroll[side].left.saturating_add_signed(2 * distance);
        }
    }

    fn click(&mut self, target: Target, area: Rect, event: MouseEvent) {
        let position = Position::new(event.column, event.row);
        match target {
            Target::Text(side) => {
                self.focus_side(side);
                self.click_text(position, event.modifiers);
            }
            Target::Gutter(side) => {
                self.focus_side(side);
                if let Some((row, _)) = self.locate_mouse(position) {
                    self.edit(|document| document.toggle_breakpoint(row.line as u32 + 1, None));
                }
            }
            Target::Tab { side, index } | Target::CloseTab { side, index }
                if index < self.sides[side].tabs.len() =>
            {
                self.sides[side].active = index;
                self.focus_side(side);
                if matches!(target, Target::CloseTab { .. }) {
                    self.close_tab();
                }
            }
            Target::PaneTitle(pane) if pane.dock() == Dock::Bottom => self.toggle_pane(pane),
            Target::PaneTitle(pane) => self.focus_pane(pane),
            Target::Command(name) => {
                commands::named(name).into_iter().for_each(|command| self.execute(command))
            }
            Target::Sample { language, index } => self.open_listed_sample(language, index),
            Target::Scrollbar(_) => self.drag(target, area, position),
            _ => {}
        }
    }

    fn click_text(&mut self, position: Position, modifiers: KeyModifiers) {
        let Some((_, head)) = self.locate_mouse(position) else { return };
        let clicks = self.mouse.clicks;
        self.edit(|document| match modifiers {
            KeyModifiers::SHIFT => document.select(document.selection().primary().moved(head, true)),
            KeyModifiers::ALT => document.select(document.selection().with(Cursor::at(head))),
            KeyModifiers::NONE if clicks == 2 => {
                document.select(Cursor::over(motion::word_at(document.text(), head)))
            }
            _ => document.select(Cursor::at(head)),
        });
        match modifiers {
            KeyModifiers::CONTROL => self.go_to_definition(),
            KeyModifiers::NONE if clicks == 3 => self.select_line(),
            _ => {}
        }
    }

    fn drag(&mut self, target: Target, area: Rect, position: Position) {
        match target {
            Target::Text(_) => {
                let Some((_, head)) = self.locate_mouse(position) else { return };
                self.edit(|document| {
                    let primary = document.selection().primary();
                    document.move_cursors(
                        |_, cursor| if cursor == primary { cursor.moved(head, true) } else { cursor },
                    );
                });
                if !area.contains(position) {
                    self.reveal_cursor();
                }
            }
            Target::Scrollbar(side) => {
                if let Some(buffer) = self.sides[side].buffer().and_then(|id| self.buffers.get_mut(&id)) {
                    let (row, height) =
                        (usize::from(position.y.saturating_sub(area.y)), usize::from(area.height));
                    let hidden = buffer.text().len_lines().saturating_sub(height);
                    buffer.scroll[side].top =
                        Row { line: (hidden * row / (height.max(2) - 1)).min(hidden), part: 0 };
                }
            }
            Target::DockEdge { dock, origin } => {
                let state = self.docks.state(dock);
                state.is_open = true;
                state.chosen_size = Some(match dock {
                    Dock::Left => position.x.saturating_sub(origin) + 1,
                    Dock::Bottom => origin.saturating_sub(position.y),
                    Dock::Right => origin.saturating_sub(position.x),
                });
            }
            Target::PaneEdge { above, top } => {
                _ = self.docks.heights.insert(above.name(), position.y.saturating_sub(top))
            }
            Target::Split(editor) => {
                let share = (u32::from(position.x.saturating_sub(editor.x)) * 100)
                    .div_ceil(editor.width.max(1).into());
                self.docks.split = share.clamp(10, 90) as u16;
            }
            _ => {}
        }
    }

    /// The row and the position in the text under a point, which may be outside the editor.
    fn locate_mouse(&self, point: Position) -> Option<(Row, usize)> {
        let (buffer, area, layout) =
            (self.buffer()?, self.sides[self.side].text_area, self.layout(self.side));
        let scroll = buffer.scroll[self.side];
        let row = layout.step(buffer.text(), scroll.top, point.y as isize - area.y as isize);
        let column = scroll.left.saturating_add_signed(point.x as isize - area.x as isize);
        Some((row, layout.position(buffer.text(), row, column)))
    }
}
