//! When the goal is out of reach: how close one can come, and what stands in the way.

use fftsmith_graph::{List, Spec, SpecError};
use rayon::prelude::*;

use super::candidates::{Candidate, edited, finest};
use super::figures::Figures;
use super::{Measured, Search};
use crate::text::counted;

/// The search for the best core within a number of multipliers stops at this resolution.
const RESOLUTION_DB: f64 = 1.0;

impl Search<'_> {
    /// `over` is the best core that reaches `aim`, where that has too many multipliers.
    pub(super) fn best_reachable(
        &self,
        radices: &[Spec],
        aim: Figures,
        over: Option<&Measured>,
    ) -> Result<(Measured, String), SpecError> {
        let top = match over {
            Some(core) => core.clone(),
            None => self.measure(finest(self.spec, aim).and_then(Candidate::new).ok_or_else(|| {
                SpecError::new("this spec", "no core of it can be built", "run generate on it to see why")
            })?),
        };
        if self.fits(&top.candidate) {
            let obstacle = self.fixed_obstacle(&top);
            return Ok((top, obstacle));
        }
        // The bounds are in decibels from the aim.
        let (mut low, mut high, mut best) = (-aim.lowest(), top.figures.over(aim).min(0.0), None);
        let mut fewest = top.clone();
        while high - low > RESOLUTION_DB {
            let middle = (low + high) / 2.0;
            let cores: Vec<_> =
                radices.par_iter().filter_map(|spec| self.cheapest(spec, aim.plus(middle))).collect();
            match cores.into_iter().min_by_key(|core| core.candidate.rank(self.max_multipliers)) {
                Some(core) if self.fits(&core.candidate) => {
                    (low, best) = (core.figures.over(aim), Some(core))
                }
                core => {
                    high = middle;
                    let fewer =
                        |core: &Measured| core.candidate.cost.multipliers < fewest.candidate.cost.multipliers;
                    fewest = core.filter(fewer).unwrap_or(fewest);
                }
            }
        }
        let flag = format!("--max-dsp {}", self.max_multipliers);
        let count = |core: &Measured| counted(core.candidate.cost.multipliers as u64, "multiplier");
        let obstacle = match (&best, over) {
            (None, _) => format!("{flag}: no core of this spec was found with fewer than {}", count(&fewest)),
            (_, Some(over)) => format!("{flag}: the goal takes {}", count(over)),
            (_, None) => format!("{flag} and, at {}, {}", top.figures.phrase(aim), self.fixed_obstacle(&top)),
        };
        Ok((best.unwrap_or(fewest), obstacle))
    }

    /// The option whose leaving out gains most over the most accurate core.
    fn fixed_obstacle(&self, top: &Measured) -> String {
        let (spec, aim) = (self.spec, self.least);
        let list = |flag: &str, list: &Option<List>| list.as_ref().map(|list| format!("--{flag} {list}"));
        let number = |flag: &str, number: Option<i64>| number.map(|number| format!("--{flag} {number}"));
        type Release = fn(&mut Spec);
        let options: [(_, Release); 5] = [
            (number("output-width", spec.output_width), |spec| spec.output_width = None),
            (number("shift", spec.shift), |spec| spec.shift = None),
            (list("twiddle-width", &spec.twiddle_width), |spec| spec.twiddle_width = None),
            (list("guard-bits", &spec.guard_bits), |spec| spec.guard_bits = None),
            (list("schedule", &spec.schedule), |spec| spec.schedule = None),
        ];
        let given: Vec<_> =
            options.into_iter().filter_map(|(flag, release)| Some((flag?, release))).collect();
        // Each alone, and then all together: two may hold the core at about the same figure.
        let sets = given.chunks(1).chain((given.len() > 1).then_some(&given[..]));
        let gains = sets.filter_map(|set| {
            let free = edited(spec, |spec| set.iter().for_each(|(_, release)| release(spec)));
            let figures = self.judge.measure(&finest(&free, aim)?).0;
            let flags: Vec<_> = set.iter().map(|(flag, _)| flag.as_str()).collect();
            (figures.over(aim) > top.figures.over(aim) + 1.0)
                .then(|| (set.len() == 1, figures, flags.join(" with ")))
        });
        match gains.max_by(|a, b| a.0.cmp(&b.0).then(a.1.over(aim).total_cmp(&b.1.over(aim)))) {
            Some((_, figures, flags)) => {
                let saturates = if top.overflows > 0 { ", with which this input saturates" } else { "" };
                format!("{flags}{saturates}; left open, {} can be reached", figures.phrase(aim))
            }
            None => format!(
                "--input-width {}: the output already keeps every whole bit of the transform, so only a wider or stronger input gains more",
                self.usual.input_width
            ),
        }
    }
}
