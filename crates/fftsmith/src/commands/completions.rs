use clap::{Args, CommandFactory};
use clap_complete::Shell;

use super::{Cli, console};
use crate::Result;

/// Print the script that makes a shell complete these commands
#[derive(Args)]
#[command(after_help = "For bash, add to ~/.bashrc: source <(fftsmith completions bash)")]
pub struct Completions {
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Result<()> {
        // The generator panics on a failed write, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "fftsmith", &mut script);
        console::print(String::from_utf8_lossy(&script).trim_end())
    }
}
