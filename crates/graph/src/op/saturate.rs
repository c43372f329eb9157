//! Clamping to a word.

use super::rules::{Exact, Rules, Widths, unchanged};
use crate::design::{Noise, Range, Signal, Site, power_of_two};
use crate::{Format, FrameType};

pub(super) struct Saturate;

impl Rules for Saturate {
    fn name(&self) -> String {
        "saturate".into()
    }

    fn frame(&self, operand: FrameType) -> FrameType {
        operand
    }

    fn amplify(&self, _: &mut Noise) {}

    fn analyse(&self, site: &Site, signal: &mut Signal) -> Option<()> {
        match signal {
            Signal::Amplitudes(signal) => {
                signal.lose(site);
                signal.range = site.width.map_or(signal.range, |bits| signal.range.saturate(bits));
                let room = signal.range.format.high as f64 * power_of_two(site.exponent);
                signal.spurs.fitting = signal.spurs.fitting.min(room / signal.spurs.carrier);
            }
            Signal::Powers(powers) => {
                powers.format = site.width.map_or(powers.format, |bits| Format::unsigned(bits, site.exponent))
            }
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

impl Range {
    fn saturate(mut self, bits: u32) -> Self {
        let word = Format::signed(bits, self.format.exponent);
        self.follows_exact &= word.contains(&self.format);
        self.format = word;
        self
    }
}
