//! Checking a spec and filling in its defaults.

mod channels;
mod features;
mod field;
mod hardware;
mod name;
mod scaling;
mod side;
mod size;
mod spectrometer;
mod stream;
mod vendor;

use std::ops::RangeInclusive;

pub use channels::Channels;
pub use field::Field;
pub use name::KEYWORDS;
pub use scaling::Scaling;
pub use side::Side;
pub use spectrometer::Spectrometer;
pub use stream::Streams;
pub use vendor::Vendor;

use crate::{
    Arch, Decimation, Digit, Direction, Float, List, Order, Precision, Prefix, Preset, Residue, Rounding,
    Spec, SpecError, Structure, Target, limits,
};

/// A spec that keeps every rule. Only scaling and precision may still be open.
#[derive(Clone, Debug, PartialEq)]
pub struct Config {
    pub name: String,
    pub size: usize,
    pub direction: Direction,
    pub input_order: Order,
    pub output_order: Order,
    /// In samples, after reset.
    pub cyclic_prefix: usize,
    pub runtime_prefix: bool,
    pub(crate) real: bool,
    pub runtime_size: bool,
    pub convolve: bool,
    pub channels: Channels,
    pub spectrometer: Spectrometer,

    pub arch: Arch,
    /// Of each channel.
    pub lanes: usize,
    pub clocks_per_sample: usize,
    /// `None` until the cheaper has been found.
    pub structure: Option<Structure>,
    pub butterflies: usize,
    /// The steps that are added to an iterative core's butterfly, to keep a stored core's interval.
    pub butterfly_padding: usize,
    pub radix: usize,
    pub decimation: Decimation,
    pub target: Target,
    pub primitives: bool,
    pub backpressure: bool,
    pub streams: Streams,

    /// `None` for complex fixed point.
    pub field: Option<Field>,
    pub preset: Option<Preset>,

    /// The numbers on the ports, where they are not the network's own codes.
    pub float: Option<Float>,
    pub input_width: u32,
    pub rounding: Rounding,
    pub scaling: Scaling,
    pub(crate) output_width: Option<u32>,
    pub(crate) shift: Option<u32>,
    pub(crate) precision: Option<Precision>,
    pub(crate) twiddle_width: Option<List>,
    pub(crate) guard_bits: Option<List>,
}

impl Config {
    pub fn new(spec: &Spec) -> Result<Self, SpecError> {
        Self::check(spec)
            .map_err(|error| error.with_sizes(|has_other_ways| size::nearest_working(spec, has_other_ways)))
    }

    fn check(spec: &Spec) -> Result<Self, SpecError> {
        let spec = &field::expand_preset(spec)?;
        let size = size::size(spec)?;
        let (float, vendor) = (Float::new(spec)?, Vendor::new(spec)?);
        let spec = &if vendor.is_some() { Vendor::complete(spec) } else { spec.clone() };
        let channels = Channels::new(spec)?;
        features::check(spec)?;
        let spec = &channels.each(spec);
        size::check_channels(size, channels.count())?;
        let field = field::field(spec, size)?;
        let arch = spec.arch.unwrap_or(Arch::Streaming);
        let butterflies = size::butterflies(spec, size)?;
        let lanes = size::lanes(spec, size, butterflies)?;
        let input_order = spec.input_order.unwrap_or(Order::Natural);
        let direction = spec.direction.unwrap_or(Direction::Forward);
        let input_width = match (field, float) {
            (Some(field), _) => field.bits(),
            (_, Some(float)) => float.code_bits(),
            _ => within("input-width", spec.input_width, limits::INPUT_WIDTH)?.unwrap_or(16) as u32,
        };
        let scaling = Scaling::new(spec, size)?;
        let spectrometer = Spectrometer::new(spec, size, channels.count())?;
        let full_width = full_width(spec.convolve, &spectrometer, input_width, size);
        let most_shift = scaling.schedule().map_or(full_width.into(), |shifts| shifts.iter().sum());
        let config = Config {
            name: name::name(spec, size)?,
            size,
            direction,
            input_order,
            output_order: spec.output_order.unwrap_or(Order::Natural),
            cyclic_prefix: size::cyclic_prefix(spec, size, lanes)?,
            runtime_prefix: spec.cyclic_prefix == Some(Prefix::Runtime),
            real: spec.real,
            runtime_size: spec.runtime_size,
            convolve: spec.convolve,
            channels,
            spectrometer,
            arch,
            lanes,
            clocks_per_sample: hardware::clocks_per_sample(spec)?,
            structure: spec.structure,
            butterflies,
            butterfly_padding: 0,
            radix: hardware::radix(spec)?,
            decimation: hardware::decimation(spec)?,
            primitives: hardware::primitives(spec)?,
            target: spec.target.unwrap_or(Target::Generic),
            backpressure: !spec.no_backpressure,
            streams: Streams::new(spec, vendor)?,
            field,
            preset: spec.preset,
            float,
            input_width,
            rounding: spec.rounding.unwrap_or(Rounding::Even),
            scaling,
            output_width: within("output-width", spec.output_width, limits::OUTPUT_WIDTH)?
                .map(|bits| bits as u32),
            shift: within("shift", spec.shift, 0..=most_shift)?.map(|bits| bits as u32),
            precision: spec.precision,
            twiddle_width: all_within("twiddle-width", &spec.twiddle_width, limits::TWIDDLE_WIDTH)?
                .or(float.map(|float| List(vec![float.twiddle_width()]))),
            guard_bits: all_within("guard-bits", &spec.guard_bits, limits::GUARD_BITS)?,
        };
        config.check_rates()?;
        config.check_flagging()?;
        config.check_structure()?;
        Ok(config)
    }

