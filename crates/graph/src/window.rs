//! The coefficients that weigh a core's input: a window, or the prototype filter of a polyphase bank.
//!
//! They come from [`Circle`] and from the four basic operations on doubles, so they are the same on every platform.

use std::f64::consts::PI;
use std::fmt;
use std::sync::{Arc, OnceLock};

use num_complex::Complex64;

use crate::{Circle, WindowChoice, limits};

/// More than a double keeps.
const CIRCLE_BITS: u32 = 60;

/// `h[t N + n]` for each tap t and each sample n of a frame. A plain window has one tap.
///
/// Sample n of the weighted frame is the sum over t of `h[t N + n]` times sample n of the frame that came
/// `taps - 1 - t` frames earlier.
#[derive(Clone)]
pub struct Window {
    table: Arc<Table>,
    /// A frame that is halved so many times takes every 2^halvings-th coefficient.
    halvings: u32,
}

/// A spec is checked far more often than it is built, so nothing is computed until it is needed.
struct Table {
    choice: Option<WindowChoice>,
    /// Whether the choice is the whole filter, and not the window of a sinc.
    is_prototype: bool,
    taps: usize,
    size: usize,
    values: OnceLock<Vec<f64>>,
    gains: [OnceLock<Gains>; limits::SIZE.ilog2() as usize],
}

/// What a window does to a signal. Each sum is over all the coefficients, and divided by the frame's size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gains {
    /// The sum of h: the gain for a tone at the centre of a bin.
    pub coherent: f64,
    /// The gain for a tone halfway between two bins.
    pub between_bins: f64,
    /// The sum of h²: the gain in the power of white noise.
    pub power: f64,
    /// The sum of |h|.
    pub magnitude: f64,
    /// The most that one sample's positive coefficients add up to, and the same for the negative ones and for all.
    pub(crate) reach: [f64; 3],
}

impl Gains {
    /// The width, in bins, of the flat filter that lets as much noise through. `None` if no tone gets through.
    pub fn noise_bandwidth(&self) -> Option<f64> {
        Some(self.power / (self.coherent * self.coherent)).filter(|&bins| bins < 1e9)
    }
}

impl Window {
    /// Without a choice the window is rectangular. A list has `taps × size` coefficients.
    pub(crate) fn new(choice: Option<WindowChoice>, taps: usize, size: usize) -> Self {
        Self::of(choice, false, taps, size)
    }

    /// A filter bank with a user's own filter.
    pub(crate) fn prototype(listed: WindowChoice, taps: usize, size: usize) -> Self {
        Self::of(Some(listed), true, taps, size)
    }

    fn of(choice: Option<WindowChoice>, is_prototype: bool, taps: usize, size: usize) -> Self {
        let table =
            Table { choice, is_prototype, taps, size, values: OnceLock::new(), gains: Default::default() };
        Self { table: Arc::new(table), halvings: 0 }
    }

    pub fn is_prototype(&self) -> bool {
        self.table.is_prototype
    }

    pub fn choice(&self) -> Option<&WindowChoice> {
        self.table.choice.as_ref()
    }

    pub fn taps(&self) -> usize {
        self.table.taps
    }

    /// The samples of a frame.
    pub fn size(&self) -> usize {
        self.table.size >> self.halvings
    }

    /// The window of a frame that is halved so many times. A periodic window is the same curve at any size.
    pub fn halved(&self, halvings: u32) -> Self {
        Self { table: self.table.clone(), halvings: self.halvings + halvings }
    }

    pub fn at(&self, index: usize) -> f64 {
        self.table.values.get_or_init(|| self.table.compute())[index << self.halvings]
    }

    pub fn values(&self) -> impl ExactSizeIterator<Item = f64> + Clone {
        (0..self.taps() * self.size()).map(|index| self.at(index))
    }

    /// The coefficients as the nearest multiples of `2^-fraction_bits`.
    pub fn codes(&self, fraction_bits: u32) -> Vec<i64> {
        self.values().map(|value| (value * (1u64 << fraction_bits) as f64).round() as i64).collect()
    }

    /// The gain for a tone on a bin. Coefficients that add up to nothing still pass this much to some other bin.
    pub fn tone_gain(&self) -> f64 {
        self.gains().coherent.abs().max((self.gains().power / self.size() as f64).sqrt())
    }

    pub fn gains(&self) -> Gains {
        *self.table.gains[self.halvings as usize].get_or_init(|| {
            let size = self.size();
            let mean = |term: fn(f64) -> f64| self.values().map(term).sum::<f64>() / size as f64;
            let turned = |(index, value): (usize, f64)| {
                let (sin, cos) = libm::sincos(PI * index as f64 / size as f64);
                Complex64::new(cos, sin) * value
            };
            let reach = |term: fn(f64) -> f64| {
                let sum =
                    |sample: usize| (0..self.taps()).map(|tap| term(self.at(tap * size + sample))).sum();
                (0..size).map(sum).fold(0.0, f64::max)
            };
            let between: Complex64 = self.values().enumerate().map(turned).sum();
            Gains {
                coherent: mean(|value| value),
                between_bins: between.norm_sqr().sqrt() / size as f64,
                power: mean(|value| value * value),
                magnitude: mean(f64::abs),
                reach: [reach(|value| value.max(0.0)), reach(|value| (-value).max(0.0)), reach(f64::abs)],
            }
        })
    }
}

