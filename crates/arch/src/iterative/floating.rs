//! Block floating point between passes: each takes the shift that the peak of the one before asks for.

use fftsmith_netlist::{Builder, Segment, Signal, Word};

use super::timetable::Timetable;
use crate::Context;
use crate::arithmetic::Sample;
use crate::blocks::memory::MemoryPort;
use crate::blocks::shifter::Shifter;
use crate::carried::Carried;
use crate::normalize::{EXPONENT_BITS, Normalizer};
use crate::stream::Stream;

pub struct Floating<'a> {
    /// Each with the shift that it has while it is at work: before each pass, and perhaps before the output.
    pass: (Normalizer<'a>, Signal),
    output: Option<(Normalizer<'a>, Signal)>,
    /// Of what has been written since the last shift was chosen.
    peak: Signal,
    /// High as each pass starts, and as unloading does.
    chooses: Signal,
    exponent: Signal,
}

impl<'a> Floating<'a> {
    pub fn new(
        b: &mut Builder,
        (pass, output): (Normalizer<'a>, Option<Normalizer<'a>>),
        timetable: &Timetable,
        read_time: i64,
        (unloading, unload_time): (Segment, i64),
    ) -> Self {
        let peak = b.placeholder(pass.peak_word());
        let starts_pass = timetable.starts_pass(b, read_time).timeless();
        let starts_unloading = b.within(unloading, |b| b.frame_starts(unload_time)).timeless();
        let needed = [Some(pass), output].map(|step| match step {
            Some(step) => step.shift_for(b, peak),
            None => b.constant(0),
        });
        let shifts = [(0, starts_pass, "pass_shift"), (1, starts_unloading, "output_shift")].map(
            |(which, starts, name)| {
                let enable = b.on(starts);
                b.flip_flop(needed[which], Some(enable), None, name)
            },
        );
        let chooses = b.or(starts_pass, starts_unloading);
        let chooses = b.name(chooses, "chooses_shift");
        let (is_new_frame, enable) = (b.frame_starts(read_time).timeless(), b.on(chooses));
        let exponent =
            b.state("exponent", Word::unsigned(EXPONENT_BITS), Some(enable), None, |b, exponent| {
                let is_same_frame = b.not(is_new_frame);
                let (so_far, shift) =
                    (b.mask(is_same_frame, exponent), b.choose(starts_unloading, needed[1], needed[0]));
                let (so_far, shift) = (b.name(so_far, "exponent_so_far"), b.name(shift, "exponent_step"));
                b.add_in(so_far, shift, exponent.word)
            });
        // It next changes as the following frame's first pass starts, which is after this one's last beat.
        let exponent = b.within(unloading, |b| b.at(exponent, unload_time + 1));
        Self {
            pass: (pass, shifts[0]),
            output: output.map(|step| (step, shifts[1])),
            peak,
            chooses,
            exponent,
        }
    }

    pub fn before_pass(&self, b: &mut Builder, context: Context, sample: &Sample) -> Sample {
        self.pass.0.apply(b, context, Shifter::at_once, self.pass.1, sample)
    }

    /// Watches the banks' write ports, and normalizes the stream that is unloaded.
    pub fn finish(self, b: &mut Builder, context: Context, ports: &[MemoryPort], stream: &mut Stream) {
        let written = self.pass.0.written(b, ports);
        let written = b.flip_flop(written, Some(b.step()), Some(0), "written");
        let peak = b.state("peak", self.peak.word, Some(b.step()), Some(0), |b, peak| {
            let goes_on = b.not(self.chooses);
            let so_far = b.mask(goes_on, peak);
            b.or(so_far, written)
        });
        b.connect(self.peak, peak);
        if let Some((step, shift)) = self.output {
            stream.map(b, |b, _, sample| step.apply(b, context, Shifter::at_once, shift, sample));
        }
        stream.exponent = Some(Carried::new(b, "exponent", self.exponent));
    }
}
