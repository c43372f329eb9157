//! Each step modulo a prime.

use fftsmith_graph::{Op, modular};

pub(super) fn apply(op: &Op, modulus: u64, table: &[u64], words: &mut [i64], other: &[i64]) {
    let mul = |a: u64, b: u64| modular::mul(a, b, modulus);
    let add = |a: u64, b: u64| ((u128::from(a) + u128::from(b)) % u128::from(modulus)) as u64;
    let before = words.to_vec();
    let (a, b) = (|at: usize| before[at] as u64, |at: usize| other[at] as u64);
    for (at, word) in words.iter_mut().enumerate() {
        *word = match op {
            Op::Butterfly { digit, .. } => {
                let k = digit.of(at);
                let term = |n| mul(a(at - k * digit.stride + n * digit.stride), table[k * n % digit.radix]);
                (0..digit.radix).map(term).fold(0, add)
            }
            Op::Rotate { exponents, .. } => mul(a(at), table[exponents.reach().of(at)]),
            Op::Divide(_) => mul(a(at), table[0]),
            Op::Product { pairs: None, .. } => mul(a(at), b(at)),
            Op::Product { pairs: Some(exponents), .. } if at % 2 == 0 => {
                add(mul(a(at), b(at)), mul(mul(a(at + 1), b(at + 1)), table[exponents.reach().of(at)]))
            }
            Op::Product { .. } => add(mul(a(at - 1), b(at)), mul(a(at), b(at - 1))),
            _ => a(at),
        } as i64;
    }
}
