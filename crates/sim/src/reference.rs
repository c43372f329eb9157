//! What a network is specified to compute, from its configuration and shift alone.
//!
//! Words are laid out as the [stage simulator](crate::stage)'s.

use std::sync::Arc;

use fftsmith_graph::{Config, Field, Network, Numbers, Order, Window, modular};
use num_complex::Complex64;
use rustfft::{Fft, FftDirection, FftPlanner};

use crate::Past;

/// A transform in double precision. Every crate that plans one for itself has to compile all of rustfft again.
#[inline(never)]
pub fn plan(size: usize, direction: FftDirection) -> Arc<dyn Fft<f64>> {
    FftPlanner::new().plan_fft(size, direction)
}

/// The double-precision result of a fixed-point network.
pub struct Reference {
    config: Config,
    scale: f64,
    layout: PortOrders,
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
}

impl Reference {
    /// # Panics
    /// If the network is modular, or has several run-time settings: choose one with [`Network::with_setting`].
    pub fn new(network: &Network) -> Self {
        let config = network.config.clone();
        assert!(config.field.is_none(), "residues have an exact reference of their own");
        assert!(!config.takes_settings(), "a run-time core has a reference for each setting");
        Self {
            scale: 1.0 / (1u128 << network.shift) as f64,
            layout: PortOrders::new(&config, 1),
            forward: plan(config.size, FftDirection::Forward),
            inverse: plan(config.size, FftDirection::Inverse),
            config,
        }
    }

    /// Whole frames in output codes, unrounded and unsaturated. For a block-floating core they are those of
    /// exponent 0: compare them with its words times `2^exponent`.
    pub fn run(&self, operands: &[&[i64]]) -> Vec<f64> {
        self.resume(&mut Past::new(&self.config), operands)
    }

    /// The same, after earlier frames.
    pub fn resume(&self, past: &mut Past<f64>, operands: &[&[i64]]) -> Vec<f64> {
        let config = &self.config;
        let (length, output) = (config.input().words(), config.output());
        let frames = operands[0].len() / length;
        let mut words = Vec::with_capacity(frames * output.words());
        for frame in 0..frames {
            let operand = |index: usize| self.unpack(&operands[index][frame * length..][..length]);
            let mut values = match &config.spectrometer.window {
                Some(window) => self.weigh(window, past, &operands[0][frame * length..][..length]),
                None => operand(0),
            };
            if config.is_inverse() { &self.inverse } else { &self.forward }.process(&mut values);
            if config.convolve {
                let mut other = operand(1);
                self.forward.process(&mut other);
                values.iter_mut().zip(other).for_each(|(a, b)| *a *= b / config.size as f64);
                self.inverse.process(&mut values);
            }
            match output.numbers {
                Numbers::Real => {
                    values = values.chunks(2).map(|pair| Complex64::new(pair[0].re, pair[1].re)).collect()
                }
                Numbers::HalfSpectrum => values[0].im = values[output.points].re,
                Numbers::Powers => {
                    let power = |&index: &usize| values[index].norm_sqr();
                    let mut powers: Vec<_> = self.layout.indices.iter().map(power).collect();
                    if past.accumulate(&mut powers) {
                        words.extend(powers.iter().map(|sum| sum * self.scale));
                    }
                    continue;
                }
                _ => {}
            }
            let results = self.layout.indices.iter().map(|&index| values[index] * self.scale);
            words.extend(results.flat_map(|value| [value.re, value.im]));
        }
        words
    }

    /// The points of a frame whose samples are in natural order, each a weighted sum over the taps.
    fn weigh(&self, window: &Window, past: &mut Past<f64>, frame: &[i64]) -> Vec<Complex64> {
        let (input, size) = (self.config.input(), window.size());
        let (recalled, parts) = (past.recall(input, frame), input.words_per_sample());
        let mut values = vec![Complex64::ZERO; size];
        for (tap, frame) in recalled.chunks(size * parts).step_by(past.channels()).enumerate() {
            for (index, sample) in frame.chunks(parts).enumerate() {
                let [re, im] =
                    [0, 1].map(|part| sample.get(part).map_or(0.0, |&word| self.config.input().value(word)));
                values[index] += Complex64::new(re, im) * window.at(tap * size + index);
            }
        }
        values
    }

    /// One frame as all of its complex points, in natural order.
    fn unpack(&self, frame: &[i64]) -> Vec<Complex64> {
        let input = self.config.input();
        if input.numbers == Numbers::Real {
            return frame[input.prefix_samples()..]
                .iter()
                .map(|&sample| Complex64::from(self.config.input().value(sample)))
                .collect();
        }
        let point = |&at: &usize| {
            Complex64::new(
                self.config.input().value(frame[2 * at]),
                self.config.input().value(frame[2 * at + 1]),
            )
        };
        let mut values: Vec<_> = self.layout.positions.iter().map(point).collect();
        if input.numbers == Numbers::HalfSpectrum {
            let mirrored: Vec<_> = values[1..].iter().rev().map(Complex64::conj).collect();
            let nyquist = std::mem::take(&mut values[0].im);
            values.push(nyquist.into());
            values.extend(mirrored);
        }
        values
    }
}

