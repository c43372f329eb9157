//! Each step in complex fixed point.

use std::marker::PhantomData;

use fftsmith_graph::{Circle, Digit, Format, Network, Op, Rounding, Step};
use num_complex::Complex;

use super::batch::Point;
use super::instruction::{Domain, Instruction, Kernels, PointBlock};
use super::integer::Integer;
use super::rounder::Rounder;
use super::spectrometer::is_linear;
use super::tables;
use super::vector::one_point_at_a_time;

/// Codes are held in `W`, and exact results in `X` until they are rounded.
pub(super) struct Fixed<W, X>(PhantomData<(W, X)>);

impl<W: Integer, X: Integer> Fixed<W, X> {
    /// Whether the proven ranges show that nothing overflows these types.
    pub fn holds(network: &Network) -> bool {
        network.steps().take_while(is_linear).all(|step: Step| {
            let factor_bits = match step.op {
                Op::Product { .. } => step.input.bits(),
                op => op.fraction_bits() + 2,
            };
            // No step has a gain of eight, and one more bit is for what rounding adds.
            step.output.bits().max(factor_bits) <= W::BITS
                && (step.input.bits() + factor_bits + 2).max(step.dropped_bits().unsigned_abs() + 2)
                    <= X::BITS
                && -step.dropped_bits() < W::BITS as i32
        })
    }
}

impl<W: Integer, X: Integer> Kernels<2> for Fixed<W, X> {
    type Word = W;
    type Exact = X;
    type Factor = Complex<i64>;

    fn factors(domain: &Domain, op: &Op) -> Vec<Complex<i64>> {
        let powers = |order: usize, inverse: bool| -> Vec<_> {
            let table = Circle { order, fraction_bits: op.fraction_bits() }.table();
            table.into_iter().map(|root| if inverse { root } else { root.conj() }).collect()
        };
        let points = domain.points;
        match op {
            Op::Butterfly { digit, inverse, .. } => powers(digit.radix, *inverse),
            Op::Rotate { exponents, .. } => {
                tables::by_reach(exponents, &powers(exponents.order, exponents.inverse))
            }
            // A quarter turn further on is the factor ∓j.
            Op::Untangle { inverse, .. } => powers(2 * points, *inverse)[points / 2..][..points].to_vec(),
            _ => Vec::new(),
        }
    }

    #[inline(always)]
    fn apply<const L: usize>(
        domain: &Domain,
        instruction: &Instruction<Complex<i64>>,
        block: PointBlock<W, 2, L>,
    ) {
        let Instruction { op, output, dropped_bits, factors, .. } = instruction;
        let PointBlock { start, points, other, flags } = block;
        let rounder = Rounder::<X>::new(domain.rounding, (*dropped_bits).max(0) as u32);
        match *op {
            Op::Butterfly { digit: digit @ Digit { radix: 2, .. }, .. } => butterflies(points, digit),
            Op::Butterfly { digit, .. } => odd_butterflies(points, digit, factors, rounder),
            Op::Rotate { fraction_bits, .. } => {
                // With nothing but a twiddle's own fraction bits to drop, ±1 and ±j need no multiplier.
                let may_turn = *dropped_bits == fraction_bits as i32;
                if instruction.has_short_runs::<L>() {
                    for (piece, factors) in instruction.pieces(start, points) {
                        for (point, &factor) in piece.iter_mut().zip(factors) {
                            // A branch would keep the points of a single frame out of one vector.
                            rotate(std::slice::from_mut(point), factor, may_turn && L > 1, rounder);
                        }
                    }
                } else {
                    for (run, &factor) in instruction.runs(start, points) {
                        rotate(run, factor, may_turn, rounder);
                    }
                }
            }
            Op::Product { is_packed, .. } => {
                let apart = usize::from(is_packed && start == 0);
                for (point, other) in points[..apart].iter_mut().zip(other) {
                    for lane in 0..L {
                        let ([a, b], [c, d]): ([X; 2], [X; 2]) = (exact(point, lane), exact(other, lane));
                        rounder.put(point, lane, [a * c, b * d]);
                    }
                }
                for (point, other) in points.iter_mut().zip(&other[start..]).skip(apart) {
                    one_point_at_a_time::<L>();
                    for lane in 0..L {
                        rounder.put(point, lane, times(exact(point, lane), exact(other, lane)));
                    }
                }
            }
            Op::Untangle { inverse, fraction_bits } => {
                untangle(points, inverse, fraction_bits, factors, rounder)
            }
            Op::Round if *dropped_bits <= 0 => {}
            Op::Round => {
                for word in points.as_flattened_mut().as_flattened_mut() {
                    *word = rounder.round(word.cast()).cast();
                }
            }
            Op::Saturate => saturate(points, output, start, domain.points, &mut flags.clamped),
            Op::Normalize => normalize::<W, X, L>(
                points,
                output,
                *dropped_bits as u32,
                domain.rounding,
                &mut flags.exponents,
            ),
            Op::Swap => points.iter_mut().for_each(|point| point.reverse()),
            Op::Input(_) | Op::Output(_) | Op::Permute(_) | Op::Divide(_) | Op::Shift { .. } => {
                unreachable!("{op} is not fixed-point arithmetic")
            }
            Op::ToCodes(_) | Op::ToFloats(_) | Op::Window { .. } | Op::Power { .. } | Op::Accumulate(_) => {
                unreachable!("{op} is no part of a transform")
            }
        }
        if *dropped_bits < 0 {
            for word in points.as_flattened_mut().as_flattened_mut() {
                *word = *word << dropped_bits.unsigned_abs();
            }
        }
    }
}

