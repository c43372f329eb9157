//! An `.xco` file of ISE's CORE Generator: a `SELECT` line that names the IP, and a `CSET` line for each setting.

use super::{Customization, name_and_version};
use crate::Result;

/// `None` if the text is no such file.
pub(super) fn core(text: &str) -> Option<Result<Customization>> {
    let commands =
        |command: &'static str| text.lines().filter_map(move |line| line.trim().strip_prefix(command));
    let selected: Vec<_> = commands("SELECT ").next()?.split_whitespace().collect();
    // Earlier files have a title, a vendor and a version in place of an identifier.
    let (ip, version) = match selected[..] {
        [_, identifier] => name_and_version(identifier),
        ["Fast_Fourier_Transform", .., version] => ("xfft", Some(version)),
        _ => (*selected.first()?, None),
    };
    let settings = commands("CSET ").filter_map(|setting| setting.split_once('='));
    let settings =
        settings.map(|(key, value)| (key.trim().to_lowercase(), value.trim().to_owned())).collect();
    Some(Customization::of(ip, version, None).and_then(|core| {
        let core = Customization { settings, ..core };
        Customization { name: core.settings.get("component_name").cloned(), ..core }.whole()
    }))
}
