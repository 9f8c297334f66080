//! The executable reader, on damaged copies of the fixed programs. A damaged copy is never launched.

use std::ops::Range;

use object::{Object, ObjectSection};
use shoal_debugger::{Image, Target};

use crate::debugging::{PROGRAMS, Program};

/// The first byte picks a program. Each four after it are a part of the file, an offset in that, and a byte to put there.
pub fn read(input: &[u8]) {
    let Some((&choice, edits)) = input.split_first() else { return };
    let Program { executable, files } = &PROGRAMS[usize::from(choice) % PROGRAMS.len()];
    let (parts, mut bytes) = (parts(executable), executable.clone());
    let (edits, rest) = edits.as_chunks();
    for &[part, low, high, byte] in edits {
        let part = &parts[usize::from(part) % parts.len()];
        // From the end, where the program's own symbols and sections are.
        bytes[part.end - 1 - usize::from(u16::from_le_bytes([low, high])) % part.len()] = byte;
    }
    if let &[0, low, high] = rest {
        bytes.truncate(usize::from(u16::from_le_bytes([low, high])) * 16);
    }
    let Ok(image) = Image::load(bytes, files) else { return };
    _ = image.locate(&Target::Function("grow".into()));
    for source in &image.sources {
        _ = image.locate(&Target::Line { file: source.path.to_path_buf(), line: 3, column: Some(9) });
        for place in image.statements(&source.path, 0..=u32::MAX).unwrap_or_default() {
            image.line(&place.path, place.line);
        }
    }
}

/// What the reader looks at: the headers, the symbols and the debug information.
fn parts(executable: &[u8]) -> Vec<Range<usize>> {
    const HEADER_BYTES: usize = 64;
    let file = object::File::parse(executable).expect("shoal built it");
    let is_read = |name: &str| name.starts_with(".debug") || name.ends_with("tab") || name.contains("shoal");
    let sections = file.sections().filter(|section| section.name().is_ok_and(is_read));
    let ranges = sections.filter_map(|section| section.file_range()).filter(|&(_, size)| size > 0);
    let table = executable.len() - HEADER_BYTES * file.sections().count()..executable.len();
    ranges.map(|(start, size)| start as usize..(start + size) as usize).chain([0..1024, table]).collect()
}
