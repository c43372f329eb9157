//! Puts updates that happen at once into a sequence with the same effect.
//!
//! Updates are grouped by enable, each group with the logic that it alone needs. Group 0 always runs, and computes
//! the enables and whatever several groups share. Within a group the end of a pipeline goes first, so that a register
//! is overwritten after its last reader. Only where a loop or another group prevents that is the old value kept.

use std::collections::HashMap;

use super::lower::{LoweredNode, NodeId, NodeKind, Update};
use super::state::{StateLayout, StateSlot};

const SHARED: usize = 0;

#[derive(Clone, Copy)]
pub(super) enum Task {
    Evaluate(NodeId),
    /// An index into the updates.
    Update(usize),
}

/// Steps that run without a branch, if the enable is high.
pub(super) struct Block {
    pub enable: Option<NodeId>,
    pub steps: Vec<Task>,
}

pub(super) struct Schedule {
    pub blocks: Vec<Block>,
    /// For each node that a later block reads: the block that evaluates it, and where it leaves the value.
    pub handed_on: Vec<Option<(usize, StateSlot)>>,
}

impl Schedule {
    pub fn new(
        nodes: &[LoweredNode],
        updates: &[Update],
        layout: &mut StateLayout,
        longest_block: usize,
    ) -> Self {
        let mut planner = Planner::new(nodes, updates);
        planner.order_steps();
        planner.keep_old_values();
        let blocks: Vec<Block> = (planner.groups.iter())
            .flat_map(|group| {
                group
                    .steps
                    .chunks(longest_block)
                    .map(|steps| Block { enable: group.enable, steps: steps.to_vec() })
            })
            .collect();

        let mut evaluated_in = vec![None; nodes.len()];
        let mut handed_on = vec![None; nodes.len()];
        for (index, block) in blocks.iter().enumerate() {
            for &step in &block.steps {
                for &read in planner.operands(step).iter().chain(&block.enable) {
                    if let Some(source) = evaluated_in[read].filter(|&source| source < index) {
                        handed_on[read].get_or_insert_with(|| (source, layout.single(nodes[read].word)));
                    }
                }
                if let Task::Evaluate(node) = step {
                    evaluated_in[node] = Some(index);
                }
            }
        }
        Self { blocks, handed_on }
    }
}

/// The indices of the updates, in the order that each group runs its own.
pub(super) fn update_order(nodes: &[LoweredNode], updates: &[Update]) -> Vec<usize> {
    Planner::new(nodes, updates).updates_downstream_first()
}

struct Planner<'a> {
    nodes: &'a [LoweredNode],
    updates: &'a [Update],
    groups: Vec<Block>,
    group_of_update: Vec<usize>,
    /// `None` for a node that no update needs.
    group_of_node: Vec<Option<usize>>,
    /// For each update, the nodes that read its place.
    readers_of_update: Vec<Vec<NodeId>>,
    is_evaluated: Vec<bool>,
}

impl<'a> Planner<'a> {
    fn new(nodes: &'a [LoweredNode], updates: &'a [Update]) -> Self {
        let mut sizes = HashMap::<Option<NodeId>, usize>::new();
        for update in updates {
            *sizes.entry(update.enable).or_default() += 1;
        }
        // What a later group reads from an earlier one needs a copy, so the largest group goes last.
        let mut enables: Vec<_> = sizes.keys().copied().collect();
        enables.sort_unstable_by_key(|enable| (sizes[enable], *enable));
        let group_of_enable: HashMap<_, _> = enables.iter().copied().zip(SHARED + 1..).collect();
        let group_of_update: Vec<usize> =
            updates.iter().map(|update| group_of_enable[&update.enable]).collect();

        let mut group_of_node = vec![None; nodes.len()];
        let claim = |owner: &mut Option<usize>, group: usize| {
            *owner = Some(if owner.is_none_or(|owner| owner == group) { group } else { SHARED });
        };
        for (update, &group) in updates.iter().zip(&group_of_update) {
            update.enable.iter().for_each(|&enable| claim(&mut group_of_node[enable], SHARED));
            update.operands.iter().for_each(|&operand| claim(&mut group_of_node[operand], group));
        }
        let writers: HashMap<usize, usize> =
            updates.iter().map(|update| update.place.offset).zip(0..).collect();
        let mut readers_of_update = vec![Vec::new(); updates.len()];
        for (id, node) in nodes.iter().enumerate().rev() {
            let Some(mut group) = group_of_node[id] else { continue };
            if let NodeKind::Read(place) = node.kind
                && let Some(&writer) = writers.get(&place.offset)
            {
                readers_of_update[writer].push(id);
                if group > group_of_update[writer] {
                    group = SHARED;
                    group_of_node[id] = Some(SHARED);
                }
            }
            node.operands.iter().for_each(|&operand| claim(&mut group_of_node[operand], group));
        }

        let groups =
            [None].into_iter().chain(enables).map(|enable| Block { enable, steps: Vec::new() }).collect();
        let is_evaluated = vec![false; nodes.len()];
        Self { nodes, updates, groups, group_of_update, group_of_node, readers_of_update, is_evaluated }
    }

