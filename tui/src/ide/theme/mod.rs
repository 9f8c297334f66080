//! Colours for text and panes, from a .tmTheme file.

mod depth;

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

pub use depth::Depth;
use include_dir::{Dir, include_dir};
use ratatui::style::{Color, Modifier, Style};
use shoal_engine::diagnostic::Severity;
use shoal_engine::source::{Disk, Loader};
use syntect::highlighting::{self, FontStyle, Highlighter, ThemeSet};
use syntect::parsing::Scope;

pub static EMBEDDED: Dir = include_dir!("$CARGO_MANIFEST_DIR/themes");

const EXTENSION: &str = "tmTheme";

/// Styles are patched over one another, so most set only a foreground or only a background.
pub struct Theme {
    pub name: String,
    pub depth: Depth,
    pub syntax: Arc<highlighting::Theme>,
    /// The three surfaces, with their text colour.
    pub editor: Style,
    pub panel: Style,
    pub popup: Style,
    pub border: Style,
    pub muted: Style,
    pub line_number: Style,
    pub accent: Style,
    pub error: Style,
    pub warning: Style,
    pub success: Style,
    pub information: Style,
    /// Colours that are easy to tell apart, for things like object ages.
    pub series: [Style; 6],
    pub selection: Style,
    pub current_line: Style,
    pub found: Style,
    /// Other uses of the name under the cursor, and a list's choice while it lacks the focus.
    pub related: Style,
    /// The line where the program is stopped.
    pub paused_line: Style,
    scopes: RefCell<HashMap<&'static str, Style>>,
}

impl Theme {
    /// The built-in themes and those in the user's folder.
    pub fn names(folder: &Path) -> Vec<String> {
        let own = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let paths = EMBEDDED.files().map(|file| file.path().to_owned()).chain(own);
        let mut names: Vec<_> = paths.filter_map(|path| theme_name(&path).map(str::to_owned)).collect();
        names.sort();
        names.dedup();
        names
    }

    /// A user's theme hides a built-in one of the same name. Case matters only between two that differ in nothing else.
    pub fn load(name: &str, folder: &Path, depth: Depth) -> Result<Theme, String> {
        let names = Theme::names(folder);
        let alike = names.iter().filter(|own| own.eq_ignore_ascii_case(name));
        let name = alike.max_by_key(|own| *own == name).map_or(name, String::as_str);
        let mut own = std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
        let parsed = match own.find(|path| theme_name(path) == Some(name)) {
            Some(path) => {
                Disk.load(&path).map_err(|error| error.to_string()).and_then(|text| parse(text.as_bytes()))
            }
            None => match EMBEDDED.get_file(format!("{name}.{EXTENSION}")) {
                Some(file) => parse(file.contents()),
                None => {
                    return Err(format!("there is no theme `{name}`; choose from {}", names.join(", ")));
                }
            },
        };
        Ok(Theme::new(
            name,
            parsed.map_err(|cause| format!("cannot read the theme `{name}`: {cause}"))?,
            depth,
        ))
    }

    /// What a theme leaves out is mixed from its background and text colours.
    pub fn new(name: &str, syntax: highlighting::Theme, depth: Depth) -> Theme {
        let settings = &syntax.settings;
        let paper = settings.background.map_or([0x12, 0x16, 0x1c], |color| [color.r, color.g, color.b]);
        let solid = |color: highlighting::Color| mix(paper, [color.r, color.g, color.b], color.a);
        let is_dark = paper.iter().map(|&channel| u32::from(channel)).sum::<u32>() < 384;
        let ink = settings.foreground.map_or(if is_dark { [0xdd; 3] } else { [0x22; 3] }, solid);
        let highlighter = Highlighter::new(&syntax);
        let scoped = |name: &str| highlighter.style_mod_for_stack(Scope::new(name).ok().as_slice());
        let rgb = |[red, green, blue]: [u8; 3]| Color::Rgb(red, green, blue);
        let hue = |name: &str, bright: [u8; 3]| {
            scoped(name).foreground.map_or(if is_dark { bright } else { mix(bright, [0; 3], 100) }, solid)
        };
        let colored = |name: &str, bright| Style::new().fg(rgb(hue(name, bright)));
        let gray =
            |color: Option<highlighting::Color>, share| rgb(color.map_or(mix(paper, ink, share), solid));
        let surface = |name: &str, share| Style::new().fg(rgb(ink)).bg(gray(scoped(name).background, share));
        // Where backgrounds cannot be shown, an attribute stands in.
        let shade = |color: Color, instead: Modifier| match depth {
            Depth::Indexed | Depth::True => Style::new().bg(color),
            _ if instead == Modifier::REVERSED => Style::new().fg(Color::Reset).reversed(),
            _ => Style::new().add_modifier(instead),
        };
        let tint = |color: Option<highlighting::Color>, share| {
            rgb(color.map_or(mix(paper, hue("ui.warning", YELLOW), share), solid))
        };
        Theme {
            name: name.into(),
            depth,
            editor: Style::new().fg(rgb(ink)).bg(rgb(paper)),
            panel: surface("ui.panel", 10),
            popup: surface("ui.popup", 22),
            border: Style::new().fg(gray(scoped("ui.border").foreground, 60)),
            muted: Style::new().fg(gray(scoped("ui.muted").foreground, 160)),
            line_number: Style::new().fg(gray(settings.gutter_foreground, 105)),
            accent: colored("ui.accent", BLUE),
            error: colored("ui.error", RED),
            warning: colored("ui.warning", YELLOW),
            success: colored("ui.success", GREEN),
            information: colored("ui.information", CYAN),
            series: std::array::from_fn(|index| {
                colored(&format!("ui.series.{}", index + 1), [BLUE, GREEN, YELLOW, VIOLET, CYAN, RED][index])
            }),
            selection: shade(gray(settings.selection, 64), Modifier::REVERSED),
            current_line: shade(gray(settings.line_highlight, 14), Modifier::empty()),
            found: shade(tint(settings.find_highlight, 80), Modifier::UNDERLINED),
            related: shade(gray(scoped("ui.related").background, 36), Modifier::BOLD),
            paused_line: shade(tint(scoped("ui.paused").background, 36), Modifier::empty()),
            syntax: Arc::new(syntax),
            scopes: RefCell::default(),
        }
    }

