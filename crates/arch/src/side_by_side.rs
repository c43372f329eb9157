//! Channels side by side. To an architecture they are one number with many parts, so they share all of its control.

use std::sync::LazyLock;

use fftsmith_graph::{Format, Step, limits};
use fftsmith_netlist::{Builder, Signal, Word};

use crate::arithmetic::{Arithmetic, Feedback, NumberSystem, QuarterTurn, Roots, Sample};

pub struct SideBySide {
    /// The arithmetic of one channel.
    pub each: Box<dyn Arithmetic>,
    pub channels: usize,
    /// Whether an overflow has a bit for each channel.
    pub flags_each: bool,
}

/// Nothing where there is one channel only.
pub fn channel_name(channel: usize, channels: usize) -> String {
    if channels == 1 { String::new() } else { format!("channel{channel}") }
}

/// The parts of a residue, a complex number and a power.
const KINDS: [&[&str]; 3] = [&["value"], &["re", "im"], &["power"]];

/// The names of the parts of so many channels, each of which has these.
pub fn channel_parts(parts: &'static [&'static str], channels: usize) -> &'static [&'static str] {
    static NAMES: LazyLock<[Vec<&'static str>; 3]> = LazyLock::new(|| {
        KINDS.map(|parts| {
            let of = |channel| parts.iter().map(move |part| &*format!("channel{channel}_{part}").leak());
            (0..*limits::CHANNELS.end()).flat_map(of).collect()
        })
    });
    let kind = KINDS.iter().position(|&kind| kind == parts).expect("every kind of number is listed");
    if channels == 1 { parts } else { &NAMES[kind][..parts.len() * channels] }
}

impl SideBySide {
    /// Builds the same thing for each channel, from its share of each operand, and joins the shares of each result.
    fn each(
        &self,
        b: &mut Builder,
        operands: &[&Sample],
        mut build: impl FnMut(&mut Builder, &[Sample]) -> Vec<Sample>,
    ) -> Vec<Sample> {
        let (parts, mut results) = (self.each.parts().len(), Vec::<Sample>::new());
        for channel in 0..self.channels {
            let own: Vec<_> =
                operands.iter().map(|sample| sample[channel * parts..][..parts].to_vec()).collect();
            let shares = b.scope(&channel_name(channel, self.channels), |b| build(b, &own));
            results.resize(shares.len(), Vec::new());
            results.iter_mut().zip(shares).for_each(|(result, share)| result.extend(share));
        }
        results
    }
}

impl NumberSystem for SideBySide {
    fn parts(&self) -> &'static [&'static str] {
        channel_parts(self.each.parts(), self.channels)
    }

    fn word(&self, format: Format) -> Word {
        self.each.word(format)
    }

    fn scale(&self, b: &mut Builder, step: &Step, sample: &Sample) -> (Sample, Option<Signal>) {
        let mut results = self.each(b, &[sample], |b, own| {
            let (scaled, overflow) = self.each.scale(b, step, &own[0]);
            vec![scaled, overflow.into_iter().collect()]
        });
        let join = if self.flags_each { Builder::concat } else { Builder::any };
        let overflow = (!results[1].is_empty()).then(|| join(b, &results[1]));
        (results.remove(0), overflow)
    }
}

impl Arithmetic for SideBySide {
    fn has_symmetries(&self) -> bool {
        self.each.has_symmetries()
    }

    fn butterfly(
        &self,
        b: &mut Builder,
        step: &Step,
        inputs: &[Sample],
        turn: Option<QuarterTurn>,
    ) -> Vec<Sample> {
        self.each(b, &inputs.iter().collect::<Vec<_>>(), |b, own| self.each.butterfly(b, step, own, turn))
    }

    fn feedback(&self, b: &mut Builder, step: &Step, feedback: Feedback) -> Option<(Sample, Sample)> {
        let results = self.each(b, &[feedback.held, feedback.input], |b, own| {
            let both = self.each.feedback(b, step, Feedback { held: &own[0], input: &own[1], ..feedback });
            both.map_or(Vec::new(), |(onward, kept)| vec![onward, kept])
        });
        <[Sample; 2]>::try_from(results).ok().map(Into::into)
    }

    fn rotate(&self, b: &mut Builder, step: &Step, sample: &Sample, roots: &Roots) -> Sample {
        self.each(b, &[sample], |b, own| vec![self.each.rotate(b, step, &own[0], roots)]).remove(0)
    }

    fn multiply(&self, b: &mut Builder, step: &Step, x: &Sample, y: &Sample) -> Sample {
        self.each(b, &[x, y], |b, own| vec![self.each.multiply(b, step, &own[0], &own[1])]).remove(0)
    }

    fn add(&self, b: &mut Builder, step: &Step, x: &Sample, y: &Sample) -> Sample {
        self.each(b, &[x, y], |b, own| vec![self.each.add(b, step, &own[0], &own[1])]).remove(0)
    }
}
