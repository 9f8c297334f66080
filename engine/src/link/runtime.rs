//! The prelinked runtime, as the linker sees it.

use std::sync::OnceLock;

use object::LittleEndian;
use object::elf::{self, FileHeader64, ProgramHeader64, SectionHeader64, Sym64};
use object::read::elf::{FileHeader, ProgramHeader, SectionHeader, Sym};
use rustc_hash::FxHashMap;

const ENDIAN: LittleEndian = LittleEndian;

/// The ELF structures are read in place, so the bytes must be aligned as they are.
#[repr(C, align(8))]
struct Aligned<Bytes: ?Sized>(Bytes);

static BYTES: &Aligned<[u8]> = &Aligned(*include_bytes!(concat!(env!("OUT_DIR"), "/runtime")));

pub struct Runtime {
    /// The file up to the end of what is loaded. The tables after that are written anew.
    pub loaded: &'static [u8],
    pub header: FileHeader64<LittleEndian>,
    pub segments: &'static [ProgramHeader64<LittleEndian>],
    /// The two notes that stand in for the program's segments, by their index in `segments`.
    pub spare_segments: [usize; 2],
    /// Those that are loaded, which come first and so keep their numbers.
    pub sections: &'static [SectionHeader64<LittleEndian>],
    pub section_names: &'static [u8],
    pub symbols: &'static [Sym64<LittleEndian>],
    pub first_global_symbol: u32,
    pub symbol_names: &'static [u8],
    /// The first address that it does not use.
    pub end: u32,
    exports: FxHashMap<&'static [u8], u32>,
}

impl Runtime {
    /// None on a platform that the runtime was not built for.
    pub fn embedded() -> Option<&'static Runtime> {
        static RUNTIME: OnceLock<Runtime> = OnceLock::new();
        let parse = || Runtime::parse(&BYTES.0).expect("the embedded runtime is a valid executable");
        (!BYTES.0.is_empty()).then(|| RUNTIME.get_or_init(parse))
    }

    fn parse(bytes: &'static [u8]) -> object::Result<Runtime> {
        let header = FileHeader64::<LittleEndian>::parse(bytes)?;
        let (segments, all_sections) =
            (header.program_headers(ENDIAN, bytes)?, header.section_headers(ENDIAN, bytes)?);
        let table = header.sections(ENDIAN, bytes)?;
        let symbols = table.symbols(ENDIAN, bytes, elf::SHT_SYMTAB)?;

        let loads = || segments.iter().filter(|segment| segment.p_type(ENDIAN) == elf::PT_LOAD);
        let file_end = loads().map(|load| load.p_offset(ENDIAN) + load.p_filesz(ENDIAN)).max().unwrap_or(0);
        let end = loads().map(|load| load.p_vaddr(ENDIAN) + load.p_memsz(ENDIAN)).max().unwrap_or(0);
        let spare = |alignment: u64| {
            let is_spare = |segment: &ProgramHeader64<_>| {
                segment.p_type(ENDIAN) == elf::PT_NOTE && segment.p_align(ENDIAN) == alignment
            };
            segments.iter().rposition(is_spare).expect("the runtime reserves two program headers")
        };
        let mut spare_segments = [spare(8), spare(16)];
        spare_segments.sort_unstable();
        let is_loaded =
            |section: &SectionHeader64<_>| section.sh_flags(ENDIAN) & u64::from(elf::SHF_ALLOC) != 0;
        let section_count = all_sections.iter().rposition(is_loaded).map_or(0, |last| last + 1);

        let mut exports = FxHashMap::default();
        for symbol in symbols.iter().filter(|symbol| !symbol.is_undefined(ENDIAN)) {
            let name = symbols.symbol_name(ENDIAN, symbol)?;
            if name.starts_with(b"shoal_") {
                exports.insert(name, symbol.st_value(ENDIAN) as u32);
            }
        }
        Ok(Runtime {
            loaded: &bytes[..file_end as usize],
            header: *header,
            segments,
            spare_segments,
            sections: &all_sections[..section_count],
            section_names: all_sections[header.shstrndx(ENDIAN, bytes)? as usize].data(ENDIAN, bytes)?,
            symbols: symbols.symbols(),
            first_global_symbol: table.section(symbols.section())?.sh_info(ENDIAN),
            symbol_names: table.section(symbols.string_section())?.data(ENDIAN, bytes)?,
            end: end as u32,
            exports,
        })
    }

    pub fn address(&self, name: &str) -> u32 {
        *self.exports.get(name.as_bytes()).unwrap_or_else(|| panic!("the runtime does not export {name}"))
    }

    /// Where in the file an exported static's first value is.
    pub fn file_offset(&self, name: &str) -> usize {
        let address = u64::from(self.address(name));
        let offset = self.segments.iter().find_map(|segment| {
            let within = address.checked_sub(segment.p_vaddr(ENDIAN))?;
            (within < segment.p_filesz(ENDIAN)).then(|| segment.p_offset(ENDIAN) + within)
        });
        offset.expect("the static has a value in the file") as usize
    }
}
