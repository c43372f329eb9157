//! Reduces every kind of clocked cell to the same two things: reads of a place, and writes to it at the clock edge.

use std::borrow::Cow;
use std::collections::HashMap;

use fftsmith_netlist::{CellId, CellOp, Netlist, Word};

use super::state::{StateLayout, StateSlot};
use super::wiring::{self, Run};
use super::{Error, schedule};

/// An index into [`Machine::nodes`].
pub(super) type NodeId = usize;

#[derive(Clone)]
pub(super) enum NodeKind {
    Compute(CellOp),
    /// What the place holds before the edge. A column takes an address as its operand.
    Read(StateSlot),
}

/// A value within one cycle.
#[derive(Clone)]
pub(super) struct LoweredNode {
    pub kind: NodeKind,
    pub word: Word,
    pub operands: Vec<NodeId>,
}

/// A write to a place. All happen at once, and no place has two.
#[derive(Clone)]
pub(super) struct Update {
    pub place: StateSlot,
    pub enable: Option<NodeId>,
    /// The value, and for a column the address.
    pub operands: Vec<NodeId>,
}

impl Update {
    /// Its operands and its enable.
    pub fn inputs(&self) -> impl Iterator<Item = NodeId> {
        self.operands.iter().copied().chain(self.enable)
    }
}

#[derive(Default)]
pub(super) struct Machine<'a> {
    /// Each after its operands.
    pub nodes: Vec<LoweredNode>,
    pub updates: Vec<Update>,
    pub resets: Vec<(StateSlot, i128)>,
    pub tables: Vec<(StateSlot, Cow<'a, [i128]>)>,
    pub layout: StateLayout,
    node_of_cell: Vec<NodeId>,
    /// The count of steps under each enable, from which its rings take their addresses.
    ring_counts: HashMap<CellId, NodeId>,
    /// The bits of each count. With no more than the deepest ring needs, the counts repeat as soon as they can.
    ring_bits: u32,
    /// The read and write addresses for each enable and depth.
    ring_addresses: HashMap<(CellId, usize), [NodeId; 2]>,
    /// The table that reverses each number of bits.
    reversals: HashMap<u32, StateSlot>,
}

impl<'a> Machine<'a> {
    pub fn new(netlist: &'a Netlist) -> Result<Self, Error> {
        netlist.validate()?;
        let address_bits = netlist.cells().filter_map(|(_, cell)| match cell.op {
            CellOp::ShiftRegister { depth } => Some(Word::index(depth).bits),
            _ => None,
        });
        let ring_bits = address_bits.max().unwrap_or_default();
        let mut machine =
            Self { node_of_cell: vec![0; netlist.graph.node_count()], ring_bits, ..Self::default() };
        for id in netlist.evaluation_order()? {
            if let Some(node) = machine.present_value(netlist, id) {
                machine.node_of_cell[id.index()] = node;
            }
        }
        let mut counted = std::mem::take(&mut machine.ring_counts).into_iter().collect::<Vec<_>>();
        counted.sort_unstable();
        for (enable, count) in counted {
            let next = machine.offset(count, 1, machine.nodes[count].word);
            machine.update(count, Some(machine.node(enable)), vec![next]);
        }
        for (id, _) in netlist.cells().filter(|(_, cell)| cell.op.is_clocked()) {
            machine.clock(netlist, id);
        }
        machine.predicate_small_groups();
        machine.place_registers_in_order();
        Ok(machine)
    }

    /// Processors match a load to a recent store by the low bits of their addresses, and stall when that was wrong.
    /// With the registers in the order of their updates, those that share their low bits are far apart in time.
    fn place_registers_in_order(&mut self) {
        let mut moved = HashMap::new();
        for update in schedule::update_order(&self.nodes, &self.updates) {
            let place = self.updates[update].place;
            if place.entries == 1 {
                moved.insert(place, self.layout.single(place.word));
            }
        }
        let read = self.nodes.iter_mut().filter_map(|node| match &mut node.kind {
            NodeKind::Read(place) => Some(place),
            NodeKind::Compute(_) => None,
        });
        let written = self.updates.iter_mut().map(|update| &mut update.place);
        for place in read.chain(written).chain(self.resets.iter_mut().map(|reset| &mut reset.0)) {
            *place = moved.get(place).copied().unwrap_or(*place);
        }
    }

