//! What is good enough: the two rules of precision, or a goal in decibels.

use std::fmt;

use crate::{Config, Decimation, Estimate, Rounding};

/// The share of the allowed noise that is spent. The rest covers the scatter of a measurement, and the model's error.
const SPENT: f64 = 0.88;
/// The same for truncation, where that error grows with an output noise four times as large.
const SPENT_TRUNCATING: f64 = 0.72;
/// The same for the power of spurs: a decibel is kept in hand.
const SPENT_ON_SPURS: f64 = 0.794;
/// The noise that a clean core may add, as a share of that of the output's own rounding.
const CLEAN_NOISE: f64 = 0.25;
/// The deviation that the bins' gains may have in power, in units of an integration's own scatter, which is the mean over
/// the root of the frames. From peak to peak they span about five times as much.
const RIPPLE_OF_GAINS: f64 = 0.07;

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
    /// What clean precision also asks of an integration.
    Steady,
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
            Aim::Steady => {
                let frames = config.spectrometer.summed as f64;
                let allowed = (12.0 * inputs_own * steady_noise(config)).max(2.0 * outputs_own);
                let of_roundings = (output.noise - output.twiddle_noise).max(0.0) / allowed;
                of_roundings.max(4.0 * output.gain_spread * frames / RIPPLE_OF_GAINS.powi(2))
            }
            Aim::Goal(goal) => {
                goal.sqnr_db.map_or(0.0, |sqnr_db| output.noise / output.signal * libm::exp10(sqnr_db / 10.0))
            }
        }
    }

    /// The power of the largest spur as a share of what is allowed.
    pub fn spurs(self, output: &Estimate) -> f64 {
        match self {
            Aim::Clean | Aim::Steady => output.spurs.excess() * output.spurs.excess(),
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
            Aim::Lean | Aim::Clean | Aim::Steady => spent.max(1.05 * least + 0.05),
        }
    }

    /// The same for spurs.
    pub fn spur_limit(self, least: f64) -> f64 {
        match self {
            Aim::Goal(_) => (1.005 * least).max(1.0),
            Aim::Lean | Aim::Clean | Aim::Steady => SPENT_ON_SPURS.max(1.1 * least),
        }
    }
}

/// A condition of clean precision that a core misses, with the decibels by which it does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shortfall {
    Spurs(f64),
    Noise(f64),
    Ripple(f64),
    /// Something is rounded more coarsely than the output.
    Impulses,
}

impl fmt::Display for Shortfall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Shortfall::Spurs(decibels) => write!(f, "spurs may be {decibels:.1} dB too high"),
            Shortfall::Noise(decibels) => write!(f, "the core adds {decibels:.1} dB too much noise"),
            Shortfall::Ripple(decibels) => {
                write!(f, "an integration's ripple may be {decibels:.1} dB too high")
            }
            Shortfall::Impulses => {
                f.write_str("a rounding is coarser than the output, which loses small impulses")
            }
        }
    }
}

/// The fewest guard bits that a clean core has. A convolution's low bits are all noise of loud operands, but block
/// floating point is there for quiet ones.
pub(super) fn least_clean_guard(config: &Config) -> i64 {
    if config.convolve && !config.scaling.has_exponent() { i64::MIN } else { 0 }
}

/// The noise that roundings may add in an integration, as if at the input and in its codes squared. Each of two effects
/// then gives noise of 2 codes a ripple of a third of its scatter.
fn steady_noise(config: &Config) -> f64 {
    let frames = config.spectrometer.summed as f64;
    // Some bins get none of this noise, and others twice the mean.
    let of_power = 0.6 / frames.sqrt();
    // A small sum takes few values, whose errors after one twiddle lean one way. That changes the gain by an amount that
    // goes with the error's amplitude, and that averages out over the first rotation's twiddles. The factor is measured.
    let first_twiddles =
        if config.decimation == Decimation::Frequency { config.points().max(16) } else { 16 };
    of_power.min(0.4 * first_twiddles as f64 / frames)
}

/// The guard bits that keep the rounding of an integration's spectrum to half of the noise that roundings may add.
pub(super) fn spectrum_guard(config: &Config, input: &Estimate, spectrum: &Estimate) -> i64 {
    let allowed = spectrum.signal / input.signal * steady_noise(config);
    (0..)
        .find(|&bits| 1.0 / 12.0 <= libm::exp2(2.0 * bits as f64) * allowed / 2.0)
        .expect("some number is enough")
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
    let ripple = excess_db(&|(input, output)| Aim::Steady.noise(config, input, output));
    let ripple = ripple.filter(|_| config.spectrometer.summed > 1).map(Shortfall::Ripple);
    let is_coarse = guard_bits.iter().any(|&bits| bits < least_clean_guard(config));
    [spurs, noise, ripple, is_coarse.then_some(Shortfall::Impulses)].into_iter().flatten().collect()
}
