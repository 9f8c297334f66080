//! Turns the debugger's events into the protocol's.

use std::sync::Arc;

use serde_json::json;

use super::relay::Relay;
use super::{Shared, THREAD};
use crate::{Event, Reason, Stop};

pub fn announce(event: Event, shared: &Shared, relays: &[Arc<Relay>]) {
    let outlet = &shared.outlet;
    relays.iter().for_each(|relay| _ = relay.drain());
    // The last events come while a request holds the state, so they must not ask for it.
    match event {
        Event::Running => {
            let mut state = shared.state();
            state.inspection.forget();
            match state.moving.take() {
                Some(request) => outlet.respond(&request, Ok(json!({ "allThreadsContinued": true }))),
                None if state.has_stopped => outlet.event("continued", json!({ "threadId": THREAD })),
                None => {}
            }
        }
        Event::Stopped(Stop { reason: Reason::Ended(ending), .. }) => {
            if matches!(ending, crate::Ending::Killed(_)) {
                outlet.output("console", &format!("the program was {ending}\n"));
            }
            outlet.event("exited", json!({ "exitCode": ending.status() }));
            shared.announce_end();
        }
        Event::Stopped(Stop { reason: Reason::Fault(_), .. }) if shared.state().is_plain_run => {}
        Event::Stopped(stop) => stopped(&stop.reason, shared),
        Event::Killed => shared.announce_end(),
        Event::Log(message) => outlet.output("console", &(message + "\n")),
        Event::Launched | Event::BreakpointsChanged | Event::FrameSelected(_) | Event::Assigned => {}
    }
}

fn stopped(reason: &Reason, shared: &Shared) {
    let mut state = shared.state();
    state.has_stopped = true;
    let (kind, id) = match *reason {
        Reason::Entry => ("entry", None),
        Reason::Breakpoint(id) | Reason::BadCondition { id, .. } => (
            if state.breakpoints.is_on_function(id) { "function breakpoint" } else { "breakpoint" },
            Some(id),
        ),
        Reason::Changed { id, .. } | Reason::OutOfScope { id, .. } => ("data breakpoint", Some(id)),
        Reason::Paused => ("pause", None),
        Reason::Fault(_) => ("exception", None),
        _ => ("step", None),
    };
    let number = id.and_then(|id| state.breakpoints.number(id));
    if !matches!(
        reason,
        Reason::Entry | Reason::Step | Reason::Breakpoint(_) | Reason::Paused | Reason::Returned(None)
    ) {
        shared.outlet.output("console", &format!("{reason}\n"));
    }
    if let (Reason::OutOfScope { .. }, Some(number)) = (reason, number) {
        let breakpoint = json!({ "id": number, "verified": false });
        shared.outlet.event("breakpoint", json!({ "reason": "removed", "breakpoint": breakpoint }));
    }
    shared.outlet.event(
        "stopped",
        json!({
            "reason": kind,
            "description": reason.to_string(),
            "text": if let Reason::Fault(message) = reason { Some(message) } else { None },
            "threadId": THREAD,
            "allThreadsStopped": true,
            "hitBreakpointIds": number.map(|number| [number]),
        }),
    );
}