    /// The style of text that has one scope, such as `entity.name.type`.
    pub fn scope(&self, name: &'static str) -> Style {
        let style =
            || text_style(Highlighter::new(&self.syntax).style_for_stack(Scope::new(name).ok().as_slice()));
        *self.scopes.borrow_mut().entry(name).or_insert_with(style)
    }

    pub fn severity(&self, severity: Severity) -> Style {
        match severity {
            Severity::Error => self.error,
            Severity::Warning => self.warning,
        }
    }

    /// The row of a list that is chosen.
    pub fn choice(&self, has_focus: bool) -> Style {
        if has_focus { self.selection } else { self.related }
    }
}

const RED: [u8; 3] = [0xff, 0x6b, 0x72];
const YELLOW: [u8; 3] = [0xf0, 0xc0, 0x60];
const GREEN: [u8; 3] = [0x80, 0xd0, 0x80];
const CYAN: [u8; 3] = [0x50, 0xd0, 0xd0];
const BLUE: [u8; 3] = [0x60, 0xa8, 0xff];
const VIOLET: [u8; 3] = [0xc8, 0x90, 0xf8];

fn theme_name(path: &Path) -> Option<&str> {
    path.file_stem()?
        .to_str()
        .filter(|_| path.extension().is_some_and(|own| own.eq_ignore_ascii_case(EXTENSION)))
}

fn parse(bytes: &[u8]) -> Result<highlighting::Theme, String> {
    ThemeSet::load_from_reader(&mut std::io::Cursor::new(bytes)).map_err(|error| error.to_string())
}

/// `share` of 255 parts of `other`.
fn mix(base: [u8; 3], other: [u8; 3], share: u8) -> [u8; 3] {
    let share = u32::from(share);
    std::array::from_fn(|index| {
        ((u32::from(base[index]) * (255 - share) + u32::from(other[index]) * share) / 255) as u8
    })
}

pub fn text_style(style: highlighting::Style) -> Style {
    let attributes = [
        (FontStyle::BOLD, Modifier::BOLD),
        (FontStyle::ITALIC, Modifier::ITALIC),
        (FontStyle::UNDERLINE, Modifier::UNDERLINED),
    ];
    let held = attributes
        .into_iter()
        .filter(|(font, _)| style.font_style.contains(*font))
        .map(|(_, modifier)| modifier);
    let highlighting::Color { r, g, b, .. } = style.foreground;
    Style::new().fg(Color::Rgb(r, g, b)).add_modifier(held.collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn luminance(color: Option<Color>) -> f64 {
        let Some(Color::Rgb(red, green, blue)) = color else { panic!("{color:?} is not a true colour") };
        let linear = |channel: u8| ((f64::from(channel) / 255.0 + 0.055) / 1.055).powf(2.4);
        0.2126 * linear(red) + 0.7152 * linear(green) + 0.0722 * linear(blue) + 0.05
    }

    #[test]
    fn every_built_in_theme_is_legible_on_every_surface() {
        let names = Theme::names(Path::new("/nonexistent"));
        assert!(names.len() >= 6);
        for name in names {
            let theme = Theme::load(&name, Path::new("/nonexistent"), Depth::True).unwrap();
            let scopes =
                ["comment", "string", "keyword", "constant.numeric", "entity.name.function", "storage.type"];
            let code = scopes.map(|scope| theme.scope(scope));
            let panes = [theme.editor, theme.muted, theme.accent, theme.error, theme.warning, theme.success];
            for text in code.iter().chain(&panes).chain(&theme.series) {
                for surface in [theme.editor, theme.panel, theme.popup, theme.current_line] {
                    let ratio = luminance(text.fg) / luminance(surface.bg);
                    let wanted = if name.contains("contrast") { 7.0 } else { 4.0 };
                    assert!(ratio.max(1.0 / ratio) >= wanted, "{name}: {text:?} on {surface:?} is {ratio}");
                }
            }
        }
    }
}
