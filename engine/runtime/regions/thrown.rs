//! The value that is on its way to a handler. It has a region of its own, which the handler's block takes over.

use super::descriptor::Descriptor;
use super::{Address, Region, chunks, copy, print};
use crate::global::Global;

/// No program code runs between a throw and its handler, so there is only ever one.
static THROWN: Global<Region> = Global::new(Region::EMPTY);

/// Stands for a handler that takes whatever is thrown.
const CAUGHT: Address = Address(1);

/// A handler that takes only instances of a class, and those above it.
#[derive(Clone, Copy)]
#[repr(C)]
struct Guard {
    class: &'static Descriptor,
    above: Address,
}

fn is_caught(value: Address, mut guard: Address) -> bool {
    while guard > CAUGHT {
        let Guard { class, above } = guard.read();
        guard = if class.includes(value.read::<Address>().read()) { CAUGHT } else { above };
    }
    guard == CAUGHT
}

export! {
    /// The address of a deep copy, or a run-time error if no handler will take it.
    fn shoal_region_throw(descriptor: &'static Descriptor, value: Address, guard: Address) -> Address {
        if !is_caught(value, guard) {
            crate::fault::fail(format_args!("uncaught throw: {}", String::from_utf8_lossy(&print::printed(descriptor, value))));
        }
        let copy = shoal_region_thrown_room(descriptor.bytes);
        copy.copy_from(value, descriptor.bytes);
        THROWN.with(|region| copy::deepen(region, descriptor, copy));
        copy
    }

    fn shoal_region_thrown_room(bytes: usize) -> Address {
        THROWN.with(|region| region.allocate(bytes.max(1).next_multiple_of(8)))
    }

    /// Gives the thrown value's memory to a region that has nothing in it yet, or else recycles it.
    fn shoal_region_catch(heir: Option<&mut Region>) {
        let thrown = THROWN.with(|region| std::mem::replace(region, Region::EMPTY));
        match heir {
            Some(heir) => *heir = Region { serial: heir.serial, ..thrown },
            None => chunks::recycle(thrown.chunks),
        }
    }
}