    /// A core that puts out more beats than it takes in has to hold its source up.
    fn check_rates(&self) -> Result<(), SpecError> {
        let (given, remedy) = match (self.direction, self.backpressure) {
            (Direction::Inverse | Direction::Runtime, false) if self.has_prefix() => ("--cyclic-prefix", ""),
            (Direction::Inverse, false) if self.real && self.lanes == 1 => ("--real", ", or use --lanes 2"),
            _ => return Ok(()),
        };
        Err(SpecError::new(
            format!("--no-backpressure with {given} and --direction {}", self.direction),
            "more beats come out than go in, so the core must be able to hold its source up",
            format!("leave out --no-backpressure{remedy}"),
        ))
    }

    /// The output width that holds the unscaled result of every input, unless a window amplifies it. No shift is larger.
    pub fn full_width(&self) -> u32 {
        full_width(self.convolve, &self.spectrometer, self.input_width, self.size)
    }

    /// Samples per clock on the input port, of all channels together.
    pub fn port_lanes(&self) -> usize {
        self.lanes * self.channels.side_by_side
    }

    pub fn precision(&self) -> Precision {
        self.precision.unwrap_or(Precision::Clean)
    }

    /// Whether all stages take turns on one datapath, and so share their words and twiddle widths.
    pub(crate) fn shares_datapath(&self) -> bool {
        self.arch == Arch::Iterative
    }

    /// Whether block floating point acts on the results alone. A pipeline sees no whole frame before that, and a
    /// convolution's product would double each earlier exponent.
    pub(crate) fn floats_at_the_end(&self) -> bool {
        self.scaling.has_exponent() && (self.convolve || !self.shares_datapath())
    }

    pub fn has_prefix(&self) -> bool {
        self.cyclic_prefix > 0 || self.runtime_prefix
    }

    /// Whether the core has a port for each frame's [`Setting`](crate::Setting).
    pub fn takes_settings(&self) -> bool {
        self.runtime_size
            || self.runtime_prefix
            || self.direction == Direction::Runtime
            || self.scaling == Scaling::Runtime
    }

    /// The size of the shortest frame.
    pub fn smallest_size(&self) -> usize {
        if self.runtime_size { size::smallest(self.lanes, self.butterflies) } else { self.size }
    }

    /// How many times a frame's setting can halve its size.
    pub fn most_halvings(&self) -> u32 {
        (self.size / self.smallest_size()).ilog2()
    }

