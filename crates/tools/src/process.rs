//! A child process and all that it starts, as one thing that can be ended.

use std::io;
use std::process::{Child, Command, ExitStatus};

/// Dropping it kills whatever still runs.
pub(crate) struct ProcessTree(Child);

impl ProcessTree {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(command, 0);
        command.spawn().map(Self)
    }

    pub fn exit_status(&mut self) -> io::Result<Option<ExitStatus>> {
        self.0.try_wait()
    }
}

#[cfg(unix)]
impl Drop for ProcessTree {
    fn drop(&mut self) {
        use nix::sys::signal::{Signal, killpg};

        let group = nix::unistd::Pid::from_raw(self.0.id().cast_signed());
        // Even after a clean exit: the tool may have left something behind. Failure means that nothing is left.
        let _ = killpg(group, Signal::SIGKILL);
        let _ = self.0.kill();
        let _ = self.0.wait();
        // A dying process can still write into the scratch folder that is about to be removed. The wait has a
        // bound because orphans stay in the group for ever in a container whose init does not reap them.
        for _ in 0..50 {
            if killpg(group, None).is_err() {
                break;
            }
            std::thread::sleep(std::time::Duration::from_millis(4));
        }
    }
}

#[cfg(not(unix))]
impl Drop for ProcessTree {
    fn drop(&mut self) {
        if matches!(self.0.try_wait(), Ok(None)) {
            let _ = Command::new("taskkill").args(["/F", "/T", "/PID", &self.0.id().to_string()]).output();
        }
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// The name of the signal that ended a process.
pub(crate) fn fatal_signal(status: ExitStatus) -> String {
    #[cfg(unix)]
    if let Some(number) = std::os::unix::process::ExitStatusExt::signal(&status)
        && let Ok(signal) = nix::sys::signal::Signal::try_from(number)
    {
        return signal.to_string();
    }
    status.to_string()
}
