//! Which options combine. Those that do not are refused by name.

use crate::{Arch, Coding, Direction, Order, Prefix, Preset, Spec, SpecError};

/// An option that rules some others out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Feature {
    Parallel,
    Iterative,
    MixedRadix,
    Modular,
    Convolve,
    BlockFloat,
    Schedule,
    RuntimeShift,
    Real,
    RuntimeDirection,
    RuntimeSize,
    ReversedInput,
    ReversedOutput,
    CenteredInput,
    CenteredOutput,
    CyclicPrefix,
    NoBackpressure,
    Float,
    Channels,
    Inverse,
    Window,
    Taps,
    Power,
    Accumulate,
}

use Feature::*;

const NOT_BUILT: &str = "this combination is not built";
const NOT_FORWARD: &[Feature] = &[Inverse, RuntimeDirection, Convolve, ReversedInput, CenteredInput];
const WEIGHS_TIME: &str = "it weighs the samples in time of a forward transform, in their natural order";

/// Each row is an option, those that it rules out, and why.
#[rustfmt::skip]
const CONFLICTS: &[(Feature, &[Feature], &str)] = &[
    (Iterative, &[NoBackpressure], "an iterative core must hold its source up while it computes"),
    (Convolve, &[NoBackpressure], "a convolution core must be able to hold one operand up while it waits for the other"),
    (BlockFloat, &[Schedule, RuntimeShift], "each is a way to choose the shift"),
    (Schedule, &[RuntimeShift], "each is a way to choose the shift"),
    (Modular, &[BlockFloat, Schedule, RuntimeShift, Real], "that is a matter of fixed point, and residues are exact"),
    (Convolve, &[RuntimeDirection], "a convolution core goes both ways by itself"),
    (Convolve, &[CyclicPrefix], "a prefix belongs to the samples in time of a forward or an inverse transform"),
    (Real, &[CenteredInput, CenteredOutput], "the spectrum of real samples has no negative half to put first"),
    (Real, &[RuntimeDirection], "the two directions have different ports"),
    (Parallel, &[RuntimeSize], "a parallel core takes a whole frame on each beat"),
    (MixedRadix, &[Iterative, Real, RuntimeSize], NOT_BUILT),
    (Convolve, &[Schedule], NOT_BUILT),
    (Float, &[Modular], "residues are exact"),
    (Float, &[BlockFloat, Schedule, RuntimeShift], "each float has an exponent of its own, so nothing is shifted"),
    (Float, &[Convolve], NOT_BUILT),
    (Channels, &[Parallel, Real, BlockFloat, Float], NOT_BUILT),
    (RuntimeSize, &[Modular, Convolve, Schedule, Real], NOT_BUILT),
    (Modular, &[Window, Taps, Power], "that is a matter of fixed point, and residues are exact"),
    (Window, NOT_FORWARD, WEIGHS_TIME),
    (Taps, NOT_FORWARD, WEIGHS_TIME),
    (Taps, &[RuntimeSize, Float], "a filter bank adds up frames, which must have one size and one scale"),
    (Accumulate, &[RuntimeSize], NOT_BUILT),
    (Power, &[Inverse, RuntimeDirection, Convolve, BlockFloat, Schedule, Float], NOT_BUILT),
];

impl Feature {
    fn is_in(self, spec: &Spec) -> bool {
        match self {
            Parallel => spec.arch == Some(Arch::Parallel),
            Iterative => spec.arch == Some(Arch::Iterative),
            MixedRadix => spec.size.is_some_and(|size| size.count_ones() != 1),
            Modular => spec.modulus.is_some(),
            Convolve => spec.convolve,
            BlockFloat => spec.block_float,
            Schedule => spec.schedule.is_some(),
            RuntimeShift => spec.runtime_shift,
            Real => spec.real,
            RuntimeDirection => spec.direction == Some(Direction::Runtime),
            RuntimeSize => spec.runtime_size,
            ReversedInput => spec.input_order == Some(Order::Reversed),
            ReversedOutput => spec.output_order == Some(Order::Reversed),
            CenteredInput => spec.input_order == Some(Order::Centered),
            CenteredOutput => spec.output_order == Some(Order::Centered),
            CyclicPrefix => spec.cyclic_prefix.is_some_and(|prefix| prefix != Prefix::Samples(0)),
            NoBackpressure => spec.no_backpressure,
            Float => spec.float.is_some(),
            Channels => spec.channels.is_some_and(|count| count > 1),
            Inverse => spec.direction == Some(Direction::Inverse),
            Window => spec.window.is_some(),
            Taps => spec.taps.is_some() || spec.prototype.is_some(),
            Power => spec.power,
            Accumulate => spec.accumulate.is_some_and(|frames| frames != 1),
        }
    }

    /// The option as the user wrote it.
    fn flag(self, spec: &Spec) -> String {
        match self {
            Parallel => "--arch parallel".into(),
            Iterative => "--arch iterative".into(),
            MixedRadix => format!("--size {}", spec.size.unwrap_or(0)),
            Modular => spec.preset.map_or("--modulus".into(), |preset| format!("--preset {preset}")),
            Convolve => "--convolve".into(),
            BlockFloat => "--block-float".into(),
            Schedule => "--schedule".into(),
            RuntimeShift => "--runtime-shift".into(),
            Real => "--real".into(),
            RuntimeDirection => "--direction runtime".into(),
            RuntimeSize => "--runtime-size".into(),
            ReversedInput => "--input-order reversed".into(),
            ReversedOutput => "--output-order reversed".into(),
            CenteredInput => "--input-order centered".into(),
            CenteredOutput => "--output-order centered".into(),
            CyclicPrefix => "--cyclic-prefix".into(),
            NoBackpressure => "--no-backpressure".into(),
            Float => "--float".into(),
            Channels => "--channels".into(),
            Inverse => "--direction inverse".into(),
            Window => "--window".into(),
            Taps if spec.prototype.is_some() => "--prototype".into(),
            Taps => "--taps".into(),
            Power => "--power".into(),
            Accumulate => "--accumulate".into(),
        }
    }
}

