//! The output port: taking its beats, and holding them to the rules.

use std::collections::VecDeque;

use fftsmith_arch::{Core, UserSlot, stream_names, user_slots};
use fftsmith_graph::{Side, UserField};

use super::source::Channel;
use super::status::Status;
use crate::beat::{UserValues, result_index};
use crate::cycle::{PortHandle, Simulator};
use crate::stage::Frames;

/// What the sink has taken.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Capture {
    pub words: Vec<i64>,
    /// The beats, counted from this capture's first, that had `m_axis_overflow` high.
    pub overflow_beats: Vec<usize>,
    /// For each of those, the bits that were high: on AMD's ports there is one for each channel.
    pub overflow_bits: Vec<u16>,
    /// One for each frame of a block-floating core.
    pub exponents: Vec<u32>,
}

impl Capture {
    /// What a core must put out for the stage simulator's results. AMD's ports show no overflow unless asked to.
    pub fn expected(core: &Core, frames: Frames) -> Self {
        let (config, mut capture) = (&core.network.config, Self::computed(core, frames));
        if config.streams.vendor.is_some() && !config.flags_whole_frames() {
            capture.overflow_beats.clear();
            capture.overflow_bits.clear();
        }
        capture
    }

    /// The stage simulator's results, by the beat.
    pub fn computed(core: &Core, frames: Frames) -> Self {
        let (parts, words) = (core.network.config.output().words_per_point(), core.output.words);
        // Where one position takes two beats, both carry its flag.
        let beats = |position: usize| position * parts / words..=(position * parts + parts - 1) / words;
        let (mut overflow_beats, mut overflow_bits) = (Vec::new(), Vec::<u16>::new());
        for position in frames.overflows {
            for beat in beats(position) {
                if overflow_beats.last() != Some(&beat) {
                    overflow_beats.push(beat);
                    overflow_bits.push(0);
                }
                overflow_bits[overflow_beats.len() - 1] |=
                    1 << (position % core.network.config.separate_channels());
            }
        }
        Self { words: frames.words, overflow_beats, overflow_bits, exponents: frames.exponents }
    }
}

/// A frame that has started to go in and not finished coming out.
pub(super) struct Awaited {
    pub output: Side,
    /// None, for a frame that only adds to an integration.
    pub beats: usize,
    /// Cycles from its last sample to its last result, where that is promised.
    pub tail: Option<usize>,
    pub tag: u64,
    /// How many operands have not yet sent all of it.
    pub incomplete: usize,
    /// The cycle on which its last result must be taken, where that is known.
    pub due: Option<u64>,
    /// Whether the core has filled an operand with zeros, at a pace that its ports do not show.
    pub was_short: bool,
}

pub(super) struct Sink<'a> {
    core: &'a Core,
    pub port: Channel,
    /// Each is a port and a field of it.
    pub overflow: Option<(PortHandle, usize)>,
    pub exponent: Option<(PortHandle, usize)>,
    /// The exponent of the frame that is coming out.
    pub frame_exponent: Option<u32>,
    pub status: Option<Status>,
    slots: Vec<UserSlot>,
    pub awaited: VecDeque<Awaited>,
    /// How many frames have started to go in since the reset.
    pub announced: usize,
    /// Of the frame that is coming out, and of all.
    beat: usize,
    pub received: usize,
    pub latest_cycle: u64,
    /// Whether the sink has held the core up since it was last empty. No frame is then due at any known time.
    pub has_stalled: bool,
    pub capture: Capture,
    /// The cycles of the first beats of the first few frames.
    pub frame_starts: Vec<u64>,
}

impl<'a> Sink<'a> {
    pub fn new(core: &'a Core, simulator: &Simulator) -> Self {
        let config = &core.network.config;
        let port = Channel::find(simulator, stream_names(config)[1]).expect("every core has an output");
        let slots = user_slots(config);
        let find = |field: UserField| {
            let in_user = || {
                port.user
                    .zip(slots.iter().find(|slot| slot.field == field).map(|slot| slot.offset as usize / 8))
            };
            simulator.port(&format!("m_axis_{field}")).map(|port| (port, 0)).or_else(in_user)
        };
        Self {
            core,
            port,
            overflow: find(UserField::Overflow).filter(|_| !core.network.overflow_free()),
            exponent: find(UserField::Exponent),
            frame_exponent: None,
            status: Status::find(simulator),
            slots,
            awaited: VecDeque::new(),
            announced: 0,
            beat: 0,
            received: 0,
            latest_cycle: 0,
            has_stalled: false,
            capture: Capture::default(),
            frame_starts: Vec::new(),
        }
    }