/// The exact result of a modular network, from the defining sums. A frame of N points takes N² products.
///
/// # Panics
/// If the network is not modular.
pub fn residues(network: &Network, operands: &[&[i64]]) -> Vec<i64> {
    let config = &network.config;
    let field = config.field.expect("the network is modular");
    let frames = |operand: usize| operands[operand].chunks_exact(config.input().words());
    if config.convolve {
        let layout = PortOrders::new(config, 1);
        let product = |operands: (&[i64], &[i64])| {
            let [a, b] = [operands.0, operands.1]
                .map(|frame| layout.positions.iter().map(|&at| frame[at]).collect::<Vec<_>>());
            let product = ring_product(&field, &a, &b);
            layout.indices.iter().map(move |&index| product[index])
        };
        return frames(0).zip(frames(1)).flat_map(product).collect();
    }
    let (ways, inverse) = (field.interleaved, config.is_inverse());
    let points = config.size / ways;
    let layout = PortOrders::new(config, ways);
    let powers = field.powers(field.root_order, inverse);
    let scale = if inverse { modular::inverse(points as u64, field.modulus) } else { 1 };
    let result = |frame: &[i64], position: usize| {
        let (index, way) = (layout.indices[position] / ways, layout.indices[position] % ways);
        let terms = layout.positions[way..].iter().step_by(ways).enumerate().map(|(other, &at)| {
            let (bin, time) = if inverse { (other, index) } else { (index, other) };
            let exponent = time * if field.negacyclic { 2 * bin + 1 } else { bin };
            (frame[at] as u64, powers[exponent % field.root_order])
        });
        modular::mul(dot(terms, field.modulus), scale, field.modulus) as i64
    };
    let positions = layout.indices.len();
    frames(0).flat_map(|frame| (0..positions).map(move |position| result(frame, position))).collect()
}

/// The schoolbook product modulo `x^N - 1` or `x^N + 1`.
fn ring_product(field: &Field, a: &[i64], b: &[i64]) -> Vec<i64> {
    let size = a.len();
    let coefficient = |k: usize| {
        let term = |n: usize| {
            let factor = b[(size + k - n) % size] as u64;
            (a[n] as u64, if field.negacyclic && n > k { field.modulus - factor } else { factor })
        };
        dot((0..size).map(term), field.modulus) as i64
    };
    (0..size).map(coefficient).collect()
}

fn dot(terms: impl Iterator<Item = (u64, u64)>, modulus: u64) -> u64 {
    let sum: u128 = terms.map(|(a, b)| u128::from(modular::mul(a, b, modulus))).sum();
    (sum % u128::from(modulus)) as u64
}

/// Where the ports keep each index of the transform.
struct PortOrders {
    /// The input position of each index.
    positions: Vec<usize>,
    /// The index at each output position.
    indices: Vec<usize>,
}

impl PortOrders {
    /// So many neighbouring indices stay together, one of each of the transforms that are interleaved.
    fn new(config: &Config, ways: usize) -> Self {
        let (input, output) = (config.input(), config.output());
        let [taken, given] = [input, output].map(|side| {
            let mut groups = ordered(side.order, side.points / ways);
            if let Some(exchange) = side.digit_exchange() {
                groups = (0..side.points).map(|position| groups[exchange.source(position)]).collect();
            }
            groups.into_iter().flat_map(|group| group * ways..(group + 1) * ways).collect::<Vec<_>>()
        });
        let mut positions = vec![0; input.points];
        for (position, index) in taken.into_iter().enumerate() {
            positions[index] = input.prefix + position;
        }
        Self { positions, indices: [&given[output.points - output.prefix..], &given].concat() }
    }
}

/// The index at each position of a frame.
fn ordered(order: Order, points: usize) -> Vec<usize> {
    match order {
        Order::Natural => (0..points).collect(),
        Order::Centered => (points.div_ceil(2)..points).chain(0..points.div_ceil(2)).collect(),
        // The indices are sorted by their remainder modulo the least prime factor, and each class again likewise.
        Order::Reversed => match [2, 3, 5].into_iter().find(|&radix| points.is_multiple_of(radix)) {
            None => vec![0],
            Some(radix) => {
                let rest = ordered(order, points / radix);
                (0..radix).flat_map(|low| rest.iter().map(move |high| low + radix * high)).collect()
            }
        },
    }
}
