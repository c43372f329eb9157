//! Frames that bring a core's faults to its output.

use std::iter::{repeat_n, repeat_with};

use fftsmith_arch::Core;
use fftsmith_graph::{Float, Format, Setting};
use fftsmith_sim::beat::index_at;
use fftsmith_sim::model::{Batch, Model};

/// More frames than the buffers at a core's ports add to those in its pipeline.
const FRAMES_AT_PORTS: usize = 8;

/// SplitMix64. Generated files depend on it, and the test bench has it too, so it is no library's to change.
pub(super) fn mix(number: u64) -> u64 {
    let mut mixed = number.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    mixed = (mixed ^ mixed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    mixed ^ mixed >> 31
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// As loud as the output can take, so that a twiddle's lowest bit shows.
    Noise,
    /// Noise some bits quieter, for block floating point and long runs of sign bits.
    Quiet,
    /// The lowest and highest codes at random.
    Corners,
    /// A square wave of those, which takes one bin as far as it can go.
    Square,
    /// Noise that stops early, as a short frame does once the core has filled it with zeros.
    Short,
    Lowest,
    Highest,
}

/// A seeded source of frames.
pub struct Stimulus<'a> {
    model: &'a Model,
    format: Format,
    /// How many bits quieter than full scale noise must be, not to saturate most of the time.
    headroom: u32,
    counter: u64,
}

impl<'a> Stimulus<'a> {
    pub fn new(model: &'a Model, seed: u64) -> Self {
        let network = model.network();
        let format = network.steps().next().expect("there is an input").output;
        // The estimate is for half of full scale, and the peaks that matter are at two and a half times the RMS.
        let (peak, limit) =
            (5.0 * network.estimate().signal.sqrt(), network.shift + network.output_width - 1);
        let excess = if network.overflow_free() {
            0
        } else {
            (128 - (peak as u128).leading_zeros()).saturating_sub(limit)
        };
        let degree = network.config.spectrometer.degree() + u32::from(network.config.convolve);
        let headroom = excess.div_ceil(degree).min(format.bits().saturating_sub(2));
        Self { model, format, headroom, counter: mix(seed) }
    }

    /// A random number from 0 to `limit - 1`.
    pub fn below(&mut self, limit: usize) -> usize {
        (self.next() % limit as u64) as usize
    }

    /// Any of the core's settings.
    pub fn setting(&mut self) -> Setting {
        self.model.network().any_setting(|limit| self.below(limit))
    }

    /// Settings for more frames than the core can hold, so that what queues up for each frame piles as high as it can.
    /// All are of the smallest size, but for one of the largest at each end, behind which the others gather.
    pub fn crowd(&mut self, core: &Core) -> Vec<Setting> {
        let usual = core.network.settings();
        let (largest, smallest) = (usual[0], usual[usual.len() - 1]);
        let count = (core.frame_latency() + core.interval) / core.frame(smallest).interval + FRAMES_AT_PORTS;
        let sizes = [largest.size].into_iter().chain(repeat_n(smallest.size, count)).chain([largest.size]);
        let of_size = |size| repeat_with(|| self.setting()).find(|setting| setting.size == size);
        sizes.filter_map(of_size).collect()
    }

    fn next(&mut self) -> u64 {
        self.counter = self.counter.wrapping_add(1);
        mix(self.counter)
    }

    /// A frame for each setting, with the patterns in turn.
    pub fn batch(&mut self, settings: Vec<Setting>, patterns: &[Pattern]) -> Batch {
        let mut batch = Batch::new(self.model.network());
        for (&setting, &pattern) in settings.iter().zip(patterns.iter().cycle()) {
            // The operands of a convolution share their tone, or their product would be small.
            let tone = [self.below(setting.size), self.below(setting.size)];
            for words in &mut batch.operands {
                let (start, config) = (words.len(), &self.model.network().config);
                self.frame(setting, pattern, tone, words);
                config.float.inspect(|&float| self.make_floats(float, pattern, &mut words[start..]));
            }
        }
        Batch { settings, ..batch }
    }

    /// Turns a frame of codes into floats on a scale of its own. The lowest codes become subnormal, the highest so
    /// large that the results overflow, and among the corners may be an infinity or a NaN.
    fn make_floats(&mut self, float: Float, pattern: Pattern, words: &mut [i64]) {
        let special = float.special_exponent() as usize;
        let (top, spread) = match pattern {
            Pattern::Lowest => (self.below(3), 3),
            Pattern::Highest => (special - 1 - self.below(2), 2),
            Pattern::Square => (self.below(special), 1),
            Pattern::Quiet => (self.below(special), special),
            _ => (self.below(special), 6),
        };
        for word in words.iter_mut().filter(|word| **word != 0) {
            let (exponent, fraction) =
                (top.saturating_sub(self.below(spread)), self.below(1 << float.fraction_bits()));
            *word = i64::from(*word < 0) << (float.bits() - 1)
                | (exponent << float.fraction_bits() | fraction) as i64;
        }
        if pattern == Pattern::Corners && self.below(2) == 0 {
            words[self.below(words.len())] = float.infinity() + self.below(2) as i64;
        }
    }

    fn frame(&mut self, setting: Setting, pattern: Pattern, [bin, phase]: [usize; 2], words: &mut Vec<i64>) {
        let (config, size) = (&self.model.network().config, setting.size);
        let Format { low, high, .. } = self.format;
        let quieter = match pattern {
            Pattern::Quiet => 1 + self.below(self.format.bits() as usize - 1) as u32,
            _ => self.headroom,
        };
        let input = config.sides(setting)[0];
        let (parts, samples) = (input.words_per_sample(), input.size());
        let extreme = |is_high: bool| if is_high { high } else { low };
        let length = self.model.input_words(setting);
        let end = if pattern == Pattern::Short { 1 + self.below(length) } else { length };
        for word in 0..length {
            let code = match pattern {
                _ if word >= end => 0,
                Pattern::Noise | Pattern::Quiet | Pattern::Short => {
                    (low + i128::from(self.next()) % (high - low + 1)) >> quieter
                }
                Pattern::Corners => extreme(self.next() & 1 == 0),
                Pattern::Square => {
                    let index =
                        index_at(input.order, samples, word / parts / input.channels % samples) as u64;
                    let (turn, size) = (bin as u64 * index + phase as u64, size as u64);
                    // In quarters of a sample's turn, so that im can be a quarter of a circle from re.
                    extreme((4 * turn + (word % parts) as u64 * size) % (4 * size) < 2 * size)
                }
                Pattern::Lowest => low,
                Pattern::Highest => high,
            };
            words.push(code as i64);
        }
    }
}