    fn operands(&self, step: Task) -> &'a [NodeId] {
        match step {
            Task::Evaluate(node) => &self.nodes[node].operands,
            Task::Update(update) => &self.updates[update].operands,
        }
    }

    fn order_steps(&mut self) {
        for node in 0..self.nodes.len() {
            if self.group_of_node[node] == Some(SHARED) {
                self.evaluate(node);
            }
        }
        for update in self.updates_downstream_first() {
            let group = self.group_of_update[update];
            for &operand in self.operands(Task::Update(update)) {
                self.evaluate(operand);
            }
            for reader in self.readers_of_update[update].clone() {
                if self.group_of_node[reader] == Some(group) {
                    self.evaluate(reader);
                }
            }
            self.groups[group].steps.push(Task::Update(update));
        }
    }

    /// Adds the steps that `root` still lacks. Constants and single places need none: each reader fetches its own.
    fn evaluate(&mut self, root: NodeId) {
        let mut pending = vec![(root, false)];
        while let Some((node, has_operands)) = pending.pop() {
            let operands = &self.nodes[node].operands;
            if has_operands {
                let group = self.group_of_node[node].expect("what an update needs has a group");
                self.groups[group].steps.push(Task::Evaluate(node));
            } else if !operands.is_empty() && !std::mem::replace(&mut self.is_evaluated[node], true) {
                pending.push((node, true));
                pending.extend(operands.iter().rev().map(|&operand| (operand, false)));
            }
        }
    }

    /// The updates, each after those that depend on its place, as far as loops allow.
    fn updates_downstream_first(&self) -> Vec<usize> {
        // Vertices are the nodes and then the updates. An edge leads from a value to what it goes into.
        let first_update = self.nodes.len();
        let mut successors = vec![Vec::new(); first_update];
        let operands = self.nodes.iter().map(|node| &node.operands);
        for (vertex, operands) in
            operands.chain(self.updates.iter().map(|update| &update.operands)).enumerate()
        {
            operands.iter().for_each(|&operand| successors[operand].push(vertex));
        }
        successors.extend(self.readers_of_update.iter().cloned());

        let mut is_seen = vec![false; successors.len()];
        let mut pending: Vec<_> =
            (first_update..successors.len()).rev().map(|vertex| (vertex, false)).collect();
        let mut order = Vec::new();
        while let Some((vertex, is_finished)) = pending.pop() {
            if is_finished {
                order.extend(vertex.checked_sub(first_update));
            } else if !std::mem::replace(&mut is_seen[vertex], true) {
                pending.push((vertex, true));
                pending.extend(successors[vertex].iter().map(|&next| (next, false)));
            }
        }
        order
    }

    /// Evaluates a register ahead of its update wherever something reads it afterwards.
    fn keep_old_values(&mut self) {
        let mut last_read = vec![(SHARED, 0); self.nodes.len()];
        for (index, group) in self.groups.iter().enumerate() {
            for (position, &step) in group.steps.iter().enumerate() {
                self.operands(step).iter().for_each(|&operand| last_read[operand] = (index, position));
            }
            // Each block of a long group tests the enable again, so it is read until past the group's end.
            group.enable.iter().for_each(|&enable| last_read[enable] = (index + 1, 0));
        }
        for index in SHARED + 1..self.groups.len() {
            for (position, step) in std::mem::take(&mut self.groups[index].steps).into_iter().enumerate() {
                if let Task::Update(update) = step
                    && let [register] = self.readers_of_update[update][..]
                    && self.nodes[register].operands.is_empty()
                    && last_read[register] > (index, position)
                {
                    // Another group needs the copy whether or not this one runs.
                    let is_local =
                        last_read[register].0 == index && self.group_of_node[register] == Some(index);
                    self.groups[if is_local { index } else { SHARED }].steps.push(Task::Evaluate(register));
                }
                self.groups[index].steps.push(step);
            }
        }
    }
}
