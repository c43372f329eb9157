//! The search for the cheapest core that is accurate enough.
//!
//! The models of noise and spurs propose widths for each radix and output width, netlists price them, and simulation has the last word.

mod candidates;
mod excerpt;
mod figures;
mod judge;
mod obstacle;
mod outcome;
mod trade;

use candidates::Candidate;
pub use candidates::starting_point;
pub use excerpt::Excerpt;
use fftsmith_graph::{Network, Spec, SpecError};
pub use figures::Goal;
use figures::{Figures, Question};
use judge::{Judge, predict};
pub use outcome::{Exploration, Point};
use rayon::prelude::*;
use trade::Trader;

use crate::Weights;

/// How often the model is asked again, after a simulation has shown how far off it is for this input.
const CORRECTIONS: usize = 6;
/// The neighbours in the trade-off, from the goal.
const NEIGHBOURS_DB: [f64; 4] = [-12.0, -6.0, 6.0, 12.0];

/// A candidate that has been simulated.
#[derive(Clone)]
struct Measured {
    candidate: Candidate,
    figures: Figures,
    overflows: u64,
}

struct Search<'a> {
    spec: &'a Spec,
    /// The core that the spec gives when left to itself.
    usual: Network,
    judge: Judge,
    /// The goal itself, without the margin for other inputs.
    least: Figures,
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
    let judge = Judge::new(&usual, recording, goal.sfdr_db.is_some())?;
    let least = goal.aim();
    let search = Search {
        spec,
        usual,
        judge,
        least,
        max_multipliers: goal.max_multipliers.unwrap_or(usize::MAX),
        progress,
    };

    let aim = least.with(search.judge.margin, |least, margin| least + margin);
    let radices = candidates::radices(spec, &search.usual);
    let mut found = search.each_radix(&radices, aim);
    if found.first().is_none_or(|best| !search.fits(&best.candidate)) {
        progress("finding the most accurate core");
        let (best, obstacle) = search.best_reachable(&radices, aim, found.first())?;
        if best.figures.over(least) < 0.0 || !search.fits(&best.candidate) {
            return Ok(search.outcome(goal, &best, &[], Some(obstacle)));
        }
        // Only the margin is out of reach.
        found = search.each_radix(&radices, least);
        if found.first().is_none_or(|cheapest| !search.fits(&cheapest.candidate)) {
            found = vec![best];
        }
    }
    let winner = found.remove(0);
    found.retain(|other| search.fits(&other.candidate));
    found.extend(search.neighbours(&winner, aim.with(winner.figures, f64::min)));
    Ok(search.outcome(goal, &winner, &found, None))
}

