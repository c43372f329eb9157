//! The stage simulator: a network run step by step, exact to the bit.
//!
//! Each step is written once, for any integer type and any number of frames side by side. A trace takes one
//! frame in the widest integers. A run takes vectors of frames in the narrowest that the proven ranges allow.

mod batch;
mod fixed;
mod float;
mod instruction;
mod integer;
mod modular;
mod program;
mod rounder;
mod spectrometer;
mod tables;
mod vector;

use fftsmith_graph::{Flagging, Network, Numbers, Side, Step};
use rayon::prelude::*;

use fixed::Fixed;
use float::Normalized;
use instruction::MOST_LANES;
use modular::Modular;
use program::{Engine, StageProgram};
use spectrometer::Weights;

use crate::Past;

/// The results of whole frames.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Frames {
    /// In stream order: re and im of each position, as codes or the bits of floats; or its power; or its residue in the bits of an `i64`.
    pub words: Vec<i64>,
    /// The output positions that saturated, ascending and counted over all frames. A core with a schedule flags
    /// the last position of a frame that saturated anywhere.
    pub overflows: Vec<usize>,
    /// The exponent of each frame of a block-floating core; otherwise empty.
    pub exponents: Vec<u32>,
}

impl Frames {
    /// Puts later results of the same `output` after these.
    pub fn append(&mut self, later: Frames, output: Side) {
        if self.words.is_empty() {
            *self = later;
            return;
        }
        let earlier = self.words.len() / output.words_per_point();
        self.overflows.extend(later.overflows.iter().map(|position| earlier + position));
        self.words.extend(later.words);
        self.exponents.extend(later.exponents);
    }
}

/// Computes what a network computes.
///
/// Each method takes one operand, or the two of a convolution, laid out as [`Frames::words`]. The caller sees to it
/// that every word is in the input's range, and a method panics unless the operands are equally many whole frames.
/// A method that is given no [`Past`] starts from a reset.
pub struct StageSimulator {
    network: Network,
    weights: Option<Weights>,
    engine: Box<dyn Engine>,
}

type Widest = Fixed<i64, i128>;

impl StageSimulator {
    /// # Panics
    /// If the network has several run-time settings or channels: choose one with [`Network::with_setting`].
    pub fn new(network: &Network) -> Self {
        assert!(!network.config.takes_settings(), "a run-time core is simulated one setting at a time");
        assert!(network.input.channels == 1, "channels are simulated one at a time");
        let engine = match network.field {
            Some(field) if field.bits() <= 32 => {
                StageProgram::<Modular<u32, u64>, Modular<u32, u64>, 1, 16>::boxed(network)
            }
            Some(_) => StageProgram::<Modular<u64, u128>, Modular<u64, u128>, 1, 1>::boxed(network),
            None if Fixed::<i32, i64>::holds(network) => {
                StageProgram::<Widest, Fixed<i32, i64>, 2, 16>::boxed(network)
            }
            None if Fixed::<i64, i64>::holds(network) => {
                StageProgram::<Widest, Fixed<i64, i64>, 2, 8>::boxed(network)
            }
            None => StageProgram::<Widest, Widest, 2, 1>::boxed(network),
        };
        Self { network: network.clone(), weights: Weights::new(network), engine }
    }

    /// Runs whole frames on this thread. It is fastest for multiples of 16.
    pub fn run(&self, operands: &[&[i64]]) -> Frames {
        let mut results = Frames::default();
        self.run_into(operands, &mut results);
        results
    }

    /// The same as [`run`](Self::run), in place of earlier results. Reusing their memory is faster for long blocks.
    pub fn run_into(&self, operands: &[&[i64]], results: &mut Frames) {
        *results = self.resume_in(
            &mut Past::new(&self.network.config),
            operands,
            std::mem::take(&mut results.words),
        );
    }

    /// The same as [`run`](Self::run), after earlier frames.
    pub fn resume(&self, past: &mut Past, operands: &[&[i64]]) -> Frames {
        self.resume_in(past, operands, Vec::new())
    }

    fn resume_in(&self, past: &mut Past, operands: &[&[i64]], mut words: Vec<i64>) -> Frames {
        words.resize(self.frames(operands) * self.transformed_words(), 0);
        self.around(past, operands, &mut |_, _| {}, |_, operands| {
            let flags = self.engine.run(operands, 0, &mut words);
            Frames { words, ..flags }
        })
    }

