//! Catches an output whose name promises another kind of file than it would be.

use std::path::Path;

use fftsmith_signals::Format;

use crate::{Error, Result};

/// Besides those of sample files. Any other extension means nothing here, and so is the user's to choose.
const KNOWN: [&str; 12] =
    ["dot", "fst", "htm", "html", "json", "md", "pdf", "png", "svg", "toml", "v", "vcd"];

/// Refuses a path for `flag` that ends in a known extension other than the `fitting` ones, the usual one first.
pub fn check(flag: &str, path: &Path, content: &str, fitting: &[&str]) -> Result<()> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let is_known = KNOWN.contains(&&*extension) || Format::of_path(path).is_some();
    if !is_known || fitting.contains(&&*extension) {
        return Ok(());
    }
    Err(Error::usage(
        format!("{flag} {}: it would hold {content}, which .{extension} does not stand for", path.display()),
        format!("try {flag} {}", path.with_extension(fitting[0]).display()),
    ))
}
