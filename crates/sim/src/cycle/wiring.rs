//! Finds the whole runs in a concatenation of single bits.
//!
//! Addresses and exponents are described a digit at a time. Built that way, each of a core's log N stages would take
//! log N instructions.

use fftsmith_netlist::CellOp;

use super::lower::{LoweredNode, NodeId, NodeKind};

/// Bits `low..low + count` of a node.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub source: NodeId,
    pub low: u32,
    pub count: u32,
    pub is_reversed: bool,
    /// The part that holds just these bits, if there is one.
    pub part: Option<NodeId>,
}

/// A reversed run is read from a table, which has an entry for each of its values.
const LONGEST_REVERSED: u32 = 8;

/// The parts of a concatenation, lowest first, with neighbours joined.
pub(super) fn runs(nodes: &[LoweredNode], parts: &[NodeId]) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for &part in parts {
        let next = traced(nodes, part);
        match runs.last_mut().and_then(|last| joined(*last, next).map(|joined| (last, joined))) {
            Some((last, joined)) => *last = joined,
            None => runs.push(next),
        }
    }
    runs
}

fn joined(lower: Run, upper: Run) -> Option<Run> {
    let count = lower.count + upper.count;
    if lower.source != upper.source {
        None
    } else if !lower.is_reversed && upper.low == lower.low + lower.count {
        Some(Run { count, part: None, ..lower })
    } else {
        let descends =
            (lower.is_reversed || lower.count == 1) && upper.count == 1 && upper.low + 1 == lower.low;
        (descends && count <= LONGEST_REVERSED).then_some(Run {
            count,
            is_reversed: true,
            part: None,
            ..upper
        })
    }
}

/// Follows a part back through the slices that only select its bits.
fn traced(nodes: &[LoweredNode], part: NodeId) -> Run {
    let (mut source, mut low, count) = (part, 0, nodes[part].word.bits);
    while let (NodeKind::Compute(CellOp::Slice { offset }), &[whole]) =
        (&nodes[source].kind, &nodes[source].operands[..])
        && offset + low + count <= nodes[whole].word.bits
    {
        (source, low) = (whole, low + offset);
    }
    Run { source, low, count, is_reversed: false, part: Some(part) }
}
