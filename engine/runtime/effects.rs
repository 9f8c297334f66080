//! The one door between a program and the world outside it.

/// Does something that reads or changes the world, and gives what came of it.
pub fn perform(action: impl FnOnce() -> Vec<u8>) -> Vec<u8> {
    action()
}

export! {
    /// Comes before something that cannot pass through [`perform`], such as a call to a C function.
    pub fn shoal_barrier() {
        crate::output::flush();
    }
}
