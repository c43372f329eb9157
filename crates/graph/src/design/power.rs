//! The formats and estimates of the steps that follow a spectrometer's spectrum: its power, their sum, and the output.
//!
//! None of their widths is open. The spectrum is designed as the output of a plain core would be, and these steps
//! lose next to nothing more.

use super::Estimate;
use super::draft::{Draft, Rule};
use super::noise::PowerNoise;
use super::range::{SLACK, power_of_two};
use crate::{Config, Format, Op, Rounding, Scaling};

/// The bits that each power keeps below the output's lowest. As many as the sum gains make a steady signal's result
/// that of one rounding. A short integration needs more to keep their noise down, and truncation for its bias.
fn guard_bits(config: &Config) -> i32 {
    match config.spectrometer.summed_bits() as i32 {
        0 => 0,
        bits => bits.max(4) + if config.rounding == Rounding::Truncate { 2 } else { 0 },
    }
}

/// The spectrum that is squared.
pub(super) struct Spectrum {
    pub format: Format,
    pub estimate: Estimate,
    /// No exact bin has a larger modulus.
    pub modulus: f64,
    pub noise: PowerNoise,
}

/// `port` is the exponent of the output, and `width` its width once that is known.
pub(super) fn lower(
    config: &Config,
    drafts: &[Draft],
    spectrum: Spectrum,
    (port, width): (i32, Option<u32>),
) -> Vec<(Format, Estimate)> {
    let Spectrum { format, estimate, modulus, mut noise } = spectrum;
    let (summed, miss) = (config.spectrometer.summed, estimate.error_bound);
    let largest = format.high.max(-format.low);
    let of_circle = ((modulus + miss).powi(2) * SLACK * power_of_two(-2 * format.exponent)) as i128;
    let mut format =
        Format { low: 0, high: of_circle.min(2 * largest * largest), exponent: 2 * format.exponent };
    let mut error_bound = (2.0 * modulus + miss) * miss;

    // Where the hardware drops a different number of bits for each frame, it has them all until then.
    let shift_varies = config.scaling == Scaling::Runtime || config.runtime_size && config.shares_datapath();
    let step = |draft: &Draft| {
        let exponent = match (&draft.op, draft.rule) {
            (Op::Power { .. }, _) if !shift_varies => format.exponent.max(port - guard_bits(config)),
            (_, Rule::Port) => port,
            _ => format.exponent,
        };
        let dropped = exponent - format.exponent;
        if dropped > 0 {
            let codes = if config.rounding == Rounding::Truncate { 1.0 } else { 0.5 };
            error_bound += codes * power_of_two(exponent);
        }
        noise.round(dropped, exponent);
        format = Format { low: 0, high: config.rounding.apply(format.high, dropped).max(1), exponent };
        match (&draft.op, width) {
            (Op::Accumulate(_), _) => {
                format.high = format.high.saturating_mul(summed as i128);
                error_bound *= summed as f64;
                noise.accumulate(summed);
            }
            (Op::Saturate, Some(bits)) => format = Format::unsigned(bits, exponent),
            _ => {}
        }
        let estimate = Estimate {
            signal: noise.signal,
            noise: noise.noise,
            least_noise: noise.rounded_once(exponent),
            twiddle_noise: 0.0,
            gain_spread: 0.0,
            lowest_bit: power_of_two(2 * exponent),
            error_bound: error_bound * SLACK,
            block_exponent: 0,
            spurs: estimate.spurs.squared(summed, port, width),
        };
        (format, estimate)
    };
    drafts.iter().map(step).collect()
}
