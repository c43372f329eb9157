//! Wiring: values whose every bit is a constant or a bit of some signal.

use fftsmith_netlist::{CellId, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bit {
    Fixed(bool),
    Of(CellId, u32),
}

/// Neighbouring bits that one term of a concatenation can write.
pub enum Run {
    Fixed { value: i128, count: u32 },
    Part { signal: CellId, low: u32, count: u32 },
    Copies { signal: CellId, bit: u32, count: u32 },
}

pub fn of_constant(value: i128, count: u32) -> Vec<Bit> {
    (0..count).map(|bit| Bit::Fixed(value >> bit & 1 == 1)).collect()
}

pub fn of_signal(signal: CellId, count: u32) -> Vec<Bit> {
    (0..count).map(|bit| Bit::Of(signal, bit)).collect()
}

/// Cuts or extends a value to `count` bits.
pub fn resize(mut bits: Vec<Bit>, signed: bool, count: u32) -> Vec<Bit> {
    let fill = bits.last().copied().filter(|_| signed).unwrap_or(Bit::Fixed(false));
    bits.resize(count as usize, fill);
    bits
}

/// The bit pattern, if it never changes.
pub fn constant(bits: &[Bit]) -> Option<i128> {
    bits.iter().rev().try_fold(0, |high, bit| match bit {
        Bit::Fixed(low) => Some(high << 1 | i128::from(*low)),
        Bit::Of(..) => None,
    })
}

/// Lowest first.
pub fn runs(bits: &[Bit]) -> Vec<Run> {
    let mut runs = Vec::new();
    for &bit in bits {
        match (runs.last_mut(), bit) {
            (Some(Run::Fixed { value, count }), Bit::Fixed(high)) if *count < Word::MAX_BITS => {
                *value |= i128::from(high) << *count;
                *count += 1;
            }
            (Some(Run::Part { signal, low, count }), _) if bit == Bit::Of(*signal, *low + *count) => {
                *count += 1
            }
            (Some(Run::Copies { signal, bit: copied, count }), _) if bit == Bit::Of(*signal, *copied) => {
                *count += 1;
            }
            (Some(&mut Run::Part { signal, low, count }), _) if bit == Bit::Of(signal, low + count - 1) => {
                if count == 1 {
                    runs.pop();
                }
                runs.push(Run::Copies { signal, bit: low + count - 1, count: 1 + u32::from(count == 1) });
            }
            (_, Bit::Fixed(value)) => runs.push(Run::Fixed { value: value.into(), count: 1 }),
            (_, Bit::Of(signal, low)) => runs.push(Run::Part { signal, low, count: 1 }),
        }
    }
    runs
}
