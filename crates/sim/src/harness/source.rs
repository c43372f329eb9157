//! One input port, and the frames that it has to send.

use fastrand::Rng;
use fftsmith_arch::Core;

use super::traffic::{Traffic, chance};
use crate::cycle::{PortHandle, Simulator};

#[derive(Clone, Copy)]
pub(super) struct Channel {
    pub valid: PortHandle,
    pub ready: Option<PortHandle>,
    pub data: PortHandle,
    pub last: Option<PortHandle>,
    pub user: Option<PortHandle>,
}

impl Channel {
    pub fn find(simulator: &Simulator, name: &str) -> Option<Self> {
        let port = |signal: &str| simulator.port(&format!("{name}_t{signal}"));
        Some(Self {
            valid: port("valid")?,
            ready: port("ready"),
            data: port("data")?,
            last: port("last"),
            user: port("user"),
        })
    }

    #[inline]
    pub fn is_ready(&self, simulator: &Simulator) -> bool {
        self.ready.is_none_or(|ready| simulator.get(ready, 0) != 0)
    }
}

pub(super) struct Source<'a> {
    port: Channel,
    words: &'a [i64],
    beat_words: usize,
    /// What the port's coding adds to each word.
    pub offset: i64,
    /// Whether `tlast` ends frames.
    resyncs: bool,
    /// The clocks from one beat to the next, where no `tready` says so.
    spacing: usize,
    /// The frame under way, its next beat, and the beats of all frames so far.
    pub frame: usize,
    pub beat: usize,
    pub sent: usize,
    /// The tag of the frame under way.
    pub tag: u64,
    /// The `tlast` of the beat on offer, if there is one.
    offer: Option<bool>,
    resting: usize,
    /// Whether a frame is complete, and junk runs on until a `tlast`.
    is_in_excess: bool,
}

/// What became of a beat that was taken.
pub(super) struct Taken {
    /// Whether it completes a frame, and whether it leaves the core to fill that with zeros.
    pub completes: bool,
    pub falls_short: bool,
    pub is_misplaced: bool,
}

impl<'a> Source<'a> {
    pub fn new(core: &Core, port: Channel, words: &'a [i64]) -> Self {
        let (beat_words, resyncs) = (core.input.words, core.network.config.streams.resync);
        Self {
            port,
            words,
            beat_words,
            offset: core.input.offset(),
            resyncs,
            spacing: if port.ready.is_none() { core.network.config.clocks_per_sample } else { 1 },
            frame: 0,
            beat: 0,
            sent: 0,
            tag: 0,
            offer: None,
            resting: 0,
            is_in_excess: false,
        }
    }

    pub fn rest(&self) -> &'a [i64] {
        &self.words[self.sent * self.beat_words..]
    }

    /// How many beats can follow on end before the frame's last. A frame's first is not among them.
    pub fn plain_beats(&self, beats: usize) -> usize {
        if self.beat > 0 && self.resting == 0 && self.offer.is_none() { beats - 1 - self.beat } else { 0 }
    }

    /// A source with no `tready` to tell it must also sit out its last beat, and the zeros that fill its last frame.
    pub fn is_done(&self) -> bool {
        self.rest().is_empty()
            && !self.is_in_excess
            && (self.resting == 0 || !self.resyncs && self.spacing == 1)
    }

    /// Drives the port for one cycle, in a frame of `beats`. A new beat of a frame is offered only if `may_send`.
    #[inline]
    pub fn drive(
        &mut self,
        simulator: &mut Simulator,
        random: &mut Rng,
        traffic: &Traffic,
        beats: usize,
        may_send: bool,
    ) {
        if self.offer.is_some() {
            return;
        }
        let has_beat = self.resting == 0 && (self.is_in_excess || may_send && !self.rest().is_empty());
        let offers = has_beat && !chance(random, traffic.pause_percent);
        self.resting = self.resting.saturating_sub(1);
        let last = if offers && !self.is_in_excess {
            let words = &self.rest()[..self.beat_words];
            match self.offset {
                0 => simulator.set_all(self.port.data, words),
                offset => (0..)
                    .zip(words)
                    .for_each(|(field, word)| simulator.set(self.port.data, field, word + offset)),
            }
            (self.beat + 1 == beats) ^ self.misplaces_last(random, traffic, beats)
        } else {
            // Nothing may depend on what an idle source drives.
            (0..self.beat_words).for_each(|field| simulator.set(self.port.data, field, random.i64(..)));
            random.bool()
        };
        if let Some(port) = self.port.user {
            let tag = random.u64(..);
            simulator.set(port, 0, tag as i64);
            self.tag = if self.beat == 0 { tag } else { self.tag };
        }
        simulator.set(self.port.valid, 0, offers.into());
        self.port.last.inspect(|&port| simulator.set(port, 0, last.into()));
        self.offer = offers.then_some(last);
    }

    fn misplaces_last(&self, random: &mut Rng, traffic: &Traffic, beats: usize) -> bool {
        if !self.resyncs {
            return chance(random, traffic.wrong_tlast_percent);
        }
        let later = &self.rest()[self.beat_words..(beats - self.beat) * self.beat_words];
        traffic.wrong_tlast_percent > 0 && random.bool() && later.iter().all(|&word| word == 0)
    }

    /// Moves on if the core takes the beat on offer. Junk counts as no beat.
    #[inline]
    pub fn advance(&mut self, simulator: &Simulator, traffic: &Traffic, beats: usize) -> Option<Taken> {
        let last = self.offer.take_if(|_| self.port.is_ready(simulator))?;
        if self.is_in_excess {
            (self.is_in_excess, self.resting) = (!last, self.spacing - 1);
            return None;
        }
        let missing = beats - 1 - self.beat;
        let falls_short = self.resyncs && last && missing > 0;
        let completes = missing == 0 || falls_short;
        (self.sent, self.beat, self.resting) =
            (self.sent + 1, self.beat + 1, traffic.beat_gap + self.spacing - 1);
        if completes {
            (self.sent, self.frame, self.beat) = (self.sent + missing, self.frame + 1, 0);
            self.resting +=
                traffic.frame_gap + if self.port.ready.is_none() { missing * self.spacing } else { 0 };
            self.is_in_excess = self.resyncs && !last;
        }
        Some(Taken { completes, falls_short, is_misplaced: last != (missing == 0) })
    }
}
