//! The integers modulo a prime. Every result is fully reduced, in a number of steps that no data changes.

use fftsmith_graph::{Field, Format, Op, Step, modular};
use fftsmith_netlist::{Builder, Signal, Word};

use crate::arithmetic::{Arithmetic, NumberSystem, QuarterTurn, Roots, Sample, Table, odd_butterfly};
use crate::blocks::multiply::multiply_add;

pub struct Modular(pub Field);

impl Modular {
    fn residue(&self) -> Word {
        Word::unsigned(self.0.bits())
    }

    /// `value × 2^bits`: a constant stored this way cancels the division that Montgomery's reduction leaves.
    fn montgomery_form(&self, value: u64) -> u64 {
        modular::mul(value, modular::pow(2, self.0.bits().into(), self.0.modulus), self.0.modulus)
    }

    /// The residue of a value above `-modulus` and below `modulus`.
    fn wrap(&self, b: &mut Builder, value: Signal, name: &str) -> Signal {
        let value = b.register(value, &format!("{name}_signed"));
        let is_negative = b.bit(value, value.word.bits - 1);
        let modulus = b.parameter("modulus", self.0.modulus.into());
        let correction = b.mask(is_negative, modulus);
        let low_bits = b.resize(value, self.residue());
        let wrapped = b.add_in(low_bits, correction, self.residue());
        b.register(wrapped, name)
    }

    fn sum(&self, b: &mut Builder, x: Signal, y: Signal, name: &str) -> Signal {
        let sum = b.add(x, y);
        let sum = b.register(sum, &format!("{name}_whole"));
        let modulus = b.parameter("modulus", self.0.modulus.into());
        let less = b.sub_in(sum, modulus, Word::signed(sum.word.bits));
        let less = b.name(less, &format!("{name}_less_modulus"));
        let is_small = b.bit(less, less.word.bits - 1);
        let [sum, less] = [sum, less].map(|value| b.resize(value, self.residue()));
        let reduced = b.choose(is_small, sum, less);
        b.register(reduced, name)
    }

    fn difference(&self, b: &mut Builder, x: Signal, y: Signal, name: &str) -> Signal {
        let difference = b.sub(x, y);
        self.wrap(b, difference, name)
    }

    /// `x × y / 2^bits`, by Montgomery's reduction: take off the multiple of the modulus that has the same low half.
    ///
    /// Both of the reduction's factors are constants, so a prime with few signed digits needs no multiplier for them.
    fn reduced_product(&self, b: &mut Builder, x: Signal, y: Signal, name: &str) -> Signal {
        let (bits, modulus) = (self.0.bits(), self.0.modulus);
        // Each of Newton's steps doubles the number of right bits, and an odd number is its own inverse to three.
        let newton = |inverse: u64, _| inverse.wrapping_mul(2u64.wrapping_sub(modulus.wrapping_mul(inverse)));
        let inverse =
            b.parameter("modulus_inverse", self.residue().wrap((0..5).fold(modulus, newton).into()));
        let purpose = format!(
            "out = x y / 2^{bits} modulo {modulus}. A constant factor is stored times 2^{bits}, to make up for the division.
This is Montgomery's reduction: take off the multiple of the modulus that has the same low half, and keep the high half."
        );
        let modulus = b.parameter("modulus", modulus.into());
        b.block([name, "multiplier"], purpose, |b| {
            let (x, y) = (b.take(x, "x"), b.take(y, "y"));
            let double = Word::unsigned(2 * bits);
            let product = multiply_add(b, x, y, None, double, "whole");
            let low = b.bits(product, 0, bits);
            let quotient = multiply_add(b, low, inverse, None, self.residue(), "quotient");
            let multiple = multiply_add(b, quotient, modulus, None, double, "multiple");
            let [product, multiple] = [product, multiple].map(|value| b.bits(value, bits, bits));
            self.difference(b, product, multiple, "out")
        })
    }

    fn times(&self, b: &mut Builder, x: Signal, factor: u64, name: &str) -> Signal {
        if factor == 1 {
            return x;
        }
        let factor = b.parameter("factor", self.montgomery_form(factor).into());
        self.reduced_product(b, x, factor, name)
    }

