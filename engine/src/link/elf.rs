//! Writes the executable: a copy of the runtime, two more segments, and new tables of sections and symbols.

use object::elf::{self, ProgramHeader64, SectionHeader64, Sym64};
use object::{LittleEndian, U16, U32, U64, bytes_of, bytes_of_slice};

use super::Runtime;
use super::layout::PAGE_BYTES;

const ENDIAN: LittleEndian = LittleEndian;

pub struct Writer<'a> {
    runtime: &'a Runtime,
    file: Vec<u8>,
    segments: Vec<ProgramHeader64<LittleEndian>>,
    segments_added: usize,
    sections: Vec<SectionHeader64<LittleEndian>>,
    section_names: Vec<u8>,
    symbols: Vec<Sym64<LittleEndian>>,
    symbol_names: Vec<u8>,
}

impl<'a> Writer<'a> {
    /// `added_bytes` is a guess at what the sections will hold.
    pub fn new(runtime: &'a Runtime, added_bytes: usize) -> Writer<'a> {
        let mut file = Vec::with_capacity(2 * runtime.loaded.len() + added_bytes);
        file.extend(runtime.loaded);
        let mut writer = Writer {
            runtime,
            file,
            segments: runtime.segments.to_vec(),
            segments_added: 0,
            sections: runtime.sections.to_vec(),
            section_names: runtime.section_names.to_vec(),
            symbols: runtime.symbols.to_vec(),
            symbol_names: runtime.symbol_names.to_vec(),
        };
        // `break main` in gdb should find the program's function alone.
        let is_main = |symbol: &Sym64<_>| {
            runtime.symbol_names[symbol.st_name.get(ENDIAN) as usize..].starts_with(b"main\0")
        };
        if let Some(main) = writer.symbols.iter_mut().rfind(|symbol| is_main(symbol)) {
            main.st_name = append_name(&mut writer.symbol_names, "shoal_start");
        }
        writer
    }

    /// Sets the first value of one of the runtime's statics.
    pub fn patch(&mut self, name: &str, words: &[u32]) {
        let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        self.file[self.runtime.file_offset(name)..][..bytes.len()].copy_from_slice(&bytes);
    }

    /// Adds a section that has a segment to itself, and returns its number. Call it in address order.
    pub fn load(&mut self, name: &str, address: u32, bytes: &[u8], executable: bool) -> u16 {
        let (section_flag, segment_flag) =
            if executable { (elf::SHF_EXECINSTR, elf::PF_X) } else { (elf::SHF_WRITE, elf::PF_W) };
        let section = self.section(name, elf::SHT_PROGBITS, bytes, PAGE_BYTES);
        section.sh_flags.set(ENDIAN, (elf::SHF_ALLOC | section_flag).into());
        section.sh_addr.set(ENDIAN, address.into());
        let SectionHeader64 { sh_offset, sh_addr, sh_size, sh_addralign, .. } = *section;
        self.segments[self.runtime.spare_segments[self.segments_added]] = ProgramHeader64 {
            p_type: U32::new(ENDIAN, elf::PT_LOAD),
            p_flags: U32::new(ENDIAN, elf::PF_R | segment_flag),
            p_offset: sh_offset,
            p_vaddr: sh_addr,
            p_paddr: sh_addr,
            p_filesz: sh_size,
            p_memsz: sh_size,
            p_align: sh_addralign,
        };
        self.segments_added += 1;
        self.sections.len() as u16 - 1
    }

    /// Adds a section that is not loaded.
    pub fn attach(&mut self, name: &str, bytes: &[u8]) {
        self.section(name, elf::SHT_PROGBITS, bytes, 8);
    }

    pub fn function_symbol(&mut self, name: &str, section: u16, address: u32, bytes: usize) {
        self.symbols.push(Sym64 {
            st_name: append_name(&mut self.symbol_names, name),
            st_info: elf::STB_GLOBAL << 4 | elf::STT_FUNC,
            st_other: elf::STV_DEFAULT,
            st_shndx: U16::new(ENDIAN, section),
            st_value: U64::new(ENDIAN, address.into()),
            st_size: U64::new(ENDIAN, bytes as u64),
        });
    }

    fn section(
        &mut self,
        name: &str,
        kind: u32,
        bytes: &[u8],
        alignment: u32,
    ) -> &mut SectionHeader64<LittleEndian> {
        let sh_name = append_name(&mut self.section_names, name);
        let offset = self.append(bytes, alignment);
        self.sections.push_mut(SectionHeader64 {
            sh_name,
            sh_type: U32::new(ENDIAN, kind),
            sh_flags: U64::default(),
            sh_addr: U64::default(),
            sh_offset: U64::new(ENDIAN, offset),
            sh_size: U64::new(ENDIAN, bytes.len() as u64),
            sh_link: U32::default(),
            sh_info: U32::default(),
            sh_addralign: U64::new(ENDIAN, alignment.into()),
            sh_entsize: U64::default(),
        })
    }

    fn append(&mut self, bytes: &[u8], alignment: u32) -> u64 {
        let offset = self.file.len().next_multiple_of(alignment as usize);
        self.file.resize(offset, 0);
        self.file.extend(bytes);
        offset as u64
    }

    pub fn finish(mut self) -> Vec<u8> {
        let (symbols, symbol_names) =
            (std::mem::take(&mut self.symbols), std::mem::take(&mut self.symbol_names));
        let (names_section, first_global) = (self.sections.len() as u32, self.runtime.first_global_symbol);
        self.section(".strtab", elf::SHT_STRTAB, &symbol_names, 1);
        let table = self.section(".symtab", elf::SHT_SYMTAB, bytes_of_slice(&symbols), 8);
        table.sh_link.set(ENDIAN, names_section);
        table.sh_info.set(ENDIAN, first_global);
        table.sh_entsize.set(ENDIAN, size_of::<Sym64<LittleEndian>>() as u64);
        // The table of names holds its own name, which `section` is about to put at its end.
        let section_names = [&self.section_names[..], b".shstrtab\0"].concat();
        self.section(".shstrtab", elf::SHT_STRTAB, &section_names, 1);

        let (mut header, sections) = (self.runtime.header, std::mem::take(&mut self.sections));
        header.e_shoff.set(ENDIAN, self.append(bytes_of_slice(&sections), 8));
        header.e_shnum.set(ENDIAN, sections.len() as u16);
        header.e_shstrndx.set(ENDIAN, sections.len() as u16 - 1);
        for (offset, bytes) in
            [(0, bytes_of(&header)), (header.e_phoff.get(ENDIAN), bytes_of_slice(&self.segments))]
        {
            self.file[offset as usize..][..bytes.len()].copy_from_slice(bytes);
        }
        self.file
    }
}

fn append_name(table: &mut Vec<u8>, name: &str) -> U32<LittleEndian> {
    let offset = U32::new(ENDIAN, table.len() as u32);
    table.extend(name.as_bytes());
    table.push(0);
    offset
}
