//! The stage simulator: a network run step by step, exact to the bit.

mod fixed;
mod modular;
mod tables;

use fftsmith_graph::{Network, Op, Step};

/// The results of whole frames.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Frames {
    /// In stream order: re and im of each position, or its residue in the bits of an `i64`.
    pub words: Vec<i64>,
    /// The output positions that saturated, ascending and counted over all frames.
    pub overflows: Vec<usize>,
    /// The exponent of each frame of a block-floating core; otherwise empty.
    pub exponents: Vec<u32>,
}

/// Computes what a network computes.
pub struct StageSimulator {
    network: Network,
    kernels: Vec<Kernel>,
}

enum Kernel {
    Move(Vec<u32>),
    Fixed(Vec<num_complex::Complex<i64>>),
    Modular(Vec<u64>),
}

impl StageSimulator {
    /// # Panics
    /// If the network has several run-time settings: choose one with [`Network::with_setting`].
    pub fn new(network: &Network) -> Self {
        assert!(network.settings().len() == 1, "a run-time core is simulated one setting at a time");
        let kernel = |step: Step| match (step.op, &network.config.field) {
            (Op::Permute(permutation), _) => Kernel::Move(tables::sources(permutation)),
            (op, None) => Kernel::Fixed(tables::twiddles(op, network.config.points())),
            (op, Some(field)) => Kernel::Modular(tables::residues(op, field)),
        };
        Self { kernels: network.steps().map(kernel).collect(), network: network.clone() }
    }

    /// Runs whole frames of one operand, or of the two of a convolution.
    pub fn run(&self, operands: &[&[i64]]) -> Frames {
        let config = &self.network.config;
        let length = config.input_points() * config.parts();
        assert!(operands[0].len().is_multiple_of(length), "the input must be whole frames");
        let mut all = Frames::default();
        for frame in 0..operands[0].len() / length {
            let operands: Vec<_> = operands.iter().map(|words| &words[frame * length..][..length]).collect();
            let one = self.trace(&operands, |_, _, _| {});
            all.words.extend(one.words);
            all.overflows.extend(one.overflows.iter().map(|at| frame * config.output_points() + at));
            all.exponents.extend(one.exponents);
        }
        all
    }

    /// Runs one frame, and shows `visit` each step with the words after it and the block exponent so far.
    pub fn trace(&self, operands: &[&[i64]], mut visit: impl FnMut(Step, &[i64], u32)) -> Frames {
        let config = &self.network.config;
        let parts = config.parts();
        let (mut words, mut other) = (Vec::new(), Vec::new());
        let mut state = fixed::State { clamped: vec![false; config.points()], exponent: 0 };
        for (step, kernel) in self.network.steps().zip(&self.kernels) {
            match (step.op, kernel) {
                (Op::Input(operand), _) => {
                    let frame = &operands[*operand][(config.input_points() - config.points()) * parts..];
                    other = std::mem::replace(&mut words, frame.to_vec());
                }
                (_, Kernel::Move(sources)) => {
                    let at = |&source: &u32| words[source as usize * parts..][..parts].iter().copied();
                    words = sources.iter().flat_map(at).collect();
                    state.clamped = sources.iter().map(|&source| state.clamped[source as usize]).collect();
                }
                (_, Kernel::Fixed(table)) => {
                    fixed::apply(step, config.rounding, table, &mut words, &other, &mut state)
                }
                (op, Kernel::Modular(table)) => {
                    modular::apply(op, step.output.high as u64 + 1, table, &mut words, &other)
                }
            }
            let value = |&word: &i64| if parts == 1 { i128::from(word as u64) } else { word.into() };
            debug_assert!(
                words.iter().map(value).all(|value| (step.output.low..=step.output.high).contains(&value)),
                "a value leaves the proven range of {step:?}"
            );
            visit(step, &words, state.exponent);
        }
        let mut overflows: Vec<_> = (0..state.clamped.len()).filter(|&at| state.clamped[at]).collect();
        if config.schedule.is_some() && !overflows.is_empty() {
            overflows = vec![config.output_points() - 1];
        }
        Frames {
            words,
            overflows,
            exponents: config.block_float.then_some(state.exponent).into_iter().collect(),
        }
    }
}
