//! Output: the program's terminal, or what it showed at a moment in the past.

use crossterm::event::{KeyCode, KeyModifiers};
use ratatui::layout::{Position, Rect, Size};
use ratatui::style::{Color, Modifier, Style};
use ratatui::text::Span;

use crate::config::Key;
use crate::editor::layout::glyphs;
use crate::editor::typing::Clip;
use crate::ide::panes::{Dock, List, Pane};
use crate::ide::view::canvas::padded;
use crate::ide::view::{Canvas, Hint};
use crate::ide::workbench::Activity;
use crate::ide::workbench::terminal::Screen;
use crate::ide::{Ide, Input};

pub struct State {
    /// As last drawn.
    pub size: Size,
    /// Shown in place of the terminal while the program is in its past.
    pub past: Option<Screen>,
    /// The program has written something since the pane was last drawn.
    pub has_news: bool,
}

impl Default for State {
    fn default() -> State {
        State { size: Size::new(80, 8), past: None, has_news: false }
    }
}

pub struct Output;

impl Pane for Output {
    fn name(&self) -> &'static str {
        "Output"
    }

    fn dock(&self) -> Dock {
        Dock::Bottom
    }

    fn title(&self, ide: &Ide) -> String {
        let has_news = ide.workbench.panes.output.has_news && !ide.is_visible(self);
        format!("{}{}", self.name(), if has_news { " •" } else { "" })
    }

    fn draw(&self, ide: &mut Ide, canvas: &mut Canvas, area: Rect) {
        let (theme, area) = (ide.theme(), padded(area, 1));
        (ide.workbench.panes.output.size, ide.workbench.panes.output.has_news) = (area.as_size(), false);
        let is_running = ide.workbench.activity() == Activity::Running;
        ide.workbench.terminal.iter_mut().for_each(|terminal| terminal.resize(area.as_size()));
        let takes_typing = ide.docks.has_focus(self) && ide.is_program_alive();
        let drawn = ide.with_screen(|screen| {
            screen.resize(area.as_size());
            if screen.is_blank() && !is_running {
                canvas.line(area, Span::styled("No output", theme.muted.italic()));
            }
            let screen = screen.emulator.screen();
            draw_cells(screen, canvas, area);
            let (row, column) = screen.cursor_position();
            if screen.scrollback() > 0 {
                canvas.line_right(
                    area,
                    Span::styled(format!(" ↓ {} more ", screen.scrollback()), theme.accent.reversed()),
                );
            } else if takes_typing && !screen.hide_cursor() {
                canvas.cursor = Some(Position::new(area.x + column, area.y + row))
                    .filter(|&cursor| area.contains(cursor));
            }
        });
        if drawn.is_none() {
            let label = |name| ide.settings.keymap.label(name);
            let text = format!(" {} runs the program, and {} debugs it", label("run"), label("debug"));
            canvas.line(area, Span::styled(text, theme.muted));
        }
    }

    fn input(&self, ide: &mut Ide, input: &Input) -> bool {
        let (is_alive, height) = (ide.is_program_alive(), ide.workbench.panes.output.size.height);
        let is_paging =
            !matches!(input, Input::Key(key) if is_alive && !key.is("PageUp") && !key.is("PageDown"));
        if let Some(rows) = List::distance(input, height).filter(|_| is_paging) {
            ide.scroll_output(rows);
            return true;
        }
        let bytes = match input {
            Input::Key(key) if key.is("Esc") => return false,
            Input::Key(key) if key.is("Ctrl-C") && ide.workbench.activity() != Activity::Running => {
                ide.copy_output();
                return true;
            }
            Input::Key(key) if key.is("Ctrl-V") => ide.clipboard_contents().text.into_bytes(),
            Input::Key(key) => encode(*key),
            Input::Paste(text) => text.replace("\r\n", "\n").into_bytes(),
            Input::Mouse(_) => return false,
        };
        if is_alive {
            // Whoever is typing to the program must not find themselves typing into the source.
            ide.workbench.lender.take_if(|_| bytes != [CONTROL_C]);
            ide.scroll_output(isize::MAX);
            ide.workbench.terminal.iter().for_each(|terminal| terminal.send(bytes.clone()));
        }
        true
    }

    fn hints(&self, ide: &Ide) -> Vec<Hint> {
        let back = Hint::Key("Esc", "editor");
        match ide.workbench.activity() {
            Activity::Running => vec![Hint::Key("Ctrl-D", "end input"), back],
            Activity::Paused => vec![back],
            _ => vec![Hint::Key("↑↓", "scroll"), Hint::Key("Ctrl-C", "copy"), back],
        }
    }
}

