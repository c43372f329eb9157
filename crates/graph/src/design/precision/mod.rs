//! The cheapest guard bits and twiddle widths that are good enough.
//!
//! A greedy search starts from ample widths, and keeps taking off the bits that save most for the harm that they do.

mod aim;
mod price;

pub(super) use aim::{Aim, shortfalls};
pub use aim::{Goal, Shortfall};

use super::draft::{Outline, Rule};
use super::guarded_exponent;
use super::lower::{Choice, lower};
use super::noise::Noise;
use super::range::{exact_peak, power_of_two};
use crate::{Config, Scaling, limits};

/// Rounding errors can add up in one bin. Whatever the aim, no input may make them pass this share of full scale.
const WORST_ERROR: f64 = 1.0 / 32.0;
const HALVINGS: [i64; 6] = [32, 16, 8, 4, 2, 1];

/// One width that is open.
#[derive(Clone, Copy)]
enum Knob {
    Guard(usize),
    Twiddle(usize),
}

/// Noise, spurs and worst error as shares of what is allowed, in the worst of the core's settings, and the size.
#[derive(Clone, Copy)]
struct Score {
    noise: f64,
    spurs: f64,
    error: f64,
    cost: f64,
    widest_word: u32,
}

/// Some bits fewer for one knob, and the harm that does for each unit of hardware that it saves.
struct Cut {
    knob: Knob,
    bits: i64,
    price: f64,
    fewer: Choice,
    then: Score,
}

struct Search<'a> {
    config: &'a Config,
    /// The first is the hardware's; any others are its short frames'.
    outlines: &'a [Outline],
    aim: Aim,
    knobs: Vec<Knob>,
    /// No knob goes below its value here.
    floor: Choice,
}

/// Sets what the spec leaves open in `choice`, whose open twiddles are the widest.
pub(super) fn choose(config: &Config, outlines: &[Outline], mut choice: Choice, aim: Aim) -> Choice {
    let search = Search::new(config, outlines, aim, &choice);
    if has_open_guard_bits(config) {
        choice.guard_bits = ample_guard_bits(config, &outlines[0], &choice);
    }
    search.descend(choice)
}

/// From lean widths to clean ones. No width shrinks, so no signal fares worse.
pub(super) fn refine(config: &Config, outlines: &[Outline], lean: Choice) -> Choice {
    let clean = widen(config, outlines, Aim::Clean, lean);
    let Some(results) = lower(config, &outlines[0], &clean).filter(|_| config.spectrometer.summed > 1) else {
        return clean;
    };
    let mut steady = clean.clone();
    // A coarser output could not show what a finer spectrum gains.
    if has_open_guard_bits(config) && outlines[0].guards > 0 && guarded_exponent(config, clean.shift) == 0 {
        let bits = aim::spectrum_guard(config, &results[0].1, &results[outlines[0].spectrum()].1);
        steady.guard_bits.extend((bits > 0).then_some(bits));
    }
    let score = |choice: &Choice| Search::new(config, outlines, Aim::Steady, choice).score(choice);
    match score(&steady).filter(|score| score.widest_word <= limits::WORD_BITS) {
        Some(score) if score.noise > 1.0 => widen(config, outlines, Aim::Steady, steady),
        Some(_) => steady,
        None => clean,
    }
}

/// The cheapest widths that meet an aim, of those that are no narrower than `lean`.
fn widen(config: &Config, outlines: &[Outline], aim: Aim, lean: Choice) -> Choice {
    let mut search = Search::new(config, outlines, aim, &lean);
    let (mut ample, guard_bits) = (lean.clone(), ample_guard_bits(config, &outlines[0], &lean));
    for &knob in &search.knobs {
        match knob {
            Knob::Twiddle(entry) => ample.twiddle_widths[entry] = *limits::TWIDDLE_WIDTH.end(),
            Knob::Guard(entry) => {
                // A tone's roundings add up in amplitude, so they need more bits than noise does.
                let enough = guard_bits[entry] + i64::from(outlines[0].points.ilog2()) + 2;
                let enough = enough.min(*limits::GUARD_BITS.end());
                for bits in HALVINGS {
                    let more = knob.turned(&ample, bits);
                    let fits =
                        search.score(&more).is_some_and(|score| score.widest_word <= limits::WORD_BITS);
                    if fits && more.guard_bits[entry] <= enough {
                        ample = more;
                    }
                }
            }
        }
    }
    let least = lean.guard_bits.iter().zip(&ample.guard_bits);
    search.floor.guard_bits =
        least.map(|(&lean, &ample)| lean.max(aim::least_clean_guard(config)).min(ample)).collect();
    search.floor.twiddle_widths = lean.twiddle_widths;
    search.descend(ample)
}

fn has_open_guard_bits(config: &Config) -> bool {
    config.guard_bits.is_none() && config.scaling.schedule().is_none()
}

impl Knob {
    fn of(self, choice: &Choice) -> i64 {
        match self {
            Knob::Guard(entry) => choice.guard_bits[entry],
            Knob::Twiddle(entry) => choice.twiddle_widths[entry],
        }
    }

    fn turned(self, choice: &Choice, more_bits: i64) -> Choice {
        let mut turned = choice.clone();
        match self {
            Knob::Guard(entry) => turned.guard_bits[entry] += more_bits,
            Knob::Twiddle(entry) => turned.twiddle_widths[entry] += more_bits,
        }
        turned
    }
}

