//! Combinational cells as expressions.
//!
//! Every expression has exactly the width and sign that its reader asks for, so that Verilog's rules for mixed types
//! never come into play. The one exception is a sum or product that is a whole right-hand side, and grows into it.

use fftsmith_netlist::{CellId, CellOp, Word};

use super::bits::{self, Bit, Run};
use super::module::Writer;
use super::plan::Form;
use super::text;

pub struct Expression {
    pub text: String,
    signed: bool,
    shape: ExpressionShape,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ExpressionShape {
    Atom,
    Unary,
    Binary(&'static str),
    Conditional,
}

impl Expression {
    pub fn atom(text: String, signed: bool) -> Self {
        Self { text, signed, shape: ExpressionShape::Atom }
    }

    fn literal(value: i128, word: Word) -> Self {
        let text = text::literal(value, word);
        Self {
            shape: if text.starts_with('-') { ExpressionShape::Unary } else { ExpressionShape::Atom },
            text,
            signed: word.signed,
        }
    }

    pub fn cast(self, signed: bool) -> Self {
        match (self.signed, signed) {
            (false, true) => Self::atom(format!("$signed({})", self.text), signed),
            (true, false) => Self::atom(format!("$unsigned({})", self.text), signed),
            _ => self,
        }
    }

    fn bare_if(self, is_clear: bool) -> String {
        if is_clear || self.shape == ExpressionShape::Atom { self.text } else { format!("({})", self.text) }
    }

    fn unary(operator: &str, operand: Self) -> Self {
        Self {
            signed: operand.signed,
            text: format!("{operator}{}", operand.bare_if(false)),
            shape: ExpressionShape::Unary,
        }
    }

    /// Brackets are left out only where no reader needs the table of precedence.
    fn binary(left: Self, operator: &'static str, right: Self) -> Self {
        let compares = matches!(operator, "==" | "!=" | "<");
        let is_clear = |side: &Self, is_left: bool| match (side.shape, operator) {
            (ExpressionShape::Unary, _) => !(compares && is_left),
            (ExpressionShape::Binary("+" | "-"), "+" | "-") => is_left,
            (ExpressionShape::Binary("==" | "!=" | "<"), "&&" | "||") => true,
            (ExpressionShape::Binary(inner), "&&" | "||" | "&" | "|" | "^") => inner == operator,
            _ => false,
        };
        let (signed, clear) = (left.signed && !compares, [is_clear(&left, true), is_clear(&right, false)]);
        let text = format!("{} {operator} {}", left.bare_if(clear[0]), right.bare_if(clear[1]));
        Self { text, signed, shape: ExpressionShape::Binary(operator) }
    }

    fn conditional(condition: Self, then: Self, otherwise: Self) -> Self {
        let clear = [condition.shape == ExpressionShape::Unary, then.shape != ExpressionShape::Conditional];
        let text =
            format!("{} ? {} : {}", condition.bare_if(clear[0]), then.bare_if(clear[1]), otherwise.text);
        Self { text, signed: otherwise.signed, shape: ExpressionShape::Conditional }
    }
}

impl Writer<'_> {
    /// What a cell is assigned from.
    pub fn definition(&mut self, id: CellId) -> String {
        let word = self.plan.word(id);
        match &self.plan[id].wiring {
            Some(wiring) => self.wiring(wiring, word.signed).text,
            None => self.growing(id).unwrap_or_else(|| self.logic(id, word)).text,
        }
    }

    /// A cell's value in its own word.
    pub fn value(&mut self, id: CellId) -> String {
        self.operand(id, self.plan.word(id)).text
    }

    /// A cell's value, wrapped to `word`.
    pub fn operand(&mut self, id: CellId, word: Word) -> Expression {
        match self.plan[id].form {
            Form::Inline => self.logic(id, word),
            _ if let Some(parameter) = self.named_constant(id, word) => parameter,
            _ => self.wiring(&self.plan.bits(id, word.bits), word.signed),
        }
    }

    /// A constant with a name is a parameter, unless it is as plain as 0 or 1.
    fn named_constant(&mut self, id: CellId, word: Word) -> Option<Expression> {
        let value = word.wrap(self.plan.constant(id)?);
        let name = self.plan.cell(id).name.as_ref().filter(|_| !(-1..=1).contains(&value))?;
        Some(Expression::atom(self.parameter(name, word, value)?, word.signed))
    }

    pub fn wiring(&mut self, wiring: &[Bit], signed: bool) -> Expression {
        let word = Word { bits: wiring.len() as u32, signed };
        match bits::runs(wiring)[..] {
            [Run::Fixed { value, .. }] => Expression::literal(value, word),
            [Run::Part { signal, count, .. }] if count == self.plan.word(signal).bits => {
                Expression::atom(self.read(signal, 0, count), self.plan.word(signal).signed).cast(signed)
            }
            _ => Expression::atom(text::concatenation(self.terms(wiring)), false).cast(signed),
        }
    }

    /// The terms of a concatenation of whole cells, lowest first.
    pub fn side_by_side(&mut self, parts: &[CellId]) -> Vec<String> {
        let plan = self.plan;
        let is_inline = |part: &CellId| plan[*part].form == Form::Inline;
        let mut terms = Vec::new();
        for group in parts.chunk_by(|a, b| !is_inline(a) && !is_inline(b)) {
            if is_inline(&group[0]) {
                terms.push(self.value(group[0]));
            } else {
                let wiring: Vec<_> =
                    group.iter().flat_map(|&part| plan.bits(part, plan.word(part).bits)).collect();
                terms.extend(self.terms(&wiring));
            }
        }
        terms
    }

    pub fn terms(&mut self, wiring: &[Bit]) -> Vec<String> {
        let term = |run| match run {
            Run::Fixed { value, count } => text::literal(value, Word::unsigned(count)),
            Run::Part { signal, low, count } => self.read(signal, low, count),
            Run::Copies { signal, bit, count: 1 } => self.read(signal, bit, 1),
            Run::Copies { signal, bit, count } => format!("{{{count}{{{}}}}}", self.read(signal, bit, 1)),
        };
        bits::runs(wiring).into_iter().map(term).collect()
    }

    /// A sum one bit wider than its operands, or a product, where the assignment alone can extend them.
    fn growing(&mut self, id: CellId) -> Option<Expression> {
        let plan = self.plan;
        let cell = plan.cell(id);
        let &[a, b] = &plan[id].operands[..] else { return None };
        let (operator, bits) = match cell.op {
            CellOp::Add => ("+", cell.word.bits - 1),
            CellOp::Sub if plan.constant(a) != Some(0) => ("-", cell.word.bits - 1),
            CellOp::Mul => ("*", plan.word(a).bits.max(plan.word(b).bits)),
            _ => return None,
        };
        let narrow = cell.word.with_bits(bits);
        let extends = |side: CellId| match plan.constant(side) {
            Some(value) => narrow.wrap(value) == value,
            None => plan[side].form != Form::Inline && plan.fits(side, narrow),
        };
        if !(1..=cell.word.bits).contains(&bits) || !extends(a) || !extends(b) {
            return None;
        }
        let [a, b] = [a, b].map(|side| match plan.constant(side) {
            // A minus sign is an operator, which works in the width of the whole expression.
            Some(..0) => self.operand(side, cell.word),
            _ => self.operand(side, narrow),
        });
        Some(Expression::binary(a, operator, b))
    }

    /// A cell's operation in `word`, which is as wide as its own, or wider if the cell stretches.
    fn logic(&mut self, id: CellId, word: Word) -> Expression {
        let plan = self.plan;
        let operands = &plan[id].operands[..];
        // Synthesis finds the true widths of arithmetic only where signed operands are written as signed.
        let signed = operands.iter().any(|&side| plan.word(side).signed && plan.constant(side).is_none());
        let arithmetic = Word { signed, ..word };
        let is_flag = word == Word::BIT;
        let expression = match (&plan.cell(id).op, operands) {
            (CellOp::Add, &[a, b, carry]) => {
                // Yosys takes only an unsigned bit as a carry, and only into a sum that it has not narrowed.
                let unsigned = Word::unsigned(word.bits);
                let keeps_width = [a, b].iter().any(|&side| plan[side].form == Form::Inline);
                let sum = self.pair(a, "+", b, if keeps_width { arithmetic } else { unsigned }).cast(false);
                let mut terms = vec![self.value(carry)];
                terms.extend(self.terms(&bits::of_constant(0, word.bits - 1)));
                let shape = if word.bits == 1 { ExpressionShape::Conditional } else { ExpressionShape::Atom };
                Expression::binary(
                    sum,
                    "+",
                    Expression { text: text::concatenation(terms), signed: false, shape },
                )
            }
            (CellOp::Add, &[a, b]) => self.pair(a, "+", b, arithmetic),
            (CellOp::Sub, &[a, b]) if plan.constant(a) == Some(0) => {
                Expression::unary("-", self.operand(b, arithmetic))
            }
            (CellOp::Sub, &[a, b]) => self.pair(a, "-", b, arithmetic),
            (CellOp::Mul, &[a, b]) => self.pair(a, "*", b, arithmetic),
            (CellOp::And, &[a, b]) => self.pair(a, if is_flag { "&&" } else { "&" }, b, word),
            (CellOp::Or, &[a, b]) => self.pair(a, if is_flag { "||" } else { "|" }, b, word),
            (CellOp::Xor, &[a, b]) => self.pair(a, "^", b, word),
            (CellOp::Not, &[a]) if plan[a].form == Form::Inline && plan.cell(a).op == CellOp::Equal => {
                let (left, right) = (plan[a].operands[0], plan[a].operands[1]);
                self.pair(left, "!=", right, plan.word(left).union(plan.word(right)))
            }
            (CellOp::Not, &[a]) => Expression::unary(if is_flag { "!" } else { "~" }, self.operand(a, word)),
            (CellOp::Equal, &[a, b]) => self.pair(a, "==", b, plan.word(a).union(plan.word(b))),
            (CellOp::Less, &[a, b]) => self.pair(a, "<", b, plan.word(a).union(plan.word(b))),
            (CellOp::Select, &[index, ..]) => self.choice(index, plan.options(id), word),
            (CellOp::Concat, parts) => Expression::atom(text::concatenation(self.side_by_side(parts)), false),
            (op, _) => unreachable!("{op:?} is not written as an expression"),
        };
        expression.cast(word.signed)
    }

    fn pair(&mut self, a: CellId, operator: &'static str, b: CellId, word: Word) -> Expression {
        Expression::binary(self.operand(a, word), operator, self.operand(b, word))
    }

    fn choice(&mut self, index: CellId, options: &[CellId], word: Word) -> Expression {
        let &[otherwise, then] = options else { return self.operand(options[0], word) };
        // `!c ? a : b` reads better the other way round.
        if let (Form::Inline, CellOp::Not, Word::BIT) =
            (self.plan[index].form, &self.plan.cell(index).op, self.plan.word(index))
        {
            return self.choice(self.plan[index].operands[0], &[then, otherwise], word);
        }
        let index_word = self.plan.word(index);
        let mut condition = self.operand(index, index_word);
        if index_word != Word::BIT {
            condition = Expression::binary(condition, "!=", Expression::literal(0, index_word));
        }
        Expression::conditional(condition, self.operand(then, word), self.operand(otherwise, word))
    }
}
