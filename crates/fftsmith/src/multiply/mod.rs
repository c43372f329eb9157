//! Exact products of polynomials and of integers, through convolution cores that work modulo primes.
//!
//! An integer is a polynomial of one coefficient. The [`plan`] lays both operands out as frames, cutting long
//! coefficients into decimal limbs, and picks the primes. Each prime's core convolves the frames, the Chinese remainder
//! theorem joins their results, and carries turn limbs back into numbers. Nothing is ever converted to binary whole.

mod decimal;
mod operand;
mod plan;

use fftsmith_graph::{Network, modular};
use fftsmith_sim::cycle::Simulator;
use fftsmith_sim::harness::Harness;
use fftsmith_sim::stage::StageSimulator;
use num_bigint::{BigInt, BigUint};

pub use operand::{OperandKind, read};
pub use plan::ProductPlan;

use crate::{Core, Result};

/// The coefficients of the product, in decimal. `convolve` is given a prime's index and two frames of its residues.
pub fn product(
    plan: &ProductPlan,
    mut convolve: impl FnMut(usize, &[&[i64]]) -> Result<Vec<i64>>,
) -> Result<Vec<String>> {
    let (mut sums, mut modulus) = (vec![BigUint::ZERO; plan.length], BigUint::from(1u8));
    for (index, &prime) in plan.primes.iter().enumerate() {
        let [a, b] = plan.frames(prime);
        let residue = |value: &BigUint| u64::try_from(value % prime).expect("it is below the prime");
        let inverse = modular::inverse(residue(&modulus), prime);
        // Garner's step: add the multiple of the earlier primes that makes a sum right modulo this one too.
        for (sum, wanted) in sums.iter_mut().zip(convolve(index, &[&a, &b])?) {
            let lacking = (i128::from(wanted as u64) - i128::from(residue(sum))).rem_euclid(prime.into());
            *sum += &modulus * modular::mul(lacking as u64, inverse, prime);
        }
        modulus *= prime;
    }
    let modulus = BigInt::from(modulus);
    let signed = |sum: &BigUint| match BigInt::from(sum.clone()) {
        wrapped if *sum > plan.bound => wrapped - &modulus,
        value => value,
    };
    let coefficient = |limbs: &[BigUint]| match limbs {
        [whole] => signed(whole).to_string(),
        _ => {
            let narrow = |limb| i128::try_from(signed(limb)).expect("limbs need only one prime");
            decimal::carried(&limbs.iter().map(narrow).collect::<Vec<_>>(), plan.limb_digits)
        }
    };
    Ok(sums.chunks(plan.stride).map(coefficient).collect())
}

pub fn through_stages(network: &Network, frames: &[&[i64]]) -> Vec<i64> {
    StageSimulator::new(network).run(frames).words
}

pub fn through_netlist(core: &Core, frames: &[&[i64]]) -> Result<Vec<i64>> {
    let mut harness = Harness::new(&core.hardware, Simulator::new(&core.hardware.netlist)?, (), 0)?;
    harness.send(frames, &[])?;
    harness.drain()?;
    Ok(harness.take().words)
}
