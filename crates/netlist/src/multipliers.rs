//! The registers around a multiplier that synthesis must leave where they are.

use crate::{CellId, Netlist, Op};

impl Netlist {
    /// Whether a register is there to sit beside a bare multiplier, and so may not be shared with another.
    pub fn is_multiplier_operand(&self, register: CellId) -> bool {
        self.technology.multiplier_is_bare && self.users(register).iter().any(|&user| self.is_product(user))
    }

    /// Whether a register holds a sum that must stay out of a hard multiplier's pre-adder. Yosys moves it there even
    /// if it is unsigned, and so may wrap, or if something else needs it too, which is then left without its adder.
    pub fn must_avoid_pre_adder(&self, register: CellId) -> bool {
        let Some((wide, narrow)) = self.technology.pre_adder_multiplier else { return false };
        if !matches!(self.graph[register].op, Op::Register { .. }) {
            return false;
        }
        let mut source = self.operands(register)[0];
        while matches!(self.graph[source].op, Op::Slice { .. }) {
            source = self.operands(source)[0];
        }
        let needs_several = |product: CellId| {
            let bits: Vec<_> =
                self.operands(product).iter().map(|&factor| self.graph[factor].word.bits).collect();
            bits[0].max(bits[1]) > wide || bits[0].min(bits[1]) > narrow
        };
        let users = self.users(register);
        let is_unfit = users.len() > 1 || !self.graph[source].word.signed;
        matches!(self.graph[source].op, Op::Add | Op::Sub)
            && users.iter().any(|&user| self.is_product(user) && (is_unfit || needs_several(user)))
    }

    fn is_product(&self, cell: CellId) -> bool {
        self.graph[cell].op == Op::Mul
    }

    /// The cells that read this one, directly or through slices.
    fn users(&self, cell: CellId) -> Vec<CellId> {
        let through = |reader: CellId| match self.graph[reader].op {
            Op::Slice { .. } => self.users(reader),
            _ => vec![reader],
        };
        self.readers(cell).flat_map(through).collect()
    }
}
