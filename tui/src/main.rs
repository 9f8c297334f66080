//! shoal: a terminal IDE, native compiler and debugger for five small languages.

mod allocator;
mod cli;
mod config;
mod editor;
mod ide;
mod launch;
mod samples;
mod stored_path;
mod watcher;

use std::process::ExitCode;

fn main() -> ExitCode {
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !shoal_engine::is_compiler_thread() || std::env::var_os("RUST_BACKTRACE").is_some() {
            report_panic(panic);
        }
    }));
    cli::run()
}
