//! The step between a half-size complex transform and the spectrum of real samples, on pairs of opposite bins.

use fftsmith_graph::Step;
use fftsmith_netlist::{Builder, Word};

use crate::Context;
use crate::arithmetic::{Roots, Table};
use crate::blocks::memory::reverse;
use crate::complex::Complex;
use crate::stream::{Stream, lane_name};

/// A lane with no more twiddles than this lists them.
const LONGEST_LISTED: usize = 32;

pub fn purpose(inverse: bool) -> &'static str {
    match inverse {
        true => "Folds the spectrum of N real samples into that of N/2 complex ones, in bit-reversed order.",
        false => "Unfolds the spectrum of N/2 complex samples into that of N real ones.",
    }
}

/// The stream is in bit-reversed order, and in pairs.
pub fn untangle(b: &mut Builder, context: Context, step: &Step, inverse: bool, stream: &mut Stream) {
    let (lanes, beats) = (stream.layout.lanes, b.beats());
    let (complex, points) = (Complex(context.network.rounding), lanes * beats);
    for lane in 0..lanes {
        // -j e^(-2πik/N) is a quarter turn further on than bin k.
        let exponent =
            |position: usize| (position.reverse_bits() >> (usize::BITS - points.ilog2())) + points / 2;
        let listed =
            (beats <= LONGEST_LISTED).then(|| (0..beats).map(|beat| exponent(beat * lanes + lane)).collect());
        let is_listed = listed.is_some();
        let address = &|b: &mut Builder| {
            let beat = b.count(b.origin(), 1, beats);
            if is_listed {
                return beat;
            }
            let (bin, first) = (reverse(b, beat), b.constant(exponent(lane) as i128));
            b.add_in(bin, first, Word::index(2 * points))
        };
        let table = listed.map_or(Table::Circle, |exponents| Table::Listed { exponents, gate: None });
        let roots = Roots::new(2 * points, inverse, address, table);
        let (own, opposite) = (&stream.lanes[lane], &stream.lanes[lanes + lane]);
        [stream.lanes[lane], stream.lanes[lanes + lane]] =
            b.scope(&lane_name(lane, lanes), |b| complex.untangle(b, step, own, opposite, &roots));
    }
    stream.align(b, 0);
}
