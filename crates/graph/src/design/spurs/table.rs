//! The spur that one step's rounded twiddles leave, as a share of the carrier.
//!
//! The butterflies before a rotation have gathered a tone into one *row*: the positions whose finished digits are
//! those of its bin. The row's twiddles are each off by a small factor, and the later butterflies transform those
//! errors along with the tone. So the spur is the highest bin of their transform, in the worst row.

use std::cell::OnceCell;
use std::f64::consts::FRAC_1_SQRT_2;

use num_complex::Complex64;

use crate::design::noise::{relative_errors, root};
use crate::design::range::power_of_two;
use crate::limits;

/// A tone can fall anywhere between a row's bins, and so that transform is taken in finer steps.
const STEPS_PER_BIN: usize = 2;
/// The highest bin of the transform of n random errors, times √n, in the table's lowest bits.
const RANDOM_PEAK: f64 = 1.7;
/// A table with more entries than codes has patterns of error, which do not average out. Their highest bin is this
/// many lowest bits, over the square root of the number of codes.
const PATTERN_PEAK: f64 = 1.0;

#[derive(Clone, Debug)]
pub(crate) struct TableSpurs {
    order: usize,
    /// The turns of each row's twiddles, for a short table.
    rows: Vec<Vec<usize>>,
    row_length: usize,
    /// The tone in a row, over the carrier that it becomes.
    strength: f64,
    /// By the number of fraction bits.
    known: Vec<OnceCell<f64>>,
}

impl TableSpurs {
    /// Up to this order, a table's errors are transformed. Those of a longer one are as good as random.
    pub const SHORT: usize = 64;

    pub fn new(order: usize, rows: Vec<Vec<usize>>, row_length: usize, strength: f64) -> Self {
        let known = vec![OnceCell::new(); *limits::TWIDDLE_WIDTH.end() as usize];
        Self { order, rows, row_length, strength, known }
    }

    /// The rows of a table whose turns are products of two numbers.
    pub fn products(across: &[usize], along: &[usize]) -> Vec<Vec<usize>> {
        across.iter().map(|row| along.iter().map(|place| row * place).collect()).collect()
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