    /// Opposite points share their products, as they do through cosines and sines among the complex numbers.
    fn odd_points(&self, b: &mut Builder, x: &[Signal], inverse: bool) -> Vec<Signal> {
        let (radix, modulus) = (x.len(), self.0.modulus);
        let powers = self.0.powers(radix, inverse);
        let half = |a: u64, b: u64| {
            let sum = (u128::from(a) + u128::from(b)) % u128::from(modulus);
            modular::mul(sum as u64, modular::inverse(2, modulus), modulus)
        };
        let sums: Vec<_> =
            (1..=radix / 2).map(|m| self.sum(b, x[m], x[radix - m], &format!("sum{m}"))).collect();
        let differences: Vec<_> = (1..=radix / 2)
            .map(|m| self.difference(b, x[m], x[radix - m], &format!("difference{m}")))
            .collect();

        let mut results = vec![
            (1..).zip(&sums).fold(x[0], |so_far, (m, &sum)| self.sum(
                b,
                so_far,
                sum,
                &format!("bin0_upto{m}")
            ));
            radix
        ];
        for k in 1..=radix / 2 {
            let (mut even, mut odd) = (x[0], None);
            for m in 1..=radix / 2 {
                let (root, opposite) = (powers[m * k % radix], powers[radix - m * k % radix]);
                let term = self.times(b, sums[m - 1], half(root, opposite), &format!("even{k}_term{m}"));
                even = self.sum(b, even, term, &format!("even{k}_upto{m}"));
                let term = self.times(
                    b,
                    differences[m - 1],
                    half(root, modulus - opposite),
                    &format!("odd{k}_term{m}"),
                );
                odd = Some(odd.map_or(term, |odd| self.sum(b, odd, term, &format!("odd{k}"))));
            }
            let odd = odd.expect("an odd radix has a pair of opposite points");
            results[k] = self.sum(b, even, odd, &format!("bin{k}"));
            results[radix - k] = self.difference(b, even, odd, &format!("bin{}", radix - k));
        }
        results
    }
}

impl NumberSystem for Modular {
    fn parts(&self) -> &'static [&'static str] {
        &["value"]
    }

    fn word(&self, _: Format) -> Word {
        self.residue()
    }

    fn scale(&self, b: &mut Builder, step: &Step, sample: &Sample) -> (Sample, Option<Signal>) {
        let Op::Divide(divisor) = *step.op else { unreachable!("residues are never {}ed", step.op) };
        if divisor != 2 {
            return (
                vec![self.times(b, sample[0], modular::inverse(divisor as u64, self.0.modulus), "divider")],
                None,
            );
        }
        // Half of an odd residue is half of it plus the modulus.
        b.block(["halver"; 2], format!("out = in / 2 modulo {}.", self.0.modulus), |b| {
            let whole = self.take(b, sample, "in")[0];
            let (is_odd, floor) = (b.bit(whole, 0), b.shift_right(whole, 1));
            let half_modulus = b.parameter("half_modulus", self.0.modulus.div_ceil(2).into());
            let correction = b.mask(is_odd, half_modulus);
            let halved = b.add_in(floor, correction, self.residue());
            (self.register(b, &vec![halved], "out"), None)
        })
    }
}

impl Arithmetic for Modular {
    fn has_symmetries(&self) -> bool {
        false
    }

    fn butterfly(
        &self,
        b: &mut Builder,
        step: &Step,
        inputs: &[Sample],
        _: Option<QuarterTurn>,
    ) -> Vec<Sample> {
        let [x, y] = inputs.concat()[..] else {
            let inverse = matches!(step.op, Op::Butterfly { inverse: true, .. });
            return odd_butterfly(b, self, step, inputs, |b, x| {
                self.odd_points(b, &x.concat(), inverse).into_iter().map(|result| vec![result]).collect()
            });
        };
        let purpose = "A butterfly of two points.\n  sum = first + second,  difference = first - second,  both modulo MODULUS";
        b.block(["butterfly"; 2], purpose, |b| {
            let (x, y) = (b.take(x, "first"), b.take(y, "second"));
            vec![vec![self.sum(b, x, y, "sum")], vec![self.difference(b, x, y, "difference")]]
        })
    }

    fn rotate(&self, b: &mut Builder, _: &Step, sample: &Sample, roots: &Roots) -> Sample {
        let (exponents, gate) = match &roots.table {
            Table::Listed { exponents, gate } => (exponents, *gate),
            Table::Few(exponents) => (exponents, None),
            Table::Circle => unreachable!("residues have no symmetries to fold a table by"),
        };
        if exponents.iter().all(|&exponent| exponent == 0) {
            return sample.clone();
        }
        let root = self.0.root_of_order(roots.order, roots.inverse);
        let stored = |&exponent: &usize| {
            self.montgomery_form(modular::pow(root, exponent as u64, self.0.modulus)).into()
        };
        let look_up = |b: &mut Builder| {
            let address = (roots.address)(b);
            let factor =
                b.lookup("rom", address, vec![("factor", exponents.iter().map(stored).collect())])[0];
            let Some(gate) = gate else { return vec![factor] };
            let (rotates, one) = (gate(b), b.parameter("one", stored(&0)));
            let factor = b.choose(rotates, factor, one);
            vec![b.register(factor, "factor")]
        };
        let purpose = format!(
            "Finds each beat's twiddle: a power of {root} times 2^{}, modulo {}.",
            self.0.bits(),
            self.0.modulus
        );
        let factor = roots.factors.get_or_init(|| {
            b.block(["twiddles"; 2], purpose, |b| {
                let factor = b.just_in_time(sample[0].time(), look_up)[0];
                vec![b.port(factor, "factor")]
            })
        });
        vec![self.reduced_product(b, sample[0], factor[0], "rotator")]
    }

    fn multiply(&self, b: &mut Builder, _: &Step, x: &Sample, y: &Sample) -> Sample {
        let divided = self.reduced_product(b, x[0], y[0], "multiplier");
        vec![self.times(b, divided, self.montgomery_form(1), "restorer")]
    }
}
