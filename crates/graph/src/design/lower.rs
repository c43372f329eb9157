//! Giving an outline its formats, for one choice of scaling and precision.

use super::draft::{Draft, Outline, Rule};
use super::noise::Noise;
use super::power::{self, Spectrum};
use super::range::{self, Range, power_of_two};
use super::{Estimate, Spurs, doubles_when_skipped, guarded_exponent};
use crate::{Config, Format, Op, Scaling};

/// Beyond this, the bounds' own integers could overflow. It is far more than a finished network may have.
const HOPELESS_BITS: u32 = 110;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Choice {
    pub shift: u32,
    /// `None` while it is still to be found from the range.
    pub output_width: Option<u32>,
    /// One for each of the outline's, and perhaps one more for a spectrum that is squared.
    pub guard_bits: Vec<i64>,
    pub twiddle_widths: Vec<i64>,
}

impl Choice {
    /// Two bits of a twiddle stand before the point: with them ±1 is exact, and cos ± sin fits too.
    pub fn fraction_bits(&self, draft: &Draft) -> u32 {
        draft.twiddles.as_ref().map_or(0, |table| self.twiddle_widths[table.entry] as u32 - 2)
    }
}

/// The format and estimate of each draft's result; `None` where a word would be absurdly wide.
pub(super) fn lower(config: &Config, outline: &Outline, choice: &Choice) -> Option<Vec<(Format, Estimate)>> {
    let mut range = Range::input(Format::signed(config.input_width, 0), config.rounding);
    let mut noise = Noise::input(config, outline.points);
    let mut spurs = Spurs::input(config, outline.points);
    let (mut guarded, halvings) =
        (guarded_exponent(config, choice.shift) as i32, outline.halvings.unwrap_or(0));
    // Unless a frame is given its shift, a short one has less.
    let port = config.short_shift(choice.shift, if config.scaling == Scaling::Runtime { 0 } else { halvings })
        as i32;
    let port_width = choice.output_width;
    let last_sum = outline
        .drafts
        .iter()
        .rposition(|draft| matches!(draft.op, Op::Butterfly { .. } | Op::Untangle { .. }));

    let mut results = Vec::with_capacity(outline.drafts.len());
    let (linear, squared) = outline.drafts.split_at(outline.linear());
    let halved = power_of_two(-(halvings as i32));
    for (index, draft) in linear.iter().enumerate() {
        let (op, fraction_bits, before) = (&draft.op, choice.fraction_bits(draft), range.format.exponent);
        let exponent = match draft.rule {
            Rule::Keep | Rule::Word => before,
            Rule::Port => port,
            Rule::NoCoarserThanPort => port.min(before),
            Rule::Fraction => -choice.guard_bits[0].max(0) as i32,
            Rule::Guard(entry) => {
                (guarded - choice.guard_bits[entry] as i32).max(op.exact_exponent(before, fraction_bits))
            }
            Rule::SharedGuard(entry, more) => guarded - choice.guard_bits[entry] as i32 - more,
            // The passes that a short frame leaves out drop nothing, so its spectrum is that much finer.
            Rule::Spectrum => {
                guarded
                    - choice.guard_bits.get(outline.guards).map_or(0, |&bits| bits as i32)
                    - if config.shares_datapath() { halvings as i32 } else { 0 }
            }
            Rule::Skipped(stage) => {
                let doubled = i32::from(doubles_when_skipped(config, stage, choice.shift));
                guarded -= doubled;
                before - doubled
            }
        };
        if range.format.bits() as i32 + before - exponent > HOPELESS_BITS as i32 {
            return None;
        }
        let bits = || match draft.rule {
            Rule::Word => port_width.map(|port| {
                let least = if config.scaling.has_exponent() { port } else { port.max(config.input_width) };
                (i64::from(least) + choice.guard_bits[0]).clamp(3, HOPELESS_BITS.into()) as u32
            }),
            _ => port_width,
        };

        noise.amplify(op);
        match (&draft.twiddles, op) {
            (Some(table), _) => noise.multiply(op, table, fraction_bits, exponent),
            (None, Op::Normalize) => noise.normalize(bits()?, [before, exponent]),
            (None, _) => noise.round(exponent),
        }
        range = match op {
            Op::Butterfly { digit, .. } if digit.radix == 2 => range.butterfly(*digit),
            Op::Butterfly { digit, .. } => range.odd_butterfly(digit.radix, fraction_bits, exponent),
            Op::Rotate { exponents, .. } => range.rotate(exponents, fraction_bits, exponent),
            Op::Untangle { inverse, .. } => range.untangle(*inverse, fraction_bits, exponent),
            Op::Product { .. } => range.product(config.size, exponent),
            Op::Window { window, .. } => range.window(window, fraction_bits, exponent),
            // Zeros below a spectrum would only widen its squares.
            Op::Round if draft.rule == Rule::Spectrum => range.round(exponent.max(before)),
            Op::Round | Op::Shift { .. } => range.round(exponent),
            Op::Saturate => bits().map_or(range, |bits| range.saturate(bits)),
            Op::Normalize => range.normalize(bits()?, exponent),
            Op::Input(_) | Op::Output | Op::Permute(_) | Op::Swap | Op::Divide(_) => range,
            Op::Power { .. } | Op::Accumulate(_) => unreachable!("{op} is not linear"),
        };
        if Some(index) == last_sum {
            range = range.limited(range::exact_peak(config) * halved);
        }
        if range.format.bits() > HOPELESS_BITS {
            return None;
        }
        spurs.step(
            op,
            draft.twiddles.as_ref().map(|table| &table.spurs),
            fraction_bits,
            Format { exponent, ..range.format },
        );
        let estimate = Estimate {
            signal: noise.signal,
            noise: noise.noise,
            least_noise: noise.rounded_once(exponent),
            twiddle_noise: noise.signal * noise.of_twiddles,
            gain_spread: noise.gain_spread(),
            lowest_bit: power_of_two(2 * exponent) * noise.block_power,
            error_bound: range.error_bound(),
            block_exponent: range.block_exponent as u32,
            spurs,
        };
        results.push((range.format, estimate));
    }
    if !squared.is_empty() {
        let format = range.format;
        let unscaled = 2 * (format.bits() as i32 + (format.exponent - port / 2).max(0));
        if unscaled + config.spectrometer.summed_bits() as i32 > HOPELESS_BITS as i32 {
            return None;
        }
        let estimate = results[outline.spectrum()].1;
        let spectrum = Spectrum {
            format,
            estimate,
            modulus: range::exact_modulus(config) * halved,
            noise: noise.squared(),
        };
        results.extend(power::lower(config, squared, spectrum, (port, port_width)));
    }
    Some(results)
}
