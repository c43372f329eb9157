//! The flags that several subcommands take.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use fftsmith_tools::{Library, Target};
use serde::Serialize;

use super::console;
use crate::spec::{WindowFile, options_of};
use crate::{Error, Result, Spec};

#[derive(Args)]
pub struct SpecFlags {
    /// Options from a TOML file with the flags' names, or from a core.json; flags override it
    #[arg(long = "spec", value_name = "FILE")]
    file: Option<PathBuf>,

    #[command(flatten)]
    options: fftsmith_graph::Spec,

    #[arg(skip)]
    window_files: OnceCell<Vec<PathBuf>>,
}

impl SpecFlags {
    pub fn spec(&self) -> Result<Spec> {
        let base = self.file.as_ref().map(Spec::from_file).transpose()?;
        let spec =
            base.unwrap_or_default().with(options_of(&self.options)).with_window_read(Path::new(""))?;
        if let Some(WindowFile { files, remark }) = &spec.window_file {
            console::note(remark);
            if let fftsmith_graph::Spec { taps: Some(_), window: Some(_), prototype: None, .. } = spec.inner()
            {
                console::note(
                    "warning: --taps multiplies these by a sinc. If they are a whole filter, give them as --prototype @FILE",
                );
            }
            self.window_files.get_or_init(|| files.clone());
        }
        Ok(spec)
    }

    /// The files that the [spec](Self::spec) was read from.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.file.iter().chain(self.window_files.get().into_iter().flatten())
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

/// The values of a `--target` to synthesize for.
pub fn synthesis_target() -> impl TypedValueParser<Value = Target> {
    PossibleValuesParser::new(Target::ALL.map(Target::name)).try_map(|name| name.parse::<Target>())
}

/// The file of a `--liberty`, which only an ASIC has a use for.
pub fn read_library(liberty: Option<&Path>, target: Target) -> Result<Option<Library>> {
    if liberty.is_some() && target != Target::Asic {
        return Err(Error::usage(
            format!("the target {target} has cells of its own, so --liberty has no use"),
            "leave the library out, or choose the target asic",
        ));
    }
    Ok(liberty.map(Library::read).transpose()?)
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum EngineFlag {
    /// The network, a step at a time: the faster
    Stage,
    /// The netlist, a clock at a time
    Cycle,
}
