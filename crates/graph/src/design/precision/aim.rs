//! What is good enough: the two rules of precision, or a goal in decibels.

use std::fmt;

use crate::{Config, Estimate, Rounding};

/// The share of the allowed noise that is spent. The rest covers the scatter of a measurement, and the model's error.
const SPENT: f64 = 0.88;
/// The same for truncation, where that error grows with an output noise four times as large.
const SPENT_TRUNCATING: f64 = 0.72;
/// The same for the power of spurs: a decibel is kept in hand.
const SPENT_ON_SPURS: f64 = 0.794;
/// The noise that a clean core may add, as a share of that of the output's own rounding.
const CLEAN_NOISE: f64 = 0.25;

/// The accuracy that a search is after, in decibels. What is left out is free.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Goal {
    pub sqnr_db: Option<f64>,
    pub sfdr_db: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::design) enum Aim {
    Lean,
    Clean,
    Goal(Goal),
}

impl Aim {
    /// The noise as a share of what is allowed, from the estimates at a core's two ends.
    pub fn noise(self, config: &Config, input: &Estimate, output: &Estimate) -> f64 {
        let operands = if config.convolve { 2.0 } else { 1.0 };
        let (inputs_own, outputs_own) =
            (operands * output.signal / input.signal / 12.0, output.lowest_bit / 12.0);
        let added = output.noise - output.least_noise;
        match self {
            Aim::Lean => added / inputs_own.max(outputs_own),
            Aim::Clean => added / inputs_own.max(CLEAN_NOISE * outputs_own),
            Aim::Goal(goal) => {
                goal.sqnr_db.map_or(0.0, |sqnr_db| output.noise / output.signal * libm::exp10(sqnr_db / 10.0))
            }
        }
    }

    /// The power of the largest spur as a share of what is allowed.
    pub fn spurs(self, output: &Estimate) -> f64 {
        match self {
            Aim::Clean => output.spurs.excess() * output.spurs.excess(),
            Aim::Goal(Goal { sfdr_db: Some(sfdr_db), .. }) => {
                libm::exp10((sfdr_db - output.spurs.sfdr_db()) / 10.0)
            }
            Aim::Lean | Aim::Goal(_) => 0.0,
        }
    }

    /// The share of the allowed noise that a search may spend, where the widest words leave the share `least`.
    /// If what the user fixed already spends the allowance, the rest may add a little to that.
    pub fn noise_limit(self, config: &Config, least: f64) -> f64 {
        let spent = if config.rounding == Rounding::Truncate { SPENT_TRUNCATING } else { SPENT };
        match self {
            Aim::Goal(_) => (1.005 * least).max(1.0),
            Aim::Lean | Aim::Clean => spent.max(1.05 * least + 0.05),
        }
    }

    /// The same for spurs.
    pub fn spur_limit(self, least: f64) -> f64 {
        match self {
            Aim::Goal(_) => (1.005 * least).max(1.0),
            Aim::Lean | Aim::Clean => SPENT_ON_SPURS.max(1.1 * least),
        }
    }
}

/// A condition of clean precision that a core misses, with the decibels by which it does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shortfall {
    Spurs(f64),
    Noise(f64),
    /// Something is rounded more coarsely than the output.
    Impulses,
}

impl fmt::Display for Shortfall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Shortfall::Spurs(decibels) => write!(f, "spurs may be {decibels:.1} dB too high"),
            Shortfall::Noise(decibels) => write!(f, "the core adds {decibels:.1} dB too much noise"),
            Shortfall::Impulses => {
                f.write_str("a rounding is coarser than the output, which loses small impulses")
            }
        }
    }
}

/// The fewest guard bits that a clean core has. A convolution's low bits are all noise of its operands.
pub(super) fn least_clean_guard(config: &Config) -> i64 {
    if config.convolve { i64::MIN } else { 0 }
}

/// `ends` are the estimates at the input and the output, for each setting.
pub(in crate::design) fn shortfalls(
    config: &Config,
    guard_bits: &[i64],
    ends: &[(Estimate, Estimate)],
) -> Vec<Shortfall> {
    let excess_db = |share: &dyn Fn(&(Estimate, Estimate)) -> f64| {
        Some(10.0 * libm::log10(ends.iter().map(share).fold(0.0, f64::max)))
            .filter(|&decibels| decibels >= 0.05)
    };
    let spurs = excess_db(&|(_, output)| Aim::Clean.spurs(output)).map(Shortfall::Spurs);
    let noise = excess_db(&|(input, output)| Aim::Clean.noise(config, input, output)).map(Shortfall::Noise);
    let is_coarse = guard_bits.iter().any(|&bits| bits < least_clean_guard(config));
    [spurs, noise, is_coarse.then_some(Shortfall::Impulses)].into_iter().flatten().collect()
}
