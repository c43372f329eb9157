//! What each step of a path becomes in a pipeline, decided before any of it is built.
//!
//! Every step starts out with a unit of its own. The [rewrites](super::rewrites) then move work from unit to unit.

use fftsmith_graph::{Exponents, Network, Op, Step};

use super::rewrites;

/// The hardware for one step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit<'a> {
    /// None: the step needs no hardware, or another unit does its work.
    Absorbed,
    /// The step's own block, which no rewrite touches: a window, a squarer, an accumulator or a converter of floats.
    Block,
    Stage {
        /// The rotation by ±j that its adders do on the way.
        turn: Option<&'a Exponents>,
        /// Whether a later rotator would make up for differences that are left turned.
        may_turn: bool,
        /// Whether the second operand of each butterfly comes where the first belongs, as in a centered frame.
        is_swapped: bool,
    },
    Rotator {
        /// Whether it also does the next step, which is the rotation of the other direction.
        has_both_directions: bool,
    },
    Untangler {
        /// Whether the output's buffer follows at once, and parts the pairs of bins.
        orders_output: bool,
    },
    InputBuffer,
    /// It does all that is left: the order, the prefix, and the wait for each frame's peak.
    OutputBuffer,
    /// Logic on each sample by itself: a rounding, a clamp or an exchange of re and im.
    Map {
        /// The module that it begins, unless it stays in that of the step before.
        begins: Option<MapModule>,
        /// Whether the same kind of step has just been made: a schedule rounds and clamps, and then the output does.
        is_repeated: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum MapModule {
    /// Between a transform and its power.
    Spectrum,
    /// Before the output.
    Scale,
}

/// What the rewrites must know of the core, besides the path.
#[derive(Clone, Copy)]
pub struct Facts {
    /// Whether a rotation by ±j is only an exchange of parts, as it is for complex numbers.
    pub has_symmetries: bool,
    pub has_one_size: bool,
    pub convolves: bool,
    pub output_width: u32,
}

impl Facts {
    pub fn of(network: &Network) -> Self {
        Self {
            has_symmetries: network.field.is_none(),
            has_one_size: network.config.most_halvings() == 0,
            convolves: network.convolves(),
            output_width: network.output_width,
        }
    }
}

pub struct Plan<'a> {
    pub path: &'a [Step<'a>],
    pub facts: Facts,
    /// One for each step.
    pub units: Vec<Unit<'a>>,
}

impl<'a> Plan<'a> {
    pub fn new(path: &'a [Step<'a>], facts: Facts) -> Self {
        let mut plan = Self::plain(path, facts);
        rewrites::ALL.iter().for_each(|rewrite| rewrite(&mut plan));
        plan
    }

    /// Before any rewrite.
    pub fn plain(path: &'a [Step<'a>], facts: Facts) -> Self {
        let unit = |(index, step): (usize, &Step)| match step.op {
            Op::Input(_) | Op::Product { .. } => Unit::Absorbed,
            Op::Butterfly { .. } => Unit::Stage { turn: None, may_turn: false, is_swapped: false },
            Op::Rotate { .. } => Unit::Rotator { has_both_directions: false },
            Op::Untangle { .. } => Unit::Untangler { orders_output: false },
            Op::Permute(_) if step.stage == 0 => Unit::InputBuffer,
            Op::Permute(_) | Op::Normalize | Op::Output(_) => Unit::OutputBuffer,
            Op::Round | Op::Shift { .. } | Op::Saturate | Op::Divide(_) | Op::Swap => map(path, index),
            Op::Window { .. } | Op::Power { .. } | Op::Accumulate(_) | Op::ToCodes(_) | Op::ToFloats(_) => {
                Unit::Block
            }
        };
        Self { path, facts, units: path.iter().enumerate().map(unit).collect() }
    }

    /// The steps that follow the one at `index`.
    pub fn after(&self, index: usize) -> &'a [Step<'a>] {
        &self.path[index + 1..]
    }
}

pub fn squares(step: &Step) -> bool {
    matches!(step.op, Op::Power { .. })
}

fn map<'a>(path: &[Step], index: usize) -> Unit<'a> {
    let (step, before, after) = (&path[index], &path[..index], &path[index + 1..]);
    let ends_the_transform = step.stage > 0 && !after.iter().any(|later| later.op.is_arithmetic());
    let follows_work = before.last().is_some_and(|earlier| {
        earlier.op.is_arithmetic() || matches!(earlier.op, Op::Power { .. } | Op::Accumulate(_))
    });
    let begins = match ends_the_transform {
        true if after.iter().any(squares) => Some(MapModule::Spectrum),
        true if follows_work && !matches!(step.op, Op::Divide(_)) => Some(MapModule::Scale),
        _ => None,
    };
    let mut recent = before.iter().rev().take_while(|earlier| matches!(earlier.op, Op::Round | Op::Saturate));
    Unit::Map { begins, is_repeated: recent.any(|earlier| earlier.op == step.op) }
}
