//! A spliced program must be the program that compiling all its text gives, but for how things are numbered.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::splice::are_same_type;
use super::*;
use crate::ir::{Identity, TypeId};
use crate::source::Overlay;

fn compile_whole(path: &Path, loader: &Overlay) -> Option<Base> {
    let (request, goal) = (Request { path, language: None, loader }, Goal::Build(Profile::Debug));
    let (analysis, program) =
        compiler::compile(request, Compilation::new(goal, loader), |program, _, _| Some(program)).ok()?;
    Some(Base::new(program.filter(|_| analysis.report.diagnostics.is_empty())?, analysis.report))
}

fn patched(base: Base, path: &Path, loader: &Overlay) -> Option<Base> {
    let patch = base.prepare(Request { path, language: None, loader }, usize::MAX)?;
    Some(base.apply(patch)?.0)
}

/// Follows the symbols of both programs in step, from each function of the outline.
fn compare(spliced: &Base, whole: &Base) -> Result<(), String> {
    let (first, second) = (&spliced.program, &whole.program);
    let ensure = |holds: bool, what: &str| if holds { Ok(()) } else { Err(format!("{what} differs")) };
    let places = |program: &Program| -> Vec<_> {
        program.outline.functions.iter().map(|own| (own.name, own.extent, own.body_start)).collect()
    };
    ensure(places(first) == places(second), "the outline")?;
    let globals =
        |program: &Program| -> Vec<Span> { program.globals.iter().map(|global| global.span).collect() };
    ensure(globals(first) == globals(second), "a global's place")?;
    let summaries = || first.outline.functions.iter().zip(&second.outline.functions);
    if summaries().any(|(one, other)| one.summary != other.summary) {
        // A summary keeps what an edit no longer needs, so the code is more general than it could be.
        let covers = |(one, other): (&Separable, &Separable)| {
            one.summary.len() == other.summary.len()
                && one.summary.iter().zip(&other.summary).all(|(one, other)| one | other == *one)
        };
        return ensure(summaries().all(covers), "a summary");
    }

    let ids = spliced.functions.iter().zip(&whole.functions).filter_map(|(one, other)| one.0.zip(other.0));
    let mut unseen: Vec<(Symbol, Symbol)> = ids
        .chain([(Program::ENTRY, Program::ENTRY)])
        .map(|(one, other)| (Symbol::Function(one), Symbol::Function(other)))
        .collect();
    let mut seen = FxHashSet::default();
    while let Some(pair) = unseen.pop() {
        match pair {
            _ if !seen.insert(pair) => {}
            (Symbol::Function(one), Symbol::Function(other)) => {
                let (one, other) = (&first.functions[one.index()], &second.functions[other.index()]);
                // What such a function holds depends on the order in which the others were compiled.
                ensure(
                    one.body == other.body || other.info.is_tied,
                    &format!("the body of {}", one.info.name),
                )?;
                let take_apart = |function: &Function, program: &Program| {
                    let mut info = function.info.clone();
                    let types: Vec<TypeId> =
                        info.types().map(|id| std::mem::replace(id, TypeId(0))).collect();
                    let label = |operand: &mut crate::ir::debug::Operand| {
                        program.labels[std::mem::take(&mut operand.waiting) as usize].clone()
                    };
                    let labels: Vec<String> = info.operands.iter_mut().map(label).collect();
                    ((info, labels), types)
                };
                let ((info, types), (other_info, other_types)) =
                    (take_apart(one, first), take_apart(other, second));
                let mut types = types.into_iter().zip(other_types);
                ensure(info == other_info, &format!("the information on {}", one.info.name))?;
                ensure(types.all(|(one, other)| are_same_type((first, one), (second, other))), "a type")?;
                unseen.extend(one.symbols.iter().copied().zip(other.symbols.iter().copied()));
            }
            (Symbol::Data(one), Symbol::Data(other)) => {
                let (one, other) = (&first.data[one.index()], &second.data[other.index()]);
                ensure(
                    one.identity == other.identity
                        && (one.identity != Identity::None || one.bytes == other.bytes),
                    "some data",
                )?;
                if one.bytes == other.bytes {
                    unseen.extend(
                        one.addresses.iter().zip(&other.addresses).map(|(one, other)| (one.1, other.1)),
                    );
                }
            }
            (one, other) => ensure(one == other, "a symbol")?,
        }
    }
    Ok(())
}

