//! Balancing delays, and delay lines.

use std::collections::{BTreeMap, HashMap};

use super::{Builder, Draft, Signal};
use crate::{CellOp, ModuleId, Word};

const NARROW: u32 = 16;

/// A delayed copy that some cell has asked for.
pub(super) struct Tap {
    source: Signal,
    steps: usize,
    module: ModuleId,
    /// The enable of its registers.
    step: Signal,
    placeholder: Signal,
}

/// The copies of a signal that have been built, by their delays. The key is their module, their source and their enable.
pub(super) type Chains = HashMap<(ModuleId, usize, usize), BTreeMap<usize, Signal>>;

impl Builder {
    /// `signal`, delayed to `time`. It may not be there later.
    pub fn delay_to(&mut self, signal: Signal, time: i64) -> Signal {
        if signal.time.is_some() && signal.time() > time && self.as_constant(signal).is_none() {
            self.slip(signal, "comes later than it is needed");
        }
        self.not_before(signal, time)
    }

    /// `signal`, delayed to `time` if it is there earlier.
    pub fn not_before(&mut self, signal: Signal, time: i64) -> Signal {
        let steps = time - signal.time();
        if signal.time.is_none() || steps <= 0 || self.as_constant(signal).is_some() {
            return signal;
        }
        let placeholder = self.placeholder(signal.word);
        let (module, step) = (self.module, self.step);
        self.delays.push(Tap { source: signal.timeless(), steps: steps as usize, module, step, placeholder });
        placeholder.after(signal, steps)
    }

    /// The signals, all delayed to the latest of them.
    pub fn align(&mut self, signals: &[Signal]) -> Vec<Signal> {
        self.check_one_segment(signals);
        let latest = signals.iter().map(|signal| signal.time()).max().unwrap_or(0);
        signals.iter().map(|&signal| self.delay_to(signal, latest)).collect()
    }

    pub fn aligned<const N: usize>(&mut self, signals: [Signal; N]) -> [Signal; N] {
        let aligned = self.align(&signals);
        std::array::from_fn(|index| aligned[index])
    }

    /// Delays named signals by `steps`: in shift registers if that is short, and else together in one RAM.
    pub fn delay_line(&mut self, name: &str, data: &[(&str, Signal)], steps: usize) -> Vec<Signal> {
        let delayed = if steps <= self.technology.longest_shift_register {
            data.iter()
                .map(|&(field, signal)| self.shift(signal, steps, &format!("{name}_{field}")))
                .collect()
        } else {
            self.circular_buffer(name, data, steps)
        };
        let later = |(delayed, (_, source)): (Signal, &(&str, Signal))| delayed.after(*source, steps as i64);
        delayed.into_iter().zip(data).map(later).collect()
    }

    fn shift(&mut self, signal: Signal, steps: usize, name: &str) -> Signal {
        match steps {
            0 => signal,
            1 => self.register(signal, name),
            // Two separate registers can move into a hard multiplier, and are too few for a shift-register cell.
            2 => {
                let halfway = self.register(signal, &format!("{name}_early"));
                self.register(halfway, name)
            }
            depth => {
                let delayed =
                    self.push(CellOp::ShiftRegister { depth }, signal.word, &[signal, self.step], None);
                self.name(delayed, name)
            }
        }
    }

    /// Two free-running counters a fixed distance apart cost no logic, where one that wraps early would.
    fn circular_buffer(&mut self, name: &str, data: &[(&str, Signal)], steps: usize) -> Vec<Signal> {
        let purpose = format!(
            "Delays a word by {steps} steps. It waits in a RAM, whose read address follows the write address at a fixed distance."
        );
        self.block([name, "delay_line"], purpose, |b| {
            let (step, slow) = (b.step, b.ram_is_slow(steps.next_power_of_two(), data));
            let distance = steps - 1 - usize::from(slow);
            let depth = (distance + 1).next_power_of_two();
            let [read, write] =
                [("read_address", 0), ("write_address", distance as i128)].map(|(name, first)| {
                    b.state(name, Word::index(depth), Some(step), Some(first), |b, address| {
                        b.offset(address, 1)
                    })
                });
            data.iter().for_each(|&(field, signal)| _ = b.port(signal, &format!("in_{field}")));
            let outputs = b.ram("ram", depth, [read, step], [write, step], data, false);
            let held = |(output, (field, _)): (Signal, &(&str, Signal))| {
                let name = format!("out_{field}");
                let held = b.shift(output, usize::from(slow), &name);
                b.port(held, &name)
            };
            outputs.into_iter().zip(data).map(held).collect()
        })
    }

