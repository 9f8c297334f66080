//! The user's configuration file.

mod folders;
mod key;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

pub use folders::Folders;
pub use key::Key;
use serde::Deserialize;
use shoal_engine::source::{Disk, LoadError, Loader, SourceFile};
use toml::Spanned;

const VERSION: u32 = 1;

/// The defaults, written out for a user who has no file yet.
pub const TEMPLATE: &str = include_str!("template.toml");

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(try_from = "toml::Value")]
pub enum Colors {
    #[default]
    Auto,
    True,
    Indexed,
    Basic,
    None,
}

impl TryFrom<toml::Value> for Colors {
    type Error = String;

    /// `256` and `true` are as natural without quotes as with them.
    fn try_from(value: toml::Value) -> Result<Colors, String> {
        match value.as_str().map_or_else(|| value.to_string(), str::to_ascii_lowercase).as_str() {
            "auto" => Ok(Colors::Auto),
            "true" => Ok(Colors::True),
            "256" => Ok(Colors::Indexed),
            "16" => Ok(Colors::Basic),
            "none" => Ok(Colors::None),
            _ => Err(format!(r#"colors is "auto", "true", "256", "16" or "none", not {value}"#)),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "i64")]
pub struct Width(pub usize);

impl TryFrom<i64> for Width {
    type Error = String;

    fn try_from(width: i64) -> Result<Width, String> {
        match width {
            1..=16 => Ok(Width(width as usize)),
            _ => Err(format!("a width is from 1 to 16, not {width}")),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct EditorSettings {
    pub indent_width: Width,
    pub indent_with_tabs: bool,
    pub detect_indentation: bool,
    pub tab_width: Width,
    pub soft_wrap: bool,
    pub auto_complete: bool,
    pub inline_problems: bool,
}

impl Default for EditorSettings {
    fn default() -> EditorSettings {
        EditorSettings {
            indent_width: Width(4),
            indent_with_tabs: false,
            detect_indentation: true,
            tab_width: Width(4),
            soft_wrap: false,
            auto_complete: true,
            inline_problems: true,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Config {
    version: Spanned<u32>,
    pub theme: Spanned<String>,
    pub colors: Colors,
    pub mouse: bool,
    pub editor: EditorSettings,
    /// From a key's name to a command's.
    pub keys: BTreeMap<Spanned<String>, String>,
    #[serde(skip)]
    text: String,
}

impl Default for Config {
    fn default() -> Config {
        Config {
            version: Spanned::new(0..0, VERSION),
            theme: Spanned::new(0..0, "reef".into()),
            colors: Colors::Auto,
            mouse: true,
            editor: EditorSettings::default(),
            keys: BTreeMap::new(),
            text: String::new(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("config.toml:{line}: {message}")]
pub struct Mistake {
    pub line: u32,
    pub message: String,
}

impl Mistake {
    fn new(text: &str, span: Range<usize>, message: impl Into<String>) -> Mistake {
        let breaks = text.bytes().take(span.start).filter(|&byte| byte == b'\n').count();
        Mistake { line: breaks as u32 + 1, message: message.into() }
    }
}

impl Config {
    /// No file means the defaults.
    pub fn load(path: &Path) -> Result<Config, Mistake> {
        match Disk.load(path) {
            Ok(text) => Config::parse(&SourceFile::snippet(&text).text),
            Err(LoadError::Missing) => Ok(Config::default()),
            Err(cause) => Err(Mistake { line: 1, message: format!("cannot read it: {cause}") }),
        }
    }

    fn parse(text: &str) -> Result<Config, Mistake> {
        let config = toml::from_str(text).map_err(|error| {
            let span = error.span().unwrap_or_default();
            let start = text.get(..span.start).and_then(|before| before.rfind('\n')).map_or(0, |end| end + 1);
            let stray = text[start..].lines().next().and_then(pasted_debris);
            let in_plain_words = |message: String, name| message.replace(name, "expected a whole number");
            let message =
                ["expected i64", "expected u32"].into_iter().fold(error.message().into(), in_plain_words);
            Mistake::new(text, span, format!("{}{}", message.trim(), stray.unwrap_or_default()))
        })?;
        let config = Config { text: text.into(), ..config };
        match *config.version.get_ref() {
            VERSION => Ok(config),
            other => Err(config
                .mistake(config.version.span(), format!("this shoal reads version {VERSION}, not {other}"))),
        }
    }

    /// A mistake in a value that only its user can judge, such as the name of a theme.
    pub fn mistake(&self, span: Range<usize>, message: impl Into<String>) -> Mistake {
        Mistake::new(&self.text, span, message)
    }
}

/// Names what comes along when settings are copied from a word processor or a web page.
fn pasted_debris(line: &str) -> Option<&'static str> {
    if line.trim_start().starts_with("```") {
        return Some(" (this line is Markdown's fence, not a setting)");
    }
    line.chars().find_map(|character| match character {
        '\u{a0}' | '\u{202f}' => Some(" (there is a no-break space here)"),
        '“' | '”' | '‘' | '’' => Some(" (there is a curly quote here)"),
        _ => None,
    })
}

/// A configuration's text with another theme, and all else as it was.
pub fn with_theme(text: &str, theme: &str) -> Result<String, Mistake> {
    let (span, quoted) = (Config::parse(text)?.theme.span(), toml::Value::from(theme));
    let ending = if text.contains("\r\n") { "\r\n" } else { "\n" };
    Ok(match span.is_empty() {
        true => format!("theme = {quoted}{ending}{text}"),
        false => format!("{}{quoted}{}", &text[..span.start], &text[span.end..]),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_template_states_the_defaults_and_the_manual_shows_it() {
        assert_eq!(Config { text: String::new(), ..Config::parse(TEMPLATE).unwrap() }, Config::default());
        assert!(include_str!("../../../docs/configuration.md").contains(TEMPLATE));
    }

    #[test]
    fn mistakes_name_their_line() {
        for (text, line, words) in [
            ("\n\ntheme = reef", 3, "quote"),
            ("[editor]\ntab_width = 0", 2, "from 1 to 16"),
            ("mouse = true\n[editor]\ntabwidth = 2", 3, "tabwidth"),
            ("[editor]\ntab_width = '2'", 2, "expected a whole number"),
            ("\nversion = 2", 2, "version 1"),
            ("theme = “reef”", 1, "curly quote"),
            ("```toml\ntheme = 'reef'\n```", 1, "Markdown"),
            ("\ncolors = 88", 2, "or \"none\", not 88"),
        ] {
            let mistake = Config::parse(text).unwrap_err();
            assert!(mistake.line == line && mistake.message.contains(words), "{mistake}");
        }
    }

    #[test]
    fn colours_need_no_quotes() {
        for (value, colors) in [("256", Colors::Indexed), ("'16'", Colors::Basic), ("true", Colors::True)] {
            assert_eq!(Config::parse(&format!("colors = {value}")).unwrap().colors, colors);
        }
    }

    #[test]
    fn choosing_a_theme_keeps_the_rest() {
        assert_eq!(with_theme("theme = 'a' # mine\n", "b").unwrap(), "theme = \"b\" # mine\n");
        assert_eq!(with_theme("[editor]\n", "b").unwrap(), "theme = \"b\"\n[editor]\n");
    }
}
