//! Folding the constants and the double negations that only showed once the placeholders were connected.

use super::{Builder, Draft};
use crate::{CellOp, Word};

impl Builder {
    pub(super) fn simplify(&mut self) {
        while (0..self.nodes.len()).filter(|&node| self.fold(node)).count() > 0 {}
    }

    /// Returns whether the node changed.
    fn fold(&mut self, node: usize) -> bool {
        let Draft { cell, operands, is_placeholder: false } = &self.nodes[node] else { return false };
        let constant = |operand: usize| match &self.nodes[self.resolve(operand)].cell {
            crate::Cell { op: CellOp::Const(value), word, .. } => Some((*value, *word)),
            _ => None,
        };
        if let (CellOp::Not, &[operand]) = (&cell.op, &operands[..])
            && let Draft { cell: inner, operands: source, .. } = &self.nodes[self.resolve(operand)]
            && inner.op == CellOp::Not
            && inner.module == cell.module
            && cell.name.is_none()
        {
            let source = source.clone();
            (self.nodes[node].is_placeholder, self.nodes[node].operands) = (true, source);
            return true;
        }
        if !operands.iter().any(|&operand| constant(operand).is_some()) {
            return false;
        }
        let constants: Option<Vec<_>> = operands.iter().map(|&operand| constant(operand)).collect();
        if let Some(value) = constants.and_then(|constants| cell.op.evaluate(cell.word, &constants)) {
            let node = &mut self.nodes[node];
            (node.cell.op, node.cell.name, node.operands) = (CellOp::Const(value), None, Vec::new());
            return true;
        }
        let same_as = match (&cell.op, &operands[..]) {
            (CellOp::And | CellOp::Or, &[a, b]) if cell.word == Word::BIT => {
                let (fixed, other) = if constant(a).is_some() { (a, b) } else { (b, a) };
                if constant(fixed) == Some(((cell.op == CellOp::And).into(), Word::BIT)) {
                    other
                } else {
                    fixed
                }
            }
            _ => return false,
        };
        let node = &mut self.nodes[node];
        (node.is_placeholder, node.operands) = (true, vec![same_as]);
        true
    }
}
