//! Cores whose size or direction is set for each frame.

use std::fmt;

use crate::{Direction, Network, SpecError, design, limits};

/// The size and direction of one frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Setting {
    pub size: usize,
    pub inverse: bool,
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.size, if self.inverse { "i" } else { "" })
    }
}

impl Network {
    /// Every setting that the core takes, the one that it has after reset first. A fixed core has just that one.
    pub fn settings(&self) -> Vec<Setting> {
        let config = &self.config;
        let halved =
            |&size: &usize| (config.runtime_size && size > limits::SMALLEST_RUNTIME_SIZE).then_some(size / 2);
        let directions: &[bool] = match config.direction {
            Direction::Forward => &[false],
            Direction::Inverse => &[true],
            Direction::Runtime => &[false, true],
        };
        std::iter::successors(Some(config.size), halved)
            .flat_map(|size| directions.iter().map(move |&inverse| Setting { size, inverse }))
            .collect()
    }

    /// A short frame skips the first butterflies. As many of those as the shift has bits double it instead, so that
    /// its own shift is that much smaller and it fills the same output range.
    pub fn doubles_when_skipped(&self, stage: usize) -> bool {
        design::doubles_when_skipped(stage, self.shift)
    }

    /// The setting of a name such as `64` or `1024i`, if the core has it.
    pub fn setting(&self, name: &str) -> Result<Setting, SpecError> {
        let known = self.settings();
        known.iter().copied().find(|setting| setting.to_string() == name).ok_or_else(|| {
            let names: Vec<_> = known.iter().map(Setting::to_string).collect();
            let mark =
                if known.iter().any(|setting| setting.inverse) { ", where i marks the inverse" } else { "" };
            let more =
                if known.len() == 1 { "; --runtime-size and --direction runtime give it more" } else { "" };
            SpecError::new(
                format!("--settings {name:?}"),
                "the core has no such setting",
                format!("it takes {}{mark}{more}", names.join(", ")),
            )
        })
    }

    /// The fixed network that computes what this core does with one of its settings. The simulators run these.
    pub fn with_setting(&self, setting: Setting) -> Result<Network, SpecError> {
        self.setting(&setting.to_string())?;
        if self.settings().len() == 1 {
            return Ok(self.clone());
        }
        let mut config = self.config.clone();
        config.size = setting.size;
        config.runtime_size = false;
        config.direction = if setting.inverse { Direction::Inverse } else { Direction::Forward };
        Ok(Network::assemble(config, design::redesign(self, setting)))
    }
}
