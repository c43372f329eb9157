//! The command: a file for each subcommand, and a few for what they share.

mod console;
mod document;
mod extension;
mod flags;
mod input;
mod interrupt;
mod progress;
mod wrong_call;

mod analyze;
mod completions;
mod explore;
mod generate;
mod graph;
mod import;
mod multiply;
mod results;
mod simulate;
mod synth;
mod verify;

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};

use crate::Result;

/// Generates FFT and NTT hardware, simulates it to the bit, and checks the Verilog against that
#[derive(Parser)]
#[command(name = "fftsmith", bin_name = "fftsmith", version, max_term_width = 110)]
#[command(after_help = "Start with: fftsmith generate --size 1024 -o out && fftsmith verify out")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Generate(generate::Generate),
    Import(import::Import),
    Simulate(simulate::Simulate),
    Verify(verify::Verify),
    Graph(graph::Graph),
    Analyze(analyze::Analyze),
    Explore(explore::Explore),
    Synth(synth::Synth),
    Multiply(multiply::Multiply),
    Completions(completions::Completions),
}

impl Command {
    fn run(self) -> Result<()> {
        match self {
            Self::Generate(command) => command.run(),
            Self::Import(command) => command.run(),
            Self::Simulate(command) => command.run(),
            Self::Verify(command) => command.run(),
            Self::Graph(command) => command.run(),
            Self::Analyze(command) => command.run(),
            Self::Explore(command) => command.run(),
            Self::Synth(command) => command.run(),
            Self::Multiply(command) => command.run(),
            Self::Completions(command) => command.run(),
        }
    }
}

/// Runs the `fftsmith` command and returns its exit status. The first argument is the program's name.
///
/// This is for a program that is the command: it takes over Ctrl-C, on which it cleans up and ends the process.
pub fn run_command(args: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let args: Vec<OsString> = args.into_iter().map(Into::into).collect();
    let outcome = match Cli::try_parse_from(&args) {
        Ok(cli) => interrupt::watch(|| cli.command.run()),
        Err(refusal) if refusal.use_stderr() => match wrong_call::explain(&refusal, &Cli::command(), &args) {
            Some(error) => Err(error),
            None => {
                let text = refusal.to_string();
                if crate::error::shortened(&text) == text {
                    _ = refusal.print()
                } else {
                    console::note(text.trim_end())
                }
                return 2;
            }
        },
        Err(help) => console::printed(help.print()),
    };
    let Err(error) = outcome else { return 0 };
    console::report(&error);
    if error.is_usage() { 2 } else { 1 }
}
