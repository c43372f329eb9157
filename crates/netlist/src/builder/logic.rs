//! Combinational cells. Results are wide enough for any operands unless a word is given, and constants fold.

use super::{Builder, Draft, Signal};
use crate::{CellOp, Word};

impl Builder {
    pub fn constant_in(&mut self, value: i128, word: Word) -> Signal {
        self.push(CellOp::Const(word.wrap(value)), word, &[], None)
    }

    pub fn constant(&mut self, value: i128) -> Signal {
        self.constant_in(value, Word::holding(value, value))
    }

    pub fn as_constant(&self, signal: Signal) -> Option<i128> {
        match self.nodes[signal.node].cell.op {
            CellOp::Const(value) => Some(value),
            _ => None,
        }
    }

    fn combine(&mut self, op: CellOp, word: Word, operands: &[Signal]) -> Signal {
        let constants: Option<Vec<_>> =
            operands.iter().map(|&operand| Some((self.as_constant(operand)?, operand.word))).collect();
        if let Some(value) = constants.and_then(|constants| op.evaluate(word, &constants)) {
            let folded = self.constant_in(value, word);
            // A parameter keeps its name in another word.
            if matches!(op, CellOp::Slice { .. }) && self.as_constant(folded) == self.as_constant(operands[0])
            {
                self.nodes[folded.node].cell.name = self.nodes[operands[0].node].cell.name.clone();
            }
            return folded;
        }
        let operands = self.align(operands);
        let time = operands.iter().find_map(|operand| operand.time);
        self.push(op, word, &operands, time)
    }

    /// `a + b` in a word that the caller has proven wide enough, or wants to wrap in.
    pub fn add_in(&mut self, a: Signal, b: Signal, word: Word) -> Signal {
        match (self.as_constant(a), self.as_constant(b)) {
            (_, Some(0)) => self.resize(a, word),
            (Some(0), _) => self.resize(b, word),
            _ if self.is_better_subtracted(a, b, word) => {
                let no_carry = self.constant(0);
                self.add_by_subtracting(a, b, no_carry, word)
            }
            _ => self.combine(CellOp::Add, word, &[a, b]),
        }
    }

    pub fn add(&mut self, a: Signal, b: Signal) -> Signal {
        let word = a.word.union(b.word);
        self.add_in(a, b, word.with_bits(word.bits + 1))
    }

    pub fn add_with_carry(&mut self, a: Signal, b: Signal, carry: Signal, word: Word) -> Signal {
        match self.as_constant(carry) {
            Some(0) => self.add_in(a, b, word),
            _ if self.is_better_subtracted(a, b, word) => self.add_by_subtracting(a, b, carry, word),
            _ => self.combine(CellOp::Add, word, &[a, b, carry]),
        }
    }

    /// Synthesis puts either operand of a sum on the carry chain's plain side, but always the first of a difference.
    /// So subtracting is what keeps a multiplexer in `b` from costing a second lookup table for each bit.
    fn is_better_subtracted(&self, a: Signal, b: Signal, word: Word) -> bool {
        let Draft { cell, operands, .. } = &self.nodes[b.node];
        let op = if cell.op == CellOp::Not { &self.nodes[operands[0]].cell.op } else { &cell.op };
        let is_wide = b.word.bits > 4 && word.bits < Word::MAX_BITS;
        self.technology.carry_has_plain_side
            && *op == CellOp::Select
            && is_wide
            && self.as_constant(a).is_none()
    }

    /// `a + b + carry` is `a - ~b - ~carry`, with the borrow in a bit of its own below the rest.
    fn add_by_subtracting(&mut self, a: Signal, b: Signal, carry: Signal, word: Word) -> Signal {
        let [a, b, carry] = self.aligned([a, b, carry]);
        let inverse = match &self.nodes[b.node] {
            Draft { cell, operands, .. }
                if cell.op == CellOp::Not && b.word.signed && cell.module == self.module =>
            {
                Signal { node: operands[0], ..b }
            }
            _ => {
                let signed = self.resize(b, b.word.union(Word::signed(1)));
                self.not(signed)
            }
        };
        let borrow = self.not(carry);
        let (minuend, subtrahend) = (self.shift_left(a, 1), self.concat(&[borrow, inverse]));
        let doubled = self.sub_in(minuend, subtrahend, word.with_bits(word.bits + 1));
        self.slice(doubled, 1, word)
    }

    pub fn sub_in(&mut self, a: Signal, b: Signal, word: Word) -> Signal {
        match self.as_constant(b) {
            Some(0) => self.resize(a, word),
            _ => self.combine(CellOp::Sub, word, &[a, b]),
        }
    }

    pub fn sub(&mut self, a: Signal, b: Signal) -> Signal {
        self.sub_in(a, b, Word::signed(a.word.union(b.word).bits + 1))
    }

