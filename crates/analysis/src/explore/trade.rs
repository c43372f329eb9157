//! The last few per cent: trading bits between places at the netlist's own prices.
//!
//! The model's search knows neither the steps in a target's costs nor the user's signal. This does.

use fftsmith_graph::{List, Network, Spec};
use rayon::prelude::*;

use super::candidates::Candidate;
use super::figures::Figures;
use super::judge::Judge;

const CHANGES: [i64; 4] = [-4, -2, -1, 1];
const MOST_ROUNDS: usize = 16;
/// The most promising trades of a round are built, until one holds what it promised.
const TRIES: usize = 6;
/// The bulk of all the netlists that may be built. A limit on work, unlike one on time, gives the same core every run.
const MOST_BULK: usize = 1_500_000;

/// So many bits more at one place: an entry of the guard bits or, counting on, of the twiddle widths.
type Change = (usize, i64);

pub(super) struct Trader<'a> {
    /// As the user gave it.
    pub spec: &'a Spec,
    pub judge: &'a Judge,
    pub max_multipliers: usize,
}

impl Trader<'_> {
    /// Ever cheaper cores, from `start` on, that give up no more than `spare` by the judge's guess.
    pub fn descend(&self, start: Candidate, spare: Figures) -> Vec<Candidate> {
        let first = start.network.clone();
        let power = |figures: Figures| TradePowers(figures.0.map(|decibels| 10f64.powf(-decibels / 10.0)));
        let harm = |network: &Network| power(self.judge.guess(network));
        let allowed = power(self.judge.guess(&first).with(spare, |figure, spare| figure - spare));
        // Noise says nothing of a tone's error, which may grow only while it is a small share of the output's range.
        let range = f64::from(first.output_width - 1 + first.shift + first.estimate().block_exponent).exp2();
        let worst_error = first.estimate().error_bound.max(range / 64.0);
        let build = |from: &Candidate, changes: &[Change]| {
            let network = changed(&from.network, changes).filter(|network| {
                network.estimate().error_bound <= worst_error
                    && network.overflow_free() >= first.overflow_free()
            })?;
            Some((harm(&network), Candidate::new(network)?))
        };

        let guards = first.guard_bits.len();
        let places = (0..guards + first.twiddle_widths.len()).filter(|&place| match place < guards {
            true => self.spec.guard_bits.is_none() && self.spec.schedule.is_none(),
            false => self.spec.twiddle_width.is_none(),
        });
        let changes: Vec<Change> = places.flat_map(|place| CHANGES.map(|bits| (place, bits))).collect();
        let rounds = MOST_ROUNDS.min(MOST_BULK / (start.bulk * (changes.len() + TRIES)));

        let mut path = vec![start];
        for _ in 0..rounds {
            let now = &path[path.len() - 1];
            let (harm_now, rank) = (harm(&now.network), now.rank(self.max_multipliers));
            let effect = |&change: &Change| {
                let (harm, then) = build(now, &[change])?;
                let (excess, price) = then.rank(self.max_multipliers);
                let cost = 1e12 * (excess as f64 - rank.0 as f64) + price as f64 - rank.1 as f64;
                Some(Effect { changes: vec![change], harm: harm.plus(harm_now, -1.0), cost })
            };
            let effects: Vec<_> = changes.par_iter().filter_map(effect).collect();
            let better =
                promising(&effects, allowed.plus(harm_now, -1.0)).into_iter().take(TRIES).find_map(|trade| {
                    let (harm, then) = build(now, &trade.changes)?;
                    (harm.is_within(allowed) && then.rank(self.max_multipliers) < rank).then_some(then)
                });
            match better {
                Some(better) => path.push(better),
                None => break,
            }
        }
        path
    }
}

/// The powers of the noise and of the worst spur, as shares of the signal's.
#[derive(Clone, Copy)]
struct TradePowers([f64; 2]);

impl TradePowers {
    fn plus(self, other: Self, times: f64) -> Self {
        Self([0, 1].map(|figure| self.0[figure] + times * other.0[figure]))
    }

    /// A limit that is not a number, as of a core that has no error and needs no accuracy, allows anything.
    fn is_within(self, limit: Self) -> bool {
        (0..2).all(|figure| self.0[figure] <= limit.0[figure] || limit.0[figure].is_nan())
    }
}

#[derive(Clone)]
struct Effect {
    changes: Vec<Change>,
    harm: TradePowers,
    cost: f64,
}

/// Single changes and pairs that should save something within the spare accuracy, those that save most first.
fn promising(effects: &[Effect], spare: TradePowers) -> Vec<Effect> {
    let mut trades = effects.to_vec();
    for (index, a) in effects.iter().enumerate() {
        trades.extend(effects[..index].iter().filter(|b| b.changes[0].0 != a.changes[0].0).map(|b| Effect {
            changes: vec![a.changes[0], b.changes[0]],
            harm: a.harm.plus(b.harm, 1.0),
            cost: a.cost + b.cost,
        }));
    }
    trades.retain(|trade| trade.harm.is_within(spare) && trade.cost < 0.0);
    trades.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    trades
}

fn changed(network: &Network, changes: &[Change]) -> Option<Network> {
    let mut bits = [&network.guard_bits[..], &network.twiddle_widths].concat();
    changes.iter().for_each(|&(place, more)| bits[place] += more);
    let (guard_bits, twiddle_widths) = bits.split_at(network.guard_bits.len());
    let list = |values: &[i64]| (!values.is_empty()).then(|| List(values.to_vec()));
    let mut spec = network.resolved_spec();
    (spec.guard_bits, spec.twiddle_width) = (list(guard_bits), list(twiddle_widths));
    Network::new(&spec).ok()
}
