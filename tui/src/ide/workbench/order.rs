//! What the user can have the debugger do.

use shoal_debugger::{
    Breakpoint, BreakpointId, Debugger, Image, Motion, Reason, Reply, Target, Trigger, Value,
};

pub enum Order {
    /// It starts the program if need be. A frame in it stands for the chosen one.
    Move(Motion),
    Console(String),
    ChooseFrame(usize),
    Assign(Value, String),
    /// Stop when this expression changes.
    Watch(String),
    /// Edit and resume, with where the breakpoints are in the new text.
    Reload(Box<Image>, Vec<(BreakpointId, Target)>),
}

impl Order {
    pub fn is_step(&self) -> bool {
        matches!(self, Order::Move(motion) if !matches!(motion, Motion::Continue | Motion::Until(_)))
    }

    /// Gives what to print in the console.
    pub fn carry_out(self, debugger: &mut Debugger) -> shoal_debugger::Result<Reply> {
        let (frame, has_started) = (debugger.selected_frame(), debugger.stop().is_some());
        let stop = match self {
            Order::Console(line) => return debugger.command(&line),
            Order::ChooseFrame(index) => {
                return debugger.select_frame(index).map(|()| Reply::Text(String::new()));
            }
            Order::Assign(target, expression) => {
                return debugger.assign(frame, target, &expression).map(|_| Reply::Text(String::new()));
            }
            Order::Watch(expression) => {
                let watchpoint = Breakpoint::new(Trigger::Change { expression, frame });
                return debugger.add_breakpoint(watchpoint).map(|_| Reply::Text(String::new()));
            }
            Order::Reload(image, moved) => debugger.reload(*image, &moved)?,
            Order::Move(Motion::Continue) if !has_started => debugger.run()?,
            Order::Move(Motion::Until(target)) if !has_started => {
                let goal = debugger.image().locate(&target)?;
                match debugger.start()? {
                    stop if stop.location == Some(goal) => stop,
                    _ => debugger.resume(Motion::Until(target))?,
                }
            }
            Order::Move(_) if !has_started => debugger.start()?,
            Order::Move(Motion::Finish(_)) => debugger.resume(Motion::Finish(frame))?,
            Order::Move(Motion::ReverseFinish(_)) => debugger.resume(Motion::ReverseFinish(frame))?,
            Order::Move(motion) => debugger.resume(motion)?,
        };
        Ok(Reply::Text(if stop.reason == Reason::Step { String::new() } else { stop.to_string() }))
    }
}
