//! What every op must say of itself.

use num_complex::Complex64;

use crate::design::{Noise, Signal, Site, TableSpurs, Twiddles, root};
use crate::{Config, FrameType};

/// An op's exact result, from the values of its operands: the frame that it is given, and a product's other one.
pub type Exact = Box<dyn Fn(&[Complex64], &[Complex64]) -> Vec<Complex64> + Send + Sync>;

/// Only what most ops lack has a default, so none can go without a type, a range, a noise or a price.
pub(crate) trait Rules {
    fn name(&self) -> String;

    /// The type of its result.
    fn frame(&self, operand: FrameType) -> FrameType;

    /// The exponent of its exact result, if its twiddles had no fraction bits.
    fn exact_exponent(&self, operand: i32) -> i32 {
        operand
    }

    /// What exact arithmetic would do to white noise.
    fn amplify(&self, noise: &mut Noise);

    /// Takes the range, the noise and the spurs through it, once they have been [amplified](Self::amplify). `None`
    /// where it cannot have such widths.
    fn analyse(&self, site: &Site, signal: &mut Signal) -> Option<()>;

    /// Roughly its lookup tables in a streaming core.
    fn price(&self, widths: Widths) -> f64;

    /// For each product by a twiddle, how many bits wider than the operand its other factor is.
    fn products(&self) -> Vec<u32> {
        Vec::new()
    }

    /// Its twiddles, as the models of noise and of spurs see them.
    fn table(&self, _: TableSite) -> Option<(Twiddles, TableSpurs)> {
        None
    }

    /// See [`Op::exact`](super::Op::exact).
    fn exact(&self, operand: FrameType) -> Option<Exact>;
}

/// The bits of an op's operand, and the fraction bits of its twiddles.
#[derive(Clone, Copy)]
pub(crate) struct Widths {
    pub bits: f64,
    pub twiddle_bits: f64,
}

impl Widths {
    /// The price of a register.
    pub fn held(self) -> f64 {
        self.bits / 2.0
    }
}

/// Where in a network a table of twiddles stands.
#[derive(Clone, Copy)]
pub(crate) struct TableSite<'a> {
    pub config: &'a Config,
    pub points: usize,
    pub stage: usize,
    /// Whether it is in a convolution's inverse, which turns one bin into a tone.
    pub spreads: bool,
}

impl TableSite<'_> {
    pub fn is_squared(self) -> bool {
        self.config.spectrometer.has_power
    }
}

/// An op that adds no error and changes no range.
pub(super) trait Lossless {
    fn name(&self) -> String;

    fn frame(&self, operand: FrameType) -> FrameType;
}

impl<T: Lossless> Rules for T {
    fn name(&self) -> String {
        Lossless::name(self)
    }

    fn frame(&self, operand: FrameType) -> FrameType {
        Lossless::frame(self, operand)
    }

    fn amplify(&self, _: &mut Noise) {}

    fn analyse(&self, site: &Site, signal: &mut Signal) -> Option<()> {
        if let Signal::Amplitudes(amplitudes) = signal {
            amplitudes.lose(site);
        }
        Some(())
    }

    fn price(&self, widths: Widths) -> f64 {
        widths.held()
    }

    fn exact(&self, _: FrameType) -> Option<Exact> {
        None
    }
}

/// The exact result of an op that only changes how values are held.
pub(super) fn unchanged() -> Option<Exact> {
    Some(Box::new(|values, _| values.to_vec()))
}

/// `e^(±2πi × turn / order)`, with ±1 and ±j exact.
pub(super) fn exact_root(turn: usize, order: usize, counter_clockwise: bool) -> Complex64 {
    let root = if (4 * turn).is_multiple_of(order) {
        Complex64::I.powu((4 * turn / order) as u32)
    } else {
        root(turn, order)
    };
    if counter_clockwise { root } else { root.conj() }
}