    /// The same as [`resume`](Self::resume), on all cores.
    pub fn resume_parallel(&self, past: &mut Past, operands: &[&[i64]]) -> Frames {
        self.around(past, operands, &mut |_, _| {}, |_, operands| self.share_out(operands))
    }

    /// Does what stands round the transform: the conversions of floating point, a window, and powers. `transform` is
    /// given the first operand's codes, and then the operands as they are weighted.
    fn around(
        &self,
        past: &mut Past,
        operands: &[&[i64]],
        visit_powers: &mut dyn FnMut(Step, &[i128]),
        transform: impl FnOnce(&[i64], &[&[i64]]) -> Frames,
    ) -> Frames {
        let network = &self.network;
        let normalized = network.input.float.map(|float| Normalized::new(network, float, operands[0]));
        let codes = normalized.as_ref().map_or(operands[0], |normalized| &normalized.codes);
        let weighted = self.weights.as_ref().map(|weights| weights.apply(network, past, codes));
        let mut results =
            transform(codes, &[&[weighted.as_deref().unwrap_or(codes)], &operands[1..]].concat());
        normalized.inspect(|normalized| normalized.restore(&mut results));
        if network.output.numbers == Numbers::Powers {
            results = spectrometer::powers(network, past, &results.words, visit_powers);
        }
        if network.flagging() == Flagging::WholeFrame {
            let length = network.output.positions();
            results.overflows.sort_unstable();
            results.overflows.dedup_by_key(|position| *position / length);
            let whole = |&position: &usize| (position - position % length..).take(length);
            results.overflows = results.overflows.iter().flat_map(whole).collect();
        }
        results
    }

    fn share_out(&self, operands: &[&[i64]]) -> Frames {
        let frames = self.frames(operands);
        let share = match frames.div_ceil(rayon::current_num_threads()) {
            few @ ..MOST_LANES => few.max(1),
            many => many.next_multiple_of(MOST_LANES),
        };
        let mut words = vec![0; frames * self.transformed_words()];
        let shares = words.par_chunks_mut(share * self.transformed_words()).enumerate();
        let flags: Vec<_> =
            shares.map(|(index, words)| self.engine.run(operands, index * share, words)).collect();
        Frames {
            words,
            overflows: flags.iter().flat_map(|flags| &flags.overflows).copied().collect(),
            exponents: flags.iter().flat_map(|flags| &flags.exponents).copied().collect(),
        }
    }

    /// Runs one frame, and shows `visit` each step with the words after it and the block exponent so far.
    /// A debug build checks every word against its edge's proven range.
    ///
    /// The steps from a power on are shown to `visit_powers` instead, since their words can be wider. The
    /// conversions of floats are not shown.
    pub fn trace(
        &self,
        past: &mut Past,
        operands: &[&[i64]],
        mut visit: impl FnMut(Step, &[i64], u32),
        mut visit_powers: impl FnMut(Step, &[i128]),
    ) -> Frames {
        assert!(self.frames(operands) == 1, "a trace is of one frame");
        let mut steps = self.network.steps().filter(|step| !step.op.converts_floats());
        let mut check = |words: &[i64], exponent| {
            let step = steps.next().expect("there is an instruction for each step");
            let value =
                |&word: &i64| if step.output.low < 0 { i128::from(word) } else { (word as u64).into() };
            debug_assert!(
                words.iter().map(value).all(|value| (step.output.low..=step.output.high).contains(&value)),
                "a value leaves the proven range of {step:?}"
            );
            visit(step, words, exponent);
        };
        self.around(past, operands, &mut visit_powers, |codes, operands| {
            // What the engine takes as its input is then the window's result.
            if self.weights.is_some() {
                check(&codes[codes.len() - 2 * self.network.input.points..], 0);
            }
            self.engine.trace(operands, &mut check)
        })
    }

    fn frames(&self, operands: &[&[i64]]) -> usize {
        assert!(operands.len() == self.network.operands(), "only a convolution has two operands");
        let length = self.network.input.words();
        let frames = operands[0].len() / length;
        assert!(
            operands.iter().all(|words| words.len() == frames * length),
            "operands are equally many whole frames"
        );
        frames
    }

    fn transformed_words(&self) -> usize {
        self.network.output.positions() * self.network.input.words_per_point()
    }
}