    #[inline]
    fn overflow_bits(&self, simulator: &Simulator) -> u16 {
        let Some((port, field)) = self.overflow else { return 0 };
        let bytes = self.core.network.config.separate_channels().div_ceil(8);
        (0..bytes).map(|byte| (simulator.get(port, field + byte) as u16) << (8 * byte)).sum()
    }

    /// Whether `tlast` or an overflow is high.
    #[inline]
    pub fn shows_a_flag(&self, simulator: &Simulator) -> bool {
        self.port.last.is_some_and(|port| simulator.get(port, 0) != 0) || self.overflow_bits(simulator) != 0
    }

    /// Takes the beat on offer, or says which rule it breaks.
    #[inline]
    pub fn receive(&mut self, simulator: &Simulator, cycle: u64) -> Result<(), &'static str> {
        let frame = self
            .awaited
            .front()
            .filter(|frame| frame.beats > 0)
            .ok_or("a beat came out that no frame accounts for")?;
        let overflow = self.overflow_bits(simulator);
        let exponent = self.exponent.map(|(port, field)| simulator.get(port, field) as u32);
        if self.beat == 0 {
            if self.frame_starts.len() < 16 {
                self.frame_starts.push(cycle);
            }
            self.capture.exponents.extend(exponent);
            self.frame_exponent = exponent;
        } else if exponent != self.frame_exponent {
            return Err("m_axis_exponent changes within a frame");
        }
        if overflow != 0 {
            self.capture.overflow_bits.push(overflow);
            self.capture.overflow_beats.push(self.capture.words.len() / self.core.output.words);
        }
        simulator.get_all(self.port.data, &mut self.capture.words);
        if let Some(port) = self.port.user {
            let index = result_index(self.core, frame.output, self.beat * self.core.output.words);
            let values = UserValues { index, overflow, exponent: exponent.unwrap_or(0), tag: frame.tag };
            if values
                .bytes(&self.slots)
                .enumerate()
                .any(|(place, byte)| simulator.get(port, place) != i64::from(byte))
            {
                return Err("m_axis_tuser is not that of its beat");
            }
        }
        let (is_last, due) = (self.beat + 1 == frame.beats, frame.due);
        self.count_in(1, cycle);
        if self.port.last.is_some_and(|port| (simulator.get(port, 0) != 0) != is_last) {
            return Err("m_axis_tlast does not mark the frame's last beat");
        }
        if is_last {
            if !self.has_stalled && due.is_some_and(|due| due != cycle) {
                return Err(
                    "a frame's last result does not follow its last sample as it does in an unbroken stream",
                );
            }
            self.status
                .iter_mut()
                .for_each(|status| status.expected.push_back(exponent.unwrap_or(overflow.into()).into()));
            self.awaited.pop_front();
            self.beat = 0;
            self.skip_silent();
            self.has_stalled &= !self.awaited.is_empty();
        }
        Ok(())
    }

    /// Counts beats, of which the last came on this cycle.
    #[inline]
    pub fn count_in(&mut self, beats: usize, cycle: u64) {
        (self.beat, self.received, self.latest_cycle) = (self.beat + beats, self.received + beats, cycle);
    }

    /// How many beats are to come before the last of a frame that has begun.
    pub fn plain_beats(&self) -> usize {
        self.awaited.front().filter(|_| self.beat > 0).map_or(0, |frame| frame.beats - 1 - self.beat)
    }

    /// Stops waiting for frames that are all in, and give no results of their own.
    pub fn skip_silent(&mut self) {
        while self.awaited.pop_front_if(|frame| frame.beats == 0 && frame.incomplete == 0).is_some() {}
    }
}
