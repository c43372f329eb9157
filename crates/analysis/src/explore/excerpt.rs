//! As much of a recording as a search needs.

use fftsmith_graph::{Network, Setting, SpecError};

use crate::measure::frame_words;
use crate::text::{counted, grouped, one_line};

const MOST_SAMPLES: usize = 1 << 20;

/// The frames that have one setting, spread evenly over a recording of any length, in constant memory. A short one is kept whole.
pub struct Excerpt {
    pub(super) setting: Setting,
    name: String,
    frame_words: usize,
    most_frames: usize,
    /// For each operand, every `stride`-th of the frames seen.
    kept: Vec<Vec<i64>>,
    stride: u64,
    seen: u64,
}

impl Excerpt {
    pub fn new(name: &str, network: &Network, setting: Setting) -> Result<Self, SpecError> {
        let network = &network.with_setting(setting)?;
        Ok(Self {
            setting,
            name: one_line(name),
            frame_words: frame_words(network),
            most_frames: MOST_SAMPLES.div_ceil(network.input.points).max(2),
            kept: vec![Vec::new(); network.operands()],
            stride: 1,
            seen: 0,
        })
    }

    /// Takes whole frames, as [`Meter::feed`](crate::Meter::feed) does.
    pub fn feed(&mut self, operands: &[impl AsRef<[i64]>]) {
        for start in (0..operands[0].as_ref().len()).step_by(self.frame_words) {
            if self.seen.is_multiple_of(self.stride) {
                for (kept, words) in self.kept.iter_mut().zip(operands) {
                    kept.extend(&words.as_ref()[start..][..self.frame_words]);
                }
                if self.frames() > self.most_frames {
                    self.kept = self.every(2);
                    self.stride *= 2;
                }
            }
            self.seen += 1;
        }
    }

    pub(super) fn is_whole(&self) -> bool {
        self.stride == 1
    }

    pub(super) fn frames(&self) -> usize {
        self.kept[0].len() / self.frame_words
    }

    pub(super) fn every(&self, step: usize) -> Vec<Vec<i64>> {
        let thin =
            |words: &Vec<i64>| words.chunks(self.frame_words).step_by(step).flatten().copied().collect();
        self.kept.iter().map(thin).collect()
    }

    pub(super) fn describe(&self) -> String {
        let all = format!("{} of {}", counted(self.seen, "frame"), self.name);
        if self.is_whole() { all } else { format!("{} spread over the {all}", grouped(self.frames())) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_recording_is_thinned_evenly() {
        let network = Network::new(&toml::from_str("size = 4096").unwrap()).unwrap();
        let mut excerpt = Excerpt::new("long", &network, network.settings()[0]).unwrap();
        (0..1000).for_each(|frame| excerpt.feed(&[vec![frame; 2 * 4096]]));
        let kept: Vec<_> = excerpt.every(1)[0].iter().step_by(2 * 4096).copied().collect();
        assert_eq!(kept, (0..1000).step_by(4).collect::<Vec<_>>());
        assert_eq!(excerpt.describe(), "250 spread over the 1,000 frames of long");
    }
}
