//! Which options combine. What is not built is refused by name.

use crate::{Arch, Direction, Order, Spec, SpecError};

/// An option that rules some others out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Feature {
    Parallel,
    Iterative,
    Lanes,
    MixedRadix,
    Modular,
    Convolve,
    BlockFloat,
    Schedule,
    Real,
    RuntimeDirection,
    RuntimeSize,
    ReversedInput,
    ReversedOutput,
    Centered,
    CyclicPrefix,
    NoBackpressure,
}

use Feature::*;

const NOT_BUILT: &str = "this combination is not built";

/// Each row is an option, those that it rules out, and why.
#[rustfmt::skip]
const CONFLICTS: &[(Feature, &[Feature], &str)] = &[
    (Iterative, &[NoBackpressure], "an iterative core must hold its source up while it computes"),
    (Convolve, &[NoBackpressure], "a convolution core must be able to hold one operand up while it waits for the other"),
    (BlockFloat, &[Schedule], "each is a way to choose the stages' shifts"),
    (Modular, &[BlockFloat, Schedule, Real], "that is a matter of fixed point, and residues are exact"),
    (Iterative, &[Lanes], "an iterative core takes one sample per clock; --butterflies makes it faster"),
    (Iterative, &[MixedRadix, Real, RuntimeSize, Centered, CyclicPrefix], NOT_BUILT),
    (Parallel, &[Real, RuntimeSize, CyclicPrefix], NOT_BUILT),
    (MixedRadix, &[Lanes, Convolve, Schedule, Real, RuntimeSize], NOT_BUILT),
    (Modular, &[RuntimeDirection, RuntimeSize, Centered, CyclicPrefix], NOT_BUILT),
    (Convolve, &[BlockFloat, Schedule, Real, RuntimeDirection, RuntimeSize], NOT_BUILT),
    (Convolve, &[ReversedInput, ReversedOutput, Centered, CyclicPrefix], NOT_BUILT),
    (Real, &[Schedule, RuntimeDirection, RuntimeSize, ReversedInput, ReversedOutput, Centered, CyclicPrefix], NOT_BUILT),
    (RuntimeSize, &[Lanes, Schedule, ReversedInput, CyclicPrefix], NOT_BUILT),
    (RuntimeDirection, &[CyclicPrefix], NOT_BUILT),
];

impl Feature {
    fn is_in(self, spec: &Spec) -> bool {
        match self {
            Parallel => spec.arch == Some(Arch::Parallel),
            Iterative => spec.arch == Some(Arch::Iterative),
            Lanes => !Parallel.is_in(spec) && spec.lanes.is_some_and(|lanes| lanes > 1),
            MixedRadix => spec.size.is_some_and(|size| size.count_ones() != 1),
            Modular => spec.modulus.is_some(),
            Convolve => spec.convolve,
            BlockFloat => spec.block_float,
            Schedule => spec.schedule.is_some(),
            Real => spec.real,
            RuntimeDirection => spec.direction == Some(Direction::Runtime),
            RuntimeSize => spec.runtime_size,
            ReversedInput => spec.input_order == Some(Order::Reversed),
            ReversedOutput => spec.output_order == Some(Order::Reversed),
            Centered => spec.output_order == Some(Order::Centered),
            CyclicPrefix => spec.cyclic_prefix.is_some_and(|prefix| prefix != 0),
            NoBackpressure => spec.no_backpressure,
        }
    }

    /// The option as the user wrote it.
    fn flag(self, spec: &Spec) -> String {
        match self {
            Parallel => "--arch parallel".into(),
            Iterative => "--arch iterative".into(),
            Lanes => format!("--lanes {}", spec.lanes.unwrap_or(1)),
            MixedRadix => format!("--size {}", spec.size.unwrap_or(0)),
            Modular => spec.preset.map_or("--modulus".into(), |preset| format!("--preset {preset}")),
            Convolve => "--convolve".into(),
            BlockFloat => "--block-float".into(),
            Schedule => "--schedule".into(),
            Real => "--real".into(),
            RuntimeDirection => "--direction runtime".into(),
            RuntimeSize => "--runtime-size".into(),
            ReversedInput => "--input-order reversed".into(),
            ReversedOutput => "--output-order reversed".into(),
            Centered => "--output-order centered".into(),
            CyclicPrefix => "--cyclic-prefix".into(),
            NoBackpressure => "--no-backpressure".into(),
        }
    }
}

pub(super) fn check(spec: &Spec) -> Result<(), SpecError> {
    for &(feature, others, reason) in CONFLICTS.iter().filter(|row| row.0.is_in(spec)) {
        if let Some(other) = others.iter().find(|other| other.is_in(spec)) {
            let given = format!("{} with {}", feature.flag(spec), other.flag(spec));
            let without = |feature: Feature| format!("without {}", feature.flag(spec));
            return Err(match (feature, *other) {
                (MixedRadix, other) | (other, MixedRadix) => {
                    SpecError::of_size(given, reason, &[without(other)])
                }
                (feature, other) => {
                    SpecError::new(given, reason, format!("try {} or {}", without(other), without(feature)))
                }
            });
        }
    }
    let in_time = if spec.direction == Some(Direction::Inverse) { ReversedOutput } else { ReversedInput };
    if CyclicPrefix.is_in(spec) && in_time.is_in(spec) {
        let order = in_time.flag(spec);
        return Err(SpecError::new(
            format!("--cyclic-prefix with {order}"),
            "a prefix repeats the end of a frame, so the samples in time must be in natural order",
            format!("try without {order}"),
        ));
    }
    let (iterative, modular) = (Iterative.is_in(spec), Modular.is_in(spec));
    let needs = [
        (spec.block_float && !iterative, "--block-float", "--arch iterative"),
        (spec.butterflies.is_some_and(|count| count != 1) && !iterative, "--butterflies", "--arch iterative"),
        (spec.root.is_some() && !modular, "--root", "--modulus"),
        (spec.negacyclic && !modular, "--negacyclic", "--modulus"),
    ];
    if let Some((_, flag, needed)) = needs.into_iter().find(|need| need.0) {
        return Err(SpecError::new(
            flag,
            format!("it needs {needed}"),
            format!("add {needed}, or leave out {flag}"),
        ));
    }
    let meaningless = [
        (
            spec.block_float && spec.shift.is_some(),
            "--shift",
            "with --block-float each frame finds its own shift",
        ),
        (
            spec.convolve && spec.direction == Some(Direction::Inverse),
            "--direction inverse",
            "a convolution core goes both ways by itself",
        ),
    ];
    let fixed_point = [
        (spec.input_width.is_some(), "--input-width"),
        (spec.output_width.is_some(), "--output-width"),
        (spec.shift.is_some(), "--shift"),
        (spec.precision.is_some(), "--precision"),
        (spec.twiddle_width.is_some(), "--twiddle-width"),
        (spec.guard_bits.is_some(), "--guard-bits"),
        (spec.rounding.is_some(), "--rounding"),
    ]
    .map(|(given, flag)| (given && modular, flag, "residues are exact, and as wide as the modulus"));
    match meaningless.into_iter().chain(fixed_point).find(|rule| rule.0) {
        Some((_, flag, reason)) => Err(SpecError::new(flag, reason, format!("leave out {flag}"))),
        None => Ok(()),
    }
}
