//! The code for a clock's edge, and two shorter versions of it for an unbroken stream.
//!
//! In a long run many bits never change: every valid bit stays high, for one. So after a while the bits are watched, and
//! the edge is compiled again with the steady ones as constants. That code says when one of them changes after all, and
//! the general code then runs until all are back. Once the steady code has run for long enough, its control is replayed.

use std::collections::HashSet;

use fftsmith_netlist::Word;

use super::Error;
use super::lower::{Machine, NodeId};
use super::program::{Effort, Program};
use super::replay::Replay;
use super::specialize::{Report, Specialized};
use super::state::{StateLayout, StateSlot};

/// The edges of the general code between two looks at whether the steady code fits again.
const LOOK_EVERY: u64 = 16;
/// The bits are watched for the last of this many parts of the wait before a compilation.
const WATCHED_PART: u64 = 8;

pub(super) struct Edge {
    machine: Machine<'static>,
    effort: Effort,
    general: Program,
    report: Report,
    watch: Option<Watch>,
    steady: Option<Steady>,
    pub mode: Mode,
    /// The registers that are read from outside, or `None` if any may be.
    shown: Option<HashSet<StateSlot>>,
    /// The edges of the general code since the latest compilation, and how many there are until the next.
    waited: u64,
    wait: u64,
}

/// The code that runs next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    General,
    /// It has run for this many edges on end.
    Steady(u64),
    Replay,
}

struct Steady {
    assumed: Vec<Bit>,
    machine: Specialized,
    code: Program,
    replay: Option<Replay>,
}

struct Watch {
    /// Puts the bits that are no registers into their places.
    probe: Program,
    /// Those that have had one value whenever they were watched.
    unchanged: Vec<Bit>,
}

#[derive(Clone, Copy)]
struct Bit {
    node: NodeId,
    place: StateSlot,
    value: bool,
}

impl Bit {
    fn holds(&self, state: &[u8]) -> bool {
        self.place.read_narrow(state) == i64::from(self.value)
    }
}

impl Edge {
    /// The state must have as many bytes as [`Self::state_bytes`] then says.
    pub fn compile(
        mut machine: Machine<'static>,
        shown: HashSet<StateSlot>,
        effort: Effort,
    ) -> Result<Self, Error> {
        let [has_run, may_go_on] = [(); 2].map(|()| machine.layout.single(Word::BIT));
        let general = Program::compile(&machine.nodes, &machine.updates, &mut machine.layout, effort)?;
        let (report, wait) = (Report { has_run, may_go_on }, effort.edges_before_specializing);
        Ok(Self {
            machine,
            effort,
            general,
            report,
            watch: None,
            steady: None,
            mode: Mode::General,
            shown: Some(shown),
            waited: 0,
            wait,
        })
    }

    pub fn state_bytes(&self) -> usize {
        self.machine.layout.bytes
    }

    #[inline]
    pub fn run(&mut self, state: &mut Vec<u8>) {
        let code = match (&self.steady, &mut self.mode) {
            (Some(Steady { replay: Some(replay), .. }), Mode::Replay) => &replay.rest,
            (Some(_), &mut Mode::Steady(edges)) if edges == self.effort.edges_before_specializing => {
                return self.start_replay(state);
            }
            (Some(steady), Mode::Steady(edges)) => {
                *edges += 1;
                &steady.code
            }
            _ => return self.run_general(state),
        };
        code.run(state);
        if self.report.may_go_on.read_narrow(state) == 0 {
            self.fall_back(state);
        }
    }

    #[cold]
    fn fall_back(&mut self, state: &mut Vec<u8>) {
        self.disturb(state);
        if self.report.has_run.read_narrow(state) == 0 {
            self.run_general(state);
        }
    }

    /// Call this before anything else writes to a register.
    pub fn disturb(&mut self, state: &mut [u8]) {
        if let (Some(Steady { replay: Some(replay), .. }), Mode::Replay) = (&self.steady, self.mode) {
            replay.catch_up(state);
        }
        self.mode = Mode::General;
    }

    /// From now on, every register is kept up to date.
    pub fn show_everything(&mut self, state: &mut [u8]) {
        self.disturb(state);
        self.shown = None;
    }

    /// Runs an edge, the first of a replay if that can be had.
    #[cold]
    fn start_replay(&mut self, state: &mut Vec<u8>) {
        let is_recorded = self.record(state) == Some(true);
        self.mode =
            if is_recorded { Mode::Replay } else { Mode::Steady(self.effort.edges_before_specializing + 1) };
        self.run(state);
    }

    /// A break may leave the counters at other distances from each other, so each unbroken run has its own recording.
    fn record(&mut self, state: &mut Vec<u8>) -> Option<bool> {
        let (steady, shown) = (self.steady.as_mut()?, self.shown.as_ref()?);
        if steady.replay.is_none() {
            let mut layout = StateLayout { bytes: self.machine.layout.bytes };
            steady.replay =
                Some(Replay::compile(&steady.machine, shown, self.report, &mut layout, self.effort).ok()?);
            grow(state, &layout);
        }
        steady.replay.as_mut().map(|replay| replay.record(state))
    }

    fn run_general(&mut self, state: &mut Vec<u8>) {
        self.waited += 1;
        // The general code is right in any case, so it is no fault if the other cannot be had.
        if self.waited > self.wait - self.wait / WATCHED_PART && self.watch_and_specialize(state).is_err() {
            self.wait = u64::MAX;
        }
        self.general.run(state);
        if let (Some(watch), Some(steady), 0) = (&self.watch, &self.steady, self.waited % LOOK_EVERY) {
            watch.probe.run(state);
            if steady.assumed.iter().all(|bit| bit.holds(state)) {
                self.mode = Mode::Steady(0);
            }
        }
    }

    #[cold]
    fn watch_and_specialize(&mut self, state: &mut Vec<u8>) -> Result<(), Error> {
        let watch = match self.watch.take() {
            Some(watch) => watch,
            None => Watch::start(&mut self.machine, self.effort, state)?,
        };
        let watch = self.watch.insert(watch);
        watch.probe.run(state);
        watch.unchanged.retain(|bit| bit.holds(state));
        if self.waited == self.wait {
            // Each wait is four times the last, so that compiling is never more than a small part of a run.
            (self.waited, self.wait) = (0, self.wait.saturating_mul(4));
            let assumed = watch.unchanged.iter().map(|bit| (bit.node, bit.value)).collect();
            let (machine, mut layout) =
                (self.machine.specialized(&assumed), StateLayout { bytes: self.machine.layout.bytes });
            let code = machine.compile(self.report, &mut layout, self.effort)?;
            self.steady = Some(Steady { assumed: watch.unchanged.clone(), machine, code, replay: None });
            grow(state, &layout);
        }
        Ok(())
    }
}

impl Watch {
    fn start(machine: &mut Machine, effort: Effort, state: &mut Vec<u8>) -> Result<Self, Error> {
        let nodes = machine.steering_bits();
        let (places, updates) = machine.observe_nodes(&nodes);
        let probe = Program::compile(&machine.nodes, &updates, &mut machine.layout, effort)?;
        grow(state, &machine.layout);
        probe.run(state);
        let bit =
            |(node, place): (NodeId, StateSlot)| Bit { node, place, value: place.read_narrow(state) != 0 };
        Ok(Self { probe, unchanged: nodes.into_iter().zip(places).map(bit).collect() })
    }
}

fn grow(state: &mut Vec<u8>, layout: &StateLayout) {
    state.resize(state.len().max(layout.bytes), 0);
}
