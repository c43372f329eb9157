//! What an edge of the network carries, apart from its words' [`Format`](crate::Format).

use crate::Float;

/// What the words of a frame stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Numbers {
    /// Re and im of each position.
    Complex,
    /// Two real samples for each position.
    Real,
    /// The lower half of the spectrum of real samples. Position 0 holds bin 0 in re and bin N/2 in im.
    HalfSpectrum,
    /// One residue for each position, modulo this prime.
    Residues(u64),
    /// One unsigned word for each position. The spectrum of real samples has none for bin N/2.
    Powers,
}

/// The type of the frames on an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FrameType {
    pub numbers: Numbers,
    /// The floats that the words are, where they are not codes.
    pub float: Option<Float>,
    /// The positions of the frame itself, and those of a cyclic prefix that come before them.
    pub points: usize,
    pub prefix: usize,
    /// Each position has a sample of each channel. Words, samples and beats are counted over them all.
    pub channels: usize,
    /// How many frames come into the core for each one here.
    pub period: usize,
}

impl FrameType {
    /// Integers for each position, and for each sample.
    pub fn words_per_point(&self) -> usize {
        if matches!(self.numbers, Numbers::Residues(_) | Numbers::Powers) { 1 } else { 2 }
    }

    pub fn words_per_sample(&self) -> usize {
        if self.numbers == Numbers::Real { 1 } else { self.words_per_point() }
    }

    /// Positions in a frame, with its prefix.
    pub fn positions(&self) -> usize {
        self.prefix + self.points
    }

    /// Integers in a frame, with its prefix.
    pub fn words(&self) -> usize {
        self.positions() * self.channels * self.words_per_point()
    }

    /// Samples in a frame, with its prefix.
    pub fn samples(&self) -> usize {
        self.words() / self.words_per_sample()
    }

    pub fn prefix_samples(&self) -> usize {
        self.prefix * self.channels * self.words_per_point() / self.words_per_sample()
    }

    /// One channel's samples, without the prefix.
    pub fn size(&self) -> usize {
        (self.samples() - self.prefix_samples()) / self.channels
    }

    /// The number that a word stands for, unless it is a residue.
    pub fn value(&self, word: i64) -> f64 {
        self.float.map_or(word as f64, |float| float.value(word))
    }
}