impl<'a> Search<'a> {
    fn new(config: &'a Config, outlines: &'a [Outline], aim: Aim, choice: &Choice) -> Self {
        let guards = (0..outlines[0].guards).filter(|_| has_open_guard_bits(config)).map(Knob::Guard);
        let twiddles = (0..choice.twiddle_widths.len()).filter(|_| config.twiddle_width.is_none());
        // Where the exponent only acts at the end, a quiet frame needs every bit that the output can show.
        let floats_last = config.floats_at_the_end() && !config.convolve;
        let floor = Choice {
            guard_bits: vec![
                if floats_last { 0 } else { *limits::GUARD_BITS.start() };
                choice.guard_bits.len()
            ],
            twiddle_widths: vec![*limits::TWIDDLE_WIDTH.start(); choice.twiddle_widths.len()],
            ..*choice
        };
        Self { config, outlines, aim, knobs: guards.chain(twiddles.map(Knob::Twiddle)).collect(), floor }
    }

    fn fewer_bits(&self, choice: &Choice, knob: Knob, bits: i64) -> Option<Choice> {
        (knob.of(choice) - bits >= knob.of(&self.floor)).then(|| knob.turned(choice, -bits))
    }

    fn descend(&self, mut choice: Choice) -> Choice {
        let Some(best) = self.score(&choice) else { return choice };
        let noise_limit = self.aim.noise_limit(self.config, best.noise);
        let spur_limit = self.aim.spur_limit(best.spurs);
        let error_limit = (1.25 * best.error).max(1.0);
        let allowed = |choice: &Choice, noise: f64, spurs: f64| {
            self.score(choice)
                .filter(|score| score.noise <= noise && score.spurs <= spurs && score.error <= error_limit)
        };

        // First take off, knob by knob, the bits that make next to no difference.
        for (taken, &knob) in self.knobs.iter().enumerate() {
            let slight = |best: f64, limit: f64| {
                best + (limit - best) * (taken + 1) as f64 / (32 * self.knobs.len()) as f64
            };
            for bits in HALVINGS {
                let has_room = |fewer: &Choice| {
                    allowed(fewer, slight(best.noise, noise_limit), slight(best.spurs, spur_limit))
                        .is_some_and(|score| score.error <= best.error.max(0.25))
                };
                choice = self.fewer_bits(&choice, knob, bits).filter(has_room).unwrap_or(choice);
            }
        }
        // Then keep making the cut that saves most for its harm. Rounding twice can make one bit worse than three.
        let priced = |choice: &Choice, now: Score, knob: Knob, bits: i64| {
            let fewer = self.fewer_bits(choice, knob, bits)?;
            let then = allowed(&fewer, noise_limit, spur_limit).filter(|then| then.cost < now.cost)?;
            let harm = (then.noise - now.noise) / noise_limit
                + 0.1 * (then.error - now.error) / error_limit
                + (then.spurs - now.spurs) / spur_limit;
            Some(Cut { knob, bits, price: harm / (now.cost - then.cost), fewer, then })
        };
        while let Some(mut now) = self.score(&choice) {
            let all = self.knobs.iter().flat_map(|&knob| (1..=3).map(move |bits| (knob, bits)));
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

    fn score(&self, choice: &Choice) -> Option<Score> {
        let config = self.config;
        let mut score = Score { noise: f64::MIN, spurs: 0.0, error: 0.0, cost: 0.0, widest_word: 0 };
        for (index, outline) in self.outlines.iter().enumerate() {
            let results = lower(config, outline, choice)?;
            let (input, (format, spectrum)) = (&results[0].1, &results[outline.spectrum()]);
            // A goal is for what comes out, be it a power.
            let judged =
                if matches!(self.aim, Aim::Goal(_)) { &results[results.len() - 1].1 } else { spectrum };
            score.noise = score.noise.max(self.aim.noise(config, input, judged));
            score.spurs = score.spurs.max(self.aim.spurs(judged));
            if config.scaling == Scaling::Runtime && self.aim == Aim::Clean && !config.spectrometer.has_power
            {
                // The coarser the output, the more of what a clean core may have is the output's own.
                let port = outline.drafts.iter().position(|draft| draft.rule == Rule::Port)?;
                let shifted = |shift: u32| results[port - 1].1.spurs.shifted(shift).excess().powi(2);
                score.spurs = (1..=config.full_width()).map(shifted).fold(score.spurs, f64::max);
            }
            if index == 0 {
                let lowest_bit = power_of_two(format.exponent + spectrum.block_exponent as i32);
                score.error = spectrum.error_bound / (WORST_ERROR * exact_peak(config)).max(3.0 * lowest_bit);
                score.cost = price::cost(outline, choice, &results);
                if matches!(self.aim, Aim::Clean | Aim::Steady) {
                    score.cost += price::of_wide_products(outline, choice, &results);
                }
                score.widest_word = outline.signed_words(&results).max().unwrap_or(0);
            }
        }
        Some(score)
    }
}

/// Guard bits that keep each rounding eight bits clear of mattering.
fn ample_guard_bits(config: &Config, outline: &Outline, choice: &Choice) -> Vec<i64> {
    let mut guard_bits = vec![8; outline.guards];
    let mut noise = Noise::input(config, outline.points);
    for draft in outline.drafts.iter().filter(|draft| draft.twin.is_none()) {
        draft.op.rules(|rules| rules.amplify(&mut noise));
        let (entry, more) = match draft.rule {
            Rule::Guard(entry) => (entry, 0),
            Rule::SharedGuard(entry, more) => (entry, more),
            _ => continue,
        };
        // The input's own rounding noise is `input_width - 1` bits below the signal, at every step.
        let exponent = libm::log2(12.0 * noise.signal) as i64 / 2 - i64::from(config.input_width) - 7;
        let needed = i64::from(guarded_exponent(config, choice.shift)) - exponent - i64::from(more);
        guard_bits[entry] = guard_bits[entry].max(needed).min(*limits::GUARD_BITS.end());
    }
    guard_bits
}
