//! Cutting streams of samples into whole frames, a batch at a time.

use fftsmith_emit::counted;
use fftsmith_graph::{Network, Numbers, Setting};
use fftsmith_signals::Reader;
use fftsmith_sim::model::{Batch, Model};

use super::input_kind;
use crate::{Error, Result};

/// Enough to share among all cores, and a bound on the memory for any length of input.
const BATCH_WORDS: usize = 1 << 19;

/// Somewhere that samples come from.
pub(crate) trait Samples {
    /// Appends `count` samples, or fewer at the end, and returns how many.
    fn read(&mut self, words: &mut Vec<i64>, count: usize) -> Result<usize>;
}

impl Samples for Reader {
    fn read(&mut self, words: &mut Vec<i64>, count: usize) -> Result<usize> {
        Ok(Reader::read(self, words, count)?)
    }
}

/// The settings of a list such as `64,1024i`. Without one, every frame has the setting that holds after reset.
pub(crate) fn parse_settings(network: &Network, list: Option<&str>) -> Result<Vec<Setting>> {
    let Some(list) = list else { return Ok(vec![network.settings()[0]]) };
    list.split(',').map(|name| Ok(network.setting(name.trim())?)).collect()
}

pub(crate) struct Framer<'a, S> {
    /// A batch ends with the frame that takes it past this many words.
    pub batch_words: usize,
    model: &'a Model,
    sources: Vec<S>,
    settings: Vec<Setting>,
    frames: usize,
    samples: u64,
    /// The zero samples that were added to each operand.
    padding: [usize; 2],
    /// The first frame of a second operand, for as long as it may be the only one.
    filter: Option<Vec<i64>>,
}

impl<'a, S: Samples> Framer<'a, S> {
    /// Takes a source for each operand, and the settings that the frames take in turn.
    pub fn new(model: &'a Model, sources: Vec<S>, settings: Vec<Setting>) -> Result<Self> {
        check_operands(model.network(), sources.len())?;
        Ok(Self {
            batch_words: BATCH_WORDS,
            model,
            sources,
            settings,
            frames: 0,
            samples: 0,
            padding: [0; 2],
            filter: None,
        })
    }

    /// The next frames, or `None` at the end.
    pub fn next_batch(&mut self) -> Result<Option<Batch>> {
        let mut batch = Batch::new(self.model.network());
        while batch.operands[0].len() < self.batch_words {
            let setting = self.settings[self.frames % self.settings.len()];
            let has_frame = self.read_frame(0, setting, &mut batch.operands[0])?;
            if let Some(words) = batch.operands.get_mut(1) {
                self.follow(has_frame, setting, words)?;
            }
            if !has_frame {
                break;
            }
            batch.settings.push(setting);
            self.frames += 1;
        }
        Ok((!batch.settings.is_empty()).then_some(batch))
    }

    fn read_frame(&mut self, operand: usize, setting: Setting, words: &mut Vec<i64>) -> Result<bool> {
        let (start, length) = (words.len(), self.model.input_words(setting));
        let wanted = length / input_kind(self.model.network()).words();
        let count = self.sources[operand].read(words, wanted)?;
        if count > 0 {
            words.resize(start + length, 0);
            self.padding[operand] += wanted - count;
            self.samples += if operand == 0 { count as u64 } else { 0 };
        }
        Ok(count > 0)
    }

    /// Appends the frame of the second operand that goes with one of the first, if that `has_frame`.
    fn follow(&mut self, has_frame: bool, setting: Setting, words: &mut Vec<i64>) -> Result<()> {
        let start = words.len();
        let (shorter, longer) = match (has_frame, self.read_frame(1, setting, words)?, &self.filter) {
            (false, false, _) => return Ok(()),
            (true, true, _) => {
                self.filter = (self.frames == 0).then(|| words[start..].to_vec());
                return Ok(());
            }
            (true, false, Some(filter)) => {
                words.extend(filter);
                return Ok(());
            }
            (true, false, None) => ("input b", "the first input"),
            (false, true, _) => ("the first input", "input b"),
        };
        Err(Error::failure(
            format!("{shorter} ends after {}, and {longer} goes on", counted(self.frames, "frame")),
            "give both the same number of frames, or give a single frame as input b, to serve for every frame",
        ))
    }

    pub fn settings(&self) -> &[Setting] {
        &self.settings
    }

    pub fn sources(&self) -> &[S] {
        &self.sources
    }

    /// How many samples of the first operand have been read.
    pub fn samples(&self) -> u64 {
        self.samples
    }

    /// How many zero samples were added to the first operand.
    pub fn padding(&self) -> usize {
        self.padding[0]
    }

    /// What was done to the input to make frames of it, a line for each thing.
    pub fn remarks(&self) -> Vec<String> {
        let padded = self.padding.iter().zip(["the input", "input b"]).filter(|(zeros, _)| **zeros > 0);
        let padded = padded.map(|(&zeros, name)| {
            format!("the last frame of {name} was partial, and was padded with {}", counted(zeros, "zero"))
        });
        let repeated = (self.filter.is_some() && self.frames > 1).then(|| {
            format!(
                "input b is one frame, and each of the {} frames was convolved with it, cyclically",
                self.frames
            )
        });
        let config = &self.model.network().config;
        let is_unpacked = config.input().numbers == Numbers::HalfSpectrum
            && self.padding[0] > 0
            && self.samples.is_multiple_of(config.points() as u64 + 1);
        let packing = is_unpacked.then(|| {
            format!(
                "a frame is {} bins, not {}: the Nyquist bin goes in the im of bin 0",
                config.points(),
                config.points() + 1
            )
        });
        let summed = config.spectrometer.summed;
        let unfinished = Some(self.frames % summed).filter(|&frames| frames > 0).map(|frames| {
            format!(
                "the input ends {} into an integration of {summed}, which gives no results",
                counted(frames, "frame")
            )
        });
        padded.chain(repeated).chain(packing).chain(unfinished).collect()
    }
}

/// Fails unless the core takes this many operands.
fn check_operands(network: &Network, count: usize) -> Result<()> {
    match (network.config.convolve, count) {
        (true, 1) => Err(Error::usage("a convolution needs a second operand", "give it with --input-b")),
        (false, 2) => Err(Error::usage(
            "only a convolution takes a second operand",
            "leave out --input-b, or add --convolve",
        )),
        _ => Ok(()),
    }
}
