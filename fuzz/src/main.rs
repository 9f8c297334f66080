//! Coverage-guided fuzzing of all that reads outside input. `fuzz/run` builds and starts it.

#![no_main]

mod debugging;
mod executable;
#[path = "../../tests/bad_input/exercise.rs"]
mod exercise;
mod findings;
mod front_end;
#[path = "../../tests/bad_input/mutation.rs"]
mod mutation;

use std::sync::LazyLock;

use fastrand::Rng;
use libfuzzer_sys::{fuzz_crossover, fuzz_mutator, fuzz_target, fuzzer_mutate};
use shoal_engine::lang::Language;

enum Target {
    FrontEnd(&'static Language),
    Executable,
    Console,
    Dap,
}

static TARGET: LazyLock<Target> =
    LazyLock::new(|| match std::env::var("SHOAL_FUZZ_TARGET").expect("fuzz/run names the target").as_str() {
        "executable" => Target::Executable,
        "console" => Target::Console,
        "dap" => Target::Dap,
        name => Target::FrontEnd(Language::named(name).expect("a language, executable, console or dap")),
    });

/// What the mutator may put in place of a word.
static WORDS: LazyLock<Vec<&str>> = LazyLock::new(|| match *TARGET {
    Target::FrontEnd(language) => language.keywords.into(),
    _ => shoal_debugger::COMMANDS.iter().map(|command| command.name).collect(),
});

fuzz_target!(init: findings::collect(), |input: &[u8]| {
    findings::watch(input, || match *TARGET {
        Target::FrontEnd(language) => front_end::compile(language, input),
        Target::Executable => executable::read(input),
        Target::Console => debugging::console(input),
        Target::Dap => debugging::adapter(input),
    })
});

fuzz_mutator!(|data: &mut [u8], size: usize, most: usize, seed: u32| {
    if matches!(*TARGET, Target::Executable) || seed.is_multiple_of(8) {
        return fuzzer_mutate(data, size, most);
    }
    let text = data[..size].to_vec();
    mutate_into(&mut data[..most], &text, &text, seed)
});

fuzz_crossover!(|first: &[u8], second: &[u8], output: &mut [u8], seed: u32| {
    mutate_into(output, first, second, seed)
});

fn mutate_into(output: &mut [u8], text: &[u8], donor: &[u8], seed: u32) -> usize {
    let [text, donor] = [text, donor].map(String::from_utf8_lossy);
    let mutated = mutation::mutate(&text, &donor, &WORDS, &mut Rng::with_seed(seed.into()));
    let length = mutated.len().min(output.len());
    output[..length].copy_from_slice(&mutated.as_bytes()[..length]);
    length
}
