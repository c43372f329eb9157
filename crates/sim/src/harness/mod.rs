//! An AXI4-Stream source and sink around the cycle simulator, which hold a core to the rules of its ports.

mod coast;
mod sink;
mod source;
mod status;
mod traffic;

use fftsmith_arch::{Core, Frame, config_word, operand_lead, stream_names};
use fftsmith_graph::Setting;
pub use sink::Capture;
use sink::{Awaited, Sink};
use source::{Channel, Source, Taken};
pub use traffic::Traffic;
use traffic::chance;

use crate::cycle::{Error, PortHandle, Simulator};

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

pub struct Harness<'a, O: Observer = ()> {
    core: &'a Core,
    simulator: Simulator,
    pub traffic: Traffic,
    pub observer: O,
    random: fastrand::Rng,
    inputs: Vec<Channel>,
    config: Option<Channel>,
    /// The outputs that report a misplaced `tlast`.
    tlast_errors: Vec<PortHandle>,
    rate_error: Option<PortHandle>,
    clock_enable: Option<PortHandle>,
    sink: Sink<'a>,

    setting: Setting,
    was_stalled: bool,
    /// Whether a beat with a misplaced `tlast` is taken on this cycle, and whether one was on the last.
    is_misplaced: bool,
    was_misplaced: bool,
    last_movement: u64,
    /// Cycles since power-up, and apart from those the ones with `aclken` low.
    cycle: u64,
    disabled_cycles: u64,
    /// The cycle of the first input beat since measuring began.
    first_input: Option<u64>,
}

/// How far the settings of one call have got.
#[derive(Default)]
struct Configured {
    frames: usize,
    is_offering: bool,
    /// Whether the latest of those frames got no word of its own. It would take any that came before it starts.
    has_skipped: bool,
}

impl<'a, O: Observer> Harness<'a, O> {
    /// Takes a simulator of the core's netlist through a reset, if it has one.
    pub fn new(core: &'a Core, simulator: Simulator, observer: O, seed: u64) -> Result<Self, Fault> {
        let mut harness = Self {
            core,
            traffic: Traffic::default(),
            observer,
            random: fastrand::Rng::with_seed(seed),
            inputs: [stream_names(&core.network.config)[0], "s_axis_b"]
                .iter()
                .filter_map(|name| Channel::find(&simulator, name))
                .collect(),
            config: Channel::find(&simulator, "s_axis_config"),
            tlast_errors: ["tlast_error", "event_tlast_unexpected", "event_tlast_missing"]
                .iter()
                .filter_map(|name| simulator.port(name))
                .collect(),
            rate_error: simulator.port("rate_error"),
            clock_enable: simulator.port("aclken"),
            sink: Sink::new(core, &simulator),
            simulator,
            setting: core.network.settings()[0],
            was_stalled: false,
            is_misplaced: false,
            was_misplaced: false,
            last_movement: 0,
            cycle: 0,
            disabled_cycles: 0,
            first_input: None,
        };
        if harness.can_reset() {
            harness.reset()?;
        }
        Ok(harness)
    }

    pub fn can_reset(&self) -> bool {
        self.core.netlist.has_reset
    }

    /// Holds the reset for two cycles, and forgets whatever was in the core or not yet taken from the harness.
    ///
    /// # Panics
    /// Unless the core [can be reset](Self::can_reset).
    pub fn reset(&mut self) -> Result<(), Fault> {
        assert!(self.can_reset(), "this core has no reset");
        self.withdraw();
        self.simulator.set_reset(true);
        self.clock_enable.inspect(|&port| self.simulator.set(port, 0, self.random.bool().into()));
        for _ in 0..2 {
            self.observer.observe(&mut self.simulator, true)?;
            self.simulator.tick();
            self.cycle += 1;
            let mut readies = self.inputs.iter().chain(&self.config).filter_map(|port| port.ready);
            if readies.any(|ready| self.simulator.get(ready, 0) != 0) {
                return Err(self.fault("a tready is high in reset"));
            }
        }
        self.simulator.set_reset(false);
        (self.setting, self.sink) = (self.core.network.settings()[0], Sink::new(self.core, &self.simulator));
        (self.was_stalled, self.was_misplaced, self.first_input, self.last_movement) =
            (false, false, None, self.cycle);
        Ok(())
    }

    /// Sends whole frames, one after the other in each operand's words. A run-time core takes a setting for each.
    pub fn send(&mut self, operands: &[&[i64]], settings: &[Setting]) -> Result<(), Fault> {
        self.send_for(operands, settings, u64::MAX)
    }

