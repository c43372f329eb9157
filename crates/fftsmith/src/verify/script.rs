//! The traffic that a core is put through, run on the cycle simulator and recorded.

use fftsmith_emit::bench::Pattern::{self, *};
use fftsmith_emit::bench::{Recording, Stimulus};
use fftsmith_graph::Setting;
use fftsmith_sim::Past;
use fftsmith_sim::cycle::{PowerUp, Simulator};
use fftsmith_sim::harness::{Capture, Harness, Traffic};
use fftsmith_sim::model::Batch;

use crate::{Core, Error, Result};

const EXTREMES: [Pattern; 6] = [Square, Lowest, Corners, Highest, Quiet, Square];
const MIXED: [Pattern; 5] = [Noise, Short, Quiet, Square, Corners];
/// A core with longer frames gets the fewest that cover each kind of traffic.
const LONGEST_THOROUGH_FRAME: usize = 8192;
/// An integration of more beats than this is run only twice, and one of more samples than that not at all.
const LONGEST_THOROUGH_INTEGRATION: usize = 1 << 14;
const LONGEST_INTEGRATION: usize = 1 << 23;

/// A stretch of the run with one kind of traffic.
pub(super) struct Phase {
    pub name: &'static str,
    pub first_cycle: u64,
    /// How many frames had come out before it.
    pub first_frame: usize,
    pub settings: Vec<Setting>,
}

pub(crate) struct Script<'a> {
    pub(super) core: &'a Core,
    pub(super) is_for_gates: bool,
    pub(super) phases: Vec<Phase>,
    harness: Harness<'a, Recording>,
    stimulus: Stimulus<'a>,
    /// What the stage simulator remembers, and how many frames have been sent, since the last reset.
    past: Past,
    sent: usize,
}

impl<'a> Script<'a> {
    pub fn new(core: &'a Core, seed: u64, is_for_gates: bool) -> Result<Self> {
        let config = &core.network().config;
        let (summed, most) = (config.spectrometer.summed, LONGEST_INTEGRATION / config.input().samples());
        if summed > most {
            return Err(Error::failure(
                format!(
                    "an integration of {summed} frames is too long to record: verify takes {most} of this size"
                ),
                format!(
                    "verify the same spec with --accumulate {most} or less. The test bench in the core's data sheet runs any length"
                ),
            ));
        }
        let simulator = Simulator::with_power_up(&core.hardware.netlist, PowerUp::Garbage { seed })?;
        let recording = Recording::new(&core.hardware, &simulator);
        let harness = Harness::new(&core.hardware, simulator, recording, seed)?;
        Ok(Self {
            core,
            is_for_gates,
            phases: Vec::new(),
            harness,
            stimulus: Stimulus::new(&core.model, seed),
            past: core.model.reset(),
            sent: 0,
        })
    }

    pub fn recording(&self) -> &Recording {
        &self.harness.observer
    }

    /// Sends a user's own frames. They come first, so that they keep their numbers.
    pub fn send_input(&mut self, batch: &Batch) -> Result<()> {
        self.send("the input file", Traffic::default(), batch)?;
        self.finish_integration(Traffic::default())?;
        self.harness.restart_measuring();
        Ok(self.harness.idle(self.core.interval())?)
    }

    /// Sends every kind of traffic, and ends the recording.
    pub fn send_all(&mut self) -> Result<()> {
        let hardware = &self.core.hardware;
        let (interval, beats) = (hardware.interval, hardware.input.beats);
        let summed = hardware.network.config.spectrometer.summed;
        let is_long = summed > 1 && summed * beats > LONGEST_THOROUGH_INTEGRATION;
        let is_brief = self.is_for_gates
            || is_long
            || self.core.size() * hardware.network.config.channels.count() > LONGEST_THOROUGH_FRAME;
        // Short frames go in greater number, for the sake of their few twiddles and of the handshake.
        let few = if is_brief {
            (16 / beats).max(1)
        } else {
            (512 / self.core.size()).max(64 / beats).clamp(2, 32)
        };

        let patterns = match is_brief {
            true => [vec![Noise; 2 * few], vec![Square]].concat(),
            false => [vec![Noise; 4 * few], EXTREMES.to_vec()].concat(),
        };
        let usual = self.core.network().settings()[0];
        let frames = patterns.len().next_multiple_of(summed).max(if is_long { 0 } else { 2 * summed });
        let batch = self.stimulus.batch(vec![usual; frames], &patterns);
        self.send("an unbroken stream", Traffic::default(), &batch)?;
        self.check_timing()?;

        let rough = Traffic {
            pause_percent: 25,
            stall_percent: 25,
            disable_percent: 20,
            wrong_tlast_percent: 3,
            sets_ahead: 40,
            ..Traffic::default()
        };
        let batch = self.mixed(2 * few, true);
        self.send("pauses, stalls and misplaced tlast", rough, &batch)?;

        // A source that waits for the frame before to come out would wait for ever if the core trapped it.
        let stops_before = Some(self.stimulus.below(beats).max(1));
        let batch = self.mixed(few + 1, false);
        self.send(
            "a source that stops in mid-frame",
            Traffic { stops_before, ..Traffic::default() },
            &batch,
        )?;

        if !is_brief {
            let batch = self.mixed(few, false);
            self.send("a slow source", Traffic { beat_gap: 2, ..Traffic::default() }, &batch)?;
            if self.core.network().config.convolve {
                let batch = self.mixed(few, false);
                self.send("operands that take turns", Traffic { in_turns: true, ..rough }, &batch)?;
            }
            let batch = self.mixed(few, false);
            self.send("a slow sink", Traffic { stall_percent: 65, ..Traffic::default() }, &batch)?;
            for frame_gap in [1, 1 + self.stimulus.below(interval + 8)] {
                let batch = self.mixed(few, false);
                self.send("gaps between frames", Traffic { frame_gap, ..Traffic::default() }, &batch)?;
            }
            if self.core.network().config.runtime_size {
                let settings = self.stimulus.crowd(hardware);
                let batch = self.stimulus.batch(settings, &MIXED);
                let stalls = Traffic { stall_percent: 25, ..Traffic::default() };
                self.send("a crowd of short frames", stalls, &batch)?;
            }
            self.begin("a long idle", &[]);
            self.harness.idle(2 * interval + 300)?;
        }
        if !is_long || !self.harness.can_reset() {
            self.finish_integration(rough)?;
        }

        if self.harness.can_reset() {
            self.send_resets(Traffic { wrong_tlast_percent: 0, ..rough }, few, is_brief)?;
        }
        self.harness.observer.flush();
        Ok(())
    }

