//! The workbench's rows of the command table.

use shoal_debugger::Motion::{
    Continue, Finish, Instruction, Next, ReverseContinue, ReverseFinish, ReverseNext, ReverseStep, Step,
};

use super::builds::Purpose;
use super::panes::{self, CallStack, Console, Machine, Output};
use super::prompts::{Setting, Which};
use crate::ide::Ide;
use crate::ide::commands::{Group, editor, global};

#[rustfmt::skip]
pub const RUNNING: Group = Group { title: "Running and debugging", commands: &[
    global("run", "Run without debugging", &["Ctrl-R", "Ctrl-F5"], |ide| ide.build_in_front(Purpose::Run)),
    global("debug", "Debug, or continue", &["F5", "Alt-C"], |ide| ide.go_forwards(Continue)),
    global("stop", "Stop the program", &["Shift-F5", "Alt-K"], Ide::stop),
    global("restart", "Debug again from the start", &["Ctrl-Shift-F5", "Alt-Shift-R"], Ide::restart),
    global("pause", "Pause", &["F6", "Alt-P"], Ide::pause),
    global("step-over", "Step over", &["F10", "Alt-N"], |ide| ide.go_forwards(Next)),
    global("step-into", "Step into", &["F11", "Alt-I"], |ide| ide.go_forwards(Step)),
    global("step-out", "Step out", &["Shift-F11", "Alt-O"], |ide| ide.go_forwards(Finish(0))),
    global("run-to-cursor", "Run to the cursor", &["Ctrl-F10", "Alt-U"], Ide::run_to_cursor),
    global("step-instruction", "Step one machine instruction", &["F4", "Alt-Shift-M"], |ide| ide.go_forwards(Instruction)),
    global("step-back", "Step back, over calls", &["Shift-F10", "Alt-Shift-N"], |ide| ide.go_backwards(ReverseNext)),
    global("step-back-into", "Step back, into calls", &["Ctrl-F11", "Alt-Shift-I"], |ide| ide.go_backwards(ReverseStep)),
    global("step-back-out", "Step back out, to the call", &["Ctrl-Shift-F11", "Alt-Shift-U"], |ide| ide.go_backwards(ReverseFinish(0))),
    global("continue-backwards", "Continue backwards", &["Shift-F6", "Alt-Shift-C"], |ide| ide.go_backwards(ReverseContinue)),
    global("edit-and-resume", "Edit and resume: rebuild, and run back to here", &["F7", "Alt-R"], Ide::edit_and_resume),
    global("set-arguments", "Set the program's arguments", &["Alt-A"], Ide::ask_for_arguments),
    global("toggle-run-on-save", "Toggle run on save", &["Alt-Shift-A"], Ide::toggle_run_on_save),
]};

#[rustfmt::skip]
pub const BREAKPOINTS: Group = Group { title: "Breakpoints and watches", commands: &[
    global("toggle-breakpoint", "Toggle a breakpoint", &["F9", "Alt-B"], |ide| ide.toggle_breakpoint(false)),
    global("toggle-column-breakpoint", "Toggle a breakpoint at the cursor's column", &["Shift-F9", "Alt-Shift-B"], |ide| ide.toggle_breakpoint(true)),
    editor("edit-breakpoint", "Edit the breakpoint: condition, count, log, once", &["Ctrl-F9", "Alt-X"], |ide| ide.pick_breakpoint_setting(Which::AtCursor)),
    editor("conditional-breakpoint", "Set a conditional breakpoint", &[], |ide| ide.edit_breakpoint(Which::AtCursor, Setting::Condition)),
    editor("log-point", "Set a log point", &[], |ide| ide.edit_breakpoint(Which::AtCursor, Setting::Log)),
    global("function-breakpoint", "Set a breakpoint on a function", &["Alt-Shift-K"], Ide::ask_for_function_breakpoint),
    global("remove-breakpoints", "Remove all breakpoints", &[], Ide::remove_all_breakpoints),
    global("add-watch", "Watch an expression", &["Alt-Y"], |ide| ide.ask_for_watch(None)),
    global("watchpoint", "Stop when a value changes", &["Alt-Shift-Y"], |ide| ide.ask_for_watchpoint(None)),
    global("set-variable", "Set the variable at the cursor", &["Alt-Shift-V"], Ide::set_variable_at_cursor),
]};

#[rustfmt::skip]
pub const PANES: Group = Group { title: "The debugger's panes", commands: &[
    global("toggle-output", "Output: focus or hide", &["Alt-3"], |ide| ide.toggle_pane(&Output)),
    global("toggle-console", "Console: focus or hide", &["Alt-4"], |ide| ide.toggle_pane(&Console)),
    global("focus-variables", "Focus Variables", &["Alt-5"], |ide| ide.focus_available(&[&panes::VARIABLES, &panes::WATCHES])),
    global("focus-inspector", "Focus the Type stack or Object ages", &["Alt-6"], |ide| ide.focus_available(&[&panes::TYPE_STACK, &panes::OBJECT_AGES])),
    global("focus-call-stack", "Focus the Call stack", &["Alt-7"], |ide| ide.focus_available(&[&CallStack])),
    global("toggle-breakpoints", "Breakpoints: focus or hide", &["Alt-8"], |ide| ide.toggle_pane(&panes::BREAKPOINTS)),
    global("focus-machine", "Focus Machine: disassembly and registers", &["Alt-Shift-D"], |ide| ide.focus_available(&[&Machine])),
    global("frame-up", "Choose the caller's frame", &["Alt-PageDown"], |ide| ide.choose_frame_beside(1)),
    global("frame-down", "Choose the callee's frame", &["Alt-PageUp"], |ide| ide.choose_frame_beside(-1)),
]};
