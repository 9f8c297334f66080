//! Calls from a program to the C library, and the mathematical functions that need no such call.

use std::ffi::{CString, c_char, c_int, c_void};

use crate::global::Global;
use crate::text::Text;
use crate::trace::Frame;
use crate::{effects, fault};

const RTLD_NOW: c_int = 2;

/// The frame that is calling C, which keeps no frame pointers to find it by.
pub static CALLER: Global<Option<Frame>> = Global::new(None);

unsafe extern "C" {
    static stdout: *mut c_void;
    fn dlopen(name: *const c_char, flags: c_int) -> *mut c_void;
    fn dlsym(library: *mut c_void, name: *const c_char) -> usize;
    fn fflush(stream: *mut c_void) -> c_int;
}

fn find(name: &[u8]) -> Option<usize> {
    let name = CString::new(name).ok()?;
    // SAFETY: both names end in a zero byte, and a null library means those that are loaded already.
    let in_library = |library| Some(unsafe { dlsym(library, name.as_ptr()) }).filter(|&address| address != 0);
    // SAFETY: as above.
    in_library(std::ptr::null_mut())
        .or_else(|| in_library(unsafe { dlopen(c"libm.so.6".as_ptr(), RTLD_NOW) }))
}

macro_rules! unary {
    ($($name:ident $method:ident)*) => {
        export! { $(fn $name(value: f64) -> f64 { value.$method() })* }
    };
}

unary! {
    shoal_mathematics_sin sin  shoal_mathematics_cos cos  shoal_mathematics_sqrt sqrt  shoal_mathematics_exp exp
    shoal_mathematics_log ln  shoal_mathematics_fabs abs  shoal_mathematics_floor floor  shoal_mathematics_ceil ceil
}

export! {
    fn shoal_mathematics_pow(base: f64, exponent: f64) -> f64 {
        base.powf(exponent)
    }

    fn shoal_mathematics_fmod(dividend: f64, divisor: f64) -> f64 {
        dividend % divisor
    }

    /// Comes before each call, and gives the function's address.
    fn shoal_foreign_prepare(name: &Text, known: &mut usize) -> usize {
        if *known == 0 {
            let missing = || fault::fail(format_args!("the C library has no function `{}`", String::from_utf8_lossy(name.bytes())));
            *known = find(name.bytes()).unwrap_or_else(missing);
        }
        effects::shoal_barrier();
        CALLER.set(Frame::current().caller());
        *known
    }

    /// Comes after each call, so that what C wrote appears before what the program writes next.
    fn shoal_foreign_finish() {
        CALLER.set(None);
        // SAFETY: the C library keeps `stdout` valid.
        unsafe { fflush(stdout) };
    }
}
