//! Ctrl-C ends the command at once, wherever it is, and leaves no tool running and no file half written.

use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::Duration;
use std::{process, thread};

use fftsmith_tools::{install_interrupt_handler, interrupted};

use super::console;
use crate::Result;

/// What a shell reports of a command that SIGINT ended.
const STATUS: i32 = 130;

static BUSY: Mutex<()> = Mutex::new(());

/// Runs the command. A thread ends the process on a signal, since the command may be blocked on a pipe.
pub(super) fn watch(command: impl FnOnce() -> Result<()>) -> Result<()> {
    static WATCHING: Once = Once::new();
    let mut installed = Ok(());
    WATCHING.call_once(|| {
        installed = install_interrupt_handler();
        thread::spawn(|| {
            while !interrupted() {
                thread::sleep(Duration::from_millis(20));
            }
            stop()
        });
    });
    installed?;
    let outcome = command();
    if interrupted() { stop() } else { outcome }
}

/// Holds the end off for `work` that notices Ctrl-C by itself and has to clean up: a tool's run, or a folder's
/// writing. Calls do not nest.
pub fn sheltered<T>(work: impl FnOnce() -> T) -> T {
    let _busy = busy();
    work()
}

fn busy() -> MutexGuard<'static, ()> {
    BUSY.lock().unwrap_or_else(PoisonError::into_inner)
}

fn stop() -> ! {
    let _busy = busy();
    fftsmith_signals::discard_unfinished();
    console::note("interrupted");
    process::exit(STATUS)
}
