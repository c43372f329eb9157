//! Reads the control logic's values from a table, in place of computing them.
//!
//! The *control* is whatever no sample reaches: counters, addresses and twiddles. In an unbroken stream it goes round in
//! a cycle. So it is run ahead once, and each edge of the cycle gets a row of the values that the rest reads from it.
//! The control's registers then stand still, and catch up when the stream breaks.

use std::collections::{HashMap, HashSet};

use fftsmith_netlist::{CellOp, Word};

use super::Error;
use super::lower::{LoweredNode, Machine, NodeId, NodeKind, Update};
use super::program::{Effort, Program};
use super::specialize::{Report, Specialized};
use super::state::{StateLayout, StateSlot};

/// A larger table would miss the cache for longer than the control takes.
const MOST_TABLE_BYTES: usize = 4 << 20;

pub(super) struct Replay {
    /// Runs an edge of the control alone, and fills the present row.
    control: Program,
    /// Runs an edge of the rest, and goes on to the next row.
    pub rest: Program,
    row: StateSlot,
    last_row: StateSlot,
    most_rows: usize,
    /// The control's registers, and what each holds at row 0.
    start: Vec<(StateSlot, i128)>,
}

impl Replay {
    /// The registers in `shown` are read from outside, so they never stand still. The table is added to `layout`.
    pub fn compile(
        whole: &Specialized,
        shown: &HashSet<StateSlot>,
        report: Report,
        layout: &mut StateLayout,
        effort: Effort,
    ) -> Result<Self, Error> {
        let Machine { nodes, updates, .. } = &whole.machine;
        let is_reached = reached_by_samples(&whole.machine);
        let is_control =
            |update: &Update| update.place.entries == 1 && !update.inputs().any(|node| is_reached[node]);
        let (control_updates, mut other_updates): (Vec<_>, Vec<_>) =
            updates.iter().partition(|update| is_control(update));
        other_updates.extend(control_updates.iter().filter(|update| shown.contains(&update.place)));

        let roots =
            other_updates.iter().flat_map(|update| update.inputs()).chain([whole.fits, whole.changes]);
        // The control's nodes that the rest reads directly. A constant needs no column.
        let mut tabulated = whole.machine.behind(roots, |node| is_reached[node]);
        tabulated.retain(|&node| !is_reached[node] && whole.machine.value(node).is_none());
        let words: Vec<_> = tabulated.iter().map(|&node| nodes[node].word).collect();
        let row_bytes = StateLayout::row_bytes(words.iter().copied());
        let most_rows = (MOST_TABLE_BYTES / row_bytes.max(1)).min(effort.longest_cycle).max(2);
        let index = Word::unsigned(most_rows.ilog2());
        let [row, last_row] = [(); 2].map(|()| layout.single(index));
        let columns: HashMap<_, _> = tabulated.iter().copied().zip(layout.memory(words, index)).collect();

        let mut control = Machine::default();
        control.nodes = nodes.clone();
        control.updates = control_updates.iter().copied().cloned().collect();
        let address = control.push(NodeKind::Read(row), index, Vec::new());
        for &node in &tabulated {
            control.write(columns[&node], None, vec![node, address]);
        }

        let mut rest = Machine::default();
        let address = go_round(&mut rest, row, last_row);
        // The machine's own nodes follow, each moved on by as many as there are now.
        let first = rest.nodes.len();
        let moved = |nodes: &[NodeId]| nodes.iter().map(|node| first + node).collect();
        for (id, LoweredNode { kind, word, operands }) in nodes.iter().enumerate() {
            match columns.get(&id) {
                Some(&column) => rest.push(NodeKind::Read(column), *word, vec![address]),
                None => rest.push(kind.clone(), *word, moved(operands)),
            };
        }
        for update in other_updates {
            rest.write(update.place, update.enable.map(|enable| first + enable), moved(&update.operands));
        }
        let rest = Specialized { machine: rest, fits: first + whole.fits, changes: first + whole.changes };

        Ok(Self {
            control: Program::compile(&control.nodes, &control.updates, layout, effort)?,
            rest: rest.compile(report, layout, effort)?,
            row,
            last_row,
            most_rows: 1 << index.bits,
            start: control_updates.iter().map(|update| (update.place, 0)).collect(),
        })
    }

    /// Fills the table, and says whether the control came round in time. Either way its registers end as they were.
    pub fn record(&mut self, state: &mut [u8]) -> bool {
        self.start.iter_mut().for_each(|(place, value)| *value = place.read(state));
        let last_row = (0..self.most_rows).find(|&row| {
            self.run_control(state, row);
            self.start.iter().all(|&(place, value)| place.read(state) == value)
        });
        self.last_row.write_narrow(state, last_row.unwrap_or_default() as i64);
        self.row.write_narrow(state, 0);
        self.catch_up(state);
        last_row.is_some()
    }

    /// Gives the control's registers their values at the present row. Only a new recording can follow.
    pub fn catch_up(&self, state: &mut [u8]) {
        self.start.iter().for_each(|&(place, value)| place.write(state, 0, value));
        (0..self.row.read_narrow(state) as usize).for_each(|row| self.run_control(state, row));
    }

    fn run_control(&self, state: &mut [u8], row: usize) {
        self.row.write_narrow(state, row as i64);
        self.control.run(state);
    }
}

/// Has `row` count to `last_row` and start again, and returns its node.
fn go_round(machine: &mut Machine, row: StateSlot, last_row: StateSlot) -> NodeId {
    let [now, last] = [row, last_row].map(|place| machine.push(NodeKind::Read(place), row.word, Vec::new()));
    let is_last = machine.push(NodeKind::Compute(CellOp::Equal), Word::BIT, vec![now, last]);
    let options = [machine.offset(now, 1, row.word), machine.constant(0, row.word)];
    let next =
        machine.push(NodeKind::Compute(CellOp::Select), row.word, vec![is_last, options[0], options[1]]);
    machine.write(row, None, vec![next]);
    now
}

/// For each node, whether it depends on an input or a RAM, however many edges later.
fn reached_by_samples(machine: &Machine) -> Vec<bool> {
    let writers: HashMap<_, _> = machine.updates.iter().map(|update| (update.place, update)).collect();
    let mut readers = vec![Vec::new(); machine.nodes.len()];
    let mut pending = Vec::new();
    for (id, node) in machine.nodes.iter().enumerate() {
        node.operands.iter().for_each(|&operand| readers[operand].push(id));
        let NodeKind::Read(place) = node.kind else { continue };
        match (writers.get(&place), place.entries == 1) {
            (Some(update), true) => update.inputs().for_each(|input| readers[input].push(id)),
            // An input, or a RAM.
            (None, true) | (Some(_), false) => pending.push(id),
            // A ROM.
            (None, false) => {}
        }
    }
    let mut is_reached = vec![false; machine.nodes.len()];
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut is_reached[node], true) {
            pending.extend(&readers[node]);
        }
    }
    is_reached
}
