//! Searching every file of the folder, unsaved text included.

use std::path::{Path, PathBuf};

use shoal_engine::analysis::Location;
use shoal_engine::source::{Loader, SourceFile};

use crate::editor::search::Pattern;
use crate::ide::panes::Found;
use crate::ide::popups::Dialog;
use crate::ide::view::status::counted;
use crate::ide::{Ide, files};

/// A search stops here.
const MOST_RESULTS: usize = 5_000;

#[derive(Default)]
struct Matches {
    found: Vec<Found>,
    files: Vec<PathBuf>,
}

fn search(root: &Path, loader: &dyn Loader, pattern: &Pattern) -> Matches {
    let mut matches = Matches::default();
    for path in files::all_files(root) {
        let Ok(text) = loader.load(&path) else { continue };
        let (source, path, before) =
            (SourceFile::snippet(&text), loader.identity(&path), matches.found.len());
        if matches.files.contains(&path) {
            continue;
        }
        for bytes in pattern.matches(&source.text).take(MOST_RESULTS - before) {
            let [start, end] = [bytes.start, bytes.end].map(|offset| source.line_column(offset as u32));
            let line = &source.text[source.line_span(start.line).range()];
            matches.found.push(Found::new(Location { path: path.clone(), start, end }, line));
        }
        matches.files.extend((matches.found.len() > before).then_some(path));
        if matches.found.len() == MOST_RESULTS {
            break;
        }
    }
    matches
}

impl Ide {
    pub(super) fn search_folder(&mut self, replaces: bool) {
        let Ok(pattern) = self.search.query.compile() else { return };
        let (root, snapshot, text) = (self.root.clone(), self.snapshot(), self.search.query.text.clone());
        let (sought, replacement) = (pattern.clone(), self.search.replacement.clone());
        self.inform("Searching…");
        self.mailbox.spawn(
            move || search(&root, &snapshot.overlay(), &sought),
            move |ide, Matches { found, files }| {
                let summary =
                    format!("{} in {}", counted(found.len(), "match"), counted(files.len(), "file"));
                ide.message = None;
                match found.len() {
                    0 => return ide.inform(format!("No match for `{text}` in this folder")),
                    MOST_RESULTS => {
                        ide.fail(format!("Stopped at the limit of {MOST_RESULTS} matches; narrow the search"))
                    }
                    _ if replaces => ide.popup(
                        Dialog::new(
                            "Replace in the folder",
                            format!(
                                "Replace {summary} with `{replacement}`? The files open in tabs, unsaved."
                            ),
                        )
                        .choice('r', "Replace", move |ide| ide.replace_in(&files, &pattern, &replacement))
                        .or_cancel(),
                    ),
                    _ => {}
                }
                ide.show_results(summary, found);
            },
        );
    }

    fn replace_in(&mut self, paths: &[PathBuf], pattern: &Pattern, replacement: &str) {
        let mut total = 0;
        for path in paths {
            let Some(buffer) = self.open(path).and_then(|id| self.buffers.get_mut(&id)) else { return };
            let (transaction, count) =
                pattern.replace(buffer.text(), replacement, buffer.document.line_ending(), |_| true);
            buffer.document.edit(transaction);
            total += count;
        }
        self.show_results(String::new(), Vec::new());
        let key = self.settings.keymap.label("save-all");
        self.inform(format!(
            "Replaced {} in {}; {key} saves all",
            counted(total, "match"),
            counted(paths.len(), "file")
        ));
    }
}
