//! The values after every step of the network, as CSV.

use std::cell::Cell;
use std::io::{self, Write};

use fftsmith_graph::{Setting, Step};
use fftsmith_sim::Past;
use fftsmith_sim::model::{Batch, Model};

/// Each row is a position after a step. In fixed point it stands for `(re + j im) × 2^exponent` of the input's codes.
/// A power's im is 0. Each channel's frame counts as one of its own.
pub(crate) struct Trace<'a, W> {
    model: &'a Model,
    past: Past,
    out: W,
    frames: usize,
}

impl<'a, W: Write> Trace<'a, W> {
    pub fn new(model: &'a Model, mut out: W) -> io::Result<Self> {
        let values = if model.network().config.field.is_some() { "value" } else { "re,im,exponent" };
        writeln!(out, "frame,step,stage,operation,position,{values}")?;
        Ok(Self { model, past: model.reset(), out, frames: 0 })
    }

    pub fn write(&mut self, batch: &Batch) -> io::Result<()> {
        let (channels, mut start) = (self.model.network().config.channels.count(), 0);
        for &setting in &batch.settings {
            let length = self.model.input_words(setting);
            let all: Vec<_> = batch
                .operands
                .iter()
                .map(|words| self.model.by_channel(setting, &words[start..][..length]))
                .collect();
            for channel in 0..channels {
                let each = length / channels;
                self.write_frame(
                    setting.of_channel(channel),
                    &all.iter().map(|words| &words[channel * each..][..each]).collect::<Vec<_>>(),
                )?;
            }
            start += length;
        }
        Ok(())
    }

    fn write_frame(&mut self, setting: Setting, operands: &[&[i64]]) -> io::Result<()> {
        let parts = self.model.network().config.parts();
        let mut written = Ok(());
        // Only the steps that are shown are counted, so the conversions of floats leave no gap.
        let shown = Cell::new(0);
        let place = |step: Step| {
            format!("{},{},{},{}", self.frames, shown.replace(shown.get() + 1), step.stage, step.op)
        };
        let mut powers = Vec::new();
        let keep_powers =
            |step: Step, words: &[i128]| powers.push((place(step), step.output.exponent, words.to_vec()));
        let visit = |step: Step, words: &[i64], block_exponent: u32| {
            let place = place(step);
            let exponent = step.output.exponent + block_exponent as i32;
            if written.is_ok() {
                written = words.chunks(parts).enumerate().try_for_each(|(position, value)| match value {
                    [re, im] => writeln!(self.out, "{place},{position},{re},{im},{exponent}"),
                    residue => writeln!(self.out, "{place},{position},{}", residue[0] as u64),
                });
            }
        };
        self.model.simulator(setting).trace(&mut self.past, operands, visit, keep_powers);
        self.frames += 1;
        written?;
        for (place, exponent, words) in powers {
            (0..).zip(words).try_for_each(|(position, power): (usize, _)| {
                writeln!(self.out, "{place},{position},{power},0,{exponent}")
            })?;
        }
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.out.flush()
    }
}
