//! An AXI4-Stream source and sink around the cycle simulator.

use std::collections::VecDeque;

use fftsmith_arch::{Core, config_word};
use fftsmith_graph::Setting;

use crate::cycle::{Error, PortHandle, Simulator};
use crate::stage::Frames;

/// How the source and the sink behave. The default is an unbroken stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traffic {
    /// The chance on each cycle that a source has nothing to offer.
    pub pause_percent: u8,
    /// The chance on each cycle that the sink is not ready.
    pub stall_percent: u8,
    /// Idle cycles after each frame.
    pub frame_gap: usize,
    /// The chance for each beat that its `tlast` is the wrong way round.
    pub wrong_tlast_percent: u8,
}

/// What the sink has taken.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Capture {
    pub words: Vec<i64>,
    /// The beats, counted from this capture's first, that had `m_axis_overflow` high.
    pub overflow_beats: Vec<usize>,
    /// One for each frame of a block-floating core.
    pub exponents: Vec<u32>,
}

impl Capture {
    /// What a core must put out for the stage simulator's results.
    pub fn expected(core: &Core, frames: Frames) -> Self {
        let (parts, words) = (core.network.config.parts(), core.output.words);
        // Where one position takes two beats, both carry its flag.
        let beats = |position: usize| position * parts / words..=(position * parts + parts - 1) / words;
        let mut overflow_beats: Vec<_> = frames.overflows.into_iter().flat_map(beats).collect();
        overflow_beats.dedup();
        Self { words: frames.words, overflow_beats, exponents: frames.exponents }
    }
}

/// A core that breaks the rules of its ports, or a run that was cut short.
#[derive(Debug, thiserror::Error)]
pub enum Fault {
    #[error("on cycle {cycle} {rule}")]
    Protocol { cycle: u64, rule: &'static str },
    #[error(transparent)]
    Simulator(#[from] Error),
}

/// Sees the core on each cycle, with its inputs driven, just before the clock's edge.
pub trait Observer {
    fn observe(&mut self, simulator: &mut Simulator, in_reset: bool) -> Result<(), Error>;
}

impl Observer for () {
    #[inline]
    fn observe(&mut self, _: &mut Simulator, _: bool) -> Result<(), Error> {
        Ok(())
    }
}

struct Channel {
    valid: PortHandle,
    ready: Option<PortHandle>,
    data: PortHandle,
    last: Option<PortHandle>,
}

impl Channel {
    fn find(simulator: &Simulator, name: &str) -> Option<Self> {
        let port = |signal: &str| simulator.port(&format!("{name}_t{signal}"));
        Some(Self { valid: port("valid")?, ready: port("ready"), data: port("data")?, last: port("last") })
    }

    #[inline]
    fn is_ready(&self, simulator: &Simulator) -> bool {
        self.ready.is_none_or(|ready| simulator.get(ready, 0) != 0)
    }
}

/// How far one source has got through what it was given to send.
#[derive(Clone, Copy, Default)]
struct Progress {
    frame: usize,
    beat: usize,
    word: usize,
    is_offering: bool,
    resting: usize,
}

pub struct Harness<'a, O: Observer = ()> {
    core: &'a Core,
    simulator: Simulator,
    pub traffic: Traffic,
    pub observer: O,
    random: fastrand::Rng,
    sources: Vec<Channel>,
    config: Option<Channel>,
    sink: Channel,
    overflow: Option<PortHandle>,
    exponent: Option<PortHandle>,

    /// The output beats of each frame that has started to go in and not finished coming out.
    awaited: VecDeque<usize>,
    setting: Setting,
    beat_in_frame: usize,
    was_stalled: bool,
    last_movement: u64,
    capture: Capture,
    cycle: u64,
    /// The cycle of the first input beat since reset, and of the first beats of the first few output frames.
    first_input: Option<u64>,
    frame_starts: Vec<u64>,
}

impl<'a, O: Observer> Harness<'a, O> {
    /// Takes a simulator of the core's netlist through a reset.
    pub fn new(core: &'a Core, simulator: Simulator, observer: O, seed: u64) -> Result<Self, Fault> {
        let mut harness = Self {
            core,
            traffic: Traffic::default(),
            observer,
            random: fastrand::Rng::with_seed(seed),
            sources: ["s_axis", "s_axis_b"]
                .iter()
                .filter_map(|name| Channel::find(&simulator, name))
                .collect(),
            config: Channel::find(&simulator, "s_axis_config"),
            sink: Channel::find(&simulator, "m_axis").expect("every core has an output"),
            overflow: simulator.port("m_axis_overflow").filter(|_| !core.network.overflow_free()),
            exponent: simulator.port("m_axis_exponent"),
            simulator,
            awaited: VecDeque::new(),
            setting: core.network.settings()[0],
            beat_in_frame: 0,
            was_stalled: false,
            last_movement: 0,
            capture: Capture::default(),
            cycle: 0,
            first_input: None,
            frame_starts: Vec::new(),
        };
        harness.reset()?;
        Ok(harness)
    }

