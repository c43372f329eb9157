//! The order of a frame, and which of its digits are the lanes, before, between and after the stages.

use fftsmith_graph::{Digit, Exponents, Flagging, Op, Order, Permutation, Shuffle, Step, Structure};
use fftsmith_netlist::Builder;

use super::{Pipeline, commutator, multiplies_or_adds};
use crate::buffer::{self, Job};
use crate::layout::Layout;
use crate::normalize::Normalizer;

impl Pipeline<'_> {
    pub(super) fn keep(&self) -> Permutation {
        Permutation::keep(self.context.network.input.points)
    }

    /// Brings the frame into the layout for the first butterfly of `steps`, unless a commutator can do that.
    pub(super) fn lay_out_for_stages(&mut self, b: &mut Builder, permutation: Permutation, steps: &[Step]) {
        if std::mem::replace(&mut self.has_begun, true) && permutation.moves_nothing() {
            return;
        }
        let (usual, present) = (Layout::of_stages(&self.context.network.config), self.stream.layout);
        let layout = butterfly_digits(steps).next().map_or(usual, |digit| self.layout_for(usual, digit));
        if !permutation.moves_nothing()
            || layout != present && !(present == usual && layout.is_beside(present))
        {
            let job = Job::new(permutation, layout);
            self.begin_module(b, "reorder_input", job.purpose(&self.stream));
            job.build(b, self.context, &mut self.stream);
        }
    }

    /// The layout in which a butterfly on `digit` is made, after one in `layout`.
    pub(super) fn layout_for(&self, layout: Layout, digit: Digit) -> Layout {
        let feeds_forward = self.context.network.config.structure == Some(Structure::FeedForward);
        if feeds_forward && digit.radix == 2 && digit.stride < self.part_size {
            layout.holding(digit)
        } else {
            layout
        }
    }

    pub(super) fn commute(&mut self, b: &mut Builder, layout: Layout, name: &str) {
        self.begin_module(b, &format!("commute_{name}"), "Puts other positions side by side in the lanes.");
        commutator::commute(b, self.context, &mut self.stream, layout);
    }

    /// A commutator that no butterfly follows at once.
    fn commute_and_hold(&mut self, b: &mut Builder, layout: Layout, name: &str) {
        self.commute(b, layout, name);
        self.stream.map(b, |b, _, sample| self.context.arithmetic.register(b, sample, "result"));
    }

    /// An exponent is a product of two numbers: of digits that stages have done, and of those that are to come. A lane
    /// in which either is 0 needs no rotator. So where the digits to come are the fewer, they join the lanes now.
    pub(super) fn gather_rotations(
        &mut self,
        b: &mut Builder,
        step: &Step,
        exponents: &Exponents,
        after: &[Step],
    ) {
        let pending = exponents.pending.terms.len();
        let is_fewer = pending < exponents.done.terms.len() || exponents.done.offset != 0;
        if !is_fewer || pending > self.stream.layout.lanes.ilog2() as usize {
            return;
        }
        for (number, digit) in butterfly_digits(after).take(pending).enumerate() {
            let layout = self.layout_for(self.stream.layout, digit);
            if layout != self.stream.layout {
                self.commute_and_hold(b, layout, &format!("for_stage{}", step.stage + 1 + number));
            }
        }
    }

    /// ML-KEM's last stage leaves the lanes one bit short of its pairs, which takes no buffer to mend.
    pub(super) fn leave_stages(&mut self, b: &mut Builder) {
        let usual = Layout::of_stages(&self.context.network.config);
        if self.stream.layout.is_beside(usual) {
            self.commute_and_hold(b, usual, "last");
        }
    }

    /// Builds nothing if the frame is already as the port wants it.
    pub(super) fn order_output(&mut self, b: &mut Builder, peak: Option<Normalizer>) {
        let config = &self.context.network.config;
        let last = self.path.iter().rev().take_while(|step| !multiplies_or_adds(step));
        let permutation = match last.map(|step| step.op).find(|op| matches!(op, Op::Permute(_))) {
            _ if self.stream.pairs.is_some() => self.spectrum_order(config.output_order),
            Some(Op::Permute(permutation)) => permutation.clone(),
            _ => self.keep(),
        };
        let job = Job::new(permutation, Layout::of_ports(config));
        let flags_frames =
            self.context.network.flagging() == Flagging::WholeFrame && !self.stream.overflows.is_empty();
        let job = Job { is_last: true, peak: peak.as_ref().map(|peak| peak as _), flags_frames, ..job };
        let is_idle = job.permutation.moves_nothing()
            && job.layout == self.stream.layout
            && self.stream.prefix.is_none();
        if self.stream.pairs.is_none() && is_idle && peak.is_none() && !flags_frames {
            return;
        }
        self.begin_module(b, "reorder_output", job.purpose(&self.stream));
        if self.stream.pairs.is_some() {
            buffer::pack_ends(b, &mut self.stream);
        }
        if let Some((peak, shift)) = peak.zip(job.build(b, self.context, &mut self.stream)) {
            self.begin_module(b, "normalize", "Shifts each frame by as little as its largest result allows.");
            peak.finish(b, self.context, shift, &mut self.stream);
        }
    }

    /// Between the stages' bit-reversed order and that of a spectrum on a port.
    pub(super) fn spectrum_order(&self, order: Order) -> Permutation {
        Permutation {
            shuffle: if order == Order::Natural { Shuffle::Reverse } else { Shuffle::Keep },
            ..self.keep()
        }
    }
}

fn butterfly_digits(steps: &[Step]) -> impl Iterator<Item = Digit> {
    steps
        .iter()
        .filter_map(|step| if let Op::Butterfly { digit, .. } = step.op { Some(*digit) } else { None })
}
