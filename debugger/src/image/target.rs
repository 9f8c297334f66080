//! Turns a line, a column or a function's name into statement sites.

use std::fmt;
use std::path::{Path, PathBuf};

use shoal_engine::source::identity;

use super::{Image, Place, Point};
use crate::Result;
use crate::error::invalid;

/// Somewhere to stop.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// The file may be given by the last parts of its path. A line without code stands for the next that has some.
    Line {
        file: PathBuf,
        line: u32,
        column: Option<u32>,
    },
    Function(String),
}

impl fmt::Display for Target {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Target::Line { file, line, column: None } => write!(formatter, "{}:{line}", file.display()),
            Target::Line { file, line, column: Some(column) } => {
                write!(formatter, "{}:{line}:{column}", file.display())
            }
            Target::Function(name) => formatter.write_str(name),
        }
    }
}

impl Image {
    /// Never empty, and in the order of the source.
    pub(crate) fn resolve(&self, target: &Target) -> Result<Vec<Point>> {
        let mut sites = match target {
            Target::Line { file, line, column } => self.sites_at(self.file(file)?, *line, *column)?,
            Target::Function(name) => self.entries_of(name)?,
        };
        sites.sort_by_key(|&site| (self.place(site).file, self.place(site).line, self.place(site).column));
        Ok(sites)
    }

    /// Where a breakpoint on a target would stop.
    pub fn locate(&self, target: &Target) -> Result<super::Location> {
        Ok(self.location(self.place(self.resolve(target)?[0])))
    }

    /// Every place to stop at in some lines of a file, in order.
    pub fn statements(
        &self,
        file: &Path,
        lines: std::ops::RangeInclusive<u32>,
    ) -> Result<Vec<super::Location>> {
        let file = self.file(file)?;
        let places = self.sites().map(|site| self.place(site));
        let mut places: Vec<Place> =
            places.filter(|place| place.file == file && lines.contains(&place.line)).collect();
        places.sort_by_key(|place| (place.line, place.column));
        places.dedup_by_key(|place| (place.line, place.column));
        Ok(places.into_iter().map(|place| self.location(place)).collect())
    }

    pub(crate) fn place(&self, point: Point) -> Place {
        self.mark(point).place
    }

    pub(crate) fn file(&self, path: &Path) -> Result<u32> {
        let whole = identity(path);
        let exact = self.sources.iter().position(|source| *source.path == whole);
        let mut partial = self.sources.iter().enumerate().filter(|(_, source)| source.path.ends_with(path));
        match (exact.or(partial.next().map(|(index, _)| index)), partial.next()) {
            (Some(_), Some(_)) if exact.is_none() => {
                Err(invalid!("several files are named {}; give more of the path", path.display()))
            }
            (Some(index), _) => Ok(index as u32),
            (None, _) => Err(invalid!("{} is not part of the program", path.display())),
        }
    }

    fn sites_at(&self, file: u32, line: u32, column: Option<u32>) -> Result<Vec<Point>> {
        let later =
            || self.sites().filter(|&site| self.place(site).file == file && self.place(site).line >= line);
        let Some(found) = later().map(|site| self.place(site).line).min() else {
            return Err(invalid!("{} has no code at or after line {line}", self.sources[file as usize].name));
        };
        let mut sites: Vec<Point> = later().filter(|&site| self.place(site).line == found).collect();
        let Some(column) = column.filter(|_| found == line) else {
            sites.retain(|&site| self.enters_line(site));
            return if sites.is_empty() {
                Err(invalid!("line {found} cannot be reached"))
            } else {
                Ok(sites)
            };
        };
        // The innermost statement around the column, or else the next, or else the last.
        let places = || sites.iter().map(|&site| self.place(site));
        let around =
            places().filter(|place| place.column <= column && column - place.column < place.width.max(1));
        let start = |place: Place| place.column;
        let next = || places().map(start).filter(|&start| start > column).min();
        let chosen = around.map(start).max().or_else(next).or_else(|| places().map(start).max());
        sites.retain(|&site| Some(self.place(site).column) == chosen);
        Ok(sites)
    }

    /// Whether the program can come to this site without having passed another of its line on the way.
    fn enters_line(&self, site: Point) -> bool {
        let above = |point: &Point| Some(Point { mark: self.mark(*point).site?.dominator?, ..*point });
        let own = self.place(site);
        let mut chain = std::iter::successors(above(&site), above).take(self.function(site).marks.len());
        !chain.any(|other| (self.place(other).file, self.place(other).line) == (own.file, own.line))
    }

    /// A name may leave out what qualifies the function, and its type arguments.
    fn entries_of(&self, name: &str) -> Result<Vec<Point>> {
        let loosely = |own: &str| {
            let plain = own.split_once('[').map_or(own, |(plain, _)| plain);
            plain.strip_suffix(name).is_some_and(|rest| rest.is_empty() || rest.ends_with(['.', ':']))
        };
        let entries = |matches: &dyn Fn(&str) -> bool| {
            let named = (0..).zip(&self.functions).filter(|(_, function)| matches(&function.name));
            let sites = named.flat_map(|(index, _)| self.sites_of(index));
            Some(sites.filter(|&site| self.is_entry(site)).collect::<Vec<_>>())
                .filter(|sites| !sites.is_empty())
        };
        let found = entries(&|own| own == name).or_else(|| entries(&loosely));
        found.ok_or_else(|| invalid!("the program has no code for a function named {name}"))
    }
}