#[inline(always)]
fn exact<W: Integer, X: Integer, const L: usize>(point: &Point<W, 2, L>, lane: usize) -> [X; 2] {
    [point[0][lane].cast(), point[1][lane].cast()]
}

/// Going through `W` tells the compiler that a narrow multiplication will do.
#[inline(always)]
fn constant<W: Integer, X: Integer>(factor: &Complex<i64>) -> [X; 2] {
    [factor.re.cast::<W>().cast(), factor.im.cast::<W>().cast()]
}

#[inline(always)]
fn times<X: Integer>(a: [X; 2], b: [X; 2]) -> [X; 2] {
    [a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]]
}

#[inline(always)]
fn butterflies<W: Integer, const L: usize>(points: &mut [Point<W, 2, L>], digit: Digit) {
    let words = points.as_flattened_mut().as_flattened_mut();
    // A frame by itself has its vectors along it. Where a pair shares one, the compiler must know their distance.
    match (L, digit.stride) {
        (1, 1) => sums_and_differences::<W, 1>(words, 2),
        (1, 2) => sums_and_differences::<W, 1>(words, 4),
        (1, 4) => sums_and_differences::<W, 8>(words, 1),
        (1, stride) if stride % 8 == 0 => sums_and_differences::<W, 16>(words, stride / 8),
        (16, stride) => sums_and_differences::<W, 32>(words, stride),
        (_, stride) => sums_and_differences::<W, L>(words, 2 * stride),
    }
}

/// Of vectors of `V` words that are so many vectors apart.
#[inline(always)]
fn sums_and_differences<W: Integer, const V: usize>(words: &mut [W], apart: usize) {
    for group in words.as_chunks_mut::<V>().0.chunks_exact_mut(2 * apart) {
        let (low, high) = group.split_at_mut(apart);
        for (a, b) in low.iter_mut().zip(high) {
            one_point_at_a_time::<V>();
            let (mut sum, mut difference) = (*a, *b);
            for lane in 0..V {
                (sum[lane], difference[lane]) = (sum[lane] + difference[lane], sum[lane] - difference[lane]);
            }
            (*a, *b) = (sum, difference);
        }
    }
}

#[inline(always)]
fn odd_butterflies<W: Integer, X: Integer, const L: usize>(
    points: &mut [Point<W, 2, L>],
    Digit { stride, radix }: Digit,
    roots: &[Complex<i64>],
    rounder: Rounder<X>,
) {
    let mut inputs = [[[W::ZERO; L]; 2]; 5];
    for group in points.chunks_exact_mut(stride * radix) {
        for first in 0..stride {
            for n in 0..radix {
                inputs[n] = group[first + n * stride];
            }
            for k in 0..radix {
                let (mut sum_re, mut sum_im, mut turn) = ([X::ZERO; L], [X::ZERO; L], 0);
                for input in &inputs[..radix] {
                    for lane in 0..L {
                        let [re, im] = times(exact(input, lane), constant::<W, X>(&roots[turn]));
                        (sum_re[lane], sum_im[lane]) = (sum_re[lane] + re, sum_im[lane] + im);
                    }
                    turn = if turn + k < radix { turn + k } else { turn + k - radix };
                }
                for lane in 0..L {
                    rounder.put(&mut group[first + k * stride], lane, [sum_re[lane], sum_im[lane]]);
                }
            }
        }
    }
}

