//! The bytes that turn one frame into the next.
//!
//! ratatui's backend is not used: it writes the 16 basic colours in the form that only 256-colour terminals read.

use std::fmt::Write;

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};
use unicode_width::UnicodeWidthStr;

use crate::ide::theme::Depth;

const ATTRIBUTES: [(Modifier, u8); 6] = [
    (Modifier::BOLD, 1),
    (Modifier::DIM, 2),
    (Modifier::ITALIC, 3),
    (Modifier::UNDERLINED, 4),
    (Modifier::REVERSED, 7),
    (Modifier::CROSSED_OUT, 9),
];

#[rustfmt::skip]
const BASIC: [Color; 16] = [
    Color::Black, Color::Red, Color::Green, Color::Yellow, Color::Blue, Color::Magenta, Color::Cyan, Color::Gray,
    Color::DarkGray, Color::LightRed, Color::LightGreen, Color::LightYellow, Color::LightBlue, Color::LightMagenta,
    Color::LightCyan, Color::White,
];

pub fn difference(shown: &Buffer, frame: &Buffer, depth: Depth, output: &mut String) {
    let (mut next, mut pen) = (None, None);
    for (x, y, cell) in changed_cells(shown, frame) {
        if next != Some((x, y)) {
            move_to(x, y, output);
        }
        if pen.replace((cell.fg, cell.bg, cell.modifier)) != pen {
            style(cell, depth, output);
        }
        output.push_str(cell.symbol());
        // Terminals disagree on the width of some characters, so none but the plainest is trusted to advance by one.
        let is_narrow = matches!(cell.symbol().parse(), Ok(' '..='~' | '─'));
        next = is_narrow.then_some((x + 1, y));
    }
    if pen.is_some() {
        output.push_str("\x1b[m");
    }
}

/// A key changes few rows, and comparing a row is cheaper than measuring its cells as `Buffer::diff` does.
fn changed_cells<'a>(shown: &'a Buffer, frame: &'a Buffer) -> impl Iterator<Item = (u16, u16, &'a Cell)> {
    let rows = |buffer: &'a Buffer| buffer.content.chunks(usize::from(buffer.area.width).max(1));
    (0..).zip(rows(shown).zip(rows(frame))).filter(|(_, (old, new))| old != new).flat_map(
        |(y, (old, new))| {
            // The columns before these lie under a wide character that is now, or was, on the screen.
            let (mut hidden, mut uncovered) = (0, 0);
            (0..).zip(old.iter().zip(new)).filter_map(move |(x, (old, new))| {
                let is_stale = old != new || x < uncovered;
                uncovered = uncovered.max(x + old.symbol().width() as u16);
                if x < hidden {
                    return None;
                }
                hidden = x + new.symbol().width() as u16;
                is_stale.then_some((x, y, new))
            })
        },
    )
}

pub fn move_to(x: u16, y: u16, output: &mut String) {
    _ = write!(output, "\x1b[{};{}H", y + 1, x + 1);
}

fn style(cell: &Cell, depth: Depth, output: &mut String) {
    let (mut ink, paper, mut modifier) = (depth.fit(cell.fg, false), depth.fit(cell.bg, true), cell.modifier);
    // In some palettes, dark grey is the background itself.
    if depth == Depth::Basic && ink == Color::DarkGray {
        (ink, modifier) = (Color::Reset, modifier | Modifier::DIM);
    }
    output.push_str("\x1b[0");
    for (_, code) in ATTRIBUTES.iter().filter(|(attribute, _)| modifier.contains(*attribute)) {
        _ = write!(output, ";{code}");
    }
    for (color, base) in [(ink, 30), (paper, 40)] {
        _ = match (
            color,
            (0..16).find(|&index| color == BASIC[usize::from(index)] || color == Color::Indexed(index)),
        ) {
            (_, Some(index)) => write!(output, ";{}", base + index % 8 + index / 8 * 60),
            (Color::Indexed(index), _) => write!(output, ";{};5;{index}", base + 8),
            (Color::Rgb(red, green, blue), _) => write!(output, ";{};2;{red};{green};{blue}", base + 8),
            _ => Ok(()),
        };
    }
    output.push('m');
}
