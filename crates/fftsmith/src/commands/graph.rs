use std::path::PathBuf;

use clap::{Args, ValueEnum};
use fftsmith_emit::diagram;
use fftsmith_graph::Network;
use fftsmith_signals::{AtomicFile, refuse_overwrite};

use super::console;
use super::flags::SpecFlags;
use crate::{Core, Error, Result};

/// Draw a core's butterfly network, or list its netlist
#[derive(Args)]
pub struct Graph {
    /// The file to write: .svg, .dot or .txt; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,

    /// What to write [default: by the file's extension]
    #[arg(long)]
    format: Option<GraphFormat>,

    #[command(flatten)]
    spec: SpecFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum GraphFormat {
    /// The butterfly diagram, as a picture
    Svg,
    /// The butterfly diagram, for Graphviz
    #[value(alias = "gv")]
    Dot,
    /// The netlist, in a stable form for snapshots
    Txt,
}

impl Graph {
    pub fn run(self) -> Result<()> {
        let by_extension = || GraphFormat::from_str(self.output.extension()?.to_str()?, true).ok();
        let format = self.format.or_else(by_extension).ok_or_else(|| {
            Error::usage(
                format!("{} has no extension that names a format", self.output.display()),
                "end the name in .svg, .dot or .txt, or give --format",
            )
        })?;
        let spec = self.spec.spec()?;
        let text = match format {
            GraphFormat::Svg => diagram::svg(&Network::new(&spec.inner())?)?,
            GraphFormat::Dot => diagram::dot(&Network::new(&spec.inner())?)?,
            GraphFormat::Txt => Core::new(&spec)?.hardware.netlist.to_string(),
        };
        if self.output.as_os_str() == "-" {
            return console::print(text.trim_end());
        }
        refuse_overwrite(&self.output, &self.spec.files().collect::<Vec<_>>())?;
        Ok(AtomicFile::save(&self.output, text)?)
    }
}
