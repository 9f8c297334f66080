//! The client counts lines and columns from 0 or from 1, and columns in UTF-16 units.

use std::path::Path;

use serde::Deserialize;
use serde_json::{Value as Json, json};

use crate::{Image, Location};

/// The arguments of `initialize`.
#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Counting {
    lines_start_at1: Option<bool>,
    columns_start_at1: Option<bool>,
}

impl Counting {
    fn line_shift(self) -> u32 {
        (self.lines_start_at1 == Some(false)).into()
    }

    fn column_shift(self) -> u32 {
        (self.columns_start_at1 == Some(false)).into()
    }

    pub fn our_line(self, line: u32) -> u32 {
        line.saturating_add(self.line_shift())
    }

    /// `line` is ours.
    pub fn our_column(self, image: &Image, path: &Path, line: u32, column: u32) -> u32 {
        let column = column.saturating_add(self.column_shift());
        let Some(text) = image.line(&shoal_engine::source::identity(path), line) else { return column };
        let units: Vec<u16> = text.encode_utf16().take(column.saturating_sub(1) as usize).collect();
        char::decode_utf16(units).count() as u32 + 1
    }

    /// The fields that frames and breakpoints have in common. The extent ends with its first line.
    pub fn describe(self, image: &Image, location: &Location) -> Json {
        let text = image.line(&location.path, location.line);
        let column = |characters: u32| {
            let units =
                text.map(|text| text.chars().take(characters as usize).map(char::len_utf16).sum::<usize>());
            units.map_or(characters, |units| units as u32).saturating_add(1) - self.column_shift()
        };
        let (line, before) =
            (location.line.saturating_sub(self.line_shift()), location.column.saturating_sub(1));
        json!({
            "source": { "name": location.path.file_name().map(|name| name.to_string_lossy()), "path": location.path.to_string_lossy() },
            "line": line,
            "column": column(before),
            "endLine": line,
            "endColumn": column(before.saturating_add(location.width)),
        })
    }
}

/// Two objects as one.
pub fn joined(mut first: Json, second: Json) -> Json {
    if let (Json::Object(first), Json::Object(second)) = (&mut first, second) {
        first.extend(second);
    }
    first
}
