//! References and renaming, over every program in the folder.

use std::collections::BTreeMap;

use shoal_engine::Request;
use shoal_engine::analysis::{Location, Project};
use shoal_engine::lang::Language;
use shoal_engine::source::{LineColumn, SourceFile};

use crate::editor::Transaction;
use crate::editor::text::Text;
use crate::ide::panes::Found;
use crate::ide::popups::Prompt;
use crate::ide::view::status::counted;
use crate::ide::{Ide, files};

/// How many files of the folder are analysed to learn whether they use a name.
const MOST_PROGRAMS: usize = 2_000;

impl Ide {
    /// Does `work` on another thread, for the current buffer and its cursor.
    fn in_project<Output: Send + 'static>(
        &mut self,
        work: impl FnOnce(Project, LineColumn) -> Output + Send + 'static,
        done: impl FnOnce(&mut Ide, Output) + Send + 'static,
    ) {
        let Some(buffer) = self.buffer() else { return };
        let (path, language, place) = (self.analysis_path(buffer), buffer.language, buffer.place());
        let (root, snapshot) = (self.root.clone(), self.snapshot());
        let work = move || {
            let folder = path.parent().filter(|_| !path.starts_with(&root)).unwrap_or(&root);
            let unsaved = snapshot.0.iter().map(|(path, _)| path.clone()).filter(|path| !path.exists());
            let others =
                unsaved.chain(files::all_files(folder)).filter(|other| Language::of_path(other) == language);
            let others: Vec<_> = others.take(MOST_PROGRAMS).collect();
            work(
                Project {
                    request: Request { path: &path, language, loader: &snapshot.overlay() },
                    others: &others,
                },
                place,
            )
        };
        self.mailbox.spawn(work, done);
    }

    pub fn find_references(&mut self) {
        self.ask(|ide, analysis, place| {
            let Some(name) = analysis.symbol(place).map(|(_, definition)| definition.name.clone()) else {
                return ide.inform("There is no name here");
            };
            let find = |project: Project, place| {
                let mut found = Vec::new();
                for file in project
                    .references(place)
                    .unwrap_or_default()
                    .chunk_by(|one, other| one.path == other.path)
                {
                    let source =
                        SourceFile::snippet(&project.request.loader.load(&file[0].path).unwrap_or_default());
                    let line =
                        |location: &Location| &source.text[source.line_span(location.start.line).range()];
                    found.extend(file.iter().map(|location| Found::new(location.clone(), line(location))));
                }
                found
            };
            ide.in_project(find, move |ide, found| {
                ide.show_results(format!("{} to {name}", counted(found.len(), "reference")), found)
            });
        });
    }

    pub fn rename_symbol(&mut self) {
        self.ask(|ide, analysis, place| match analysis.symbol(place) {
            Some((_, definition)) => {
                ide.popup(Prompt::new("Rename symbol", &definition.name, Ide::rename_to))
            }
            None => ide.inform("There is no name here"),
        });
    }

    fn rename_to(&mut self, name: String) {
        let versions: Vec<_> =
            self.buffers.values().map(|buffer| (buffer.id, buffer.document.version())).collect();
        let wanted = name.trim().to_owned();
        self.in_project(
            move |project, place| project.rename(place, &wanted),
            move |ide, locations| {
                let is_unchanged = |(id, version): &(_, u64)| {
                    ide.buffers.get(id).is_some_and(|buffer| buffer.document.version() == *version)
                };
                match locations {
                    Ok(locations) if versions.iter().all(is_unchanged) => {
                        ide.write_name(&locations, name.trim())
                    }
                    Ok(_) => ide.fail("Cannot rename: the text changed meanwhile"),
                    Err(error) => ide.fail(format!("Cannot rename: {error}")),
                }
            },
        );
    }

    /// Other files get tabs and stay unsaved, so the change can be looked over and undone.
    fn write_name(&mut self, locations: &[Location], name: &str) {
        let mut buffers = BTreeMap::new();
        for file in locations.chunk_by(|one, other| one.path == other.path) {
            let path = &file[0].path;
            match self.buffer_analyzed_as(path).map_or_else(|| self.load(path), Ok) {
                Ok(id) => _ = buffers.insert(id, file),
                Err(cause) => {
                    return self.fail(format!("Cannot rename in {}: {cause}", self.display_path(path)));
                }
            }
        }
        for (&id, file) in &buffers {
            if !self.has_tab(id) {
                self.give_tab(id);
            }
            self.buffers.entry(id).and_modify(|buffer| {
                let changes = file.iter().map(|location| (buffer.text().range_of(location), name.to_owned()));
                buffer.document.edit(Transaction::new(buffer.text(), changes));
            });
        }
        self.inform(format!(
            "Renamed {} in {}",
            counted(locations.len(), "place"),
            counted(buffers.len(), "file")
        ));
    }
}
