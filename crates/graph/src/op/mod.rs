//! The operations that a network is made of. Each has a file, with all that the design must know of it: its [`Rules`].

mod accumulate;
mod butterfly;
mod divide;
mod ends;
mod float;
mod normalize;
mod permute;
mod power;
mod product;
mod rotate;
mod round;
mod rules;
mod saturate;
mod swap;
mod untangle;
mod window;

use std::fmt;

pub use ends::Flagging;
pub use rules::Exact;
pub(crate) use rules::{Rules, TableSite, Widths};

use crate::{Digit, Exponents, Float, FrameType, Permutation, Shuffle, Window};

/// One step of the network, over a whole frame.
///
/// In fixed point, each computes its exact result from integer codes and [`Circle`](crate::Circle) twiddles, and
/// rounds it once, to the exponent of its output edge. Modulo a prime everything is exact.
#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    /// The first operand, or the second of a convolution. It drops any prefix.
    Input(usize),
    Output(Flagging),
    /// Scales a frame of floats by its largest exponent, and rounds them to codes.
    ToCodes(Float),
    /// Scales codes back by the exponent that their frame came with, and rounds them to floats.
    ToFloats(Float),
    Permute(Permutation),
    /// Weighs the samples of a frame, and with several taps adds those of the frames before. After a reset, they are zero.
    Window {
        window: Window,
        fraction_bits: u32,
    },
    /// A transform of 2, 3 or 5 points among the positions that differ in this digit alone. Of two it is `a + b, a - b`.
    Butterfly {
        digit: Digit,
        inverse: bool,
        fraction_bits: u32,
    },
    /// Multiplies each position by its root of unity.
    Rotate {
        exponents: Exponents,
        fraction_bits: u32,
    },
    /// Only changes the exponent.
    Round,
    /// A rounding whose exponent depends on the frame's setting: `least` plus the frame's *amount*, which is at most
    /// `most`. Its output edge has the range at `least`. Only the network of a run-time core has it.
    Shift {
        least: u32,
        most: u32,
    },
    /// Clamps re and im to the output edge's range, and reports an overflow if that changed either.
    Saturate,
    /// Block floating point. Finds the fewest bits that the frame must lose, beyond those between its edges' exponents,
    /// for every code, rounded down, to fit the output edge. Adds them to the frame's exponent, drops them all, and
    /// clamps the one code that rounding up can push out.
    Normalize,
    /// Multiplies a residue by the inverse of this number.
    Divide(usize),
    /// Multiplies two frames point by point, and divides by `2^shift`. Given exponents, positions 2i and 2i + 1
    /// instead hold a polynomial of degree one, and are multiplied modulo `X² - ω^exponent`.
    Product {
        shift: u32,
        pairs: Option<Exponents>,
        /// Whether position 0 holds two real bins, which are multiplied apart.
        is_packed: bool,
    },
    /// Between N/2 points in natural order, A at k and B at N/2 - k, and the spectrum of N real samples:
    /// `A + B* + w (A - B*)`. Forward, w is `-j e^(-2πik/N)` and the result is halved; inverse, w is its conjugate.
    /// The spectrum's position 0 holds bin 0 in re and bin N/2 in im.
    Untangle {
        inverse: bool,
        fraction_bits: u32,
    },
    /// Exchanges re and im. Around a forward transform that makes it an inverse one; a run-time core does it per frame.
    Swap,
    /// re² + im². From here on, each position has one word.
    Power {
        /// Whether position 0 holds two real bins. Only bin 0 is squared then.
        is_packed: bool,
    },
    /// Adds up each position over this many frames. Only the last of them goes on, with the sums.
    Accumulate(usize),
}

impl Op {
    /// Of its twiddles or coefficients; 0 where they are all ±1 or ±j, or there are none.
    pub fn fraction_bits(&self) -> u32 {
        match *self {
            Op::Butterfly { fraction_bits, .. }
            | Op::Window { fraction_bits, .. }
            | Op::Rotate { fraction_bits, .. }
            | Op::Untangle { fraction_bits, .. } => fraction_bits,
            _ => 0,
        }
    }

    /// Whether it is one of the sums and products that a transform consists of.
    pub fn is_arithmetic(&self) -> bool {
        matches!(self, Op::Butterfly { .. } | Op::Rotate { .. }) || self.untangles()
    }

    /// Whether it stands between floats and codes. The models of error count only what lies between two such steps.
    pub fn converts_floats(&self) -> bool {
        matches!(self, Op::ToCodes(_) | Op::ToFloats(_))
    }

    /// Whether it is the last step from a bit reversal to the order of AMD's radix-4 core.
    pub fn exchanges_digits(&self) -> bool {
        matches!(self, Op::Permute(permutation) if permutation.shuffle == Shuffle::Pairs)
    }

    pub fn untangles(&self) -> bool {
        matches!(self, Op::Untangle { .. })
    }

    /// The coefficients that it weighs its frames by, if it has any.
    pub fn window(&self) -> Option<&Window> {
        if let Op::Window { window, .. } = self { Some(window) } else { None }
    }

    /// What it would make of such frames with exact twiddles and no rounding. `None` if it only moves words, or has
    /// no complex result.
    pub fn exact(&self, operand: FrameType) -> Option<Exact> {
        self.rules(|rules| rules.exact(operand))
    }

    pub(crate) fn set_fraction_bits(&mut self, bits: u32) {
        if let Op::Butterfly { fraction_bits, .. }
        | Op::Window { fraction_bits, .. }
        | Op::Rotate { fraction_bits, .. }
        | Op::Untangle { fraction_bits, .. } = self
        {
            *fraction_bits = bits;
        }
    }

    /// The exponent of the result before it is rounded.
    pub(crate) fn exact_exponent(&self, input: i32, fraction_bits: u32) -> i32 {
        self.rules(|rules| rules.exact_exponent(input)) - fraction_bits as i32
    }

    #[inline]
    pub(crate) fn rules<T>(&self, ask: impl FnOnce(&dyn Rules) -> T) -> T {
        match *self {
            Op::Input(operand) => ask(&ends::Inlet { operand }),
            Op::Output(_) => ask(&ends::Exit),
            Op::ToCodes(_) => ask(&float::ToCodes),
            Op::ToFloats(float) => ask(&float::ToFloats(float)),
            Op::Permute(ref permutation) => ask(&permute::Permute(permutation)),
            Op::Window { ref window, .. } => ask(&window::Weigh(window)),
            Op::Butterfly { digit, inverse, .. } => ask(&butterfly::Butterfly { digit, inverse }),
            Op::Rotate { ref exponents, .. } => ask(&rotate::Rotate(exponents)),
            Op::Round => ask(&round::Round("round")),
            Op::Shift { .. } => ask(&round::Round("shift")),
            Op::Saturate => ask(&saturate::Saturate),
            Op::Normalize => ask(&normalize::Normalize),
            Op::Divide(divisor) => ask(&divide::Divide(divisor)),
            Op::Product { shift, is_packed, .. } => ask(&product::Product { shift, is_packed }),
            Op::Untangle { inverse, .. } => ask(&untangle::Untangle { inverse }),
            Op::Swap => ask(&swap::Swap),
            Op::Power { .. } => ask(&power::Power),
            Op::Accumulate(frames) => ask(&accumulate::Accumulate(frames)),
        }
    }
}

impl fmt::Display for Op {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.rules(|rules| rules.name()))
    }
}