    /// Resets the core in mid-stream, and then sends `few` frames with this traffic.
    fn send_resets(&mut self, traffic: Traffic, few: usize, is_brief: bool) -> Result<()> {
        let hardware = &self.core.hardware;
        let (interval, beats) = (hardware.interval, hardware.input.beats);
        let latency = hardware.frame_latency();
        let usual = self.core.network().settings()[0];
        // The reset comes with frames in every part of the core, and a last one that is half in.
        let whole = if is_brief { 0 } else { latency.div_ceil(interval) };
        let batch = self.stimulus.batch(vec![usual; whole + 1], &MIXED);
        self.begin("the frames that a reset cuts short", &batch.settings);
        self.harness.traffic = Traffic::default();
        let cycles = whole * interval + 1 + self.stimulus.below(beats.max(2) - 1);
        self.harness.send_for(&batch.operands(), &batch.settings, cycles as u64)?;
        self.harness.reset()?;
        (self.past, self.sent) = (self.core.model.reset(), 0);
        let batch = self.mixed(few, false);
        self.send("the frames after a reset", traffic, &batch)?;
        self.finish_integration(traffic)?;
        self.harness.idle(50)?;
        if !is_brief {
            // A valid bit that the reset wrongly leaves set can hide behind a frame that follows at once.
            self.begin("an idle after a reset", &[]);
            self.harness.reset()?;
            self.harness.idle(latency + interval)?;
        }
        Ok(())
    }

    /// Sends what it takes for the sums of the latest frames to come out.
    fn finish_integration(&mut self, traffic: Traffic) -> Result<()> {
        let missing = self.sent.next_multiple_of(self.core.network().config.spectrometer.summed) - self.sent;
        if missing == 0 {
            return Ok(());
        }
        let batch = self.mixed(missing, false);
        self.send("the end of an integration", traffic, &batch)
    }

    /// Frames of all patterns with random settings. With `every_setting`, more follow so that none is left out, and
    /// the largest and the smallest are next to each other.
    fn mixed(&mut self, frames: usize, every_setting: bool) -> Batch {
        let known = self.core.network().settings();
        let mut settings: Vec<_> = (0..frames).map(|_| self.stimulus.setting()).collect();
        if every_setting && self.core.network().config.takes_settings() {
            let own_values = if known[0].shift.is_some() || known[0].prefix.is_some() { 4 } else { 0 };
            settings.extend((0..own_values).map(|_| self.stimulus.setting()));
            settings.extend(known.iter().chain([&known[0], &known[known.len() - 1]]));
        }
        let mut patterns = MIXED;
        patterns.rotate_left(self.phases.len() % MIXED.len());
        self.stimulus.batch(settings, &patterns)
    }

    fn begin(&mut self, name: &'static str, settings: &[Setting]) {
        let (first_cycle, first_frame) = (self.recording().cycles(), self.recording().frames());
        self.phases.push(Phase { name, first_cycle, first_frame, settings: settings.to_vec() });
    }

    /// Sends frames and lets them drain. What comes out must be what the stage simulator computes.
    fn send(&mut self, name: &'static str, traffic: Traffic, batch: &Batch) -> Result<()> {
        self.begin(name, &batch.settings);
        self.harness.traffic = traffic;
        self.harness.send(&batch.operands(), &batch.settings)?;
        self.harness.drain()?;
        self.sent += batch.settings.len();
        let results = self.core.model.resume(&mut self.past, batch);
        let (got, expected) = (self.harness.take(), Capture::expected(&self.core.hardware, results));
        if got == expected {
            return Ok(());
        }
        let place = match got.words.iter().zip(&expected.words).position(|(got, expected)| got != expected) {
            Some(word) => format!("word {word} is {}, not {}", got.words[word], expected.words[word]),
            None => "the flags or exponents differ".into(),
        };
        Err(Error::bug(format!("the cycle simulator departs from the stage simulator with {name}: {place}")))
    }

    fn check_timing(&self) -> Result<()> {
        let (latency, intervals) = (self.harness.latency().unwrap_or(0), self.harness.intervals());
        let summed = self.core.network().config.spectrometer.summed;
        let stated = (self.core.latency() as u64, (summed * self.core.interval()) as u64);
        // A single frame of results has no interval, but its latency spans those of all its frames.
        match intervals.iter().chain([&stated.1]).find(|&&interval| (latency, interval) != stated) {
            None => Ok(()),
            Some(interval) => Err(Error::bug(format!(
                "the latency and interval are {latency} and {interval} cycles, and core.json says {} and {}",
                stated.0, stated.1
            ))),
        }
    }
}
