//! Deep copies, and keeping parent members true.

use super::descriptor::{Descriptor, kind};
use super::list::List;
use super::map::{Form, Map};
use super::{Address, Region};

/// Where a copy is on its way down. It watches one object above it, a new one whenever the depth doubles, so going
/// round a cycle meets that object again soon.
#[derive(Clone, Copy)]
struct Descent {
    owner: Address,
    depth: usize,
    watched: Address,
}

fn set_parent(object: Address, class: &Descriptor, owner: Address) {
    if let Some(wanted) = class.other {
        let is_one = owner != Address::NULL && wanted.includes(owner.read());
        object.plus(class.offset).write(if is_one { owner } else { Address::NULL });
    }
}

/// Makes the value at an address point at copies of all that it owns. A long chain costs no stack.
pub fn deepen(region: &mut Region, descriptor: &'static Descriptor, value: Address) {
    let mut pending = Vec::new();
    let mut next =
        Some((descriptor, value, Descent { owner: Address::NULL, depth: 0, watched: Address::NULL }));
    while let Some((descriptor, value, descent)) = next {
        step(region, descriptor, value, descent, &mut pending);
        next = pending.pop();
    }
}

fn step(
    region: &mut Region,
    descriptor: &Descriptor,
    value: Address,
    descent: Descent,
    pending: &mut Vec<(&'static Descriptor, Address, Descent)>,
) {
    let mut visit = |region: &mut Region,
                     descriptor: &'static Descriptor,
                     value: Address,
                     descent: Descent| match descriptor.kind {
        _ if descriptor.is_flat() => {}
        kind::OBJECT => pending.push((descriptor, value, descent)),
        _ => step(region, descriptor, value, descent, pending),
    };
    match descriptor.kind {
        kind::TEXT => value.write(region.keep_text(value.read())),
        kind::TUPLE => descriptor
            .fields()
            .iter()
            .for_each(|field| visit(region, field.descriptor, value.plus(field.offset), descent)),
        kind::FLAGGED | kind::NULLABLE => descriptor
            .payload(value)
            .into_iter()
            .for_each(|payload| visit(region, descriptor.inner(), payload, descent)),
        kind::LIST => {
            let (old, element): (&List, _) = (value.read(), descriptor.inner());
            let new = List::new(region, old.length, element.bytes);
            new.elements.copy_from(old.elements, old.length * element.bytes);
            new.owner = descent.owner;
            value.write(Address::of(new));
            if !element.is_flat() {
                new.addresses(element.bytes).for_each(|address| visit(region, element, address, descent));
            }
        }
        kind::MAP => {
            let (new, form) =
                (region.duplicate(value.read(), size_of::<Map>()).object::<Map>(), Form::of(descriptor));
            new.unshare(region, form);
            new.list.owner = descent.owner;
            value.write(Address::of(new));
            for (key, content) in new.pairs(form) {
                descriptor.other.into_iter().for_each(|keys| visit(region, keys, key, descent));
                visit(region, descriptor.inner(), content, descent);
            }
        }
        kind::OBJECT => {
            let old: Address = value.read();
            if old == descent.watched {
                crate::fault::fail("stack overflow: this object contains itself, so it cannot be copied");
            }
            let class = descriptor.class_of(old);
            let (new, depth) = (region.duplicate(old, class.bytes), descent.depth + 1);
            set_parent(new, class, descent.owner);
            value.write(new);
            let below = Descent {
                owner: new,
                depth,
                watched: if depth.is_power_of_two() { old } else { descent.watched },
            };
            class
                .fields()
                .iter()
                .for_each(|field| visit(region, field.descriptor, new.plus(field.offset), below));
        }
        _ => {}
    }
}

fn adopt(descriptor: &Descriptor, value: Address, owner: Address) {
    if !descriptor.follows_owner {
        return;
    }
    match descriptor.kind {
        kind::TUPLE => descriptor
            .fields()
            .iter()
            .for_each(|field| adopt(field.descriptor, value.plus(field.offset), owner)),
        kind::FLAGGED | kind::NULLABLE => descriptor
            .payload(value)
            .into_iter()
            .for_each(|payload| adopt(descriptor.inner(), payload, owner)),
        kind::OBJECT => shoal_region_adopt_object(value.read(), owner),
        // A slot that is assigned for the first time holds a zero address.
        _ if value.read::<usize>() == 0 => {}
        _ => {
            let collection: Address = value.read();
            if std::mem::replace(&mut collection.object::<List>().owner, owner) == owner {
                return;
            }
            let content = descriptor.inner();
            if descriptor.kind == kind::MAP {
                collection
                    .object::<Map>()
                    .pairs(Form::of(descriptor))
                    .for_each(|(_, address)| adopt(content, address, owner));
            } else {
                collection
                    .object::<List>()
                    .addresses(content.bytes)
                    .for_each(|address| adopt(content, address, owner));
            }
        }
    }
}

export! {
    /// Replaces the value at an address by a deep copy.
    fn shoal_region_copy(region: &mut Region, descriptor: &'static Descriptor, value: Address) {
        deepen(region, descriptor, value);
    }

    fn shoal_region_adopt(descriptor: &Descriptor, value: Address, owner: Address) {
        adopt(descriptor, value, owner);
    }

    fn shoal_region_adopt_object(object: Address, owner: Address) {
        if object != Address::NULL {
            set_parent(object, object.read(), owner);
        }
    }

    /// A list of copies of a value. Unless they are deep, they share what it points at.
    fn shoal_region_list_repeat(region: &mut Region, count: i64, element: &'static Descriptor, value: Address, is_deep: bool) -> &'static List {
        let list = List::new(region, count.max(0) as usize, element.bytes);
        let (all, mut filled) = (list.length * element.bytes, element.bytes);
        list.elements.copy_from(value, filled.min(all));
        while filled < all {
            list.elements.plus(filled).copy_from(list.elements, filled.min(all - filled));
            filled *= 2;
        }
        if is_deep {
            list.addresses(element.bytes).for_each(|address| deepen(region, element, address));
        }
        list
    }
}
