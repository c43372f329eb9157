//! Cores that stand in for AMD's, with its ports and its configuration word.

use super::within;
use crate::{
    Arch, Coding, Config, Decimation, Direction, Order, Prefix, Spec, SpecError, Target, UserField, Xfft,
    limits,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Vendor {
    pub arch: Xfft,
    /// Whether the outputs have no `tready`.
    pub realtime: bool,
    /// How many configuration words can wait for their frames.
    pub config_queue: usize,
}

/// That of AMD's version 9.
const USUAL_CONFIG_QUEUE: usize = 2;

impl Vendor {
    pub(super) fn new(spec: &Spec) -> Result<Option<Self>, SpecError> {
        let Some(arch) = spec.xfft else {
            let (flag, remedy) = match spec {
                Spec { realtime: true, .. } => ("--realtime", "try --no-backpressure in place of --realtime"),
                Spec { config_queue: Some(_), .. } => ("--config-queue", "leave out --config-queue"),
                _ => return Ok(None),
            };
            return Err(SpecError::new(
                flag,
                "it needs --xfft",
                format!("add --xfft pipelined, or {remedy}"),
            ));
        };
        let foreign = [
            (spec.real, "--real"),
            (spec.decimation == Some(Decimation::Time), "--decimation time"),
            (spec.convolve, "--convolve"),
            (spec.modulus.is_some(), "--modulus"),
            (spec.schedule.is_some(), "--schedule"),
            (spec.resync, "--resync"),
            (spec.window.is_some(), "--window"),
            (spec.taps.is_some(), "--taps"),
            (spec.prototype.is_some(), "--prototype"),
            (spec.power, "--power"),
            (spec.no_backpressure, "--no-backpressure"),
            (spec.tag_width.is_some(), "--tag-width"),
            (spec.arch == Some(Arch::Parallel), "--arch parallel"),
            (spec.lanes.is_some_and(|count| count != spec.channels.unwrap_or(1)), "--lanes"),
            (spec.input_coding == Some(Coding::Offset), "--input-coding"),
            (spec.input_order.is_some_and(|order| order != Order::Natural), "--input-order"),
            (spec.output_order == Some(Order::Centered), "--output-order centered"),
            (matches!(spec.cyclic_prefix, Some(Prefix::Samples(1..))), "a fixed --cyclic-prefix"),
            (spec.direction.is_some_and(|direction| direction != Direction::Runtime), "a fixed --direction"),
            (spec.runtime_shift && spec.shift.is_some_and(|shift| Some(shift) != stages(spec)), "--shift"),
        ];
        if let Some((_, flag)) = foreign.into_iter().find(|option| option.0) {
            let rule = "the ports of AMD's core, as they are built here, have no place for it";
            return Err(SpecError::new(format!("--xfft with {flag}"), rule, format!("try without {flag}")));
        }
        if !spec.size.is_some_and(|size| size.count_ones() == 1 && limits::XFFT_SIZE.contains(&size)) {
            let (least, most) = limits::XFFT_SIZE.into_inner();
            let rule = format!("AMD's core has a power of two from {least} to {most}");
            return Err(SpecError::of_size(
                format!("--xfft with --size {}", spec.size.unwrap_or(0)),
                rule,
                &[],
            ));
        }
        within("channels", spec.channels, 1..=limits::XFFT_CHANNELS as i64)?;
        let config_queue = within("config-queue", spec.config_queue, limits::CONFIG_QUEUE)?;
        let config_queue = config_queue.map_or(USUAL_CONFIG_QUEUE, |words| words as usize);
        Ok(Some(Self { arch, realtime: spec.realtime, config_queue }))
    }

    /// Writes these options into a spec.
    pub(super) fn record(self, spec: Spec) -> Spec {
        let config_queue = (self.config_queue != USUAL_CONFIG_QUEUE).then_some(self.config_queue as i64);
        Spec { xfft: Some(self.arch), realtime: self.realtime, config_queue, ..spec }
    }

    /// The spec with what these ports imply: both directions, channels side by side, and after reset a schedule that
    /// divides by the size.
    pub(super) fn complete(spec: &Spec) -> Spec {
        let shift = if spec.runtime_shift { stages(spec) } else { spec.shift };
        Spec {
            direction: Some(Direction::Runtime),
            shift,
            lanes: spec.channels.or(spec.lanes),
            ..spec.clone()
        }
    }

    /// The radix-2 stages that one entry of the schedule stands for.
    pub fn stages_per_entry(self) -> u32 {
        if self.arch == Xfft::Radix2 { 1 } else { 2 }
    }

    /// The entries of the schedule that count for a frame of this size.
    pub fn entries(self, size: usize) -> u32 {
        size.ilog2().div_ceil(self.stages_per_entry())
    }
}

/// What AMD's ports change of a core's frames and settings.
impl Config {
    /// The largest shift that the setting of a frame of this size can hold.
    pub fn most_shift(&self, size: usize) -> u32 {
        let scheduled =
            self.streams.vendor.map(|vendor| *limits::STAGE_SHIFT.end() as u32 * vendor.entries(size));
        scheduled.unwrap_or(u32::MAX).min(self.full_width())
    }

    /// The same for its prefix.
    pub fn longest_prefix(&self, size: usize) -> usize {
        size - usize::from(self.streams.vendor.is_some())
    }

    /// Whether the core starts as if it had been reset. AMD's does, with or without the pin, and no ASIC can.
    pub fn powers_up_reset(&self) -> bool {
        !self.streams.has_reset || self.streams.vendor.is_some() && self.target != Target::Asic
    }

    /// How many directions and shifts a frame has. On AMD's ports, each channel has its own.
    pub fn separate_channels(&self) -> usize {
        if self.streams.vendor.is_some() { self.channels.count() } else { 1 }
    }

    /// Whether an overflow is shown on every beat of its frame, as AMD's core does.
    pub fn flags_whole_frames(&self) -> bool {
        self.streams.vendor.is_some() && self.streams.tuser.contains(&UserField::Overflow)
    }

    /// An iterative core inserts its prefix before it is known which results overflow, and no buffer can follow that.
    pub(super) fn check_flagging(&self) -> Result<(), SpecError> {
        if !(self.flags_whole_frames() && self.runtime_prefix && self.arch == Arch::Iterative) {
            return Ok(());
        }
        Err(SpecError::new(
            "--xfft with --tuser overflow and --cyclic-prefix",
            "this combination is built only for a streaming core",
            "try --arch streaming, or leave overflow out of --tuser",
        ))
    }
}

fn stages(spec: &Spec) -> Option<i64> {
    spec.size?.checked_ilog2().map(i64::from)
}