    /// Whether inverse frames exchange the two orders, as a lattice scheme's inverse takes what its forward gives.
    pub fn mirrors_orders(&self) -> bool {
        self.direction == Direction::Runtime
            && self.preset.is_some_and(Preset::is_lattice)
            && self.input_order != self.output_order
    }

    /// The digits of a position, most significant first: the twos, so that they get the long delays, then the rest.
    /// ML-KEM's pairs are in none of them.
    pub fn digits(&self) -> Vec<Digit> {
        let interleaved = self.field.map_or(1, |field| field.interleaved);
        let mut stride = self.points();
        let mut digits = Vec::new();
        for radix in [2, 3, 5] {
            while (stride / interleaved).is_multiple_of(radix) {
                stride /= radix;
                digits.push(Digit { stride, radix });
            }
        }
        digits
    }

    /// Integers for each position of the transform: re and im, or a residue.
    pub fn parts(&self) -> usize {
        if self.field.is_some() { 1 } else { 2 }
    }

    pub fn is_inverse(&self) -> bool {
        self.direction == Direction::Inverse
    }

    /// The spec that says all of this, but for scaling and precision.
    pub(crate) fn spec(&self) -> Spec {
        let complex = self.field.is_none();
        let fixed_prefix = (self.cyclic_prefix > 0).then_some(Prefix::Samples(self.cyclic_prefix as i64));
        let spec = self.streams.record(self.scaling.record(Spec {
            name: Some(self.name.clone()),
            size: Some(self.size as i64),
            direction: Some(self.direction),
            input_order: Some(self.input_order),
            output_order: Some(self.output_order),
            cyclic_prefix: self.runtime_prefix.then_some(Prefix::Runtime).or(fixed_prefix),
            real: self.real,
            runtime_size: self.runtime_size,
            convolve: self.convolve,
            channels: Some(self.channels.count() as i64).filter(|&count| count > 1),
            float: self.float.map(|float| float.bits().into()),
            arch: Some(self.arch),
            lanes: Some(self.port_lanes() as i64),
            clocks_per_sample: Some(self.clocks_per_sample as i64).filter(|&clocks| clocks > 1),
            structure: self.structure.filter(|_| self.can_feed_forward()),
            primitives: self.primitives,
            butterflies: (self.arch == Arch::Iterative).then_some(self.butterflies as i64),
            radix: Some(self.radix as i64),
            decimation: Some(self.decimation),
            target: Some(self.target),
            no_backpressure: !self.backpressure,
            modulus: self.field.map(|field| Residue(field.modulus)),
            root: self.field.map(|field| Residue(field.root)),
            negacyclic: self.field.is_some_and(|field| field.negacyclic),
            preset: self.preset,
            input_width: (complex && self.float.is_none()).then_some(self.input_width.into()),
            rounding: complex.then_some(self.rounding),
            ..Spec::default()
        }));
        self.spectrometer.record(spec)
    }
}

fn full_width(convolve: bool, spectrometer: &Spectrometer, input_width: u32, size: usize) -> u32 {
    let sums = input_width * if convolve { 2 } else { 1 } + size.next_power_of_two().ilog2();
    if spectrometer.has_power { 2 * sums + spectrometer.summed_bits() } else { sums + 1 }
}

fn within(flag: &str, value: Option<i64>, range: RangeInclusive<i64>) -> Result<Option<i64>, SpecError> {
    let (low, high) = range.into_inner();
    match value {
        Some(value) if value < low || value > high => Err(SpecError::value(
            flag,
            value,
            format!("it must be from {low} to {high}"),
            &[value.clamp(low, high)],
        )),
        _ => Ok(value),
    }
}

fn all_within(
    flag: &str,
    list: &Option<List>,
    range: RangeInclusive<i64>,
) -> Result<Option<List>, SpecError> {
    let (low, high) = range.into_inner();
    let Some(given) = list else { return Ok(None) };
    let nearest = List(given.0.iter().map(|&value| value.clamp(low, high)).collect());
    if nearest != *given {
        let subject = if given.0.len() == 1 { "it" } else { "each" };
        return Err(SpecError::value(
            flag,
            given,
            format!("{subject} must be from {low} to {high}"),
            &[nearest],
        ));
    }
    Ok(Some(nearest))
}
