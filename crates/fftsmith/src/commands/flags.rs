//! The flags that several subcommands take.

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use super::console;
use crate::spec::options_of;
use crate::{Error, Result, Spec};

#[derive(Args)]
pub struct SpecFlags {
    /// Options from a TOML file with the flags' names, or from a core.json; flags override it
    #[arg(long = "spec", value_name = "FILE")]
    pub file: Option<PathBuf>,

    #[command(flatten)]
    options: fftsmith_graph::Spec,
}

impl SpecFlags {
    pub fn spec(&self) -> Result<Spec> {
        let base = self.file.as_ref().map(Spec::from_file).transpose()?;
        Ok(base.unwrap_or_default().with(options_of(&self.options)))
    }
}

#[derive(Args)]
pub struct JsonFlag {
    /// Print the figures as JSON
    #[arg(long)]
    json: bool,
}

impl JsonFlag {
    /// Prints a result, in the one form or the other.
    pub fn print(&self, figures: &impl Serialize, text: impl FnOnce() -> String) -> Result<()> {
        console::print(if self.json {
            serde_json::to_string_pretty(figures).map_err(Error::bug)?
        } else {
            text()
        })
    }
}