impl Table {
    fn compute(&self) -> Vec<f64> {
        let length = self.taps * self.size;
        let mut values = match &self.choice {
            None => vec![1.0; length],
            Some(WindowChoice::CosineSum { heights, .. }) => cosine_sum(heights, length),
            Some(WindowChoice::Kaiser(beta)) => kaiser(*beta, length),
            Some(WindowChoice::Listed(values)) => values.clone(),
            Some(WindowChoice::File(_)) => unreachable!("a file is read before its spec is checked"),
        };
        if self.taps > 1 && !self.is_prototype {
            // sinc(n/N - T/2), with n counted from the centre in half samples.
            let circle = unit_circle(4 * self.size);
            for (index, value) in values.iter_mut().enumerate() {
                let halves = (2 * index).abs_diff(length);
                if halves > 0 {
                    *value *=
                        circle[halves % circle.len()].im / (PI * halves as f64 / (2 * self.size) as f64);
                }
            }
            let peak = values.iter().fold(f64::MIN_POSITIVE, |peak, value| value.abs().max(peak));
            values.iter_mut().for_each(|value| *value /= peak);
        }
        values
    }
}

fn unit_circle(order: usize) -> Vec<Complex64> {
    let one = (1u64 << CIRCLE_BITS) as f64;
    let roots = Circle { order, fraction_bits: CIRCLE_BITS }.table();
    roots.into_iter().map(|root| Complex64::new(root.re as f64 / one, root.im as f64 / one)).collect()
}

fn cosine_sum(heights: &[f64], length: usize) -> Vec<f64> {
    let circle = unit_circle(length);
    let value = |index: usize| {
        let term = |(harmonic, height): (usize, &f64)| {
            height * circle[harmonic * index % length].re * if harmonic % 2 == 0 { 1.0 } else { -1.0 }
        };
        heights.iter().enumerate().map(term).sum()
    };
    (0..length).map(value).collect()
}

fn kaiser(beta: f64, length: usize) -> Vec<f64> {
    // The Bessel function I0(x), from the square of x.
    let bessel = |square: f64| {
        let (mut sum, mut term, mut order) = (1.0, 1.0, 0.0);
        while term > sum * f64::EPSILON {
            order += 1.0;
            term *= square / (4.0 * order * order);
            sum += term;
        }
        sum
    };
    let peak = bessel(beta * beta);
    let value = |index: usize| {
        let from_centre = (2 * index).abs_diff(length) as f64 / length as f64;
        bessel(beta * beta * (1.0 - from_centre * from_centre)) / peak
    };
    (0..length).map(value).collect()
}

impl PartialEq for Window {
    fn eq(&self, other: &Self) -> bool {
        let shape = |window: &Self| (window.is_prototype(), window.taps(), window.size());
        self.choice() == other.choice() && shape(self) == shape(other)
    }
}

/// Such as `hann window`, or `4-tap filter bank, hamming window`.
impl fmt::Display for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.taps() > 1 {
            write!(f, "{}-tap filter bank, ", self.taps())?;
        }
        match self.choice() {
            None => f.write_str("rectangular window"),
            Some(listed) if self.is_prototype() => write!(f, "prototype {listed}"),
            Some(listed @ WindowChoice::Listed(_)) => write!(f, "window {listed}"),
            Some(named) => write!(f, "{named} window"),
        }
    }
}

impl fmt::Debug for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self} for {} points", self.size())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn window(name: &str, taps: usize, size: usize) -> Window {
        Window::new(Some(name.parse().unwrap()), taps, size)
    }

    /// From table I of Harris, "On the use of windows for harmonic analysis", Proceedings of the IEEE, 1978.
    #[test]
    fn the_gains_are_the_published_ones() {
        for (name, coherent, bandwidth, scallop_db) in [
            ("hann", 0.50, 1.50, 1.42),
            ("hamming", 0.54, 1.36, 1.78),
            ("blackman", 0.42, 1.73, 1.10),
            ("blackman-harris", 0.36, 2.00, 0.83),
        ] {
            let gains = window(name, 1, 1024).gains();
            assert!((gains.coherent - coherent).abs() < 0.005, "{name}: {gains:?}");
            assert!((gains.noise_bandwidth().unwrap() - bandwidth).abs() < 0.005, "{name}: {gains:?}");
            let loss_db = 20.0 * (gains.coherent / gains.between_bins).log10();
            assert!((loss_db - scallop_db).abs() < 0.05, "{name}: a tone between bins loses {loss_db} dB");
        }
    }

    #[test]
    fn named_windows_are_exactly_symmetric_and_the_same_curve_at_every_size() {
        for name in ["hann", "flat-top", "kaiser:14"] {
            for (taps, size) in [(1, 64), (1, 45), (3, 15), (4, 32)] {
                let codes = window(name, taps, size).codes(40);
                assert!(codes[1..].iter().eq(codes[1..].iter().rev()), "{name} {taps} {size}");
            }
            assert_eq!(window(name, 1, 256).halved(3).codes(40), window(name, 1, 32).codes(40));
        }
    }
}
