//! Finds the few results that must be cut down to their word.
//!
//! Most cannot leave their word in the first place, and many others are read only for their low bits.

use fftsmith_netlist::{CellOp, Word};

use super::lower::{LoweredNode, NodeKind, Update};

/// The least and greatest value, or `None` where that passes what an `i128` holds.
type Range = Option<(i128, i128)>;

/// For each node, whether to wrap it after computing it.
pub(super) fn nodes_to_wrap(nodes: &[LoweredNode], updates: &[Update]) -> Vec<bool> {
    let mut ranges = Vec::with_capacity(nodes.len());
    let mut may_overflow = Vec::with_capacity(nodes.len());
    for node in nodes {
        let fitting = match &node.kind {
            NodeKind::Compute(op) => {
                exact_range(op, node, nodes, &ranges).filter(|&range| fits(range, node.word))
            }
            NodeKind::Read(_) => None,
        };
        may_overflow.push(fitting.is_none() && matches!(node.kind, NodeKind::Compute(_)));
        ranges.push(fitting.or(whole_range(node.word)));
    }

    // Addresses are left out here and below, since each access masks its own.
    let mut must_be_exact = vec![false; nodes.len()];
    for update in updates {
        for &node in update.enable.iter().chain(&update.operands[..1]) {
            must_be_exact[node] = true;
        }
    }
    for (id, node) in nodes.iter().enumerate().rev() {
        let NodeKind::Compute(op) = &node.kind else { continue };
        let relies_on_ranges = must_be_exact[id] && !may_overflow[id];
        for (position, &operand) in node.operands.iter().enumerate() {
            let bits_read = match *op {
                _ if relies_on_ranges => u32::MAX,
                CellOp::Add
                | CellOp::Sub
                | CellOp::Mul
                | CellOp::And
                | CellOp::Or
                | CellOp::Xor
                | CellOp::Not => node.word.bits,
                CellOp::Select if position > 0 => node.word.bits,
                CellOp::Slice { offset } => offset + node.word.bits,
                _ => u32::MAX,
            };
            must_be_exact[operand] |= bits_read > nodes[operand].word.bits;
        }
    }
    may_overflow.iter().zip(must_be_exact).map(|(&overflows, exact)| overflows && exact).collect()
}

fn whole_range(word: Word) -> Range {
    match word {
        Word { bits, signed: true } => Some((i128::MIN >> (128 - bits), i128::MAX >> (128 - bits))),
        Word { bits: 128, .. } => None,
        Word { bits, .. } => Some((0, i128::MAX >> (127 - bits))),
    }
}

fn fits((low, high): (i128, i128), word: Word) -> bool {
    let (least, most) = whole_range(word).unwrap_or((0, i128::MAX));
    least <= low && high <= most
}

/// The range of the result before any wrapping.
fn exact_range(op: &CellOp, node: &LoweredNode, nodes: &[LoweredNode], ranges: &[Range]) -> Range {
    let of = |position: usize| ranges[node.operands[position]];
    let union = |a: (i128, i128), b: (i128, i128)| (a.0.min(b.0), a.1.max(b.1));
    let rest = 1..node.operands.len();
    match *op {
        CellOp::Const(value) => Some((value, value)),
        CellOp::Equal | CellOp::Less => Some((0, 1)),
        CellOp::Not => of(0).map(|(low, high)| (!high, !low)),
        CellOp::Slice { offset } => of(0).map(|(low, high)| (low >> offset, high >> offset)),
        CellOp::Select => rest.skip(1).try_fold(of(1)?, |range, option| Some(union(range, of(option)?))),
        CellOp::Add => rest.map(of).try_fold(of(0)?, |(low, high), term| {
            Some((low.checked_add(term?.0)?, high.checked_add(term?.1)?))
        }),
        CellOp::Sub => Some((of(0)?.0.checked_sub(of(1)?.1)?, of(0)?.1.checked_sub(of(1)?.0)?)),
        CellOp::Mul => {
            let (a, b) = (of(0)?, of(1)?);
            let times = |factor: i128| {
                let (first, second) = (factor.checked_mul(b.0)?, factor.checked_mul(b.1)?);
                Some((first.min(second), first.max(second)))
            };
            Some(union(times(a.0)?, times(a.1)?))
        }
        CellOp::And | CellOp::Or | CellOp::Xor => {
            let (a, b) = (of(0)?, of(1)?);
            let mask = [a, b]
                .into_iter()
                .filter(|range| *op == CellOp::And && range.0 >= 0)
                .min_by_key(|range| range.1);
            let (low, high) = union(a, b);
            mask.map(|(_, high)| (0, high)).or(whole_range(Word::holding(low, high)))
        }
        // The last part keeps its sign, and the others fill the bits below it.
        CellOp::Concat => {
            let last = *node.operands.last()?;
            let weight = 2i128.checked_pow(node.word.bits - nodes[last].word.bits)?;
            let (low, high) = ranges[last]?;
            Some((low.checked_mul(weight)?, high.checked_mul(weight)?.checked_add(weight - 1)?))
        }
        _ => None,
    }
}
