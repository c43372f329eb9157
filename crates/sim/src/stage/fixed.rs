//! Each step in complex fixed point.

use fftsmith_graph::{Op, Rounding, Step};
use num_complex::Complex;

pub(super) struct State {
    pub clamped: Vec<bool>,
    pub exponent: u32,
}

pub(super) fn apply(
    step: Step,
    rounding: Rounding,
    table: &[Complex<i64>],
    words: &mut [i64],
    other: &[i64],
    state: &mut State,
) {
    let wide = |words: &[i64], at: usize| Complex::new(i128::from(words[2 * at]), words[2 * at + 1].into());
    let root = |index: usize| Complex::new(i128::from(table[index].re), table[index].im.into());
    let (low, high) = (step.output.low, step.output.high);
    let mut dropped = step.dropped_bits();
    if *step.op == Op::Normalize {
        let fits = |bits: &i32| words.iter().all(|&word| (low..=high).contains(&i128::from(word >> bits)));
        dropped = (0..64).find(fits).expect("0 and -1 fit every word");
        state.exponent += dropped as u32;
    }
    let (before, points) = (words.to_vec(), words.len() / 2);
    for at in 0..points {
        let (a, one) = (wide(&before, at), 1i128 << step.op.fraction_bits());
        let exact = match step.op {
            Op::Butterfly { digit, .. } => {
                let k = digit.of(at);
                let term =
                    |n| wide(&before, at - k * digit.stride + n * digit.stride) * root(k * n % digit.radix);
                (0..digit.radix).map(term).sum()
            }
            Op::Rotate { exponents, .. } => a * root(exponents.reach().of(at)),
            Op::Product { .. } => a * wide(other, at),
            Op::Untangle { inverse, .. } if at == 0 => {
                Complex::new(a.re + a.im, a.re - a.im) * if *inverse { one } else { 2 * one }
            }
            Op::Untangle { .. } => {
                let b = wide(&before, points - at).conj();
                (a + b) * one + (a - b) * root(at)
            }
            Op::Swap => Complex::new(a.im, a.re),
            _ => a,
        };
        let rounded = [exact.re, exact.im].map(|part| rounding.apply(part, dropped));
        let clamps = matches!(step.op, Op::Saturate | Op::Normalize);
        let result = rounded.map(|part| if clamps { part.clamp(low, high) } else { part });
        if *step.op == Op::Saturate && result != rounded {
            state.clamped[at] = true;
        }
        words[2 * at..][..2].copy_from_slice(&result.map(|part| part as i64));
    }
}
