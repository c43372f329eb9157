//! The search for the cheapest core that is accurate enough.
//!
//! The noise model proposes widths for each radix and output width, netlists price them, and simulation has the last word.

mod candidates;
mod excerpt;
mod judge;
mod obstacle;
mod outcome;
mod trade;

pub use candidates::starting_point;
use candidates::{Candidate, UTMOST_DB};
pub use excerpt::Excerpt;
use fftsmith_graph::{Network, Spec, SpecError};
use judge::{Judge, predict};
pub use outcome::{Exploration, Point};
use rayon::prelude::*;
use trade::Trader;

use crate::Weights;

/// How often the model is asked again, after a simulation has shown how far off it is for this input.
const CORRECTIONS: usize = 6;
/// A core this far above the goal is close enough to trade bits from.
const CLOSE_DB: f64 = 1.0;
/// The neighbours in the trade-off, from the goal.
const NEIGHBOURS_DB: [f64; 4] = [-12.0, -6.0, 6.0, 12.0];

#[derive(Clone, Copy, Debug)]
pub struct Goal {
    pub sqnr_db: f64,
    pub max_multipliers: Option<usize>,
}

/// A candidate that has been simulated.
#[derive(Clone)]
struct Measured {
    candidate: Candidate,
    sqnr_db: f64,
    overflows: u64,
}

struct Search<'a> {
    spec: &'a Spec,
    /// The core that the spec gives when left to itself.
    usual: Network,
    judge: Judge,
    max_multipliers: usize,
    progress: &'a (dyn Fn(&str) + Sync),
}

/// Searches what `spec` leaves open, for a recording or, given none, for the default noise.
/// `progress` hears what is going on.
pub fn explore(
    spec: &Spec,
    goal: Goal,
    recording: &[Excerpt],
    progress: &(dyn Fn(&str) + Sync),
) -> Result<Exploration, SpecError> {
    let usual = starting_point(spec)?;
    goal.check(&usual)?;
    let judge = Judge::new(&usual, recording)?;
    let search =
        Search { spec, usual, judge, max_multipliers: goal.max_multipliers.unwrap_or(usize::MAX), progress };

    let aim = goal.sqnr_db + search.judge.margin_db;
    let radices = candidates::radices(spec, &search.usual);
    let mut found = search.each_radix(&radices, aim);
    if found.first().is_none_or(|best| !search.fits(&best.candidate)) {
        progress("finding the most accurate core");
        let (best, obstacle) = search.best_reachable(&radices, aim, found.first())?;
        if best.sqnr_db < goal.sqnr_db || !search.fits(&best.candidate) {
            return Ok(search.outcome(goal, &best, &[], Some(obstacle)));
        }
        // Only the margin is out of reach.
        found = search.each_radix(&radices, goal.sqnr_db);
        if found.first().is_none_or(|cheapest| !search.fits(&cheapest.candidate)) {
            found = vec![best];
        }
    }
    let winner = found.remove(0);
    found.retain(|other| search.fits(&other.candidate));
    found.extend(search.neighbours(&winner, aim.min(winner.sqnr_db)));
    Ok(search.outcome(goal, &winner, &found, None))
}

impl Goal {
    /// Refuses what no search could answer.
    pub fn check(&self, network: &Network) -> Result<(), SpecError> {
        let given = format!("--sqnr {}", self.sqnr_db);
        if network.config.field.is_some() {
            let rule = "a modular core is exact, and has no widths to choose";
            return Err(SpecError::new(given, rule, "use generate with the same spec"));
        }
        if !(self.sqnr_db > 0.0 && self.sqnr_db < UTMOST_DB) {
            let rule = format!("it must be above 0 and below {UTMOST_DB} decibels");
            return Err(SpecError::new(given, rule, "try --sqnr 70, which is about 12 good bits"));
        }
        Ok(())
    }
}

