//! Where a convolution's two spectra meet.

use fftsmith_graph::{Digit, Exponents, Linear, Op, Step};
use fftsmith_netlist::Builder;

use crate::Context;
use crate::arithmetic::{Sample, at, choose, delay_to};
use crate::stream::Stream;
use crate::streaming::Lane;

pub fn product(b: &mut Builder, context: Context, step: &Step, mut x: Stream, mut y: Stream) -> Stream {
    b.begin_module("product", "Multiplies the two spectra, bin by bin.");
    x.align(b, y.time());
    y.align(b, x.time());
    match step.op {
        Op::Product { pairs: Some(exponents), .. } => pair_products(b, context, step, exponents, &mut x, &y),
        _ => x.map(b, |b, lane, sample| context.arithmetic.multiply(b, step, sample, &y.lanes[lane])),
    }
    x
}

/// `(x0 + x1 X)(y0 + y1 X)` modulo `X² - γ`: even positions get `x0 y0 + γ x1 y1`, and odd ones `x0 y1 + x1 y0`.
fn pair_products(
    b: &mut Builder,
    context: Context,
    step: &Step,
    gammas: &Exponents,
    x: &mut Stream,
    y: &Stream,
) {
    let arithmetic = context.arithmetic;
    let (lanes, time) = (x.lanes.len(), x.time());
    // A position's own sample, its pair's first and its pair's second.
    let gather = |b: &mut Builder, stream: &[Sample], lane: usize| -> [Sample; 3] {
        if lanes > 1 {
            return [lane, lane & !1, lane | 1].map(|lane| stream[lane].clone());
        }
        let [next, own, previous] =
            [0, 1, 2].map(|steps| at(&delay_to(b, &stream[0], time + steps), time + 1));
        let is_odd = b.count(time + 1, 1, 2);
        [own.clone(), choose(b, is_odd, &previous, &own), choose(b, is_odd, &own, &next)]
    };
    let inputs = x.lanes.clone();
    x.map(b, |b, index, _| {
        let lane = Lane { index, lanes };
        let ([_, x0, x1], [own, y0, y1]) = (gather(b, &inputs, index), gather(b, &y.lanes, index));
        let is_odd = lane.digit(b, own[0].time(), Digit { stride: 1, radix: 2 });
        let other = choose(b, is_odd, &y0, &y1);
        let [x0, x1, own, other] = [(x0, "x0"), (x1, "x1"), (own, "y_own"), (other, "y_other")]
            .map(|(sample, name)| arithmetic.register(b, &sample, name));
        let first = b.scope("first", |b| arithmetic.multiply(b, step, &x0, &own));
        let second = b.scope("second", |b| arithmetic.multiply(b, step, &x1, &other));
        // 1 - odd, modulo the order.
        let only_even = Linear { offset: 1, terms: vec![(Digit { stride: 1, radix: 2 }, gammas.order - 1)] };
        let exponents = Exponents { pending: only_even, ..gammas.clone() };
        let second = lane.rotate(b, context, step, &second, &exponents, &[]);
        arithmetic.add(b, step, &first, &second)
    });
}
