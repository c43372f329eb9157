//! Where a convolution's two spectra meet. They have been through the same steps, so one analysis stands for both.

use num_complex::Complex64;

use super::rules::{Exact, Rules, Widths};
use crate::FrameType;
use crate::design::{Noise, Range, Signal, Site, power_of_two};

pub(super) struct Product {
    pub shift: u32,
    pub is_packed: bool,
}

impl Rules for Product {
    fn name(&self) -> String {
        "product".into()
    }

    fn frame(&self, operand: FrameType) -> FrameType {
        operand
    }

    fn amplify(&self, noise: &mut Noise) {
        noise.meet(self.shift as i32);
    }

    fn analyse(&self, site: &Site, signal: &mut Signal) -> Option<()> {
        let signal = signal.amplitudes();
        signal.lose(site);
        signal.range = signal.range.product(1 << self.shift, site.exponent);
        signal.spurs.square(self.shift as i32);
        Some(())
    }

    fn price(&self, Widths { bits, .. }: Widths) -> f64 {
        bits * bits / 2.0
    }

    fn exact(&self, _: FrameType) -> Option<Exact> {
        let (scale, is_packed) = (power_of_two(-(self.shift as i32)), self.is_packed);
        Some(Box::new(move |own, other| {
            let product = |(at, (a, b)): (usize, (&Complex64, &Complex64))| match at {
                0 if is_packed => Complex64::new(a.re * b.re, a.im * b.im) * scale,
                _ => a * b * scale,
            };
            own.iter().zip(other).enumerate().map(product).collect()
        }))
    }

    fn exact_exponent(&self, operand: i32) -> i32 {
        2 * operand - self.shift as i32
    }
}

impl Range {
    /// The product of two spectra with these bounds, divided by their length.
    fn product(mut self, points: usize, exponent: i32) -> Self {
        let (points, error) = (points as f64, self.error_bound());
        self.frame_error = Some(2.0 * error * self.exact / points.sqrt() + error * error);
        self.modulus = self.modulus * self.modulus / points;
        self.exact = self.exact * self.exact / points;
        self.error = 0.0;
        self.rounded_from_circle(exponent)
    }
}
