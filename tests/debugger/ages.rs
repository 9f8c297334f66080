//! What the Object ages pane is drawn from.

use shoal_debugger::Debugger;
use shoal_debugger::ages::Ages;
use shoal_debugger::view::Detail;

use super::debugger;
use crate::support::Project;

const SOURCE: &str = "class Box(n: long)
mutable kept: Box[]
for (i in range(0, 2)) {
    let passing = Box(i)
    kept.push(Box(i))
    let pair = (kept[0], passing, \"text\")
    println(i)
}";

fn after(debugger: &mut Debugger, command: &str, earlier: &Ages) -> Ages {
    debugger.command(command).unwrap();
    let mut ages = debugger.view().unwrap().ages();
    ages.compare_with(earlier);
    ages
}

fn born(ages: &Ages) -> Vec<&str> {
    ages.objects()
        .filter(|(_, object)| object.is_new)
        .map(|(_, object)| object.variable.name.as_str())
        .collect()
}

#[test]
fn a_new_turn_of_a_loop_is_a_new_region_at_the_same_address() {
    let project = Project::with("a.scaly", SOURCE);
    let mut debugger = debugger(&project.path("a.scaly"));
    debugger.command("break 5").unwrap();
    let first = after(&mut debugger, "run", &Ages::default());
    assert_eq!(
        Vec::from_iter(first.regions.iter().map(|region| (region.age, region.bytes))),
        [(0, 32), (1, 8)]
    );

    let stepped = after(&mut debugger, "next", &first);
    assert_eq!((born(&stepped), stepped.recycled.len()), (vec!["kept[0]"], 0));

    let second = after(&mut debugger, "continue", &stepped);
    assert_eq!(born(&second), ["passing"]);
    assert_eq!(second.regions[1].objects[0].address, first.regions[1].objects[0].address);
    assert_eq!(second.recycled, [stepped.regions[1].clone()]);
}

#[test]
fn objects_have_ages_and_values_have_none() {
    let project = Project::with("a.scaly", SOURCE);
    let mut debugger = debugger(&project.path("a.scaly"));
    debugger.command("break 7").unwrap();
    let ages = after(&mut debugger, "run", &Ages::default());
    let view = debugger.view().unwrap();
    let age = |name| ages.age_of(view, view.evaluate(0, name, Detail::Glance).unwrap().value.unwrap());
    let found = ["kept", "passing", "pair", "pair.1", "pair.3", "i"].map(age);
    assert_eq!(found, [Some(0), Some(1), Some(1), Some(0), None, None]);
}