    /// Holds the reset for two cycles, and forgets whatever was in the core or not yet taken from the harness.
    pub fn reset(&mut self) -> Result<(), Fault> {
        self.withdraw();
        self.simulator.set_reset(true);
        for _ in 0..2 {
            self.observer.observe(&mut self.simulator, true)?;
            self.simulator.tick();
            self.cycle += 1;
        }
        self.simulator.set_reset(false);
        self.awaited.clear();
        self.frame_starts.clear();
        (self.setting, self.capture) = (self.core.network.settings()[0], Capture::default());
        (self.beat_in_frame, self.was_stalled, self.first_input, self.last_movement) =
            (0, false, None, self.cycle);
        Ok(())
    }

    /// Sends whole frames, one after the other in each operand's words. A run-time core takes a setting for each.
    pub fn send(&mut self, operands: &[&[i64]], settings: &[Setting]) -> Result<(), Fault> {
        self.send_for(operands, settings, u64::MAX)
    }

    /// The same, but gives up after so many cycles. Only a reset can follow that.
    pub fn send_for(&mut self, operands: &[&[i64]], settings: &[Setting], cycles: u64) -> Result<(), Fault> {
        let (core, deadline) = (self.core, self.cycle.saturating_add(cycles));
        let shrinks = |frame: usize| {
            settings.get(frame).map_or(0, |setting| (core.network.config.size / setting.size).ilog2())
        };
        let mut progress = [Progress::default(); 2];
        let progress = &mut progress[..operands.len()];
        let (mut configured, mut announced, mut offers_config) = (0, 0, false);

        while self.cycle < deadline
            && progress.iter().zip(operands).any(|(sent, words)| sent.word < words.len())
        {
            let started = progress[0].frame + usize::from(progress[0].beat > 0);
            let mut may_start = true;
            if let (Some(port), Some(&setting)) = (&self.config, settings.get(configured)) {
                let is_due = configured == started && !offers_config;
                // A setting stays in force, so the source need not repeat it.
                if is_due && setting == self.setting && self.random.bool() {
                    configured += 1;
                } else if is_due && !chance(&mut self.random, self.traffic.pause_percent) {
                    offers_config = true;
                    self.simulator.set(port.data, 0, config_word(setting).into());
                }
                self.simulator.set(port.valid, 0, offers_config.into());
                if offers_config && port.is_ready(&self.simulator) {
                    (configured, offers_config, self.setting) = (configured + 1, false, setting);
                }
                may_start = configured > started;
            } else if let Some(port) = &self.config {
                self.simulator.set(port.valid, 0, 0);
            }

            for ((sent, words), port) in progress.iter_mut().zip(operands).zip(&self.sources) {
                let beats = core.input.beats >> shrinks(sent.frame);
                if !sent.is_offering {
                    let has_beat =
                        sent.word < words.len() && sent.resting == 0 && (may_start || sent.beat > 0);
                    sent.is_offering = has_beat && !chance(&mut self.random, self.traffic.pause_percent);
                    sent.resting = sent.resting.saturating_sub(1);
                    let mut last = sent.beat + 1 == beats;
                    if sent.is_offering {
                        self.simulator.set_all(port.data, &words[sent.word..][..core.input.words]);
                        last ^= chance(&mut self.random, self.traffic.wrong_tlast_percent);
                    } else {
                        // Nothing may depend on what an idle source drives.
                        (0..core.input.words)
                            .for_each(|field| self.simulator.set(port.data, field, self.random.i64(..)));
                        last = self.random.bool();
                    }
                    self.simulator.set(port.valid, 0, sent.is_offering.into());
                    port.last.inspect(|&port| self.simulator.set(port, 0, last.into()));
                }
                if sent.is_offering && port.is_ready(&self.simulator) {
                    if sent.frame == announced {
                        self.awaited.push_back(core.output.beats >> shrinks(announced));
                        self.first_input.get_or_insert(self.cycle);
                        announced += 1;
                    }
                    (sent.is_offering, sent.word, sent.beat) =
                        (false, sent.word + core.input.words, sent.beat + 1);
                    if sent.beat == beats {
                        (sent.frame, sent.beat, sent.resting) = (sent.frame + 1, 0, self.traffic.frame_gap);
                    }
                    self.last_movement = self.cycle;
                }
            }
            self.clock()?;
        }
        self.withdraw();
        Ok(())
    }