    /// Builds every balancing delay. The taps of one signal in one module share a chain.
    pub(super) fn place_delays(&mut self) {
        let (mut taps, step) = (std::mem::take(&mut self.delays), self.step);
        self.resolve_port_names();
        let mut alike = HashMap::new();
        // A delay of a delayed signal is a longer delay of the original. Earlier taps are already folded.
        let mut tap_of = HashMap::<usize, (Signal, usize, (ModuleId, usize))>::new();
        let mut first_taps = HashMap::new();
        taps.retain_mut(|tap| {
            tap.step.node = self.resolve(tap.step.node);
            if let Some(&(source, steps, home)) = tap_of.get(&tap.source.node)
                && home == (tap.module, tap.step.node)
            {
                (tap.source, tap.steps) = (source, tap.steps + steps);
            }
            tap.source.node = self.first_alike(tap.source.node, &mut alike);
            tap_of.insert(tap.placeholder.node, (tap.source, tap.steps, (tap.module, tap.step.node)));
            let place = (tap.module, tap.source.node, tap.step.node, tap.steps);
            let first = *first_taps.entry(place).or_insert(tap.placeholder);
            if first.node != tap.placeholder.node {
                self.connect(tap.placeholder, first);
            }
            first.node == tap.placeholder.node
        });
        let chain_of = |tap: &Tap| (tap.module, tap.source.node, tap.step.node);
        taps.sort_by_key(|tap| (chain_of(tap), tap.steps));
        for chain in taps.chunk_by(|a, b| chain_of(a) == chain_of(b)) {
            (self.module, self.step) = (chain[0].module, chain[0].step);
            let name = self.nearest_name(chain[0].source.node);
            let mut built =
                self.chains.remove(&chain_of(&chain[0])).unwrap_or_else(|| [(0, chain[0].source)].into());
            // The address counters of a RAM pay off sooner for a wide signal.
            let longest = self.technology.longest_shift_register
                * if chain[0].source.word.bits <= NARROW { 2 } else { 1 };
            for tap in chain {
                while let Some((&length, &end)) =
                    built.range(..=tap.steps).next_back().filter(|last| *last.0 < tap.steps)
                {
                    // Each of two separate registers is a copy too.
                    let steps = if tap.steps - length == 2 { 1 } else { tap.steps - length };
                    let name = format!("{name}_d{}", length + steps);
                    let later = match steps > longest.max(16) {
                        true => self.circular_buffer(&name, &[("word", end)], steps)[0],
                        false => self.shift(end, steps, &name),
                    };
                    built.insert(length + steps, later);
                }
                self.connect(tap.placeholder, built[&tap.steps]);
            }
            self.chains.insert(chain_of(&chain[0]), built);
        }
        self.step = step;
    }

    /// The first node to be asked about that is the same unnamed logic as this, on the same signals.
    fn first_alike(&self, node: usize, known: &mut HashMap<String, usize>) -> usize {
        let node = self.resolve(node);
        let Draft { cell, operands, is_placeholder } = &self.nodes[node];
        if *is_placeholder
            || cell.name.is_some()
            || !matches!(cell.op, CellOp::Slice { .. } | CellOp::Concat | CellOp::Const(_))
        {
            return node;
        }
        let operands: Vec<_> = operands.iter().map(|&operand| self.first_alike(operand, known)).collect();
        *known.entry(format!("{cell:?} {operands:?}")).or_insert(node)
    }
}
