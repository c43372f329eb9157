//! Independent signals that share one core.

use super::within;
use crate::{Spec, SpecError, limits};

/// The channels of a core. Their samples alternate in a frame, whichever way they pass the ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channels {
    /// How many take turns on one lane, and how many stand side by side. At least one of the two is 1.
    pub in_turn: usize,
    pub side_by_side: usize,
}

impl Channels {
    pub const ONE: Self = Self { in_turn: 1, side_by_side: 1 };

    pub(super) fn new(spec: &Spec) -> Result<Self, SpecError> {
        let count = within("channels", spec.channels, limits::CHANNELS)?.unwrap_or(1);
        match spec.lanes.unwrap_or(1) {
            _ if count == 1 => Ok(Self::ONE),
            1 => Ok(Self { in_turn: count as usize, side_by_side: 1 }),
            lanes if lanes == count => Ok(Self { in_turn: 1, side_by_side: count as usize }),
            lanes => {
                let rule = format!("{count} channels take turns on one lane, or have a lane each");
                Err(SpecError::value("lanes", lanes, rule, &[1, count]))
            }
        }
    }

    pub fn count(self) -> usize {
        self.in_turn * self.side_by_side
    }

    /// The spec of one channel's transform.
    pub(super) fn each(self, spec: &Spec) -> Spec {
        Spec { lanes: spec.lanes.filter(|_| self.side_by_side == 1), ..spec.clone() }
    }
}
