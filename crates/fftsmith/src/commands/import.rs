use std::path::PathBuf;

use clap::Args;

use super::console;
use super::flags::SpecFlags;
use super::generate::FolderFlags;
use crate::Result;
use crate::import::Customization;

/// Write a core that takes the place of AMD's FFT core, from its .xci, .xco, block design or Tcl
#[derive(Args)]
pub struct Import {
    /// The .xci or .xco of xfft 8.0, 9.0 or 9.1, or a .bd or Tcl that creates one. Tcl is only read, never run
    #[arg(value_name = "FILE")]
    vendor_file: PathBuf,

    /// The core to take, where the file has several
    #[arg(long, value_name = "NAME")]
    module: Option<String>,

    #[command(flatten)]
    folder: FolderFlags,

    #[command(flatten)]
    spec: SpecFlags,
}

impl Import {
    pub fn run(self) -> Result<()> {
        self.folder.write(|| {
            let customization = Customization::read(&self.vendor_file, self.module.as_deref())?;
            let spec = customization
                .spec(self.spec.spec()?)
                .map_err(|error| error.at(self.vendor_file.display()))?;
            customization.assumptions().into_iter().for_each(console::note);
            Ok(spec)
        })
    }
}
