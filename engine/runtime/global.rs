//! Mutable statics for a process with one thread.

use std::cell::UnsafeCell;

#[repr(transparent)]
pub struct Global<Value>(UnsafeCell<Value>);

// SAFETY: the runtime has one thread, and its signal handlers use a global only when they will not return.
unsafe impl<Value> Sync for Global<Value> {}

impl<Value> Global<Value> {
    pub const fn new(value: Value) -> Global<Value> {
        Global(UnsafeCell::new(value))
    }

    /// `action` must not use this global again, except on a path that never returns.
    #[inline]
    pub fn with<Output>(&self, action: impl FnOnce(&mut Value) -> Output) -> Output {
        // SAFETY: there is one thread, and callers do not nest.
        action(unsafe { &mut *self.0.get() })
    }
}

impl<Value: Copy> Global<Value> {
    /// Volatile, because the linker, the program and the debugger write globals behind the optimiser's back.
    #[inline]
    pub fn get(&self) -> Value {
        // SAFETY: there is one thread, and the cell is always initialised.
        unsafe { self.0.get().read_volatile() }
    }

    #[inline]
    pub fn set(&self, value: Value) {
        // SAFETY: as for `get`.
        unsafe { self.0.get().write_volatile(value) }
    }
}