    pub fn negate_in(&mut self, a: Signal, word: Word) -> Signal {
        let zero = self.constant(0);
        self.sub_in(zero, a, word)
    }

    /// `a + amount`, wrapping in the word of `a`.
    pub fn offset(&mut self, a: Signal, amount: i128) -> Signal {
        let magnitude = self.constant(amount.abs());
        if amount < 0 { self.sub_in(a, magnitude, a.word) } else { self.add_in(a, magnitude, a.word) }
    }

    /// The whole product, in one cell.
    pub fn mul(&mut self, a: Signal, b: Signal) -> Signal {
        let signed = a.word.signed || b.word.signed;
        let [a, b] = [a, b].map(|x| self.resize(x, x.word.union(Word { bits: 1, signed })));
        let word = a.word.with_bits(a.word.bits + b.word.bits);
        let [mut first, second] =
            if self.technology.wider_factor_first && b.word.bits > a.word.bits { [b, a] } else { [a, b] };
        if !signed && Some(first.word.bits) == self.technology.signed_only_width {
            self.note("Yosys would take this factor as signed. It gets a zero above it, which is a register so that it stays.");
            let zero = self.constant(0);
            let zero = self.flip_flop(zero, None, Some(1), "zero_once_running");
            first = self.concat(&[first, zero]);
        }
        let product =
            self.combine(CellOp::Mul, word.with_bits(first.word.bits + second.word.bits), &[first, second]);
        self.resize(product, word)
    }

    pub fn and(&mut self, a: Signal, b: Signal) -> Signal {
        self.bitwise(CellOp::And, a, b, -1)
    }

    pub fn or(&mut self, a: Signal, b: Signal) -> Signal {
        self.bitwise(CellOp::Or, a, b, 0)
    }

    pub fn xor(&mut self, a: Signal, b: Signal) -> Signal {
        self.bitwise(CellOp::Xor, a, b, 0)
    }

    fn bitwise(&mut self, op: CellOp, a: Signal, b: Signal, neutral: i128) -> Signal {
        let word = a.word.union(b.word);
        for (constant, other) in [(a, b), (b, a)] {
            match self.as_constant(constant) {
                Some(value) if value == word.wrap(neutral) => return self.resize(other, word),
                Some(value) if value == word.wrap(!neutral) => {
                    let same = self.resize(if op == CellOp::Xor { other } else { constant }, word);
                    return if op == CellOp::Xor { self.not(same) } else { same };
                }
                _ => {}
            }
        }
        self.combine(op, word, &[a, b])
    }

    pub fn not(&mut self, a: Signal) -> Signal {
        match &self.nodes[a.node] {
            Draft { cell, operands, .. }
                if cell.op == CellOp::Not && cell.name.is_none() && cell.module == self.module =>
            {
                Signal { node: operands[0], ..a }
            }
            _ => self.combine(CellOp::Not, a.word, &[a]),
        }
    }

    pub fn and_not(&mut self, a: Signal, b: Signal) -> Signal {
        let inverse = self.not(b);
        self.and(a, inverse)
    }

    /// The OR of all the signals, as a balanced tree; 0 for none.
    pub fn any(&mut self, signals: &[Signal]) -> Signal {
        self.tree(signals, Self::or)
    }

    /// The XOR of all the signals, as a balanced tree; 0 for none.
    pub fn parity(&mut self, signals: &[Signal]) -> Signal {
        self.tree(signals, Self::xor)
    }

    fn tree(&mut self, signals: &[Signal], join: fn(&mut Self, Signal, Signal) -> Signal) -> Signal {
        match signals {
            [] => self.constant(0),
            [only] => *only,
            _ => {
                let (low, high) = signals.split_at(signals.len() / 2);
                let (low, high) = (self.tree(low, join), self.tree(high, join));
                join(self, low, high)
            }
        }
    }

    pub fn equal(&mut self, a: Signal, b: Signal) -> Signal {
        self.combine(CellOp::Equal, Word::BIT, &[a, b])
    }

    /// Whether `a` has the given value.
    pub fn is(&mut self, a: Signal, value: i128) -> Signal {
        match (a.word, value) {
            _ if a.word.wrap(value) != value => self.constant(0),
            (Word::BIT, 1) => a,
            (Word::BIT, _) => self.not(a),
            _ => {
                let value = self.constant_in(value, a.word);
                self.equal(a, value)
            }
        }
    }

    pub fn less(&mut self, a: Signal, b: Signal) -> Signal {
        self.combine(CellOp::Less, Word::BIT, &[a, b])
    }