    /// The same, but gives up after so many cycles. Only a reset can follow that.
    pub fn send_for(&mut self, operands: &[&[i64]], settings: &[Setting], cycles: u64) -> Result<(), Fault> {
        let (core, deadline) = (self.core, self.cycle.saturating_add(cycles));
        let usual = core.frame(core.network.settings()[0]);
        let frames: Vec<_> = settings.iter().map(|&setting| core.frame(setting)).collect();
        let beats: Vec<_> = frames.iter().map(|frame| frame.input.beats()).collect();
        let beats_of = |frame: usize| beats.get(frame).copied().unwrap_or(core.input.beats);
        let mut sources: Vec<_> =
            self.inputs.iter().zip(operands).map(|(&port, words)| Source::new(core, port, words)).collect();
        let (mut configured, mut announced, received_before) = (Configured::default(), 0, self.sink.received);
        let can_coast = self.can_coast();

        while self.cycle < deadline && !sources.iter().all(Source::is_done) {
            let started = sources[0].frame + usize::from(sources[0].beat > 0);
            let may_start = self.configure(&mut configured, settings, started);
            let sent_before = sources[0].sent;
            let turn = self.traffic.in_turns.then(|| whose_turn(core, &sources));
            for (operand, source) in sources.iter_mut().enumerate() {
                let (frame, beat) = (source.frame, source.beat);
                let (beats, later_frames) = (beats_of(frame), announced - frame);
                let is_held_back = turn.is_some_and(|turn| turn != operand)
                    || self.traffic.stops_before == Some(beat) && self.sink.awaited.len() > later_frames
                    || self
                        .traffic
                        .side_fifo
                        .is_some_and(|depth| source.sent >= self.sink.received - received_before + depth);
                let may_send = (may_start || beat > 0) && !is_held_back;
                source.drive(&mut self.simulator, &mut self.random, &self.traffic, beats, may_send);
                let Some(taken) = source.advance(&self.simulator, &self.traffic, beats) else { continue };
                if frame == announced {
                    let Frame { output, tail, .. } = frames.get(frame).copied().unwrap_or(usual);
                    let puts_out = core.network.config.spectrometer.puts_out(self.sink.announced);
                    self.sink.announced += 1;
                    self.sink.awaited.push_back(Awaited {
                        output,
                        beats: if puts_out { output.beats() } else { 0 },
                        tail,
                        tag: 0,
                        incomplete: operands.len(),
                        due: None,
                        was_short: false,
                    });
                    self.first_input.get_or_insert(self.cycle);
                    announced += 1;
                }
                if beat == 0 || taken.completes {
                    self.note(&taken, announced - frame, (operand == 0).then_some(source.tag));
                }
                self.is_misplaced |= taken.is_misplaced;
                self.last_movement = self.cycle;
            }
            self.clock()?;
            let source = &mut sources[0];
            let both_moved = source.sent == sent_before + 1 && self.sink.latest_cycle + 1 == self.cycle;
            // The next frame's setting must have gone in, and its `tvalid` have fallen.
            let has_settled = |port: Channel| {
                configured.frames >= settings.len().min(source.frame + 2)
                    && self.simulator.get(port.valid, 0) == 0
            };
            if can_coast && both_moved && self.config.is_none_or(has_settled) {
                self.coast(source, beats_of(source.frame), deadline)?;
            }
        }
        self.withdraw();
        Ok(())
    }

    /// Offers the next frame's setting, when `started` frames have begun. Returns whether that frame may start.
    #[inline]
    fn configure(&mut self, configured: &mut Configured, settings: &[Setting], started: usize) -> bool {
        let Some(port) = &self.config else { return true };
        let Some(&setting) = settings.get(configured.frames) else {
            self.simulator.set(port.valid, 0, 0);
            return true;
        };
        let ahead = if configured.has_skipped || port.ready.is_none() { 0 } else { self.traffic.sets_ahead };
        let is_due = configured.frames <= started + ahead && !configured.is_offering;
        // A setting stays in force, so the source need not repeat it.
        if is_due && setting == self.setting && self.random.bool() {
            (configured.frames, configured.has_skipped) = (configured.frames + 1, true);
        } else if is_due && !chance(&mut self.random, self.traffic.pause_percent) {
            configured.is_offering = true;
            let bytes = config_word(&self.core.network.config, setting);
            let fields = bytes.chunks(bytes.len() / self.simulator.fields(port.data).len());
            for (field, bytes) in fields.enumerate() {
                self.simulator.set(
                    port.data,
                    field,
                    bytes.iter().rfold(0, |word, &byte| word << 8 | i64::from(byte)),
                );
            }
        }
        self.simulator.set(port.valid, 0, configured.is_offering.into());
        if configured.is_offering && port.is_ready(&self.simulator) {
            (*configured, self.setting) =
                (Configured { frames: configured.frames + 1, ..Configured::default() }, setting);
        }
        configured.frames > started
    }

    /// Takes in the first or last beat of the frame that is `back` from the end of those awaited.
    fn note(&mut self, taken: &Taken, back: usize, tag: Option<u64>) {
        let place = self.sink.awaited.len().checked_sub(back);
        let Some(frame) = place.map(|place| &mut self.sink.awaited[place]) else { return };
        frame.tag = tag.unwrap_or(frame.tag);
        frame.was_short |= taken.falls_short;
        frame.incomplete -= usize::from(taken.completes);
        if frame.incomplete == 0 && !frame.was_short {
            frame.due = frame.tail.map(|tail| self.cycle + tail as u64);
        }
        self.sink.skip_silent();
    }

