//! Each step modulo a prime. Residues stay in plain form, and factors are in Montgomery's.

use std::hint::select_unpredictable;
use std::marker::PhantomData;

use fftsmith_graph::{Digit, Op, modular};

use super::batch::Point;
use super::instruction::{Domain, Instruction, Kernels, PointBlock};
use super::integer::Integer;
use super::tables;
use super::vector::one_point_at_a_time;

/// Residues are held in `W`, and their products in `X`, which is twice as wide.
#[derive(Clone, Copy)]
pub(super) struct Modular<W, X> {
    modulus: W,
    /// Of the modulus, modulo `2^W::BITS`.
    inverse: W,
    product: PhantomData<X>,
}

impl<W: Integer, X: Integer> Modular<W, X> {
    #[inline(always)]
    fn new(domain: &Domain) -> Self {
        let modulus = domain.field.expect("the network is modular").modulus;
        // An odd number is its own inverse in three bits, and each of Newton's steps doubles them.
        let newton = |x: u64, _| x.wrapping_mul(2u64.wrapping_sub(modulus.wrapping_mul(x)));
        Self { modulus: modulus.cast(), inverse: (0..5).fold(modulus, newton).cast(), product: PhantomData }
    }

    /// Montgomery's form: times `2^W::BITS`.
    fn factor(self, value: W) -> W {
        ((value.cast::<X>() << W::BITS) % self.modulus.cast()).cast()
    }

    #[inline(always)]
    fn sub(self, a: W, b: W) -> W {
        W::wrap(a.extend() - b.extend() + select_unpredictable(a < b, self.modulus, W::ZERO).extend())
    }

    #[inline(always)]
    fn add(self, a: W, b: W) -> W {
        self.sub(a, self.modulus - b)
    }

    /// `a × b / 2^W::BITS`. Subtracting the multiple that clears the low half suits a modulus of any width.
    #[inline(always)]
    fn mul(self, a: W, b: W) -> W {
        let product = a.cast::<X>() * b.cast();
        let multiple: W = (product.cast::<W>().cast::<X>() * self.inverse.cast()).cast();
        self.sub(
            (product >> W::BITS).cast(),
            ((multiple.cast::<X>() * self.modulus.cast()) >> W::BITS).cast(),
        )
    }

    #[inline(always)]
    fn butterflies<const L: usize>(self, points: &mut [Point<W, 1, L>], digit: Digit) {
        for group in points.chunks_exact_mut(digit.span()) {
            let (low, high) = group.split_at_mut(digit.stride);
            for ([a], [b]) in low.iter_mut().zip(high) {
                one_point_at_a_time::<L>();
                let (mut sum, mut difference) = (*a, *b);
                for lane in 0..L {
                    (sum[lane], difference[lane]) = (self.add(a[lane], b[lane]), self.sub(a[lane], b[lane]));
                }
                (*a, *b) = (sum, difference);
            }
        }
    }

    #[inline(always)]
    fn odd_butterflies<const L: usize>(self, points: &mut [Point<W, 1, L>], digit: Digit, roots: &[W]) {
        for group in points.chunks_exact_mut(digit.span()) {
            for first in 0..digit.stride {
                let mut sums = [group[first][0]; 5];
                for n in 1..digit.radix {
                    let [input] = group[first + n * digit.stride];
                    for (k, sum) in sums[..digit.radix].iter_mut().enumerate() {
                        let root = roots[k * n % digit.radix];
                        sum.iter_mut()
                            .zip(input)
                            .for_each(|(sum, word)| *sum = self.add(*sum, self.mul(word, root)));
                    }
                }
                group[first..]
                    .iter_mut()
                    .step_by(digit.stride)
                    .zip(sums)
                    .for_each(|(point, sum)| *point = [sum]);
            }
        }
    }
}

impl<W: Integer, X: Integer> Kernels<1> for Modular<W, X> {
    type Word = W;
    type Exact = X;
    type Factor = W;

    fn factors(domain: &Domain, op: &Op) -> Vec<W> {
        let (ring, field) = (Self::new(domain), domain.field.expect("the network is modular"));
        let powers = |order: usize, inverse: bool| -> Vec<W> {
            let root = ring.factor(field.root_of_order(order, inverse).cast());
            std::iter::successors(Some(ring.factor(W::ONE)), |&power| Some(ring.mul(power, root)))
                .take(order)
                .collect()
        };
        match op {
            Op::Butterfly { digit, inverse, .. } => powers(digit.radix, *inverse),
            Op::Rotate { exponents, .. } | Op::Product { pairs: Some(exponents), .. } => {
                tables::by_reach(exponents, &powers(exponents.order, exponents.inverse))
            }
            Op::Divide(divisor) => vec![ring.factor(modular::inverse(*divisor as u64, field.modulus).cast())],
            _ => Vec::new(),
        }
    }

    #[inline(always)]
    fn apply<const L: usize>(domain: &Domain, instruction: &Instruction<W>, block: PointBlock<W, 1, L>) {
        let (ring, PointBlock { start, points, other, .. }) = (Self::new(domain), block);
        match instruction.op {
            Op::Butterfly { digit, .. } if digit.radix == 2 => ring.butterflies(points, digit),
            Op::Butterfly { digit, .. } => ring.odd_butterflies(points, digit, &instruction.factors),
            Op::Rotate { .. } | Op::Divide(_) => {
                let one = ring.factor(W::ONE);
                for (run, &factor) in instruction.runs(start, points) {
                    if factor != one {
                        for [words] in run {
                            one_point_at_a_time::<L>();
                            words.iter_mut().for_each(|word| *word = ring.mul(*word, factor));
                        }
                    }
                }
            }
            Op::Product { ref pairs, .. } => {
                // Multiplying by this puts one operand into Montgomery's form.
                let square = ring.factor(ring.factor(W::ONE));
                points
                    .as_flattened_mut()
                    .as_flattened_mut()
                    .iter_mut()
                    .for_each(|word| *word = ring.mul(*word, square));
                if pairs.is_none() {
                    let words = points.as_flattened_mut().as_flattened_mut();
                    for (a, &b) in words.iter_mut().zip(other[start..].as_flattened().as_flattened()) {
                        *a = ring.mul(*a, b);
                    }
                    return;
                }
                // The two positions of a pair are a run.
                for ((pair, &root), [[b0], [b1]]) in
                    instruction.runs(start, points).zip(other[start..].as_chunks().0)
                {
                    let [[a0], [a1]] = pair else { unreachable!("each pair has a root of its own") };
                    for lane in 0..L {
                        (a0[lane], a1[lane]) = (
                            ring.add(
                                ring.mul(a0[lane], b0[lane]),
                                ring.mul(ring.mul(a1[lane], b1[lane]), root),
                            ),
                            ring.add(ring.mul(a0[lane], b1[lane]), ring.mul(a1[lane], b0[lane])),
                        );
                    }
                }
            }
            ref op => unreachable!("{op} is not modular arithmetic"),
        }
    }
}
