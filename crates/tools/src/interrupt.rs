//! Ctrl-C and SIGTERM as a flag, so that work unwinds and cleans up after itself.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Error, Result};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Makes SIGINT, SIGTERM and SIGHUP raise [`interrupted`] instead of ending the process.
///
/// Signal handlers belong to the whole process, so only a `main` calls this, once. Tools run in process groups of
/// their own, which a terminal's Ctrl-C does not reach: without the handler they would outlive the process.
pub fn install_interrupt_handler() -> Result<()> {
    ctrlc::set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed)).map_err(Error::Handler)
}

/// Whether the user has asked to stop. Cheap enough for any long loop to poll.
pub fn interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}