#[inline(always)]
fn rotate<W: Integer, X: Integer, const L: usize>(
    points: &mut [Point<W, 2, L>],
    factor: Complex<i64>,
    may_turn: bool,
    rounder: Rounder<X>,
) {
    if !may_turn || factor.re != 0 && factor.im != 0 {
        for point in points {
            one_point_at_a_time::<L>();
            for lane in 0..L {
                rounder.put(point, lane, times(exact(point, lane), constant::<W, X>(&factor)));
            }
        }
    } else if factor.re <= 0 {
        for point in points {
            one_point_at_a_time::<L>();
            turn(point, factor);
        }
    }
}

/// Multiplies by whichever of -1 and ±j lies in the factor's direction.
#[inline(always)]
fn turn<W: Integer, const L: usize>(point: &mut Point<W, 2, L>, factor: Complex<i64>) {
    #[inline(always)]
    fn negated<W: Integer, const L: usize>(mut words: [W; L]) -> [W; L] {
        words.iter_mut().for_each(|word| *word = W::ZERO - *word);
        words
    }
    match factor.im {
        0 => *point = [negated(point[0]), negated(point[1])],
        1.. => *point = [negated(point[1]), point[0]],
        _ => *point = [point[1], negated(point[0])],
    }
}

#[inline(always)]
fn untangle<W: Integer, X: Integer, const L: usize>(
    points: &mut [Point<W, 2, L>],
    inverse: bool,
    fraction_bits: u32,
    factors: &[Complex<i64>],
    rounder: Rounder<X>,
) {
    let ends_bits = fraction_bits + u32::from(!inverse);
    for lane in 0..L {
        let [re, im]: [X; 2] = exact(&points[0], lane);
        rounder.put(&mut points[0], lane, [(re + im) << ends_bits, (re - im) << ends_bits]);
    }
    for k in 1..=points.len() / 2 {
        let pair = [k, points.len() - k];
        let inputs = [points[pair[0]], points[pair[1]]];
        for (side, at) in pair.into_iter().enumerate() {
            for lane in 0..L {
                let ([a_re, a_im], [b_re, b_im]) =
                    (exact::<W, X, L>(&inputs[side], lane), exact(&inputs[1 - side], lane));
                let [re, im] = times([a_re - b_re, a_im + b_im], constant::<W, X>(&factors[at]));
                let sum = [((a_re + b_re) << fraction_bits) + re, ((a_im - b_im) << fraction_bits) + im];
                rounder.put(&mut points[at], lane, sum);
            }
        }
    }
}

#[inline(always)]
fn saturate<W: Integer, const L: usize>(
    points: &mut [Point<W, 2, L>],
    range: &Format,
    start: usize,
    frame_points: usize,
    clamped: &mut Vec<u16>,
) {
    let (low, high) = (W::wrap(range.low), W::wrap(range.high));
    let words = points.as_flattened().as_flattened();
    if words.iter().fold(true, |fit, &word| fit & (low <= word) & (word <= high)) {
        return;
    }
    clamped.resize(frame_points, 0);
    for (point, clamped) in points.iter_mut().zip(&mut clamped[start..]) {
        for (lane, word) in point.iter_mut().flat_map(|part| part.iter_mut().enumerate()) {
            *clamped |= u16::from(*word < low || *word > high) << lane;
            *word = (*word).clamp(low, high);
        }
    }
}

#[inline(always)]
fn normalize<W: Integer, X: Integer, const L: usize>(
    points: &mut [Point<W, 2, L>],
    range: &Format,
    least: u32,
    rounding: Rounding,
    exponents: &mut [u32],
) {
    // Every bit that differs from the sign in some word of each frame.
    let mut used = [W::ZERO; L];
    for words in points.as_flattened() {
        for lane in 0..L {
            used[lane] = used[lane] | (words[lane] ^ words[lane] >> (W::BITS - 1));
        }
    }
    let dropped =
        used.map(|used| (128 - used.extend().leading_zeros()).saturating_sub(range.bits() - 1).max(least));
    if dropped == [0; L] {
        return;
    }
    exponents.iter_mut().zip(dropped).for_each(|(exponent, dropped)| *exponent += dropped - least);
    let (rounders, high) = (dropped.map(|dropped| Rounder::<X>::new(rounding, dropped)), X::wrap(range.high));
    for words in points.as_flattened_mut() {
        for lane in 0..L {
            words[lane] = rounders[lane].round(words[lane].cast()).min(high).cast();
        }
    }
}
