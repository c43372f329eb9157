//! Block floating point: watch what is written, and shift it on the way out by no more than its largest value needs.

use fftsmith_graph::{Format, Op, Step};
use fftsmith_netlist::{Builder, Segment, Signal, Word};

use super::address::Geometry;
use super::pass::{Passes, round_by};
use crate::Context;
use crate::arithmetic::Sample;
use crate::stream::Stream;

pub struct BlockFloat<'a> {
    /// Before each pass, and before the output.
    steps: [Step<'a>; 2],
    stored_bits: u32,
    /// The OR of the magnitudes written since the last shift was chosen.
    peak: Signal,
    /// High as each pass starts, and as unloading does.
    chooses: Signal,
    /// What the pass, or the unloading, that is going on shifts by, beyond the guard bits that the output always drops.
    shifts: [Signal; 2],
    exponent: Signal,
}

impl<'a> BlockFloat<'a> {
    pub fn new(
        b: &mut Builder,
        passes: &Passes<'a>,
        last: &Step<'a>,
        geometry: &Geometry,
        read_time: i64,
        (unloading, unload_time): (Segment, i64),
    ) -> Self {
        let (steps, stored_bits) = ([passes.merged(0), *last], passes.stored().bits());
        let peak = b.placeholder(Word::unsigned(stored_bits - 1));
        let step = b.count(read_time, 1, geometry.pass_steps);
        let is_first_step = b.is(step, 0);
        let is_computing = b.valid(read_time);
        let starts =
            [b.and(is_computing, is_first_step), b.within(unloading, |b| b.frame_starts(unload_time))]
                .map(Signal::timeless);

        let needed = [0, 1].map(|which| {
            let lowest_excess = steps[which].output.bits() - 1 + steps[which].dropped_bits() as u32;
            let none = b.constant(0);
            let grow = |shift, excess: u32| {
                let (is_set, enough) = (b.bit(peak, lowest_excess + excess), b.constant((excess + 1).into()));
                b.choose(is_set, enough, shift)
            };
            (0..(stored_bits - 1).saturating_sub(lowest_excess)).fold(none, grow)
        });
        let shifts = [(0, "pass_shift"), (1, "output_shift")].map(|(which, name)| {
            let enable = b.and(starts[which], b.step());
            b.flip_flop(needed[which], Some(enable), None, name)
        });
        let chooses = b.any(&starts);
        let (is_new_frame, enable) = (b.frame_starts(read_time).timeless(), b.and(chooses, b.step()));
        let exponent = b.state(
            "exponent",
            Word::unsigned(crate::ports::EXPONENT_BITS),
            Some(enable),
            None,
            |b, exponent| {
                let is_same_frame = b.not(is_new_frame);
                let (so_far, shift) =
                    (b.mask(is_same_frame, exponent), b.choose(starts[1], needed[1], needed[0]));
                let (so_far, shift) = (b.name(so_far, "exponent_so_far"), b.name(shift, "exponent_step"));
                b.add_in(so_far, shift, exponent.word)
            },
        );
        // It next changes as the following frame's first pass starts, which is after this one's last beat.
        let exponent = b.within(unloading, |b| b.at(exponent, unload_time + 1));
        Self { steps, stored_bits, peak, chooses, shifts, exponent }
    }

    pub fn before_pass(&self, b: &mut Builder, context: Context, sample: &Sample) -> Sample {
        self.normalize(b, context, 0, sample)
    }

    /// Watches the banks' write ports, and normalizes the stream that is unloaded.
    pub fn finish(self, b: &mut Builder, context: Context, writes: &[(Signal, Sample)], stream: &mut Stream) {
        let mut magnitudes = Vec::new();
        for &(enable, ref sample) in writes {
            for &part in sample {
                let (is_negative, bits) = (b.bit(part, part.word.bits - 1), b.resize(part, self.peak.word));
                let magnitude = b.invert_if(is_negative, bits);
                magnitudes.push(b.mask(enable, magnitude));
            }
        }
        let written = b.any(&magnitudes);
        let written = b.flip_flop(written, Some(b.step()), Some(0), "written");
        let peak = b.state("peak", self.peak.word, Some(b.step()), Some(0), |b, peak| {
            let goes_on = b.not(self.chooses);
            let so_far = b.mask(goes_on, peak);
            b.or(so_far, written)
        });
        b.connect(self.peak, peak);
        stream.lanes[0] = self.normalize(b, context, 1, &stream.lanes[0]);
        stream.exponent = Some(self.exponent);
    }

    fn normalize(&self, b: &mut Builder, context: Context, which: usize, sample: &Sample) -> Sample {
        let step = self.steps[which];
        let bits = step.output.bits();
        let least = step.dropped_bits() as u32;
        let dropped: Vec<_> = (least..=self.stored_bits.saturating_sub(bits).max(least)).collect();
        let rounded = round_by(b, context, sample, self.shifts[which], &dropped, Format::signed(bits + 1, 0));
        context.arithmetic.scale(b, &Step { op: &Op::Saturate, ..step }, &rounded).0
    }
}
