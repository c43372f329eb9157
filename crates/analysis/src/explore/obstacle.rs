//! When the goal is out of reach: how close one can come, and what stands in the way.

use fftsmith_graph::{List, Spec, SpecError};
use rayon::prelude::*;

use super::candidates::{Candidate, edited, finest};
use super::{Measured, Search};
use crate::text::{counted, ratio};

/// The search for the best core within a number of multipliers stops at this resolution.
const RESOLUTION_DB: f64 = 1.0;

impl Search<'_> {
    /// `over` is the best core that reaches `aim`, where that has too many multipliers.
    pub(super) fn best_reachable(
        &self,
        radices: &[Spec],
        aim: f64,
        over: Option<&Measured>,
    ) -> Result<(Measured, String), SpecError> {
        let top = match over {
            Some(core) => core.clone(),
            None => self.measure(finest(self.spec).and_then(Candidate::new).ok_or_else(|| {
                SpecError::new("this spec", "no core of it can be built", "run generate on it to see why")
            })?),
        };
        if self.fits(&top.candidate) {
            let obstacle = self.fixed_obstacle(&top);
            return Ok((top, obstacle));
        }
        let (mut low, mut high, mut best) = (0.0, aim.min(top.sqnr_db), None);
        let mut fewest = top.clone();
        while high - low > RESOLUTION_DB {
            let middle = (low + high) / 2.0;
            let cores: Vec<_> = radices.par_iter().filter_map(|spec| self.cheapest(spec, middle)).collect();
            match cores.into_iter().min_by_key(|core| core.candidate.rank(self.max_multipliers)) {
                Some(core) if self.fits(&core.candidate) => (low, best) = (core.sqnr_db, Some(core)),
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
            (_, None) => format!("{flag} and, at {} dB, {}", ratio(top.sqnr_db), self.fixed_obstacle(&top)),
        };
        Ok((best.unwrap_or(fewest), obstacle))
    }

    /// The option whose leaving out gains most over the most accurate core.
    fn fixed_obstacle(&self, top: &Measured) -> String {
        let spec = self.spec;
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
            let sqnr_db = self.judge.measure(&finest(&free)?).0;
            let flags: Vec<_> = set.iter().map(|(flag, _)| flag.as_str()).collect();
            (sqnr_db > top.sqnr_db + 1.0).then(|| (set.len() == 1, sqnr_db, flags.join(" with ")))
        });
        match gains.max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))) {
            Some((_, sqnr_db, flags)) => {
                let saturates = if top.overflows > 0 { ", with which this input saturates" } else { "" };
                format!("{flags}{saturates}; left open, {} dB can be reached", ratio(sqnr_db))
            }
            None => format!(
                "--input-width {}: the output already keeps every whole bit of the transform, so only a wider or stronger input gains more",
                self.usual.input_width
            ),
        }
    }
}