impl Ide {
    fn is_program_alive(&self) -> bool {
        matches!(self.workbench.activity(), Activity::Running | Activity::Paused)
    }

    /// Works on the screen that the pane shows, if there is one.
    fn with_screen<Outcome>(&mut self, work: impl FnOnce(&mut Screen) -> Outcome) -> Option<Outcome> {
        match &mut self.workbench.panes.output.past {
            Some(past) => Some(work(past)),
            None => Some(work(&mut self.workbench.terminal.as_ref()?.screen())),
        }
    }

    fn scroll_output(&mut self, rows_down: isize) {
        self.with_screen(|screen| {
            let screen = screen.emulator.screen_mut();
            screen.set_scrollback(screen.scrollback().saturating_add_signed(rows_down.saturating_neg()));
        });
    }

    fn copy_output(&mut self) {
        if let Some(text) = self.with_screen(|screen| screen.emulator.screen().contents()) {
            self.set_clipboard(Clip { text, whole_lines: false });
            self.inform("Copied the output that is in view");
        }
    }
}

fn draw_cells(screen: &vt100::Screen, canvas: &mut Canvas, area: Rect) {
    for Position { x, y } in area.positions() {
        let Some(cell) = screen.cell(y - area.y, x - area.x) else { continue };
        let attributes = [
            (cell.bold(), Modifier::BOLD),
            (cell.dim(), Modifier::DIM),
            (cell.italic(), Modifier::ITALIC),
            (cell.underline(), Modifier::UNDERLINED),
            (cell.inverse(), Modifier::REVERSED),
        ];
        let modifiers =
            attributes.into_iter().filter(|(is_set, _)| *is_set).map(|(_, modifier)| modifier).collect();
        let style = Style {
            fg: color(cell.fgcolor()),
            bg: color(cell.bgcolor()),
            ..Style::new().add_modifier(modifiers)
        };
        match glyphs(cell.contents(), 1).next().filter(|glyph| glyph.width <= usize::from(area.right() - x)) {
            Some(glyph) => canvas.glyph(x, y, &glyph, style),
            None => canvas.tint(Rect::new(x, y, 1, 1), style),
        }
    }
}

fn color(color: vt100::Color) -> Option<Color> {
    match color {
        vt100::Color::Default => None,
        vt100::Color::Idx(index) => Some(Color::Indexed(index)),
        vt100::Color::Rgb(red, green, blue) => Some(Color::Rgb(red, green, blue)),
    }
}

const CONTROL_C: u8 = 3;

/// What xterm would send.
fn encode(key: Key) -> Vec<u8> {
    let text = match key.code {
        KeyCode::Char(letter) if key.modifiers.contains(KeyModifiers::CONTROL) => {
            return vec![letter as u8 & 0x1f];
        }
        KeyCode::Char(letter) if key.modifiers.contains(KeyModifiers::ALT) => &format!("\x1b{letter}"),
        KeyCode::Char(letter) => &letter.to_string(),
        KeyCode::Enter => "\r",
        KeyCode::Tab => "\t",
        KeyCode::Backspace => "\x7f",
        KeyCode::Up => "\x1b[A",
        KeyCode::Down => "\x1b[B",
        KeyCode::Right => "\x1b[C",
        KeyCode::Left => "\x1b[D",
        KeyCode::Home => "\x1b[H",
        KeyCode::End => "\x1b[F",
        KeyCode::Delete => "\x1b[3~",
        _ => "",
    };
    text.into()
}
