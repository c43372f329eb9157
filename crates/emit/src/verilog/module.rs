//! The signals of one module, as pieces of text.

use std::collections::HashMap;

use fftsmith_netlist::{CellId, CellOp, ModuleId, Word};

use super::expression::Expression;
use super::layout::{Logic, Piece};
use super::library::Library;
use super::names::Names;
use super::plan::{Form, RenderPlan};
use super::templates::{Registers, Select};
use super::text;

/// Writes one module. Its parameters and its unused bits follow from what the text turns out to mention.
pub struct Writer<'a> {
    pub plan: &'a RenderPlan<'a>,
    pub names: &'a mut Names,
    pub library: &'a mut Library,
    pub module: ModuleId,
    /// The named constants so far, each with its word and its value.
    pub parameters: Vec<(String, Word, i128)>,
    /// For each signal, a mask of the bits that have been read.
    pub used: HashMap<CellId, u128>,
    /// The signals that the piece being written has read.
    pub reads: Vec<CellId>,
    /// Unread bits that belong to no cell: padding in ports, and fields of memories.
    pub spare: Vec<String>,
    pub uses_clock: bool,
    pub uses_reset: bool,
}

impl<'a> Writer<'a> {
    pub fn new(
        plan: &'a RenderPlan<'a>,
        names: &'a mut Names,
        library: &'a mut Library,
        module: ModuleId,
    ) -> Self {
        Self {
            plan,
            names,
            library,
            module,
            parameters: Vec::new(),
            used: HashMap::new(),
            reads: Vec::new(),
            spare: Vec::new(),
            uses_clock: false,
            uses_reset: false,
        }
    }

    pub fn claim(&mut self, wish: &str) -> String {
        self.names.scopes[self.module.0].claim(wish)
    }

    /// What this module calls a signal.
    pub fn name(&self, id: CellId) -> &str {
        &self.names.signals[self.module.0][&id]
    }

    /// The `localparam` for a named constant in this word. `None` where another value has taken the name.
    pub fn parameter(&mut self, name: &str, word: Word, value: i128) -> Option<String> {
        let name = name.to_ascii_uppercase();
        let in_word = format!("{name}_{}", word.to_string().to_ascii_uppercase());
        for wish in [name, in_word] {
            match self.parameters.iter().find(|parameter| parameter.0 == wish) {
                Some(&(_, own_word, own_value)) if (own_word, own_value) == (word, value) => {
                    return Some(wish);
                }
                Some(&(.., own_value)) if own_value != value => return None,
                Some(_) => {}
                None if self.names.scopes[self.module.0].has(&wish) => {}
                None => {
                    self.parameters.push((wish.clone(), word, value));
                    return Some(wish);
                }
            }
        }
        None
    }

    /// `count` bits of a signal, from `low` up.
    pub fn read(&mut self, id: CellId, low: u32, count: u32) -> String {
        *self.used.entry(id).or_default() |= u128::MAX >> (Word::MAX_BITS - count) << low;
        self.reads.push(id);
        let bits = self.plan.word(id).bits;
        text::part(self.name(id), bits, low, count)
    }

    /// The condition of an enable that is not always on.
    pub fn enable(&mut self, id: CellId) -> Option<String> {
        (self.plan.constant(id) != Some(1)).then(|| self.value(id))
    }

    /// Whether the list of ports declares this signal.
    pub fn is_port(&self, id: CellId) -> bool {
        match self.module {
            ModuleId::TOP => self.names.ports.contains(&id),
            module => self.plan.borders[module.0].outputs.contains(&id),
        }
    }