impl Search<'_> {
    fn fits(&self, candidate: &Candidate) -> bool {
        candidate.cost.multipliers <= self.max_multipliers
    }

    fn measure(&self, candidate: Candidate) -> Measured {
        let (sqnr_db, overflows) = self.judge.measure(&candidate.network);
        Measured { candidate, sqnr_db, overflows }
    }

    /// The model's cheapest core for a predicted SQNR, simulated.
    fn propose(&self, spec: &Spec, predicted_db: f64) -> Option<Measured> {
        let candidates = candidates::reaching(spec, &self.usual, predicted_db);
        let best = candidates.into_iter().min_by_key(|candidate| candidate.rank(self.max_multipliers))?;
        Some(self.measure(best))
    }

    /// The model's cheapest core of one radix that measures `aim`, if there is one.
    fn cheapest(&self, spec: &Spec, aim: f64) -> Option<Measured> {
        let (mut asked, mut best) = (aim, None::<Measured>);
        // The model has nothing for `beyond`, or only more than enough; what it has for `short` measures too little.
        let (mut short, mut beyond) = (0.0, UTMOST_DB);
        for _ in 0..CORRECTIONS {
            let Some(core) = self.propose(spec, asked) else {
                // A recording may do better than noise, so the most that the model has is still worth a look.
                beyond = asked;
                asked = predict(&candidates::finest(spec)?).min(asked) - 0.05;
                if asked <= short { break } else { continue }
            };
            let (predicted, excess) = (predict(&core.candidate.network), core.sqnr_db - aim);
            let rank = |core: &Measured| core.candidate.rank(self.max_multipliers);
            if excess >= 0.0 && best.as_ref().is_none_or(|best| rank(&core) < rank(best)) {
                best = Some(core);
            }
            *(if excess < 0.0 { &mut short } else { &mut beyond }) = asked;
            // Where the model agrees and the core is still better than asked, there is no coarser one to be had.
            let next = predicted - excess.min(60.0) + 0.1;
            if excess >= 0.0 && (excess < CLOSE_DB || next > asked - CLOSE_DB / 2.0) || beyond - short < 0.1 {
                break;
            }
            asked = if short < next && next < beyond { next } else { (short + beyond) / 2.0 };
        }
        best
    }

    /// The best core of each radix that has one, the best of all first.
    fn each_radix(&self, radices: &[Spec], aim: f64) -> Vec<Measured> {
        (self.progress)("trying each radix and output width");
        let mut found: Vec<_> = radices.par_iter().filter_map(|spec| self.cheapest(spec, aim)).collect();
        found.sort_by_key(|core| core.candidate.rank(self.max_multipliers));
        (self.progress)("trading bits between stages");
        found.par_iter_mut().take(2).for_each(|core| *core = self.traded(core, aim));
        found.sort_by_key(|core| core.candidate.rank(self.max_multipliers));
        found
    }

    fn traded(&self, core: &Measured, aim: f64) -> Measured {
        let trader = Trader { spec: self.spec, judge: &self.judge, max_multipliers: self.max_multipliers };
        let path = trader.descend(core.candidate.clone(), core.sqnr_db - aim);
        let mut cheapest_first = path.into_iter().skip(1).rev().map(|candidate| self.measure(candidate));
        cheapest_first.find(|cheaper| cheaper.sqnr_db >= aim).unwrap_or_else(|| core.clone())
    }

    /// What a bit or two more or less would cost, at the winner's radix.
    fn neighbours(&self, winner: &Measured, aim: f64) -> Vec<Measured> {
        (self.progress)("pricing nearby accuracies");
        let network = &winner.candidate.network;
        let spec = candidates::edited(self.spec, |spec| spec.radix = Some(network.config.radix as i64));
        let aims = NEIGHBOURS_DB.par_iter().map(|step| aim + step).filter(|&aim| aim > 0.0);
        let mut cores: Vec<_> = aims.filter_map(|aim| self.cheapest(&spec, aim)).collect();
        // One that costs more than the winner for less, or repeats another, shows no trade.
        cores.retain(|core| (core.sqnr_db < aim) == (core.candidate.price < winner.candidate.price));
        cores.retain(|core| core.sqnr_db != winner.sqnr_db && self.fits(&core.candidate));
        cores.dedup_by_key(|core| core.sqnr_db);
        cores
    }

    fn outcome(
        &self,
        goal: Goal,
        chosen: &Measured,
        others: &[Measured],
        limit: Option<String>,
    ) -> Exploration {
        let mut trade_off: Vec<_> = others.iter().map(|core| Point::new(core, false)).collect();
        trade_off.push(Point::new(chosen, true));
        trade_off.sort_by(|a, b| a.price.total_cmp(&b.price));
        let network = &chosen.candidate.network;
        Exploration {
            goal_sqnr_db: goal.sqnr_db,
            reached: limit.is_none(),
            limited_by: limit,
            input: self.judge.input.clone(),
            sqnr_db: chosen.sqnr_db,
            overflows: chosen.overflows,
            overflow_free: network.overflow_free(),
            // A name that was only derived would stay on a core of another size or direction.
            spec: candidates::edited(&network.resolved_spec(), |spec| spec.name.clone_from(&self.spec.name)),
            trade_off,
            weights: Weights::of(network.config.target),
        }
    }
}
