//! Finds the parts of an executable and puts an [`Image`] together from them.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use gimli::{EndianSlice, LittleEndian};
use object::read::elf::ElfFile64;
use object::{Architecture, Object, ObjectSection, ObjectSymbol};
use shoal_engine::image::{self, FileNote, Notes, symbol};
use shoal_engine::lang::Language;
use shoal_engine::source::{FileId, Loader, SourceFile};

use super::entry::{Unit, read_entries};
use super::{DAMAGED, Image, ImageError, Landmarks, Source, functions, printable, types};

pub fn read(bytes: Vec<u8>, loader: &dyn Loader) -> Result<Image, ImageError> {
    let file = ElfFile64::<object::LittleEndian>::parse(&*bytes).map_err(|_| ImageError::NotExecutable)?;
    if file.architecture() != Architecture::X86_64 {
        return Err(ImageError::NotExecutable);
    }
    let code = file.section_by_name(image::CODE_SECTION).ok_or(ImageError::Foreign)?;
    let section = |name: &str| file.section_by_name(name).and_then(|section| section.data().ok());
    let (Some(notes), Some(_)) = (section(image::NOTES_SECTION), section(".debug_info")) else {
        return Err(ImageError::NoDebugInformation);
    };
    let notes = Notes::from_bytes(notes).map_err(ImageError::Notes)?;
    let language = Language::named(&notes.language);
    let language = language.ok_or_else(|| ImageError::UnknownLanguage(printable(&notes.language)))?;

    let narrow =
        |address: u64| u32::try_from(address).ok().filter(|&address| address < 1 << 30).ok_or(DAMAGED);
    let code_bytes = code.data().map_err(|_| DAMAGED)?.len() as u64;
    let code_position = code.file_range().filter(|_| code_bytes > 0).ok_or(DAMAGED)?.0 as usize;
    let code_start = narrow(code.address())?;
    let code = code_start..narrow(u64::from(code_start) + code_bytes)?;

    let dwarf = gimli::Dwarf::load(|id| {
        Ok::<_, ImageError>(EndianSlice::new(section(id.name()).unwrap_or_default(), LittleEndian))
    })?;
    let unit = dwarf.unit(dwarf.units().next()?.ok_or(DAMAGED)?)?;
    let unit = unit.unit_ref(&dwarf);
    let sources = sources(unit, &notes.files, loader)?;
    let entries = read_entries(unit)?;
    let (types, type_ids) = types::read(&entries)?;
    let reader =
        functions::Reader { unit, entries: &entries, type_ids: &type_ids, notes: &notes, code: code.clone() };

    let named = file.symbols().filter(|symbol| symbol.is_definition());
    let mut symbols: Vec<(u32, String)> = named
        .filter_map(|symbol| Some((narrow(symbol.address()).ok()?, printable(symbol.name().ok()?))))
        .collect();
    let find =
        |name: &str| symbols.iter().find(|(_, own)| own == name).map(|(address, _)| *address).ok_or(DAMAGED);
    let landmarks = Landmarks {
        process_entry: narrow(file.entry())?,
        entry: Some(notes.entry).filter(|entry| code.contains(entry)).ok_or(DAMAGED)?,
        fault_hook: find(symbol::FAULT_HOOK)?,
        clock: find(symbol::CLOCK)?,
        recorder: find(symbol::RECORDER)?,
        output: find(symbol::OUTPUT)?,
    };
    symbols.sort_by_key(|(address, _)| *address);

    let (functions, globals) = (reader.functions()?, reader.globals()?);
    let labels = notes.labels.iter().map(|label| printable(label)).collect();
    let image = Image {
        language,
        sources,
        types,
        bytes,
        code,
        code_position,
        landmarks,
        functions,
        globals,
        labels,
        symbols,
    };
    let is_whole = |site| {
        let start = image.mark(site).address;
        let end = start + image::SITE.len() as u32;
        end <= image.code.end && image.code_bytes(start..end) == image::SITE
    };
    if image.sites().all(is_whole) { Ok(image) } else { Err(DAMAGED) }
}

fn sources(unit: Unit, notes: &[FileNote], loader: &dyn Loader) -> Result<Vec<Source>, ImageError> {
    let header = unit.line_program.as_ref().ok_or(DAMAGED)?.header();
    if notes.is_empty() || header.file_names().len() != notes.len() {
        return Err(DAMAGED);
    }
    let part = |value| Ok::<_, ImageError>(Path::new(OsStr::from_bytes(unit.attr_string(value)?.slice())));
    let source = |(file, note): (&gimli::FileEntry<_>, &FileNote)| {
        let path: PathBuf = part(file.directory(header).ok_or(DAMAGED)?)?.join(part(file.path_name())?);
        let text = loader
            .load(&path)
            .ok()
            .map(|text| SourceFile::new(FileId::MAIN, path.clone(), path.clone(), text));
        let text = text.filter(|file| image::fingerprint(&file.text) == note.fingerprint);
        Ok(Source { name: printable(&note.name).into(), path: path.into(), text })
    };
    header.file_names().iter().zip(notes).map(source).collect()
}
