//! The samples and starter programs, which the binary carries with it.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use include_dir::{Dir, File, include_dir};
use shoal_engine::lang::Language;

static SAMPLES: Dir = include_dir!("$CARGO_MANIFEST_DIR/samples");

/// A language's programs, as paths within the samples, the one to start with first. Files that others import are left out.
pub fn programs(language: &Language) -> Vec<&'static Path> {
    let files: Vec<_> =
        SAMPLES.get_dir(language.name.to_lowercase()).into_iter().flat_map(all_files).collect();
    let is_imported = |path: &Path| {
        let (name, stem) = (path.file_name().unwrap_or_default(), path.file_stem().unwrap_or_default());
        let others =
            files.iter().filter(|other| other.path() != path).filter_map(|other| other.contents_utf8());
        others
            .flat_map(str::lines)
            .any(|line| stem == line.trim() || line.contains(&format!("{}\"", name.display())))
    };
    let (first, others): (Vec<&File>, _) =
        files.iter().partition(|file| file.contents_utf8().is_some_and(|text| text.contains("Start here")));
    let paths = first.into_iter().chain(others).map(|file| file.path());
    paths.filter(|path| Language::of_path(path) == Some(language) && !is_imported(path)).collect()
}

fn all_files(folder: &'static Dir) -> Vec<&'static File<'static>> {
    folder.files().chain(folder.dirs().flat_map(all_files)).collect()
}

/// Writes the samples into a folder, leaving alone those that are there, which the user may have changed.
pub fn write_out(folder: &Path) -> io::Result<()> {
    for file in all_files(&SAMPLES) {
        match create(&folder.join(file.path()), file.contents()) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            created => created?,
        }
    }
    Ok(())
}

/// Where a language's starter program goes in a folder.
pub fn starter_path(language: &Language, folder: &Path) -> PathBuf {
    folder.join("main").with_extension(language.extensions[0])
}

/// Writes a file and the folders above it, unless it exists.
pub fn create(path: &Path, contents: &[u8]) -> io::Result<()> {
    path.parent().map(std::fs::create_dir_all).transpose()?;
    std::fs::File::create_new(path)?.write_all(contents)
}
