//! Giving an outline its formats, for one choice of scaling and precision.

use super::draft::{Draft, Outline, Rule};
use super::range::{self, power_of_two};
use super::signal::{Signal, Site};
use super::{Estimate, doubles_when_skipped, guarded_exponent};
use crate::{Config, Format, Op, Scaling};

/// Beyond this, the bounds' own integers could overflow. It is far more than a finished network may have.
pub(crate) const HOPELESS_BITS: u32 = 110;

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
    let mut signal = Signal::input(config, outline.points);
    let (mut guarded, halvings) =
        (guarded_exponent(config, choice.shift) as i32, outline.halvings.unwrap_or(0));
    // Unless a frame is given its shift, a short one has less.
    let port = config.short_shift(choice.shift, if config.scaling == Scaling::Runtime { 0 } else { halvings })
        as i32;
    let port_width = choice.output_width;
    let sums = |draft: &Draft| matches!(draft.op, Op::Butterfly { .. }) || draft.op.untangles();
    let (last_sum, halved) = (outline.drafts.iter().rposition(sums), power_of_two(-(halvings as i32)));
    let modulus = range::exact_modulus(config) * halved;

    let mut results = Vec::with_capacity(outline.drafts.len());
    for (index, draft) in outline.drafts.iter().enumerate() {
        if let Some(twin) = draft.twin {
            results.push(results[twin]);
            continue;
        }
        let (op, fraction_bits, before) = (&draft.op, choice.fraction_bits(draft), signal.format().exponent);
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
        let is_linear = matches!(signal, Signal::Amplitudes(_));
        if is_linear && signal.format().bits() as i32 + before - exponent > HOPELESS_BITS as i32 {
            return None;
        }
        let width = match draft.rule {
            Rule::Word => port_width.map(|port| {
                let least = if config.scaling.has_exponent() { port } else { port.max(config.input_width) };
                (i64::from(least) + choice.guard_bits[0]).clamp(3, HOPELESS_BITS.into()) as u32
            }),
            _ => port_width,
        };
        let site = Site {
            config,
            draft,
            fraction_bits,
            exponent,
            width,
            is_spectrum: draft.rule == Rule::Spectrum,
            port,
            modulus,
        };
        op.rules(|rules| {
            if is_linear {
                rules.amplify(&mut signal.amplitudes().noise);
            }
            rules.analyse(&site, &mut signal)
        })?;
        if let Signal::Amplitudes(signal) = &mut signal {
            if Some(index) == last_sum {
                signal.range = signal.range.limited(range::exact_peak(config) * halved);
            }
            if signal.range.format.bits() > HOPELESS_BITS {
                return None;
            }
            signal.spurs.step(op, draft.twiddles.as_ref().map(|table| &table.spurs), fraction_bits, exponent);
        }
        results.push((signal.format(), signal.estimate(exponent)));
    }
    Some(results)
}
