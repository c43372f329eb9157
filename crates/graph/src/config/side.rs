//! What a frame is like at either port of a core.

use std::ops::Deref;

use crate::{Config, FrameType, Numbers, Order, Permutation, Setting, Shuffle, Xfft};

/// The input or the output of a core: its frames, and how they pass the port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Side {
    pub frame: FrameType,
    pub order: Order,
    /// Whether a reversed order is that of AMD's radix-4 core, which reverses pairs of bits.
    pub reverses_pairs: bool,
    /// Samples in a beat.
    pub lanes: usize,
}

impl Deref for Side {
    type Target = FrameType;

    fn deref(&self) -> &FrameType {
        &self.frame
    }
}

impl Side {
    pub fn beats(&self) -> usize {
        self.samples() / self.lanes
    }

    /// What follows a plain bit reversal to give this order, if anything does.
    pub fn digit_exchange(&self) -> Option<Permutation> {
        self.reverses_pairs.then(|| Permutation { shuffle: Shuffle::Pairs, ..Permutation::keep(self.points) })
    }
}

impl Config {
    /// These two are as they are after reset.
    pub fn input(&self) -> Side {
        self.sides(Setting::plain(self.size, self.is_inverse()))[0]
    }

    pub fn output(&self) -> Side {
        self.sides(Setting::plain(self.size, self.is_inverse()))[1]
    }

    /// The input and the output, for a frame with this setting.
    pub fn sides(&self, setting: Setting) -> [Side; 2] {
        let mut orders = [self.input_order, self.output_order];
        if setting.inverse && self.mirrors_orders() {
            orders.reverse();
        }
        let [points, prefix] = [setting.size, setting.prefix.unwrap_or(self.cyclic_prefix).min(setting.size)]
            .map(|samples| samples / self.samples_per_point());
        let is_in_time = [!setting.inverse, setting.inverse || self.convolve];
        // AMD's core inserts a prefix whichever way it transforms, and drops none.
        let has_prefix = if self.streams.vendor.is_some() { [false, true] } else { is_in_time };
        let is_radix4 = self.streams.vendor.is_some_and(|vendor| vendor.arch == Xfft::Radix4);
        [0, 1]
            .map(|side| {
                (orders[side], is_in_time[side], has_prefix[side], [1, self.spectrometer.summed][side])
            })
            .map(|(order, is_in_time, has_prefix, period)| {
                let numbers = match self.field {
                    Some(field) => Numbers::Residues(field.modulus),
                    None if self.real && is_in_time => Numbers::Real,
                    None if self.spectrometer.has_power && !is_in_time => Numbers::Powers,
                    None if self.real => Numbers::HalfSpectrum,
                    None => Numbers::Complex,
                };
                let lanes = if self.real && !is_in_time { self.points_per_beat() } else { self.port_lanes() };
                let (prefix, channels) = (if has_prefix { prefix } else { 0 }, self.channels.count());
                let frame = FrameType { numbers, float: self.float, points, prefix, channels, period };
                Side { frame, order, reverses_pairs: is_radix4 && order == Order::Reversed, lanes }
            })
    }

    /// The samples in time that share a position of the network.
    pub fn samples_per_point(&self) -> usize {
        if self.real { 2 } else { 1 }
    }

    /// The positions of a frame inside the network.
    pub fn points(&self) -> usize {
        self.size / self.samples_per_point()
    }

    /// The positions that move side by side inside the core.
    pub fn points_per_beat(&self) -> usize {
        self.lanes.div_ceil(self.samples_per_point())
    }

    /// A prefix is a multiple of this many samples: whole beats, and whole positions.
    pub fn prefix_step(&self) -> usize {
        self.points_per_beat() * self.samples_per_point()
    }
}
