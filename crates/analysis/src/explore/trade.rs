//! The last few per cent: trading bits between places at the netlist's own prices.
//!
//! The model's search knows neither the steps in a target's costs nor the user's signal. This does.

use fftsmith_graph::{List, Network, Spec};
use rayon::prelude::*;

use super::candidates::Candidate;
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
    /// Ever cheaper cores, from `start` on, that give up no more than `spare_db` by the judge's guess.
    pub fn descend(&self, start: Candidate, spare_db: f64) -> Vec<Candidate> {
        let first = start.network.clone();
        let noise = |network: &Network| 10f64.powf(-self.judge.guess(network) / 10.0);
        let allowed = noise(&first) * 10f64.powf(spare_db / 10.0);
        // Noise says nothing of a tone's error, which may grow only while it is a small share of the output's range.
        let range = f64::from(first.output_width - 1 + first.shift + first.estimate().block_exponent).exp2();
        let worst_error = first.estimate().error_bound.max(range / 64.0);
        let build = |from: &Candidate, changes: &[Change]| {
            let network = changed(&from.network, changes).filter(|network| {
                network.estimate().error_bound <= worst_error
                    && network.overflow_free() >= first.overflow_free()
            })?;
            Some((noise(&network), Candidate::new(network)?))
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
            let (noise_now, rank) = (noise(&now.network), now.rank(self.max_multipliers));
            let effect = |&change: &Change| {
                let (noise, then) = build(now, &[change])?;
                let (excess, price) = then.rank(self.max_multipliers);
                let cost = 1e12 * (excess as f64 - rank.0 as f64) + price as f64 - rank.1 as f64;
                Some(Effect { changes: vec![change], noise: noise - noise_now, cost })
            };
            let effects: Vec<_> = changes.par_iter().filter_map(effect).collect();
            let better = promising(&effects, allowed - noise_now).into_iter().take(TRIES).find_map(|trade| {
                let (noise, then) = build(now, &trade.changes)?;
                (noise <= allowed && then.rank(self.max_multipliers) < rank).then_some(then)
            });
            match better {
                Some(better) => path.push(better),
                None => break,
            }
        }
        path
    }
}

#[derive(Clone)]
struct Effect {
    changes: Vec<Change>,
    noise: f64,
    cost: f64,
}

/// Single changes and pairs that should save something within the spare noise, those that save most first.
fn promising(effects: &[Effect], spare: f64) -> Vec<Effect> {
    let mut trades = effects.to_vec();
    for (index, a) in effects.iter().enumerate() {
        trades.extend(effects[..index].iter().filter(|b| b.changes[0].0 != a.changes[0].0).map(|b| Effect {
            changes: vec![a.changes[0], b.changes[0]],
            noise: a.noise + b.noise,
            cost: a.cost + b.cost,
        }));
    }
    trades.retain(|trade| trade.noise <= spare && trade.cost < 0.0);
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
