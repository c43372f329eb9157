//! Which version of a tool is installed, and whether it is new enough.

use crate::runner::STDOUT;
use crate::tool::{Executable, Tool};
use crate::{Error, Result, Runner};

impl Runner {
    pub(crate) fn version(&self, tool: Tool, program: &Executable) -> Result<String> {
        let scratch = self.scratch()?;
        self.run("asking for its version", program, &[tool.version_flag()], &scratch)?;
        Ok(version_in(&String::from_utf8_lossy(&scratch.read(STDOUT)?)))
    }

    pub(crate) fn require_version(
        &self,
        tool: Tool,
        program: &Executable,
        oldest: &'static str,
    ) -> Result<()> {
        let found = self.version(tool, program)?;
        match is_older(&found, oldest) {
            true => Err(Error::TooOld { tool: tool.name, found, oldest, upgrade: tool.upgrade_command() }),
            false => Ok(()),
        }
    }
}

/// The `0.23` of `Yosys 0.23 (git sha1 …)`: the first word that starts with a digit.
pub(crate) fn version_in(banner: &str) -> String {
    let version = banner.split_whitespace().find(|word| word.starts_with(|c: char| c.is_ascii_digit()));
    version.unwrap_or("of unknown version").chars().filter(|c| !c.is_control()).collect()
}

/// A version that cannot be read is not held against a tool.
pub(crate) fn is_older(version: &str, than: &str) -> bool {
    let numbers = |version: &str| -> Vec<u32> {
        version.split(|c: char| !c.is_ascii_digit()).map_while(|number| number.parse().ok()).collect()
    };
    !numbers(version).is_empty() && numbers(version) < numbers(than)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_compare_by_number() {
        assert_eq!(version_in("Icarus Verilog version 10.2 (stable) (v10_2)\n"), "10.2");
        assert_eq!(version_in("Verilator 4.038 2020-07-11 rev v4.036-114-g0cd4a57ad"), "4.038");
        assert!(is_older("0.9", "0.62") && is_older("4.228", "5.002") && is_older("0.61+21", "0.62"));
        assert!(!is_older("0.62", "0.62") && !is_older("1.0", "0.62") && !is_older("5.020", "5.002"));
        assert!(!is_older(&version_in("no banner"), "0.62"));
    }
}