    /// Drops the tables, which are needed only to fill the state.
    pub fn without_tables(self) -> Machine<'static> {
        Machine { nodes: self.nodes, updates: self.updates, layout: self.layout, ..Machine::default() }
    }

    /// The value of any cell but a RAM or ROM.
    pub fn node(&self, cell: CellId) -> NodeId {
        self.node_of_cell[cell.index()]
    }

    /// A place for each cell's value, and the updates that fill those which are not part of the state already.
    pub fn observe(&mut self, cells: impl IntoIterator<Item = CellId>) -> (Vec<StateSlot>, Vec<Update>) {
        let nodes: Vec<_> = cells.into_iter().map(|cell| self.node(cell)).collect();
        self.observe_nodes(&nodes)
    }

    pub fn observe_nodes(&mut self, nodes: &[NodeId]) -> (Vec<StateSlot>, Vec<Update>) {
        let mut updates = Vec::new();
        let place_of = |&node: &NodeId| match self.nodes[node].kind {
            NodeKind::Read(place) if place.entries == 1 => place,
            _ => {
                let place = self.layout.single(self.nodes[node].word);
                updates.push(Update { place, enable: None, operands: vec![node] });
                place
            }
        };
        (nodes.iter().map(place_of).collect(), updates)
    }

    /// The places that these updates read.
    pub fn places_behind(&self, updates: &[Update]) -> Vec<StateSlot> {
        let nodes = self.behind(updates.iter().flat_map(Update::inputs), |_| true);
        let place = |node: NodeId| match self.nodes[node].kind {
            NodeKind::Read(place) => Some(place),
            NodeKind::Compute(_) => None,
        };
        nodes.into_iter().filter_map(place).collect()
    }

    /// The roots and what they are computed from, but not the operands of a node that the walk may not pass.
    pub fn behind(
        &self,
        roots: impl Iterator<Item = NodeId>,
        may_pass: impl Fn(NodeId) -> bool,
    ) -> Vec<NodeId> {
        let (mut pending, mut found): (Vec<_>, _) = (roots.collect(), Vec::new());
        let mut is_seen = vec![false; self.nodes.len()];
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut is_seen[node], true) {
                found.push(node);
                pending.extend(self.nodes[node].operands.iter().filter(|_| may_pass(node)));
            }
        }
        found
    }

    fn present_value(&mut self, netlist: &Netlist, id: CellId) -> Option<NodeId> {
        let cell = &netlist.graph[id];
        Some(match cell.op {
            CellOp::Ram(_) | CellOp::Rom(_) => return None,
            CellOp::ShiftRegister { depth } => {
                let [read, _] = self.ring_addresses(netlist.operands(id)[1], depth);
                let ring = self.layout.memory([cell.word], Word::index(depth))[0];
                self.push(NodeKind::Read(ring), cell.word, vec![read])
            }
            CellOp::Input | CellOp::Register { .. } | CellOp::Field(_) => self.register(cell.word),
            CellOp::Const(value) => self.constant(value, cell.word),
            CellOp::Concat => {
                let runs = wiring::runs(&self.nodes, &self.operand_nodes(netlist, id));
                let mut parts: Vec<_> =
                    runs.iter().map(|run| run.part.unwrap_or_else(|| self.fetch(run))).collect();
                // The last part's sign is the concatenation's.
                let last = parts.pop().expect("a concatenation has parts");
                let word = Word { signed: cell.word.signed, ..self.nodes[last].word };
                parts.push(match word == self.nodes[last].word {
                    true => last,
                    false => self.push(NodeKind::Compute(CellOp::Slice { offset: 0 }), word, vec![last]),
                });
                self.push(NodeKind::Compute(CellOp::Concat), cell.word, parts)
            }
            _ => {
                let mut operands = self.operand_nodes(netlist, id);
                let mut op = cell.op.clone();
                // Flipping only the word's own bits leaves nothing to mask off afterwards.
                if op == CellOp::Not && !cell.word.signed {
                    op = CellOp::Xor;
                    operands.push(self.constant(-1, cell.word));
                }
                self.push(NodeKind::Compute(op), cell.word, operands)
            }
        })
    }

    fn clock(&mut self, netlist: &'a Netlist, id: CellId) {
        let (cell, node) = (&netlist.graph[id], self.node(id));
        let operands = self.operand_nodes(netlist, id);
        let (first, enable) = (operands[0], operands.get(1).copied());
        let columns: Vec<StateSlot> = match &cell.op {
            CellOp::Register { reset } => {
                let place = self.update(node, enable, vec![first]);
                return self.resets.extend(reset.map(|value| (place, value)));
            }
            &CellOp::ShiftRegister { depth } => {
                let [_, write] = self.ring_addresses(netlist.operands(id)[1], depth);
                self.update(node, enable, vec![first, write]);
                return;
            }
            CellOp::Ram(ram) => {
                let words = operands[4..].iter().map(|&data| self.nodes[data].word);
                let columns = self.layout.memory(words, Word::index(ram.depth));
                for (&place, &data) in columns.iter().zip(&operands[4..]) {
                    self.write(place, Some(operands[3]), vec![data, operands[2]]);
                }
                columns
            }
            CellOp::Rom(rom) => {
                let columns = self.layout.memory(rom.fields.iter().copied(), Word::index(rom.depth()));
                self.tables.extend(columns.iter().copied().zip(rom.columns.iter().map(Cow::from)));
                columns
            }
            _ => unreachable!("no other cell is clocked"),
        };
        for reader in netlist.readers(id) {
            if let CellOp::Field(field) = netlist.graph[reader].op {
                let fetched = self.push(NodeKind::Read(columns[field]), columns[field].word, vec![first]);
                self.update(self.node(reader), enable, vec![fetched]);
            }
        }
    }

    fn fetch(&mut self, run: &Run) -> NodeId {
        let word = Word::unsigned(run.count);
        let bits = self.push(NodeKind::Compute(CellOp::Slice { offset: run.low }), word, vec![run.source]);
        if !run.is_reversed {
            return bits;
        }
        let table = *self.reversals.entry(run.count).or_insert_with(|| {
            let table = self.layout.memory([word], word)[0];
            let reversed = |value: u32| i128::from(value.reverse_bits() >> (u32::BITS - run.count));
            self.tables.push((table, (0..1 << run.count).map(reversed).collect()));
            table
        });
        self.push(NodeKind::Read(table), word, vec![bits])
    }

    /// A shift register is a ring buffer, which costs one load and one store whatever its depth.
    /// A word written `depth` places ahead of the read address comes out `depth` steps later.
    fn ring_addresses(&mut self, enable: CellId, depth: usize) -> [NodeId; 2] {
        if let Some(&addresses) = self.ring_addresses.get(&(enable, depth)) {
            return addresses;
        }
        let count = self
            .ring_counts
            .get(&enable)
            .copied()
            .unwrap_or_else(|| self.register(Word::unsigned(self.ring_bits)));
        self.ring_counts.insert(enable, count);
        let word = Word::index(depth);
        let read = self.push(NodeKind::Compute(CellOp::Slice { offset: 0 }), word, vec![count]);
        let write = if depth.is_power_of_two() { read } else { self.offset(count, depth as i128, word) };
        self.ring_addresses.insert((enable, depth), [read, write]);
        [read, write]
    }

    /// Gives the place that `node` reads its next value.
    fn update(&mut self, node: NodeId, enable: Option<NodeId>, operands: Vec<NodeId>) -> StateSlot {
        let NodeKind::Read(place) = self.nodes[node].kind else {
            unreachable!("a clocked cell is read from a place")
        };
        self.write(place, enable, operands)
    }

    pub fn write(&mut self, place: StateSlot, enable: Option<NodeId>, operands: Vec<NodeId>) -> StateSlot {
        let enable = enable.filter(|&enable| self.value(enable) != Some(1));
        self.updates.push(Update { place, enable, operands });
        place
    }

    fn operand_nodes(&self, netlist: &Netlist, id: CellId) -> Vec<NodeId> {
        netlist.operands(id).into_iter().map(|operand| self.node(operand)).collect()
    }

    fn register(&mut self, word: Word) -> NodeId {
        let place = self.layout.single(word);
        self.push(NodeKind::Read(place), word, Vec::new())
    }

    pub fn constant(&mut self, value: i128, word: Word) -> NodeId {
        self.push(NodeKind::Compute(CellOp::Const(word.wrap(value))), word, Vec::new())
    }

    /// The value of a constant.
    pub fn value(&self, node: NodeId) -> Option<i128> {
        if let NodeKind::Compute(CellOp::Const(value)) = self.nodes[node].kind { Some(value) } else { None }
    }

    pub fn offset(&mut self, node: NodeId, amount: i128, word: Word) -> NodeId {
        let amount = self.constant(amount, word);
        self.push(NodeKind::Compute(CellOp::Add), word, vec![node, amount])
    }

    pub fn push(&mut self, kind: NodeKind, word: Word, operands: Vec<NodeId>) -> NodeId {
        self.nodes.push(LoweredNode { kind, word, operands });
        self.nodes.len() - 1
    }
}
