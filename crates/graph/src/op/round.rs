//! Dropping low bits, or adding zeros.

use super::rules::{Exact, Rules, Widths, unchanged};
use crate::FrameType;
use crate::design::{Noise, Signal, Site};

pub(super) struct Round(pub &'static str);

impl Rules for Round {
    fn name(&self) -> String {
        self.0.into()
    }

    fn frame(&self, operand: FrameType) -> FrameType {
        operand
    }

    fn amplify(&self, _: &mut Noise) {}

    fn analyse(&self, site: &Site, signal: &mut Signal) -> Option<()> {
        match signal {
            Signal::Amplitudes(signal) => {
                signal.lose(site);
                // Zeros below a spectrum would only widen its squares.
                let finest = if site.is_spectrum { signal.range.format.exponent } else { i32::MIN };
                signal.range = signal.range.round(site.exponent.max(finest));
            }
            Signal::Powers(powers) => powers.round(site.exponent),
        }
        Some(())
    }

    fn price(&self, widths: Widths) -> f64 {
        widths.held()
    }

    fn exact(&self, _: FrameType) -> Option<Exact> {
        unchanged()
    }
}
