//! The threads that the compiler works on.

use std::sync::OnceLock;

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::limits;

const NAME: &str = "shoal compiler";

/// A panic on such a thread becomes a diagnostic, so a panic hook should let it pass in silence.
pub fn is_compiler_thread() -> bool {
    std::thread::current().name() == Some(NAME)
}

/// Runs `work` where it can recurse up to the nesting limit. The inner error is a panic's payload.
pub(crate) fn with_deep_stack<Output: Send>(
    work: impl FnOnce() -> Output + Send,
) -> std::io::Result<std::thread::Result<Output>> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().name(NAME.into()).stack_size(limits::COMPILER_STACK_BYTES);
        Ok(thread.spawn_scoped(scope, work)?.join())
    })
}

/// Runs `work` so that its parallel iterators use the compiler's pool.
pub(crate) fn shared<Output: Send>(work: impl FnOnce() -> Output + Send) -> Output {
    pool().install(work)
}

/// Runs `here` on this thread, with its deep stack, while the pool runs `elsewhere`.
pub(crate) fn alongside<Here, Elsewhere: Send>(
    here: impl FnOnce() -> Here,
    elsewhere: impl FnOnce() -> Elsewhere + Send,
) -> (Here, Elsewhere) {
    let mut second = None;
    let first = pool().in_place_scope(|scope| {
        scope.spawn(|_| second = Some(elsewhere()));
        here()
    });
    (first, second.expect("the scope waits for what it spawns"))
}

/// Frees a large value without making the build wait. Dropping it must not recurse deeply.
pub(crate) fn discard(value: impl Send + 'static) {
    pool().spawn(move || drop(value));
}

fn pool() -> &'static ThreadPool {
    static POOL: OnceLock<ThreadPool> = OnceLock::new();
    let start =
        || ThreadPoolBuilder::new().thread_name(|_| NAME.into()).build().expect("threads can be started");
    POOL.get_or_init(start)
}
