//! The steps that stand round a spectrometer's transform. They span frames, so they take one frame after the other.

use fftsmith_graph::{Network, Op, Step};

use super::Frames;
use super::integer::Integer;
use super::rounder::Rounder;
use crate::Past;

/// Whether a step is one of those that come before any power.
pub(super) fn is_linear(step: &Step) -> bool {
    !matches!(step.op, Op::Power { .. })
}

/// A window, or a filter bank.
pub(super) struct Weights {
    /// For each tap, a coefficient for each word of a frame.
    taps: Vec<Vec<i64>>,
    dropped_bits: i32,
    fits_64_bits: bool,
}

impl Weights {
    pub fn new(network: &Network) -> Option<Self> {
        let (step, window) = network.steps().find_map(|step| Some((step, step.op.window()?)))?;
        let (codes, words) = (window.codes(step.op.fraction_bits()), network.input.words_per_sample());
        let for_each_word =
            |tap: &[i64]| tap.iter().flat_map(|&code| std::iter::repeat_n(code, words)).collect();
        // The proven range is that of the sum, and no part of the sum is larger.
        let exact_bits = step.output.bits() as i32 + step.dropped_bits().max(0);
        Some(Self {
            taps: codes.chunks(window.size()).map(for_each_word).collect(),
            dropped_bits: step.dropped_bits(),
            fits_64_bits: exact_bits < 63,
        })
    }

    /// Weighs whole frames. A prefix is dropped unseen, so its words are left as zeros.
    pub fn apply(&self, network: &Network, past: &mut Past, frames: &[i64]) -> Vec<i64> {
        if self.fits_64_bits {
            self.weigh::<i64>(network, past, frames)
        } else {
            self.weigh::<i128>(network, past, frames)
        }
    }

    fn weigh<X: Integer>(&self, network: &Network, past: &mut Past, frames: &[i64]) -> Vec<i64> {
        let (input, length) = (network.input, self.taps[0].len());
        let all = past.recall(input, frames);
        let rounder = Rounder::<X>::new(network.rounding, self.dropped_bits.max(0) as u32);
        let (mut weighted, mut sums) = (vec![0; frames.len()], vec![X::ZERO; length]);
        for (frame, words) in weighted.chunks_mut(input.words()).enumerate() {
            sums.fill(X::ZERO);
            for (tap, factors) in self.taps.iter().enumerate() {
                let samples = &all[(frame + tap * past.channels()) * length..];
                for ((sum, sample), factor) in sums.iter_mut().zip(samples).zip(factors) {
                    *sum = *sum + sample.cast::<X>() * factor.cast();
                }
            }
            for (word, &sum) in words[input.words() - length..].iter_mut().zip(&sums) {
                *word = rounder.round(sum).cast::<i64>() << (-self.dropped_bits).max(0);
            }
        }
        weighted
    }
}

/// The results for whole spectra: a frame of powers for each that ends an integration. `visit` sees each step's words.
pub(super) fn powers(
    network: &Network,
    past: &mut Past,
    spectra: &[i64],
    visit: &mut dyn FnMut(Step, &[i128]),
) -> Frames {
    let (points, steps) = (network.input.points, network.steps().skip_while(is_linear).collect::<Vec<_>>());
    let (mut results, mut words) = (Frames::default(), vec![0; points]);
    for spectrum in spectra.chunks(2 * points) {
        for step in &steps {
            let mut goes_on = true;
            match *step.op {
                Op::Power { is_packed } => {
                    let square = |part: i64| i128::from(part) * i128::from(part);
                    words
                        .iter_mut()
                        .zip(spectrum.chunks(2))
                        .for_each(|(word, bin)| *word = square(bin[0]) + square(bin[1]));
                    if is_packed {
                        words[0] = square(spectrum[0]);
                    }
                }
                Op::Accumulate(_) => goes_on = past.accumulate(&mut words),
                Op::Saturate => {
                    for (position, word) in
                        words.iter_mut().enumerate().filter(|(_, word)| **word > step.output.high)
                    {
                        *word = step.output.high;
                        results.overflows.push(results.words.len() + position);
                    }
                }
                Op::Output(_) => results.words.extend(words.iter().map(|&word| word as i64)),
                _ => {}
            }
            let dropped = step.dropped_bits();
            if dropped != 0 {
                words.iter_mut().for_each(|word| *word = network.rounding.apply(*word, dropped));
            }
            debug_assert!(
                words.iter().all(|word| (0..=step.output.high).contains(word)),
                "a value leaves the proven range of {step:?}"
            );
            visit(*step, &words);
            if !goes_on {
                break;
            }
        }
    }
    results
}