    /// Runs without input until every frame that was sent has come out.
    pub fn drain(&mut self) -> Result<(), Fault> {
        while !self.awaited.is_empty() {
            self.clock()?;
        }
        Ok(())
    }

    pub fn idle(&mut self, cycles: usize) -> Result<(), Fault> {
        (0..cycles).try_for_each(|_| {
            self.last_movement = self.cycle;
            self.clock()
        })
    }

    /// What has come out since the last call, which may end in the middle of a frame.
    pub fn take(&mut self) -> Capture {
        std::mem::take(&mut self.capture)
    }

    /// Cycles since power-up.
    pub fn cycles(&self) -> u64 {
        self.cycle
    }

    /// As measured since the last reset: from the first input beat to the first output beat.
    pub fn latency(&self) -> Option<u64> {
        Some(self.frame_starts.first()? - self.first_input?)
    }

    /// As measured since the last reset: between the starts of the first few output frames.
    pub fn intervals(&self) -> Vec<u64> {
        self.frame_starts.windows(2).map(|pair| pair[1] - pair[0]).collect()
    }

    fn withdraw(&mut self) {
        self.sources.iter().chain(&self.config).for_each(|port| self.simulator.set(port.valid, 0, 0));
    }

    /// Plays the sink for one cycle, and then the clock.
    #[inline]
    fn clock(&mut self) -> Result<(), Fault> {
        let is_valid = self.simulator.get(self.sink.valid, 0) != 0;
        let mut is_ready = true;
        if let Some(port) = self.sink.ready {
            is_ready = !chance(&mut self.random, self.traffic.stall_percent);
            self.simulator.set(port, 0, is_ready.into());
        }
        if self.was_stalled && !is_valid {
            return Err(self.fault("a beat was withdrawn before the sink took it"));
        }
        self.was_stalled = is_valid && !is_ready;
        self.observer.observe(&mut self.simulator, false)?;
        if is_valid && is_ready {
            self.receive()?;
        } else if self.cycle - self.last_movement > self.patience() {
            return Err(self.fault("the core has stopped taking and giving beats"));
        }
        self.simulator.tick();
        self.cycle += 1;
        Ok(())
    }

    fn patience(&self) -> u64 {
        (8 * (self.core.latency + self.core.interval + self.traffic.frame_gap) + 10_000) as u64
    }

    #[inline]
    fn receive(&mut self) -> Result<(), Fault> {
        let Some(&beats) = self.awaited.front() else {
            return Err(self.fault("a beat came out that no frame accounts for"));
        };
        if self.beat_in_frame == 0 {
            if self.frame_starts.len() < 16 {
                self.frame_starts.push(self.cycle);
            }
            self.capture.exponents.extend(self.exponent.map(|port| self.simulator.get(port, 0) as u32));
        }
        if self.overflow.is_some_and(|port| self.simulator.get(port, 0) != 0) {
            self.capture.overflow_beats.push(self.capture.words.len() / self.core.output.words);
        }
        self.simulator.get_all(self.sink.data, &mut self.capture.words);
        self.last_movement = self.cycle;
        self.beat_in_frame += 1;
        let is_last = self.beat_in_frame == beats;
        if self.sink.last.is_some_and(|port| (self.simulator.get(port, 0) != 0) != is_last) {
            return Err(self.fault("m_axis_tlast does not mark the frame's last beat"));
        }
        if is_last {
            self.awaited.pop_front();
            self.beat_in_frame = 0;
        }
        Ok(())
    }

    #[cold]
    fn fault(&self, rule: &'static str) -> Fault {
        Fault::Protocol { cycle: self.cycle, rule }
    }
}

#[inline]
fn chance(random: &mut fastrand::Rng, percent: u8) -> bool {
    percent > 0 && random.u8(..100) < percent
}