    /// The option that `index` counts to, or the last one.
    pub fn select(&mut self, index: Signal, options: &[Signal]) -> Signal {
        let word = options.iter().map(|option| option.word).reduce(Word::union).expect("something to select");
        let same = |a: Signal, b: Signal| {
            a == b || self.as_constant(a).is_some() && self.as_constant(a) == self.as_constant(b)
        };
        let fixed = match self.as_constant(index) {
            Some(index) => Some(options[(index as usize).min(options.len() - 1)]),
            None => options.iter().all(|&option| same(option, options[0])).then_some(options[0]),
        };
        match fixed {
            Some(option) => self.resize(option, word),
            None => self.combine(CellOp::Select, word, &[&[index], options].concat()),
        }
    }

    /// What `option` builds for the number that `index` counts to, from 0 to `count - 1`.
    pub fn select_with(
        &mut self,
        index: Signal,
        count: usize,
        mut option: impl FnMut(&mut Self, usize) -> Signal,
    ) -> Signal {
        let options: Vec<_> = (0..count).map(|number| option(self, number)).collect();
        self.select(index, &options)
    }

    /// The constant that `index` counts to, or the last one.
    pub fn select_constant(&mut self, index: Signal, values: impl IntoIterator<Item = usize>) -> Signal {
        let options: Vec<_> = values.into_iter().map(|value| self.constant(value as i128)).collect();
        self.select(index, &options)
    }

    /// `condition ? then : otherwise`
    pub fn choose(&mut self, condition: Signal, then: Signal, otherwise: Signal) -> Signal {
        self.select(condition, &[otherwise, then])
    }

    /// `condition ? a : 0`
    pub fn mask(&mut self, condition: Signal, a: Signal) -> Signal {
        let zero = self.constant_in(0, a.word);
        self.choose(condition, a, zero)
    }

    /// `condition ? ~a : a`
    pub fn invert_if(&mut self, condition: Signal, a: Signal) -> Signal {
        let [condition, a] = self.aligned([condition, a]);
        let inverse = self.not(a);
        self.choose(condition, inverse, a)
    }

    /// `floor(a / 2^offset)`, wrapped to `word`.
    pub fn slice(&mut self, a: Signal, offset: u32, word: Word) -> Signal {
        if offset == 0 && word == a.word {
            a
        } else if offset >= a.word.bits && !a.word.signed {
            self.constant_in(0, word)
        } else {
            self.combine(CellOp::Slice { offset: offset.min(a.word.bits - 1) }, word, &[a])
        }
    }

    pub fn resize(&mut self, a: Signal, word: Word) -> Signal {
        self.slice(a, 0, word)
    }

    /// The signal that `a` only extends, or else `a`.
    pub fn unextended(&self, a: Signal) -> Signal {
        let is_in_reach = |narrow: &Signal| {
            let cell = &self.nodes[narrow.node].cell;
            cell.module == self.module
                || cell.name.is_some()
                || self.port_names.contains_key(&(self.module, narrow.node))
        };
        self.extended(a).filter(is_in_reach).map_or(a, |narrow| self.unextended(narrow))
    }

    /// The signal that `a` extends, if it does no more than that.
    pub(super) fn extended(&self, a: Signal) -> Option<Signal> {
        let Draft { cell, operands, is_placeholder } = &self.nodes[a.node];
        let &node = operands.first().filter(|_| !is_placeholder && cell.op == CellOp::Slice { offset: 0 })?;
        let word = self.nodes[node].cell.word;
        (word.union(a.word) == a.word).then_some(Signal { node, word, ..a })
    }

    /// `count` bits from `offset` up, unsigned; 0 where `count` is.
    pub fn bits(&mut self, a: Signal, offset: u32, count: u32) -> Signal {
        if count == 0 { self.constant(0) } else { self.slice(a, offset, Word::unsigned(count)) }
    }

    pub fn bit(&mut self, a: Signal, offset: u32) -> Signal {
        self.bits(a, offset, 1)
    }

    /// Each bit of `a`, lowest first.
    pub fn split(&mut self, a: Signal) -> Vec<Signal> {
        (0..a.word.bits).map(|offset| self.bit(a, offset)).collect()
    }

    /// The parts side by side, the first lowest, signed if the last is; 0 for none.
    pub fn concat(&mut self, parts: &[Signal]) -> Signal {
        match parts {
            [] => self.constant(0),
            [only] => *only,
            [.., top] => {
                let word = top.word.with_bits(parts.iter().map(|part| part.word.bits).sum());
                self.combine(CellOp::Concat, word, parts)
            }
        }
    }

    /// `a * 2^amount`
    pub fn shift_left(&mut self, a: Signal, amount: u32) -> Signal {
        if amount == 0 {
            return a;
        }
        let zeros = self.constant_in(0, Word::unsigned(amount));
        self.concat(&[zeros, a])
    }

    /// `floor(a / 2^amount)`
    pub fn shift_right(&mut self, a: Signal, amount: u32) -> Signal {
        self.slice(a, amount, a.word.with_bits(a.word.bits.saturating_sub(amount).max(1)))
    }
}
