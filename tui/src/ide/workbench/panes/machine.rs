//! Machine: the chosen frame's code with its source between the instructions, and the registers.

use crossterm::event::KeyCode;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Span;
use shoal_debugger::Location;
use shoal_debugger::view::Instruction;

use super::listing::{Row, key_of};
use crate::ide::panes::{Dock, List, Pane, Step};
use crate::ide::view::canvas::{padded, split_columns};
use crate::ide::view::{Canvas, Hint};
use crate::ide::workbench::inspection::Scene;
use crate::ide::{Ide, Input};

const REGISTER_COLUMNS: u16 = 23;
const CODE_COLUMNS: u16 = 46;

#[derive(Default)]
pub struct State {
    code: List,
    registers: List,
    /// The address of the instruction that was last scrolled to.
    followed: Option<u64>,
    /// Where the registers start, from the left of the pane.
    divider: u16,
    register_rows: usize,
    /// The keys scroll the registers.
    is_in_registers: bool,
}

enum Entry<'a> {
    Source(&'a Location, &'a str),
    Instruction(&'a Instruction),
}

fn entries(scene: &Scene) -> Vec<Entry<'_>> {
    let mut entries = Vec::new();
    for (instruction, line) in &scene.machine_code {
        entries.extend(
            instruction.source.iter().map(|place| Entry::Source(place, line.as_deref().unwrap_or_default())),
        );
        entries.push(Entry::Instruction(instruction));
    }
    entries
}

pub struct Machine;

impl Pane for Machine {
    fn name(&self) -> &'static str {
        "Machine"
    }

    fn dock(&self) -> Dock {
        Dock::Bottom
    }

    fn is_available(&self, ide: &Ide) -> bool {
        ide.workbench.is_debugging()
    }

    fn draw(&self, ide: &mut Ide, canvas: &mut Canvas, area: Rect) {
        let mut state = std::mem::take(&mut ide.workbench.panes.machine);
        match ide.workbench.scene() {
            Some(scene) => {
                let wanted = (scene.registers.len() as u16).div_ceil(area.height);
                let columns = wanted.min(area.width.saturating_sub(CODE_COLUMNS) / REGISTER_COLUMNS).max(1);
                let (code, registers) =
                    split_columns(area, area.width.saturating_sub(columns * REGISTER_COLUMNS));
                state.divider = code.width;
                state.draw_code(ide, scene, canvas, code);
                state.draw_registers(ide, scene, canvas, registers, columns.into());
            }
            None => {
                _ = canvas.line(padded(area, 2), Span::styled("The program is running", ide.theme().muted))
            }
        }
        ide.workbench.panes.machine = state;
    }

    fn input(&self, ide: &mut Ide, input: &Input) -> bool {
        let place = |entry: &Entry| match entry {
            Entry::Source(place, _) => Some((*place).clone()),
            Entry::Instruction(_) => None,
        };
        let places: Vec<_> =
            ide.workbench.scene().map(entries).unwrap_or_default().iter().map(place).collect();
        let state = &mut ide.workbench.panes.machine;
        if let Input::Mouse(event) = input {
            state.is_in_registers = event.column >= state.divider;
        } else if key_of(input) == Some(KeyCode::Tab) {
            state.is_in_registers ^= true;
            return true;
        }
        if state.is_in_registers {
            return state.registers.input(input, state.register_rows).is_some();
        }
        let (step, chosen) = (state.code.input(input, places.len()), state.code.chosen);
        if step == Some(Step::Taken) {
            places.iter().take(chosen + 1).flatten().last().into_iter().for_each(|place| ide.visit(place));
        }
        step.is_some()
    }

    fn hints(&self, _: &Ide) -> Vec<Hint> {
        vec![Hint::Command("step-instruction", "instruction"), Hint::Key("Tab", "code or registers")]
    }
}

impl State {
    fn choice(&self, ide: &Ide, of_registers: bool) -> Style {
        let has_keys = ide.docks.has_focus(&Machine) && self.is_in_registers == of_registers;
        if has_keys { ide.theme().selection } else { Style::new() }
    }

    fn draw_code(&mut self, ide: &Ide, scene: &Scene, canvas: &mut Canvas, area: Rect) {
        let (theme, entries, choice) = (ide.theme(), entries(scene), self.choice(ide, false));
        let current = entries.iter().enumerate().find_map(|(index, entry)| match entry {
            Entry::Instruction(instruction) if instruction.is_current => Some((index, instruction.address)),
            _ => None,
        });
        if let Some((index, address)) = current.filter(|(_, address)| self.followed != Some(*address)) {
            self.followed = Some(address);
            // Bringing its neighbours into view first leaves some of the code on each side.
            for neighbour in [index + usize::from(area.height) / 2, index.saturating_sub(1)] {
                self.code.choose(neighbour);
                self.code.rows(canvas, area, entries.len(), Style::new());
            }
            self.code.choose(index);
        }
        for (index, area) in self.code.rows(canvas, area, entries.len(), choice) {
            let row = match entries[index] {
                Entry::Source(place, line) => source_row(ide, place, line),
                Entry::Instruction(instruction) => {
                    let (operation, operands) =
                        instruction.text.split_once(' ').unwrap_or((&instruction.text, ""));
                    let (operands, comment) = operands.split_at(operands.find(';').unwrap_or(operands.len()));
                    Row::of([
                        Span::styled(if instruction.is_current { "▶ " } else { "  " }, theme.warning.bold()),
                        Span::styled(format!("{:05x} ", instruction.address & 0xf_ffff), theme.line_number),
                        Span::styled(format!("{operation:<5} "), theme.accent),
                        Span::raw(operands.trim_start().to_owned()),
                        Span::styled(comment.to_owned(), theme.muted),
                    ])
                }
            };
            row.draw(canvas, padded(area, 1));
        }
    }

    fn draw_registers(&mut self, ide: &Ide, scene: &Scene, canvas: &mut Canvas, area: Rect, columns: usize) {
        let (theme, choice) = (ide.theme(), self.choice(ide, true));
        let earlier =
            ide.workbench.debugging().and_then(|debugging| debugging.previous.as_ref()?.scene.as_ref());
        canvas.repeat(split_columns(area, 1).0, '│', theme.border);
        self.register_rows = scene.registers.len().div_ceil(columns);
        for (index, mut rest) in self.registers.rows(canvas, area, self.register_rows, choice) {
            for register @ (name, value) in scene.registers.iter().skip(index).step_by(self.register_rows) {
                let has_changed = earlier.is_some_and(|earlier| !earlier.registers.contains(register));
                let own;
                (own, rest) = split_columns(rest, REGISTER_COLUMNS);
                let own = canvas.line(split_columns(own, 2).1, Span::styled(*name, theme.accent));
                let style = if has_changed { theme.warning.bold() } else { Style::new() };
                canvas.line_right(padded(own, 1), Span::styled(format!("{value:x}"), style));
            }
        }
    }
}

/// From the stretch that the code is for, which stands out, to the end of its line.
fn source_row(ide: &Ide, place: &Location, line: &str) -> Row {
    let (theme, mut characters) =
        (ide.theme(), line.chars().skip(place.column.saturating_sub(1) as usize).take(200));
    let stretch: String = characters.by_ref().take(place.width.max(1) as usize).collect();
    Row::of([
        Span::styled(format!("{}:{}  ", place.line, place.column), theme.muted),
        Span::styled(stretch, theme.success.bold()),
        Span::styled(characters.collect::<String>(), theme.muted),
    ])
}
