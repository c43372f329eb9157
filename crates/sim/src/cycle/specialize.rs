//! The machine that is left when some bits are taken to be constant.

use std::collections::{BTreeSet, HashMap, HashSet};

use fftsmith_netlist::{CellOp, Word};

use super::Error;
use super::lower::{LoweredNode, Machine, NodeId, NodeKind};
use super::program::{Effort, Program};
use super::state::{StateLayout, StateSlot};

/// Where a specialized machine says how an edge went.
#[derive(Clone, Copy)]
pub(super) struct Report {
    /// Whether the bits were as assumed. If not, it has updated nothing.
    pub has_run: StateSlot,
    /// Whether it has run, and changed no register that it assumes.
    pub may_go_on: StateSlot,
}

/// A machine that is right only while some bits are as assumed.
pub(super) struct Specialized {
    pub machine: Machine<'static>,
    /// Whether they are so at this edge.
    pub fits: NodeId,
    /// Whether this edge changes a register among them.
    pub changes: NodeId,
}

impl Specialized {
    /// Code that updates nothing unless the bits fit. Its own places are added to `layout`.
    pub fn compile(
        &self,
        report: Report,
        layout: &mut StateLayout,
        effort: Effort,
    ) -> Result<Program, Error> {
        let mut guarded = Machine::default();
        guarded.nodes = self.machine.nodes.clone();
        let mut enables = HashMap::new();
        for update in &self.machine.updates {
            let enable = update.enable.map_or(self.fits, |own| {
                *enables.entry(own).or_insert_with(|| guarded.gate(CellOp::And, self.fits, own))
            });
            guarded.write(update.place, Some(enable), update.operands.clone());
        }
        guarded.write(report.has_run, None, vec![self.fits]);
        let one = guarded.constant(1, Word::BIT);
        let stays = guarded.gate(CellOp::Xor, self.changes, one);
        let may_go_on = guarded.gate(CellOp::And, self.fits, stays);
        guarded.write(report.may_go_on, None, vec![may_go_on]);
        Program::compile(&guarded.nodes, &guarded.updates, layout, effort)
    }
}

impl Machine<'_> {
    /// The bits that would save work if they were constant: registers, enables, and those that select.
    pub fn steering_bits(&self) -> Vec<NodeId> {
        let of_node = |(id, node): (NodeId, &LoweredNode)| match node.kind {
            NodeKind::Read(_) if node.operands.is_empty() => Some(id),
            NodeKind::Compute(CellOp::Select) => Some(node.operands[0]),
            _ => None,
        };
        let enables = self.updates.iter().filter_map(|update| update.enable);
        let all: BTreeSet<_> = self.nodes.iter().enumerate().filter_map(of_node).chain(enables).collect();
        all.into_iter().filter(|&node| self.nodes[node].word == Word::BIT).collect()
    }

    /// The caller sees to it that the assumed registers hold their bits. The machine checks the other nodes itself.
    pub fn specialized(&self, assumed: &HashMap<NodeId, bool>) -> Specialized {
        let mut simpler = Machine::default();
        let updated: HashSet<_> = self.updates.iter().map(|update| update.place).collect();
        let (mut renamed, mut held) = (Vec::<NodeId>::new(), HashMap::new());
        let [mut fits, mut changes] = [1, 0].map(|bit| simpler.constant(bit, Word::BIT));
        for (id, LoweredNode { kind, word, operands }) in self.nodes.iter().enumerate() {
            let operands = operands.iter().map(|&operand| renamed[operand]).collect();
            let node = match kind {
                NodeKind::Read(place) => simpler.push(NodeKind::Read(*place), *word, operands),
                NodeKind::Compute(op) => simpler.folded(op.clone(), *word, operands),
            };
            let Some(&bit) = assumed.get(&id) else {
                renamed.push(node);
                continue;
            };
            let [constant, opposite] = [bit, !bit].map(|bit| simpler.constant(bit.into(), Word::BIT));
            match kind {
                NodeKind::Read(place) if place.entries == 1 && updated.contains(place) => {
                    held.insert(*place, constant);
                }
                _ => {
                    let agrees = simpler.gate(CellOp::Xor, node, opposite);
                    fits = simpler.gate(CellOp::And, fits, agrees);
                }
            }
            renamed.push(constant);
        }

        for update in &self.updates {
            let operands: Vec<_> = update.operands.iter().map(|&operand| renamed[operand]).collect();
            let enable = update.enable.map(|enable| renamed[enable]);
            if let Some(&old) = held.get(&update.place) {
                let differs = simpler.gate(CellOp::Xor, old, operands[0]);
                if simpler.value(differs) == Some(0) {
                    continue;
                }
                let changed = enable.map_or(differs, |enable| simpler.gate(CellOp::And, enable, differs));
                changes = simpler.gate(CellOp::Or, changes, changed);
            }
            simpler.write(update.place, enable, operands);
        }
        Specialized { machine: simpler, fits, changes }
    }

    fn gate(&mut self, op: CellOp, left: NodeId, right: NodeId) -> NodeId {
        self.folded(op, Word::BIT, vec![left, right])
    }

    /// A node for this operation, unless constants settle a gate or a selection. Cranelift folds the rest.
    fn folded(&mut self, op: CellOp, word: Word, operands: Vec<NodeId>) -> NodeId {
        let is_gate = word == Word::BIT && operands.iter().all(|&operand| self.nodes[operand].word == word);
        let values: Vec<_> = operands.iter().map(|&operand| self.value(operand)).collect();
        let chosen = match (&op, &values[..]) {
            (CellOp::Select, &[Some(index), ..]) => Some((index as usize + 1).min(operands.len() - 1)),
            (CellOp::Select, &[_, Some(low), Some(high)]) if low == high => Some(1),
            _ if !is_gate => None,
            (CellOp::Xor, [Some(1), Some(1)]) => return self.constant(0, word),
            (CellOp::And, [Some(0), _] | [_, Some(1)]) | (CellOp::Or, [Some(1), _] | [_, Some(0)]) => Some(0),
            (CellOp::And, [_, Some(0)] | [Some(1), _]) | (CellOp::Or, [_, Some(1)] | [Some(0), _]) => Some(1),
            (CellOp::Xor, [_, Some(0)]) => Some(0),
            (CellOp::Xor, [Some(0), _]) => Some(1),
            _ => None,
        };
        match chosen.map(|place| operands[place]) {
            Some(node) if self.nodes[node].word == word => node,
            Some(node) => self.push(NodeKind::Compute(CellOp::Slice { offset: 0 }), word, vec![node]),
            None => self.push(NodeKind::Compute(op), word, operands),
        }
    }
}