impl Search<'_> {
    fn fits(&self, candidate: &Candidate) -> bool {
        candidate.cost.multipliers <= self.max_multipliers
    }

    fn measure(&self, candidate: Candidate) -> Measured {
        let (figures, overflows) = self.judge.measure(&candidate.network);
        Measured { candidate, figures, overflows }
    }

    /// The models' cheapest core for predicted figures, simulated.
    fn propose(&self, spec: &Spec, predicted: Figures) -> Option<Measured> {
        let candidates = candidates::reaching(spec, &self.usual, predicted);
        let best = candidates.into_iter().min_by_key(|candidate| candidate.rank(self.max_multipliers))?;
        Some(self.measure(best))
    }

    /// The model's cheapest core of one radix that measures `aim`, if there is one.
    fn cheapest(&self, spec: &Spec, aim: Figures) -> Option<Measured> {
        let (mut questions, mut best) = (aim.0.map(Question::new), None::<Measured>);
        for _ in 0..CORRECTIONS {
            let Some(core) = self.propose(spec, Figures(questions.map(|question| question.asked))) else {
                // A core may measure better than its model, so the most that the model has is still worth a look.
                let most = predict(&candidates::finest(spec, aim)?);
                if aim.wanted().all(|figure| questions[figure].cap(most.0[figure])) {
                    continue;
                } else {
                    break;
                }
            };
            let (predicted, measured) = (predict(&core.candidate.network), core.figures);
            let rank = |core: &Measured| core.candidate.rank(self.max_multipliers);
            if measured.over(aim) >= 0.0 && best.as_ref().is_none_or(|best| rank(&core) < rank(best)) {
                best = Some(core);
            }
            let is_open = |&figure: &usize| {
                questions[figure].learn(predicted.0[figure], measured.0[figure] - aim.0[figure])
            };
            if aim.wanted().filter(is_open).count() == 0 {
                break;
            }
        }
        best
    }

    /// The best core of each radix that has one, the best of all first.
    fn each_radix(&self, radices: &[Spec], aim: Figures) -> Vec<Measured> {
        (self.progress)("trying each radix and output width");
        let mut found: Vec<_> = radices.par_iter().filter_map(|spec| self.cheapest(spec, aim)).collect();
        found.sort_by_key(|core| core.candidate.rank(self.max_multipliers));
        (self.progress)("trading bits between stages");
        found.par_iter_mut().take(2).for_each(|core| *core = self.traded(core, aim));
        found.sort_by_key(|core| core.candidate.rank(self.max_multipliers));
        found
    }

    fn traded(&self, core: &Measured, aim: Figures) -> Measured {
        let trader = Trader { spec: self.spec, judge: &self.judge, max_multipliers: self.max_multipliers };
        let path = trader.descend(core.candidate.clone(), core.figures.with(aim, |figure, aim| figure - aim));
        let mut cheapest_first = path.into_iter().skip(1).rev().map(|candidate| self.measure(candidate));
        cheapest_first.find(|cheaper| cheaper.figures.over(aim) >= 0.0).unwrap_or_else(|| core.clone())
    }

    /// What a bit or two more or less would cost, at the winner's radix.
    fn neighbours(&self, winner: &Measured, aim: Figures) -> Vec<Measured> {
        (self.progress)("pricing nearby accuracies");
        let network = &winner.candidate.network;
        let spec = candidates::edited(self.spec, |spec| spec.radix = Some(network.config.radix as i64));
        let aims = NEIGHBOURS_DB.par_iter().map(|&step| aim.plus(step)).filter(|aim| aim.lowest() > 0.0);
        let mut cores: Vec<_> = aims.filter_map(|aim| self.cheapest(&spec, aim)).collect();
        // One that costs more than the winner for less, or repeats another, shows no trade.
        cores
            .retain(|core| (core.figures.over(aim) < 0.0) == (core.candidate.price < winner.candidate.price));
        cores.retain(|core| core.figures != winner.figures && self.fits(&core.candidate));
        cores.dedup_by_key(|core| core.figures);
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
        let winner = Point::new(chosen, true);
        let (worst_sfdr_db, sfdr_limit_db) = (winner.worst_sfdr_db, winner.sfdr_limit_db);
        trade_off.push(winner);
        trade_off.sort_by(|a, b| a.price.total_cmp(&b.price));
        let network = &chosen.candidate.network;
        Exploration {
            goal_sqnr_db: goal.sqnr_db,
            goal_sfdr_db: goal.sfdr_db,
            reached: limit.is_none(),
            limited_by: limit,
            input: self.judge.input.clone(),
            sqnr_db: chosen.figures.sqnr_db(),
            worst_sfdr_db,
            sfdr_limit_db,
            overflows: chosen.overflows,
            overflow_free: network.overflow_free(),
            // A name that was only derived would stay on a core of another size or direction. And the goal chose the widths,
            // not a rule of precision.
            spec: candidates::edited(&network.resolved_spec(), |spec| {
                spec.name.clone_from(&self.spec.name);
                spec.precision = self.spec.precision;
            }),
            trade_off,
            weights: Weights::of(network.config.target),
        }
    }
}
