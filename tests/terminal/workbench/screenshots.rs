//! The pictures in docs/, which are captures of the real screen. With `SHOAL_UPDATE_DOCS=1`, these tests rewrite them.

use std::fmt::Write;

use super::{Desk, Terminal};
use crate::support::repository;

const CELL: (usize, usize) = (9, 19);
const MARGIN: usize = 10;

/// With the cursor where a text starts, whose line is given too.
fn open_sample(sample: &str, text: &str, size: (u16, u16)) -> (Desk, Terminal, u32) {
    let source = std::fs::read_to_string(repository("samples").join(sample)).unwrap();
    let (line, column) =
        (1..).zip(source.lines()).find_map(|(line, own)| Some((line, own.find(text)? + 1))).unwrap();
    let name = sample.rsplit('/').next().unwrap();
    let mut desk = Desk::with(name, &source);
    desk.size = size;
    let ide = desk.open(&[&format!("{name}:{line}:{column}")]);
    (desk, ide, line)
}

#[test]
fn the_type_stack() {
    let (_desk, mut ide, line) = open_sample("sally/fractions.sal", "mul top $2", (120, 33));
    ide.keys("Shift-F9 Alt-X").enter("Count").enter("7").keys("Alt-4").enter("run").pauses_on(line);
    ide.enter("print $2").sees("\n $2 = fraction(363 140)").keys("Esc").sees_no("history");
    ide.sees("no problems").sees_row(&["┃ int", "140", "add, arg 1"]);
    ide.sees_row(&["paused", "int int mul int"]);
    publish("docs/screenshot.svg", &ide);
}

#[test]
fn the_object_ages() {
    let (_desk, mut ide, line) = open_sample("scaly/regatta.scaly", "finishes.push", (132, 38));
    ide.keys("Alt-X").enter("Count").enter("10").keys("F5").pauses_on(line).sees("race 3:");
    ide.keys("F5").sees_row(&["+finishes[1]", "born"]).sees("no problems").sees_no("end input");
    ide.sees_row(&["paused", "mutable finishes"]);
    publish("docs/screenshot-ages.svg", &ide);
}

fn publish(path: &str, ide: &Terminal) {
    let picture = picture(ide.screen());
    assert!(picture.contains(">paused</text>"));
    if std::env::var_os("SHOAL_UPDATE_DOCS").is_some() {
        std::fs::write(repository(path), picture).unwrap();
    }
}

/// How a cell is drawn.
#[derive(PartialEq)]
struct Look {
    ink: String,
    paper: String,
    attributes: String,
}

fn look(cell: &vt100::Cell) -> Look {
    let [mut ink, mut paper] = [cell.fgcolor(), cell.bgcolor()].map(|color| match color {
        vt100::Color::Rgb(red, green, blue) => format!("#{red:02x}{green:02x}{blue:02x}"),
        other => panic!("{other:?} is not a colour of the theme"),
    });
    if cell.inverse() {
        std::mem::swap(&mut ink, &mut paper);
    }
    let attributes = [
        (cell.bold(), r#" font-weight="bold""#),
        (cell.italic(), r#" font-style="italic""#),
        (cell.underline(), r#" text-decoration="underline""#),
    ];
    Look {
        ink,
        paper,
        attributes: attributes.iter().filter(|(is_set, _)| *is_set).map(|(_, text)| *text).collect(),
    }
}

/// Rules are drawn as paths from a cell's corner, since a font's would not meet. Gives the stroke's width too.
fn rule(symbol: &str) -> Option<(&'static str, u8)> {
    Some(match symbol {
        "│" => ("m4.5 0v19", 1),
        "┃" => ("m4.5 0v19", 3),
        "─" => ("m0 9.5h9", 1),
        "╭" => ("m4.5 19v-5q0-4.5 4.5-4.5", 1),
        "▎" => ("m1 0v19", 2),
        "▐" => ("m7 0v19", 4),
        _ => return None,
    })
}

fn picture(screen: &vt100::Screen) -> String {
    let (rows, columns) = (screen.size().0.get(), screen.size().1.get());
    let (width, height) =
        (usize::from(columns) * CELL.0 + 2 * MARGIN, usize::from(rows) * CELL.1 + 2 * MARGIN);
    let ground = look(screen.cell(1, 0).unwrap()).paper;
    let (mut papers, mut inks) = (String::new(), String::new());
    for row in 0..rows {
        let y = MARGIN + usize::from(row) * CELL.1;
        let cell = |column| (MARGIN + usize::from(column) * CELL.0, screen.cell(row, column).unwrap());
        let cells: Vec<_> =
            (0..columns).map(cell).map(|(x, cell)| (x, cell.contents().trim(), look(cell))).collect();
        for run in
            cells.chunk_by(|one, next| one.2.paper == next.2.paper).filter(|run| run[0].2.paper != ground)
        {
            let (x, span, paper) = (run[0].0, run.len() * CELL.0, &run[0].2.paper);
            writeln!(papers, r#"<rect x="{x}" y="{y}" width="{span}" height="{}" fill="{paper}"/>"#, CELL.1)
                .unwrap();
        }
        // Each word is pinned to its cells, so that the columns hold in any font.
        let is_letter = |symbol: &str| symbol.len() == 1;
        let runs = cells.chunk_by(|one, next| {
            one.2 == next.2 && (one.1 == next.1 || is_letter(one.1) && is_letter(next.1))
        });
        for run in runs.filter(|run| !run[0].1.is_empty()) {
            let (x, symbol, Look { ink, attributes, .. }) = &run[0];
            if let Some((path, stroke)) = rule(symbol) {
                let path: String = run.iter().map(|(x, ..)| format!("M{x} {y}{path}")).collect();
                writeln!(inks, r#"<path d="{path}" fill="none" stroke="{ink}" stroke-width="{stroke}"/>"#)
                    .unwrap();
            } else {
                let text = run
                    .iter()
                    .map(|cell| cell.1)
                    .collect::<String>()
                    .replace('&', "&amp;")
                    .replace('<', "&lt;");
                let (base, span) = (y + 14, run.len() * CELL.0);
                writeln!(
                    inks,
                    r#"<text x="{x}" y="{base}" textLength="{span}" fill="{ink}"{attributes}>{text}</text>"#
                )
                .unwrap();
            }
        }
    }
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" height="{height}">
<rect width="{width}" height="{height}" rx="8" fill="{ground}"/>
<g shape-rendering="crispEdges">
{papers}</g>
<g font-family="'DejaVu Sans Mono', Menlo, Consolas, monospace" font-size="15">
{inks}</g>
</svg>
"#
    )
}
