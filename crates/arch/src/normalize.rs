//! Block floating point: watch what a memory takes in, and shift it on the way out by no more than its largest value
//! needs.

use fftsmith_graph::{Format, Op, Step};
use fftsmith_netlist::{Builder, Signal, Word};

use crate::Context;
use crate::arithmetic::Sample;
use crate::blocks::memory::MemoryPort;
use crate::blocks::shifter::Shifter;
use crate::buffer::{Watch, over_frame};
use crate::carried::Carried;
use crate::stream::Stream;

/// Enough for the growth of the largest transform of the widest input, into the narrowest output.
pub const EXPONENT_BITS: u32 = 6;

/// An [`Op::Normalize`] on words of some width.
#[derive(Clone, Copy)]
pub struct Normalizer<'a> {
    pub step: Step<'a>,
    pub stored_bits: u32,
}

impl<'a> Normalizer<'a> {
    pub fn new(step: Step<'a>) -> Self {
        Self { step, stored_bits: step.input.bits().max(2) }
    }

    /// The word of a *peak*: the OR of some magnitudes.
    pub fn peak_word(self) -> Word {
        Word::unsigned(self.stored_bits - 1)
    }

    /// The peak of what the ports write on this step.
    pub fn written(self, b: &mut Builder, ports: &[MemoryPort]) -> Signal {
        let mut magnitudes = Vec::new();
        for port in ports {
            for &part in &port.data {
                let (is_negative, bits) = (b.bit(part, part.word.bits - 1), b.resize(part, self.peak_word()));
                let magnitude = b.invert_if(is_negative, bits);
                magnitudes.push(b.mask(port.enable, magnitude));
            }
        }
        b.any(&magnitudes)
    }

    /// The lowest bit of a peak that asks for a shift, and the longest shift that one can ask for.
    fn excess(self) -> (u32, u32) {
        let lowest = self.step.output.bits() - 1 + self.step.dropped_bits() as u32;
        (lowest, (self.stored_bits - 1).saturating_sub(lowest))
    }

    /// The shift that a peak needs, beyond the guard bits that the step always drops.
    pub fn shift_for(self, b: &mut Builder, peak: Signal) -> Signal {
        let ((lowest, most), none) = (self.excess(), b.constant(0));
        let grow = |shift, excess: u32| {
            let (is_set, enough) = (b.bit(peak, lowest + excess), b.constant((excess + 1).into()));
            b.choose(is_set, enough, shift)
        };
        (0..most).fold(none, grow)
    }

    pub fn apply(
        self,
        b: &mut Builder,
        context: Context,
        shifter: fn(Signal, i32, u32) -> Shifter,
        shift: Signal,
        sample: &Sample,
    ) -> Sample {
        let shifter = shifter(shift, self.step.dropped_bits(), self.excess().1);
        let rounded =
            shifter.round(b, context.arithmetic, sample, Format::signed(self.step.output.bits() + 1, 0));
        context.arithmetic.scale(b, &Step { op: &Op::Saturate, ..self.step }, &rounded).0
    }

    /// Shifts each frame by what was found for it, and adds that to its exponent.
    pub fn finish(self, b: &mut Builder, context: Context, shift: Carried, stream: &mut Stream) {
        let shift = stream.meet(b, shift);
        let (time, spacing) = (stream.time(), stream.pace.spacing);
        stream.map(b, |b, _, sample| self.apply(b, context, Shifter::pipelined, shift, sample));
        let earlier = match stream.exponent {
            Some(exponent) => exponent.at(b, time, spacing),
            None => b.constant(0),
        };
        let exponent = b.add_in(earlier, shift, Word::unsigned(EXPONENT_BITS));
        let exponent = b.name(exponent, "exponent");
        stream.exponent = Some(Carried::new(b, "exponent", exponent));
    }
}

/// It finds each frame's shift.
impl Watch for Normalizer<'_> {
    fn watch(&self, b: &mut Builder, ports: &[MemoryPort]) -> Carried {
        b.note("The OR of a frame's magnitudes has its highest bit where the largest of them has.");
        let written = self.written(b, ports);
        let written = b.register(written, "written");
        let peak = over_frame(b, written, "peak", |b, starts, peak| {
            let goes_on = b.not(starts);
            let earlier = b.mask(goes_on, peak);
            b.or(earlier, written)
        });
        let shift = self.shift_for(b, peak);
        let shift = b.name(shift, "needed_shift");
        Carried { comes_last: true, ..Carried::new(b, "shift", shift) }
    }
}
