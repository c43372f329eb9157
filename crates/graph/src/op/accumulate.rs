//! The sum of the powers of an integration.

use super::rules::{Exact, Rules, Widths};
use crate::FrameType;
use crate::design::{Noise, Signal, Site};

pub(super) struct Accumulate(pub usize);

impl Rules for Accumulate {
    fn name(&self) -> String {
        format!("sum of {} frames", self.0)
    }

    fn frame(&self, operand: FrameType) -> FrameType {
        FrameType { period: operand.period * self.0, ..operand }
    }

    fn amplify(&self, _: &mut Noise) {}

    fn analyse(&self, _: &Site, signal: &mut Signal) -> Option<()> {
        let powers = signal.powers();
        powers.format.high = powers.format.high.saturating_mul(self.0 as i128);
        powers.error_bound *= self.0 as f64;
        powers.noise.accumulate(self.0);
        Some(())
    }

    fn price(&self, widths: Widths) -> f64 {
        widths.held()
    }

    fn exact(&self, _: FrameType) -> Option<Exact> {
        None
    }
}
