//! Weighing a frame, and in a filter bank the frames before it.

use num_complex::Complex64;

use super::rules::{Exact, Rules, TableSite, Widths};
use crate::design::{Noise, Range, SLACK, Signal, Site, TableSpurs, Twiddles, power_of_two};
use crate::{Format, FrameType, Window};

pub(super) struct Weigh<'a>(pub &'a Window);

impl Rules for Weigh<'_> {
    fn name(&self) -> String {
        if self.0.taps() > 1 { "filter bank" } else { "window" }.into()
    }

    fn frame(&self, operand: FrameType) -> FrameType {
        operand
    }

    fn amplify(&self, noise: &mut Noise) {
        noise.signal *= self.0.gains().power;
    }

    fn analyse(&self, site: &Site, signal: &mut Signal) -> Option<()> {
        let (signal, window) = (signal.amplitudes(), self.0);
        signal.lose(site);
        signal.range = signal.range.window(window, site.fraction_bits, site.exponent);
        signal.spurs.carrier *= window.tone_gain();
        signal.spurs.input_noise *= window.gains().power;
        signal.spurs.scallop = (window.gains().between_bins / window.tone_gain()).clamp(0.25, 1.0);
        Some(())
    }

    fn price(&self, Widths { bits, twiddle_bits }: Widths) -> f64 {
        let rom = self.0.size().min(512) as f64 / 96.0;
        self.0.taps() as f64 * twiddle_bits * (rom + bits / 9.0)
    }

    fn exact(&self, operand: FrameType) -> Option<Exact> {
        // Re and im share a coefficient, unless they are two real samples.
        let (points, words) = (operand.points, operand.words_per_sample());
        let factors: Vec<_> = self.0.values().flat_map(|value| std::iter::repeat_n(value, words)).collect();
        // It is given all the frames that the taps reach, the oldest first.
        Some(Box::new(move |values, _| {
            let weighted = |at: usize| {
                Complex64::new(values[at].re * factors[2 * at], values[at].im * factors[2 * at + 1])
            };
            (0..points).map(|at| (at..values.len()).step_by(points).map(weighted).sum()).collect()
        }))
    }

    fn products(&self) -> Vec<u32> {
        vec![0; 2 * self.0.taps()]
    }

    fn table(&self, site: TableSite) -> Option<(Twiddles, TableSpurs)> {
        // The errors of all the taps add up, and do not shrink with the carrier.
        let (size, strength) = (self.0.size(), (self.0.taps() as f64).sqrt() / self.0.tone_gain());
        Some((
            Twiddles::of_window(self.0, site.points, site.is_squared()),
            TableSpurs::new(size, Vec::new(), size, strength),
        ))
    }
}

impl Range {
    /// It is the first step, so its input is exact.
    fn window(mut self, window: &Window, fraction_bits: u32, exponent: i32) -> Self {
        let (reach, one) = (window.gains().reach, power_of_two(fraction_bits as i32));
        // Each coefficient is off by up to half a code.
        let off = window.taps() as f64 / 2.0;
        let [up, down, both] = reach.map(|sum| (sum * SLACK * one + off) as i128);
        let Format { low, high, .. } = self.format;
        let (low, high) = match window.taps() {
            1 => ((low * up).min(-high * down), (high * up).max(-low * down)),
            _ => (low * both, -low * both),
        };
        self.format = Format { low, high, exponent: -(fraction_bits as i32) };
        (self.error, self.exact, self.modulus) =
            (self.exact * off / one, self.exact * reach[2], f64::INFINITY);
        self.round(exponent)
    }
}