/// The error for two options that rule each other out.
fn conflict(spec: &Spec, feature: Feature, other: Feature, reason: &str) -> SpecError {
    let given = format!("{} with {}", feature.flag(spec), other.flag(spec));
    let without = |feature: Feature| format!("without {}", feature.flag(spec));
    match (feature, other) {
        (MixedRadix, other) | (other, MixedRadix) => SpecError::of_size(given, reason, &[without(other)]),
        _ => SpecError::new(given, reason, format!("try {} or {}", without(other), without(feature))),
    }
}

/// The rules that involve more than two options.
fn check_threes(spec: &Spec) -> Result<(), SpecError> {
    if MixedRadix.is_in(spec) && spec.convolve && !Modular.is_in(spec) {
        return Err(conflict(spec, MixedRadix, Convolve, "in fixed point, 1/N must be a shift"));
    }
    if let Some(count) = spec.channels.filter(|&count| count > 1 && spec.lanes != Some(count)) {
        let has_own_prefix = spec.cyclic_prefix == Some(Prefix::Runtime)
            || CyclicPrefix.is_in(spec) && RuntimeDirection.is_in(spec);
        let needs_lanes = [
            (Iterative.is_in(spec), "--arch iterative"),
            (spec.runtime_size, "--runtime-size"),
            (has_own_prefix, "a --cyclic-prefix that differs between frames"),
            (spec.convolve && spec.preset == Some(Preset::MlKem), "--preset ml-kem and --convolve"),
        ];
        if let Some((_, other)) = needs_lanes.into_iter().find(|rule| rule.0) {
            let rule = "this is built only for channels that stand side by side";
            return Err(SpecError::new(
                format!("--channels with {other}"),
                rule,
                format!("add --lanes {count}"),
            ));
        }
    }
    let in_time: &[_] = match spec.direction {
        _ if spec.convolve => &[ReversedInput, ReversedOutput],
        Some(Direction::Runtime) => &[ReversedInput, ReversedOutput],
        Some(Direction::Inverse) => &[ReversedOutput],
        _ => &[ReversedInput],
    };
    let keeping_order = [
        (
            CyclicPrefix,
            "a prefix repeats the end of a frame, so the samples in time must be in natural order",
        ),
        (Real, "real samples go through in pairs of neighbours, so they must be in natural order"),
    ];
    for (feature, reason) in keeping_order.into_iter().filter(|rule| rule.0.is_in(spec)) {
        if let Some(order) = in_time.iter().find(|order| order.is_in(spec)).map(|order| order.flag(spec)) {
            let given = format!("{} with {order}", feature.flag(spec));
            return Err(SpecError::new(given, reason, format!("try without {order}")));
        }
    }
    let mirrors = spec.preset.is_some_and(Preset::is_lattice) && spec.input_order != spec.output_order;
    if mirrors && RuntimeDirection.is_in(spec) {
        let given = format!("{} with --direction runtime", Modular.flag(spec));
        if let Some(centered) = [CenteredInput, CenteredOutput].into_iter().find(|order| order.is_in(spec)) {
            return Err(SpecError::new(given, NOT_BUILT, format!("try without {}", centered.flag(spec))));
        }
        if !Iterative.is_in(spec) {
            let rule = "the scheme's inverse goes through the stages backwards, which a pipeline cannot";
            return Err(SpecError::new(
                given,
                rule,
                "add --arch iterative, or make a core for each direction",
            ));
        }
    }
    Ok(())
}

pub(super) fn check(spec: &Spec) -> Result<(), SpecError> {
    for &(feature, others, reason) in CONFLICTS.iter().filter(|row| row.0.is_in(spec)) {
        if let Some(&other) = others.iter().find(|other| other.is_in(spec)) {
            return Err(conflict(spec, feature, other, reason));
        }
    }
    check_threes(spec)?;
    let (iterative, modular) = (Iterative.is_in(spec), Modular.is_in(spec));
    let needs = [
        (spec.butterflies.is_some_and(|count| count != 1) && !iterative, "--butterflies", "--arch iterative"),
        (spec.root.is_some() && !modular, "--root", "--modulus"),
        (spec.negacyclic && !modular, "--negacyclic", "--modulus"),
        (Accumulate.is_in(spec) && !spec.power, "--accumulate", "--power"),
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
    let of_codes = [
        (spec.input_width.is_some(), "--input-width"),
        (spec.output_width.is_some(), "--output-width"),
        (spec.shift.is_some(), "--shift"),
        (spec.precision.is_some(), "--precision"),
        (spec.input_coding == Some(Coding::Offset), "--input-coding"),
    ];
    let of_floats = of_codes
        .map(|(given, flag)| (given && Float.is_in(spec), flag, "--float sets the format of both ports"));
    let inner = [
        (spec.twiddle_width.is_some(), "--twiddle-width"),
        (spec.guard_bits.is_some(), "--guard-bits"),
        (spec.rounding.is_some(), "--rounding"),
    ];
    let fixed_point = of_codes
        .into_iter()
        .chain(inner)
        .map(|(given, flag)| (given && modular, flag, "residues are exact, and as wide as the modulus"));
    match meaningless.into_iter().chain(fixed_point).chain(of_floats).find(|rule| rule.0) {
        Some((_, flag, reason)) => Err(SpecError::new(flag, reason, format!("leave out {flag}"))),
        None => Ok(()),
    }
}
