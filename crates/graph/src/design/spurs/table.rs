//! The spur that one step's rounded twiddles leave, as a share of the carrier.
//!
//! The butterflies before a rotation have gathered a tone into one *row*: the positions whose finished digits are
//! those of its bin. The row's twiddles are each off by a small factor, and the later butterflies transform those
//! errors along with the tone. So the spur is the highest bin of their transform, in the worst row.

use std::cell::OnceCell;
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2};

use num_complex::Complex64;

use crate::design::noise::{relative_errors, root};
use crate::design::range::power_of_two;
use crate::{Linear, Op, limits};

/// Up to this order, a table's errors are transformed. Those of a longer one are as good as random.
const SHORT_TABLE: usize = 64;
/// A tone can fall anywhere between a row's bins, and so that transform is taken in finer steps.
const STEPS_PER_BIN: usize = 2;
/// The highest bin of the transform of n random errors, times √n, in the table's lowest bits.
const RANDOM_PEAK: f64 = 1.7;
/// A table with more entries than codes has patterns of error, which do not average out. Their highest bin is this
/// many lowest bits, over the square root of the number of codes.
const PATTERN_PEAK: f64 = 1.0;

#[derive(Clone, Debug)]
pub(in crate::design) struct TableSpurs {
    order: usize,
    /// The turns of each row's twiddles, for a short table.
    rows: Vec<Vec<usize>>,
    row_length: usize,
    /// The tone in a row, over the carrier that it becomes.
    strength: f64,
    /// By the number of fraction bits.
    known: Vec<OnceCell<f64>>,
}

/// Every value of a sum of digits.
fn values(linear: &Linear) -> Vec<usize> {
    linear.terms.iter().fold(vec![linear.offset], |sums, &(digit, weight)| {
        (0..digit.radix).flat_map(|value| sums.iter().map(move |sum| sum + value * weight)).collect()
    })
}

impl TableSpurs {
    /// `spreads` is for a convolution's inverse, which turns one bin into a tone. Its rows run the other way.
    pub fn of(op: &Op, points: usize, stage: usize, spreads: bool) -> Self {
        let products = |across: &[usize], along: &[usize]| {
            across.iter().map(|row| along.iter().map(|place| row * place).collect()).collect()
        };
        let (order, rows, row_length) = match op {
            Op::Rotate { exponents, .. } => {
                let mut sides = [&exponents.done, &exponents.pending];
                if spreads {
                    sides.reverse();
                }
                let row_length = sides[1].terms.iter().map(|(digit, _)| digit.radix).product();
                let mut rows = Vec::new();
                if exponents.order <= SHORT_TABLE {
                    let [across, mut along] = sides.map(values);
                    along.sort_unstable();
                    rows = products(&across, &along);
                }
                (exponents.order, rows, row_length)
            }
            Op::Butterfly { digit, .. } => {
                let all: Vec<_> = (0..digit.radix).collect();
                (digit.radix, products(&all, &all), digit.radix)
            }
            Op::Window { window, .. } => (window.size(), Vec::new(), window.size()),
            // Each bin of a real spectrum meets one twiddle, and the inverse transforms all of them, unless it is
            // given just one.
            _ => {
                let length =
                    if matches!(op, Op::Untangle { inverse: true, .. }) && !spreads { points } else { 1 };
                let turns: Vec<_> = (0..points).take_while(|_| 2 * points <= SHORT_TABLE).collect();
                (2 * points, turns.chunks(length).map(Vec::from).collect(), length)
            }
        };
        let known = vec![OnceCell::new(); *limits::TWIDDLE_WIDTH.end() as usize];
        let strength = match op {
            // The first butterfly meets the whole of a tone between two bins, and leaves each of them 2/π of it.
            Op::Butterfly { .. } if stage == 1 => FRAC_PI_2,
            // Only the part of a bin that the odd samples give is multiplied.
            Op::Untangle { .. } => FRAC_1_SQRT_2,
            // The errors of all the taps add up, and do not shrink with the carrier.
            Op::Window { window, .. } => (window.taps() as f64).sqrt() / window.tone_gain(),
            _ => 1.0,
        };
        Self { order, rows, row_length, strength, known }
    }

    pub fn is_short(&self) -> bool {
        !self.rows.is_empty()
    }

    pub fn at(&self, fraction_bits: u32) -> f64 {
        let find = if self.is_short() { Self::transformed } else { Self::likely };
        self.strength * self.known[fraction_bits as usize].get_or_init(|| find(self, fraction_bits as i32))
    }

    fn likely(&self, fraction_bits: i32) -> f64 {
        let (lowest_bit, length) = (power_of_two(-fraction_bits), self.row_length as f64);
        // The first twiddle of a row is 1, and each other is off by up to half a code in re and in im. Rows of two
        // count for more: there are so many that some tone meets a bad one in stage after stage.
        let all_at_their_worst = FRAC_1_SQRT_2 * (1.0 - 1.0 / length).max(0.75);
        lowest_bit * all_at_their_worst.min(RANDOM_PEAK / length.sqrt() + PATTERN_PEAK * lowest_bit.sqrt())
    }

    fn transformed(&self, fraction_bits: i32) -> f64 {
        let circle = |order: usize| (0..order).map(|turn| root(turn, order)).collect::<Vec<_>>();
        let (kernel, length) = (circle(STEPS_PER_BIN * self.row_length), self.row_length);
        let errors: Vec<_> = relative_errors(&circle(self.order), fraction_bits).collect();
        let bin = |row: &[usize], bin: usize| {
            let term = |(place, turn): (usize, &usize)| {
                errors[turn % self.order] * kernel[bin * place % kernel.len()]
            };
            row.iter().enumerate().map(term).sum::<Complex64>().norm_sqr()
        };
        let bins = self.rows.iter().flat_map(|row| (0..kernel.len()).map(move |index| bin(row, index)));
        bins.fold(0.0, f64::max).sqrt() / length as f64
    }
}