    /// Runs without input until the results of every frame that was sent have come out.
    pub fn drain(&mut self) -> Result<(), Fault> {
        while !self.sink.awaited.is_empty()
            || self.sink.status.as_ref().is_some_and(|status| !status.expected.is_empty())
        {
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
        std::mem::take(&mut self.sink.capture)
    }

    /// Cycles since power-up, but for those with `aclken` low.
    pub fn cycles(&self) -> u64 {
        self.cycle
    }

    /// The one of those on which the latest result was taken.
    pub fn latest_result(&self) -> u64 {
        self.sink.latest_cycle
    }

    /// Measures the latency and the intervals afresh, as a reset does. The core must be empty.
    pub fn restart_measuring(&mut self) {
        self.first_input = None;
        self.sink.frame_starts.clear();
    }

    /// From the first input beat to the first output beat.
    pub fn latency(&self) -> Option<u64> {
        Some(self.sink.frame_starts.first()? - self.first_input?)
    }

    /// Between the starts of the first few output frames.
    pub fn intervals(&self) -> Vec<u64> {
        self.sink.frame_starts.windows(2).map(|pair| pair[1] - pair[0]).collect()
    }

    fn withdraw(&mut self) {
        self.inputs.iter().chain(&self.config).for_each(|port| self.simulator.set(port.valid, 0, 0));
    }

    /// Plays the sink for one cycle, and then the clock.
    #[inline]
    fn clock(&mut self) -> Result<(), Fault> {
        let is_valid = self.simulator.get(self.sink.port.valid, 0) != 0;
        let mut is_ready = true;
        if let Some(port) = self.sink.port.ready {
            is_ready = !chance(&mut self.random, self.traffic.stall_percent);
            self.simulator.set(port, 0, is_ready.into());
        }
        if let Some(status) = &self.sink.status {
            status.drive(&mut self.simulator, !chance(&mut self.random, self.traffic.stall_percent));
            self.sink.has_stalled |= status.halts(&self.simulator);
        }
        if let Some(port) = self.clock_enable {
            self.disable_for_a_while(port)?;
        }
        if self.was_stalled && !is_valid {
            return Err(self.fault("a beat was withdrawn before the sink took it"));
        }
        if !is_valid && self.sink.shows_a_flag(&self.simulator) {
            return Err(self.fault("a flag is high while m_axis_tvalid is low"));
        }
        if self.tlast_errors.iter().any(|&port| self.simulator.get(port, 0) != 0) != self.was_misplaced {
            return Err(self.fault("tlast_error does not follow the misplaced tlasts"));
        }
        if self.rate_error.is_some_and(|port| self.simulator.get(port, 0) != 0) {
            return Err(self.fault("rate_error is high, and no beat came too soon"));
        }
        (self.was_stalled, self.was_misplaced) =
            (is_valid && !is_ready, std::mem::take(&mut self.is_misplaced));
        self.sink.has_stalled |= self.was_stalled;
        self.observer.observe(&mut self.simulator, false)?;
        if is_valid && is_ready {
            self.sink.receive(&self.simulator, self.cycle).map_err(|rule| self.fault(rule))?;
            self.last_movement = self.cycle;
        } else if self.cycle - self.last_movement > self.patience() {
            return Err(self.fault("the core has stopped taking and giving beats"));
        }
        if let Some(status) = &mut self.sink.status {
            status.receive(&self.simulator).map_err(|rule| self.fault(rule))?;
        }
        self.simulator.tick();
        self.cycle += 1;
        Ok(())
    }

    /// Lets some clocks go by that must count for nothing, though every other input stays as it is.
    fn disable_for_a_while(&mut self, port: PortHandle) -> Result<(), Fault> {
        self.simulator.set(port, 0, 0);
        while chance(&mut self.random, self.traffic.disable_percent) {
            self.observer.observe(&mut self.simulator, false)?;
            self.simulator.tick();
            self.disabled_cycles += 1;
        }
        self.simulator.set(port, 0, 1);
        Ok(())
    }

    fn patience(&self) -> u64 {
        let Traffic { frame_gap, beat_gap, .. } = self.traffic;
        (8 * (self.core.frame_latency() + self.core.interval + frame_gap + beat_gap) + 10_000) as u64
    }

    #[cold]
    fn fault(&self, rule: &'static str) -> Fault {
        Fault::Protocol { cycle: self.cycle + self.disabled_cycles, rule }
    }
}

/// Which of two operands is to send, where they take turns. Each goes first in every other round.
fn whose_turn(core: &Core, sources: &[Source]) -> usize {
    let [first, second] = sources else { return 0 };
    let length = operand_lead(&core.network.config).min(core.input.beats);
    match (first.sent / length, second.sent / length) {
        _ if first.is_done() || second.is_done() => usize::from(first.is_done()),
        (a, b) if a == b => a % 2,
        (a, b) => usize::from(a > b),
    }
}
