//! The cheapest guard bits and twiddle widths that are good enough.

use super::draft::{Outline, Rule};
use super::lower::{Choice, lower};
use super::noise::Noise;
use super::range::{exact_peak, power_of_two};
use crate::{Config, Estimate, Format, Op, Rounding, limits};

/// The share of the allowed noise that is spent. The rest covers the scatter of a measurement, and the model's error.
const SPENT: f64 = 0.88;
/// The same for truncation, where that error grows with an output noise four times as large.
const SPENT_TRUNCATING: f64 = 0.72;
/// Noise says nothing of a tone, whose rounding errors can add up in one bin: none may pass this share of full scale.
const WORST_ERROR: f64 = 1.0 / 32.0;

#[derive(Clone, Copy)]
enum Knob {
    Guard(usize),
    Twiddle(usize),
}

/// Noise and worst error as shares of what is allowed, in the worst of the core's settings, and the hardware's size.
#[derive(Clone, Copy)]
struct Score {
    noise: f64,
    error: f64,
    cost: f64,
}

/// Some bits fewer for one knob, and the harm that does for each unit of hardware that it saves.
struct Cut {
    knob: Knob,
    bits: i64,
    price: f64,
    fewer: Choice,
    then: Score,
}

/// Sets what the spec leaves open in `choice`. The first outline is the hardware's; any others are its short frames'.
/// A goal for the SQNR, in decibels, takes the place of the usual allowance of noise.
pub(super) fn choose(config: &Config, outlines: &[Outline], mut choice: Choice, goal: Option<f64>) -> Choice {
    let score = |choice: &Choice| score(config, outlines, choice, goal);
    let mut knobs = Vec::new();
    if config.guard_bits.is_none() && config.schedule.is_none() {
        choice.guard_bits = ample_guard_bits(config, &outlines[0], &choice);
        knobs.extend((0..choice.guard_bits.len()).map(Knob::Guard));
    }
    if config.twiddle_width.is_none() {
        knobs.extend((0..choice.twiddle_widths.len()).map(Knob::Twiddle));
    }
    let Some(best) = score(&choice) else { return choice };
    let spent = if config.rounding == Rounding::Truncate { SPENT_TRUNCATING } else { SPENT };
    // Where what the user fixed already spends the allowance, the rest may add a little to that.
    let noise_limit = match goal {
        None => spent.max(1.05 * best.noise + 0.05),
        Some(_) => (1.005 * best.noise).max(1.0),
    };
    let error_limit = (1.25 * best.error).max(1.0);
    let allowed = |choice: &Choice, noise: f64| {
        score(choice).filter(|score| score.noise <= noise && score.error <= error_limit)
    };

    // First take off, knob by knob, the bits that make next to no difference.
    for (taken, &knob) in knobs.iter().enumerate() {
        let slight = best.noise + (noise_limit - best.noise) * (taken + 1) as f64 / (32 * knobs.len()) as f64;
        for bits in [32, 16, 8, 4, 2, 1] {
            let has_room = |fewer: &Choice| {
                allowed(fewer, slight).is_some_and(|score| score.error <= best.error.max(0.25))
            };
            choice = fewer_bits(&choice, knob, bits).filter(has_room).unwrap_or(choice);
        }
    }
    // Then keep making the cut that saves most for its noise. Rounding twice can make one bit worse than three.
    let priced = |choice: &Choice, now: Score, knob: Knob, bits: i64| {
        let fewer = fewer_bits(choice, knob, bits)?;
        let then = allowed(&fewer, noise_limit).filter(|then| then.cost < now.cost)?;
        let harm = (then.noise - now.noise) / noise_limit + 0.1 * (then.error - now.error) / error_limit;
        Some(Cut { knob, bits, price: harm / (now.cost - then.cost), fewer, then })
    };
    while let Some(mut now) = score(&choice) {
        let all = knobs.iter().flat_map(|&knob| (1..=3).map(move |bits| (knob, bits)));
        let mut cuts: Vec<_> = all.filter_map(|(knob, bits)| priced(&choice, now, knob, bits)).collect();
        if cuts.is_empty() {
            break;
        }
        // One cut hardly ever makes another cheaper, so only the cheapest is priced again.
        loop {
            cuts.sort_by(|a, b| b.price.total_cmp(&a.price));
            let Some(Cut { knob, bits, .. }) = cuts.pop() else { break };
            let Some(cut) = priced(&choice, now, knob, bits) else { continue };
            if cuts.last().is_none_or(|next| cut.price <= next.price) {
                (choice, now) = (cut.fewer.clone(), cut.then);
            }
            cuts.push(cut);
        }
    }
    choice
}