    /// `reg` for a signal that an always block assigns, and else `wire`.
    pub fn kind(&self, id: CellId) -> &'static str {
        let is_register =
            matches!(self.plan.cell(id).op, CellOp::Register { .. }) && !self.plan[id].is_absorbed;
        if self.is_own(id) && (is_register || self.plan.is_case(id)) { "reg" } else { "wire" }
    }

    fn is_own(&self, id: CellId) -> bool {
        self.plan.cell(id).module == self.module
    }

    /// What stands before a signal's declaration.
    pub fn attributes(&self, id: CellId) -> &'static str {
        if self.is_own(id) && self.plan.netlist.must_avoid_pre_adder(id) { "(* keep *) " } else { "" }
    }

    /// The statement that drives a wire, and declares it unless it is a port.
    pub fn assign(&mut self, id: CellId, value: &str) -> String {
        let name = self.name(id);
        if self.is_port(id) {
            format!("assign {name} = {value}")
        } else {
            format!("{} = {value}", text::declaration("wire", self.plan.word(id), name))
        }
    }

    /// What follows a signal's name in its declaration: a register's value at power-up, if it has one.
    pub fn power_up(&self, id: CellId) -> String {
        match self.plan.cell(id).op {
            CellOp::Register { reset: Some(value) }
                if self.is_own(id) && self.plan.netlist.powers_up_reset =>
            {
                format!(" = {}", text::literal(value, self.plan.word(id)))
            }
            _ => String::new(),
        }
    }

    /// The declaration of a wire that an instance drives, unless it is a port.
    pub fn declare_wire(&self, id: CellId) -> Option<String> {
        (!self.is_port(id)).then(|| text::declaration("wire", self.plan.word(id), self.name(id)))
    }

    fn declare_reg(&self, id: CellId) -> Vec<String> {
        let kind = format!("{}reg", self.attributes(id));
        let declaration = text::declaration(&kind, self.plan.word(id), self.name(id));
        if self.is_port(id) { Vec::new() } else { vec![declaration + &self.power_up(id)] }
    }

    /// Ends the piece being written.
    pub fn piece(&mut self, drives: Vec<CellId>, declarations: Vec<String>, logic: Logic) -> Piece {
        Piece { drives, reads: std::mem::take(&mut self.reads), declarations, logic }
    }

    pub fn pieces(&mut self) -> Vec<Piece> {
        let plan = self.plan;
        let mut pieces = Vec::new();
        for &id in &plan.signals[self.module.0] {
            let op = &plan.cell(id).op;
            self.uses_clock |= op.is_clocked();
            pieces.push(match op {
                // These are written with their port or their memory.
                CellOp::Input | CellOp::Field(_) => continue,
                CellOp::Register { .. } if let Some(primitive) = &plan[id].primitive => {
                    self.hard_multiplier(id, primitive)
                }
                CellOp::Register { .. } if plan[id].is_absorbed => continue,
                CellOp::Register { reset } => self.register(id, *reset),
                CellOp::ShiftRegister { depth } => self.shift_register(id, *depth as u32),
                CellOp::Ram(ram) => self.ram(id, ram),
                CellOp::Rom(rom) => self.rom(id, rom),
                _ if plan.is_case(id) => self.case(id),
                _ => {
                    let value = self.definition(id);
                    let statement = self.assign(id, &value);
                    self.piece(vec![id], vec![statement], Logic::Wire)
                }
            });
        }
        pieces
    }

    fn register(&mut self, id: CellId, reset: Option<i128>) -> Piece {
        let operands = &self.plan[id].operands;
        let name = self.name(id).to_owned();
        let next = match self.plan[operands[0]].form {
            Form::Inline => self.definition(operands[0]),
            _ => self.value(operands[0]),
        };
        let reset = reset.filter(|_| self.plan.netlist.has_reset);
        self.uses_reset |= reset.is_some();
        let reset = reset.map(|value| format!("{name} <= {}", text::literal(value, self.plan.word(id))));
        let block = Registers {
            kept: self.plan.netlist.is_multiplier_operand(id),
            enable: operands.get(1).and_then(|&enable| self.enable(enable)),
            resets: reset.into_iter().collect(),
            loads: vec![format!("{name} <= {next}")],
        };
        self.piece(vec![id], self.declare_reg(id), Logic::Register(block))
    }

    /// One wide vector, which a simulator shifts in a single operation.
    fn shift_register(&mut self, id: CellId, depth: u32) -> Piece {
        let (word, operands) = (self.plan.word(id), &self.plan[id].operands);
        let chain = self.claim(&format!("{}_chain", self.name(id)));
        let (bits, kept) = (word.bits * depth, word.bits * (depth - 1));
        let mut terms = self.side_by_side(&operands[..1]);
        terms.push(text::part(&chain, bits, 0, kept));
        let block = Registers {
            kept: false,
            enable: self.enable(operands[1]),
            resets: Vec::new(),
            loads: vec![format!("{chain} <= {}", text::concatenation(terms))],
        };
        let declarations =
            vec![text::declaration("reg", Word::unsigned(bits), &chain), self.unpack(id, &chain, bits, kept)];
        self.piece(vec![id], declarations, Logic::Register(block))
    }

    /// The statement that takes a signal from bit `low` up of an unsigned vector that is `bits` wide.
    pub fn unpack(&mut self, id: CellId, vector: &str, bits: u32, low: u32) -> String {
        let word = self.plan.word(id);
        let part = Expression::atom(text::part(vector, bits, low, word.bits), false);
        self.assign(id, &part.cast(word.signed).text)
    }

    fn case(&mut self, id: CellId) -> Piece {
        let plan = self.plan;
        let (index, options) = (plan[id].operands[0], plan.options(id));
        let values = options.iter().map(|&option| self.operand(option, plan.word(id)).text).collect();
        let arms = text::arms(values, plan.word(index));
        let index = self.value(index);
        let text = Select { target: self.name(id), index, arms }.to_string();
        self.piece(vec![id], self.declare_reg(id), Logic::Case(text))
    }

    /// The parts of the given signals that nothing has read, after the spare bits.
    pub fn unused(&mut self, signals: impl IntoIterator<Item = CellId>) -> Vec<String> {
        let mut unused = std::mem::take(&mut self.spare);
        for id in signals {
            let cell = self.plan.cell(id);
            if matches!(cell.op, CellOp::Ram(_) | CellOp::Rom(_)) {
                continue;
            }
            let used = self.used.get(&id).copied().unwrap_or(0);
            let unread: Vec<u32> = (0..cell.word.bits).filter(|bit| used >> bit & 1 == 0).collect();
            for run in unread.chunk_by(|low, high| low + 1 == *high) {
                unused.push(text::part(self.name(id), cell.word.bits, run[0], run.len() as u32));
            }
        }
        unused
    }
}
