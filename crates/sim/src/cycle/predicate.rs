//! Trades the branches round small groups of updates for selections.
//!
//! A group behind a branch needs copies of what it shares with others. The branches also make the distance from a store
//! to its load vary, and a processor that predicts that distance then runs at a third of its speed.

use std::collections::HashMap;

use fftsmith_netlist::{CellOp, Word};

use super::lower::{Machine, NodeId, NodeKind};

/// Skipping more updates than this gains more than a branch costs.
const LARGEST_GROUP: usize = 64;

impl Machine<'_> {
    /// An update of a small group gets the enable of the largest if its own implies that, and otherwise none.
    /// Where its own is low, it writes what the place already holds.
    pub fn predicate_small_groups(&mut self) {
        let mut sizes = HashMap::<NodeId, usize>::new();
        for enable in self.updates.iter().filter_map(|update| update.enable) {
            *sizes.entry(enable).or_default() += 1;
        }
        let Some(main) = sizes.keys().copied().max_by_key(|enable| (sizes[enable], *enable)) else { return };
        let registers: HashMap<_, _> = (self.nodes.iter().zip(0..))
            .filter_map(|(node, id)| match node.kind {
                NodeKind::Read(place) if node.operands.is_empty() => Some((place, id)),
                _ => None,
            })
            .collect();
        let mut rests = HashMap::new();
        for index in 0..self.updates.len() {
            let (place, operands) = (self.updates[index].place, self.updates[index].operands.clone());
            let is_small = |enable: &NodeId| *enable != main && sizes[enable] <= LARGEST_GROUP;
            let Some(enable) = self.updates[index].enable.filter(is_small) else { continue };
            let rest = *rests.entry(enable).or_insert_with(|| self.without(enable, main));
            let old = match operands[..] {
                [_, address] => self.push(NodeKind::Read(place), place.word, vec![address]),
                _ => registers[&place],
            };
            let choices = vec![rest.unwrap_or(enable), old, operands[0]];
            self.updates[index].operands[0] =
                self.push(NodeKind::Compute(CellOp::Select), place.word, choices);
            self.updates[index].enable = rest.map(|_| main);
        }
    }

    /// What else must be high for `enable` to be, if `factor` must.
    fn without(&mut self, enable: NodeId, factor: NodeId) -> Option<NodeId> {
        let (NodeKind::Compute(CellOp::And), &[left, right]) =
            (&self.nodes[enable].kind, &self.nodes[enable].operands[..])
        else {
            return None;
        };
        [[left, right], [right, left]].into_iter().find_map(|[one, other]| {
            if one == factor {
                return Some(other);
            }
            let rest = self.without(one, factor)?;
            Some(self.push(NodeKind::Compute(CellOp::And), Word::BIT, vec![rest, other]))
        })
    }
}