fn fewer_bits(choice: &Choice, knob: Knob, bits: i64) -> Option<Choice> {
    let mut fewer = choice.clone();
    let (value, range) = match knob {
        Knob::Guard(entry) => (&mut fewer.guard_bits[entry], limits::GUARD_BITS),
        Knob::Twiddle(entry) => (&mut fewer.twiddle_widths[entry], limits::TWIDDLE_WIDTH),
    };
    *value -= bits;
    range.contains(value).then_some(fewer)
}

/// Guard bits that keep each rounding eight bits clear of mattering.
fn ample_guard_bits(config: &Config, outline: &Outline, choice: &Choice) -> Vec<i64> {
    let mut guard_bits = vec![8; outline.guards];
    let mut noise = Noise::input(config, outline.points);
    for draft in &outline.drafts {
        noise.amplify(&draft.op);
        let (entry, more) = match draft.rule {
            Rule::Guard(entry) => (entry, 0),
            Rule::SharedGuard(entry, more) => (entry, more),
            _ => continue,
        };
        // The input's own rounding noise is `input_width - 1` bits below the signal, at every step.
        let exponent = libm::log2(12.0 * noise.signal) as i64 / 2 - i64::from(config.input_width) - 7;
        let needed = i64::from(choice.shift) - exponent - i64::from(more);
        guard_bits[entry] = guard_bits[entry].max(needed).min(*limits::GUARD_BITS.end());
    }
    guard_bits
}

fn score(config: &Config, outlines: &[Outline], choice: &Choice, goal: Option<f64>) -> Option<Score> {
    let mut score = Score { noise: f64::MIN, error: 0.0, cost: 0.0 };
    for (index, outline) in outlines.iter().enumerate() {
        let results = lower(config, outline, choice)?;
        let (input, (format, output)) = (results[0].1, results[results.len() - 1]);
        let operands = if config.convolve { 2.0 } else { 1.0 };
        let inputs_own = operands * output.signal / input.signal / 12.0;
        score.noise = score.noise.max(match goal {
            None => (output.noise - output.least_noise) / inputs_own.max(output.lowest_bit / 12.0),
            Some(sqnr_db) => output.noise / output.signal * libm::exp10(sqnr_db / 10.0),
        });
        if index == 0 {
            let lowest_bit = power_of_two(format.exponent + output.block_exponent as i32);
            score.error = output.error_bound / (WORST_ERROR * exact_peak(config)).max(3.0 * lowest_bit);
            score.cost = cost(outline, choice, &results);
        }
    }
    Some(score)
}

/// Roughly the lookup tables of a streaming core. Lanes and target play no part, so they never change a result.
fn cost(outline: &Outline, choice: &Choice, results: &[(Format, Estimate)]) -> f64 {
    let inputs = results.iter().map(|(format, _)| f64::from(format.bits()));
    let step = |(draft, bits): (&super::draft::Draft, f64)| {
        let twiddle_bits = f64::from(choice.fraction_bits(draft));
        match &draft.op {
            Op::Butterfly { digit, .. } => {
                let adders = (digit.radix * digit.radix) as f64 * (1.0 + twiddle_bits / 8.0);
                bits * (adders + 1.0 + (digit.stride as f64 / 16.0).min(4.0))
            }
            Op::Rotate { exponents, .. } => {
                let rom = exponents.order.min(256) as f64 / 24.0;
                twiddle_bits * (rom + bits / 6.0)
            }
            Op::Untangle { .. } => bits * 8.0 + twiddle_bits * (8.0 + bits / 6.0),
            Op::Product { .. } => bits * bits / 2.0,
            _ => bits / 2.0,
        }
    };
    outline.drafts[1..].iter().zip(inputs).map(step).sum()
}
