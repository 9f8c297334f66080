//! Keeps the shortest input for each place that panics, so that one fault does not end the search for others.

use std::backtrace::Backtrace;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::Mutex;

use nix::sys::resource::{UsageWho, getrusage};

/// Processor time, so that a busy machine finds nothing.
const SLOW_SECONDS: i64 = 5;

/// The place of the first panic that the current input caused, on any thread, and its report.
static PANIC: Mutex<Option<(String, String)>> = Mutex::new(None);

pub fn collect() {
    std::panic::set_hook(Box::new(|panic| {
        PANIC.lock().unwrap().get_or_insert_with(|| {
            let place = panic.location().expect("a panic has a place");
            let file = place.file().rsplit("src/").next().unwrap_or_default().replace(['/', '.'], "_");
            (format!("{file}-{}", place.line()), format!("{panic}\n{}", Backtrace::force_capture()))
        });
    }));
}

pub fn watch(input: &[u8], work: impl FnOnce()) {
    let seconds = || getrusage(UsageWho::RUSAGE_SELF).expect("usage can be read").user_time().tv_sec();
    let start = seconds();
    _ = catch_unwind(AssertUnwindSafe(work));
    let spent = seconds() - start;
    let slow = (spent > SLOW_SECONDS).then(|| ("slow".into(), format!("took {spent} s")));
    let Some((name, report)) = PANIC.lock().unwrap().take().or(slow) else { return };
    let path = Path::new("../findings").join(name);
    if !path.metadata().is_ok_and(|kept| kept.len() <= input.len() as u64) {
        std::fs::write(&path, input).expect("fuzz/run makes the folder");
        std::fs::write(path.with_extension("txt"), report).expect("fuzz/run makes the folder");
    }
}
