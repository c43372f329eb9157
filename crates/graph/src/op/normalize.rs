//! Block floating point: each frame loses the bits that its largest value needs.

use std::f64::consts::SQRT_2;

use super::rules::{Exact, Rules, Widths, unchanged};
use crate::design::{Noise, Range, SLACK, Signal, Site, power_of_two};
use crate::{Format, FrameType};

pub(super) struct Normalize;

impl Rules for Normalize {
    fn name(&self) -> String {
        "normalize".into()
    }

    fn frame(&self, operand: FrameType) -> FrameType {
        operand
    }

    fn amplify(&self, _: &mut Noise) {}

    fn analyse(&self, site: &Site, signal: &mut Signal) -> Option<()> {
        let (signal, bits) = (signal.amplitudes(), site.width?);
        signal.noise.normalize(bits, [signal.range.format.exponent, site.exponent]);
        signal.range = signal.range.normalize(bits, site.exponent);
        let needed =
            libm::ilogb(signal.spurs.carrier) + 2 - signal.range.format.bits() as i32 - site.exponent;
        signal.spurs.block_exponent = signal.spurs.block_exponent.max(needed);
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
    fn normalize(mut self, bits: u32, exponent: i32) -> Self {
        // A frame only gets an exponent with which one less would not have fitted.
        let needed =
            libm::log2((self.exact + self.error_bound()) * SLACK).floor() as i32 + 2 - bits as i32 - exponent;
        let rounds = needed > 0 || exponent > self.format.exponent;
        self.block_exponent = self.block_exponent.max(needed);
        self.format = Format::signed(bits, exponent);
        self.follows_exact = false;
        self.modulus = f64::INFINITY;
        if rounds {
            // Rounding and clamping together move a code by less than one.
            self.error += SQRT_2 * power_of_two(exponent + self.block_exponent);
        }
        self.tightened()
    }
}