/// Most edits are inside a function, and many of them leave a valid program.
fn edit(text: &str, functions: &[&Separable], language: &Language, random: &mut fastrand::Rng) -> String {
    let mut lines: Vec<String> = text.split_inclusive('\n').map(String::from).collect();
    let line_at = |offset: u32| text[..offset as usize].matches('\n').count();
    let line = match random.choice(functions).filter(|_| random.u8(..8) > 0) {
        Some(function) => random.usize(line_at(function.body_start)..=line_at(function.extent.end)),
        None => random.usize(..lines.len()),
    };
    let is_separator = |character| !(language.is_name_character)(character);
    let words: Vec<&str> = text.split(is_separator).filter(|word| !word.is_empty()).collect();
    let comment = match (language.line_comment, language.block_comment) {
        (Some(opener), _) => format!("{opener} a note\n"),
        (_, block) => block.map(|(opener, closer)| format!("{opener} a note {closer}\n")).unwrap(),
    };
    let (line, other) = (line.min(lines.len() - 1), lines[random.usize(..lines.len())].clone());
    match random.u8(..10) {
        0 => lines.insert(line, "\n".into()),
        1 => lines.insert(line, comment),
        2 => _ = lines.remove(line),
        3 => lines.insert(line, lines[line].clone()),
        4 | 5 => lines.insert(line, other),
        _ => {
            let mut pieces: Vec<String> =
                lines[line].split_inclusive(is_separator).map(String::from).collect();
            let index = random.usize(..pieces.len());
            let word = if random.u8(..4) == 0 { "7" } else { random.choice(&words).unwrap() };
            pieces[index] = [word, pieces[index].trim_start_matches(language.is_name_character)].concat();
            lines[line] = pieces.concat();
        }
    }
    lines.concat()
}

fn programs(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> =
        std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().flat_map(|path| if path.is_dir() { programs(&path) } else { vec![path] }).collect()
}

/// `SHOAL_SEEDS` asks for more edits of each program, and `SHOAL_PROGRAMS` names another folder of them.
#[test]
fn splicing_an_edit_gives_what_compiling_everything_does() {
    let samples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../samples");
    let folder = std::env::var_os("SHOAL_PROGRAMS").map_or(samples, PathBuf::from);
    let edits = std::env::var("SHOAL_SEEDS").map_or(60, |count| count.parse().expect("a number of edits"));
    let mut counts = std::collections::BTreeMap::<&str, (usize, usize)>::new();
    for (seed, path) in (0..).zip(programs(&folder)) {
        let (mut random, mut saved) = (fastrand::Rng::with_seed(seed), Overlay::default());
        let Some(mut base) = compile_whole(&path, &saved).filter(|base| !base.functions.is_empty()) else {
            continue;
        };
        let (valid, spliced) = counts.entry(base.report.language.name).or_default();
        for _ in 0..edits {
            let file = random.choice(base.report.sources.files()).unwrap().clone();
            let functions: Vec<_> =
                base.program.outline.functions.iter().filter(|own| own.name.file == file.id).collect();
            if file.text.trim().is_empty() {
                continue;
            }
            let text = edit(&file.text, &functions, base.report.language, &mut random);
            let loader = saved.clone().with(&file.path, &text);
            let story = format!("{} from\n{}\nto\n{text}", file.path.display(), file.text);
            let Some(whole) = compile_whole(&path, &loader) else {
                let patch =
                    base.prepare(Request { path: &path, language: None, loader: &loader }, usize::MAX);
                assert!(patch.is_none(), "an error went unseen in {story}");
                continue;
            };
            (*valid, saved) = (*valid + 1, loader);
            base = match patched(base, &path, &saved) {
                Some(base) => {
                    *spliced += 1;
                    compare(&base, &whole).unwrap_or_else(|fault| panic!("{fault} in {story}"));
                    base
                }
                None => whole,
            };
        }
    }
    println!("valid and spliced edits: {counts:?}");
    assert_eq!(counts.len(), crate::lang::LANGUAGES.len());
    assert!(
        counts.values().all(|&(valid, spliced)| spliced * 3 > valid),
        "few edits were spliced: {counts:?}"
    );
}
