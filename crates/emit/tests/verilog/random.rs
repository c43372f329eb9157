//! Random netlists, built cell by cell so that they hold what no builder would make.

use fastrand::Rng;
use fftsmith_netlist::{
    Cell, CellId, CellOp, Direction, Module, ModuleId, Netlist, Port, PortField, Ram, Rom, Storage,
    Technology, Word,
};

/// Mostly names that cannot be used as they are.
const NAMES: [&str; 12] =
    ["sum", "sum", "wire", "logic", "delete", "aclk", "unused", "core", "u_first", "in0", "first_sum", "2 a"];

/// A value for `bits` bits, often at the edge of their range.
pub fn value(random: &mut Rng, bits: u32) -> i128 {
    let top = 1 << (bits - 1);
    [0, 1, -1, top, !top].get(random.usize(..12)).copied().unwrap_or_else(|| random.i128(..))
}

struct Maker<'a> {
    random: &'a mut Rng,
    netlist: Netlist,
    module: ModuleId,
    inputs: Vec<CellId>,
    readable: Vec<CellId>,
}

pub fn netlist(random: &mut Rng, technology: Technology, outputs: usize) -> Netlist {
    let module =
        |name: &str| Module { name: name.into(), purpose: format!("The {name} part."), ..Module::default() };
    let modules = ["", "first", "second", "third", "empty"].map(module).into();
    let netlist = Netlist {
        graph: Default::default(),
        modules,
        ports: Vec::new(),
        technology,
        has_reset: true,
        powers_up_reset: false,
    };
    let mut maker =
        Maker { random, netlist, module: ModuleId::TOP, inputs: Vec::new(), readable: Vec::new() };
    for port in 0..16 {
        let words = [maker.word(), maker.word()];
        let cells: Vec<_> =
            words[..1 + port % 2].iter().map(|&word| maker.named(CellOp::Input, word, &[])).collect();
        maker.inputs.extend(&cells);
        maker.port(format!("in{port}"), Direction::Input, &cells);
    }
    maker.readable = maker.inputs.clone();
    for port in 0..outputs {
        maker.module = ModuleId(maker.random.usize(..4));
        let mut cells = maker.clocked();
        maker.readable.extend(&cells);
        if port % 8 == 0 {
            let word = maker.word();
            cells = vec![maker.cell(CellOp::Not, word, &cells[..1])];
        }
        maker.port(format!("out{port}"), Direction::Output, &cells);
    }
    maker.netlist
}

impl Maker<'_> {
    /// Widths cluster, because equal and nearly equal ones are written differently.
    fn word(&mut self) -> Word {
        let bits = [1, 1, 2, 7, 8, 8, 8, 9, 9, 16, 127, 128].get(self.random.usize(..14)).copied();
        Word { bits: bits.unwrap_or_else(|| self.random.u32(1..=128)), signed: self.random.bool() }
    }

    fn near(&mut self, word: Word) -> Word {
        match self.random.u8(..6) {
            0..3 => word,
            3 | 4 => word.with_bits((word.bits - 1).max(1)),
            _ => self.word(),
        }
    }

    fn port(&mut self, name: String, direction: Direction, cells: &[CellId]) {
        let padding = self.random.u32(..2) * 3;
        let field = |&cell: &CellId| PortField {
            cell,
            bits: (self.netlist.graph[cell].word.bits + padding).min(128),
        };
        let fields = cells.iter().map(field).collect();
        self.netlist.ports.push(Port { name, direction, purpose: String::new(), fields });
    }

    fn cell(&mut self, op: CellOp, word: Word, operands: &[CellId]) -> CellId {
        let id = self.netlist.graph.add_node(Cell { op, word, module: self.module, name: None });
        for (place, &operand) in (0..).zip(operands) {
            self.netlist.graph.add_edge(operand, id, place);
        }
        id
    }

    fn named(&mut self, op: CellOp, word: Word, operands: &[CellId]) -> CellId {
        let id = self.cell(op, word, operands);
        let mut name = NAMES[self.random.usize(..NAMES.len())].to_owned();
        if self
            .netlist
            .cells()
            .any(|(_, cell)| cell.module == self.module && cell.name.as_ref() == Some(&name))
        {
            name = format!("s{}", id.index());
        }
        self.netlist.graph[id].name = Some(name);
        id
    }

    /// Bits of an input, which are never undefined.
    fn control(&mut self, word: Word) -> CellId {
        let wide = self.inputs.iter().copied().filter(|&id| self.netlist.graph[id].word.bits >= word.bits);
        let input = self.random.choice(wide.collect::<Vec<_>>()).unwrap();
        self.cell(CellOp::Slice { offset: 0 }, word, &[input])
    }

    fn enable(&mut self) -> CellId {
        let sides = [self.control(Word::BIT), self.control(Word::BIT)];
        if self.random.bool() {
            self.cell(CellOp::Or, Word::BIT, &sides)
        } else {
            self.cell(CellOp::Const(1), Word::BIT, &[])
        }
    }

    fn clocked(&mut self) -> Vec<CellId> {
        let (word, enable) = (self.word(), self.enable());
        let storage = [Storage::Any, Storage::Distributed, Storage::Block][self.random.usize(..3)];
        let fields = [word, self.word(), self.word()][..self.random.usize(1..=3)].to_vec();
        let memory = match self.random.u8(..24) {
            0 => {
                let depth = [1, 2, 7, 64, 65, 250, 500][self.random.usize(..7)];
                let column = |word: &Word| (0..depth).map(|_| word.wrap(self.random.i128(..))).collect();
                let rom =
                    Rom { columns: fields.iter().map(column).collect(), fields: fields.clone(), storage };
                let address = self.control(Word::index(depth));
                self.named(CellOp::Rom(rom), Word::BIT, &[address, enable])
            }
            1 => {
                let depth = self.random.usize(1..=5);
                let address = Word::index(depth);
                let mut operands = vec![self.control(address), enable, self.control(address), self.enable()];
                operands.extend(fields.iter().map(|&field| self.logic(field, 1)));
                let ram = Ram { depth, fields: fields.clone(), storage, reads_while_writing: true };
                self.named(CellOp::Ram(ram), Word::BIT, &operands)
            }
            kind => {
                let operands = [self.logic(word, 3), enable];
                let reset = (kind < 8).then(|| word.wrap(value(self.random, word.bits)));
                let (op, count) = match kind {
                    2 | 3 => (CellOp::ShiftRegister { depth: kind.into() }, 2),
                    _ => (CellOp::Register { reset }, self.random.usize(1..=2)),
                };
                return vec![self.named(op, word, &operands[..count])];
            }
        };
        // Of three fields, the first goes unread.
        (fields.len() / 3..fields.len())
            .map(|field| self.named(CellOp::Field(field), fields[field], &[memory]))
            .collect()
    }

    /// A tree of combinational cells in `word`, over the signals that exist.
    fn logic(&mut self, word: Word, depth: u32) -> CellId {
        if depth == 0 || self.random.u8(..6) == 0 {
            let pool = if self.random.u8(..4) == 0 { &self.readable } else { &self.inputs };
            let source = pool[self.random.usize(..pool.len())];
            let own = self.netlist.graph[source].word;
            let offset = self.random.u32(..own.bits) * self.random.u32(..2);
            return if own == word { source } else { self.cell(CellOp::Slice { offset }, word, &[source]) };
        }
        let (a, b) = (self.near(word), self.near(word));
        let (op, words) = match self.random.u8(..16) {
            0 => (CellOp::Add, vec![a, b, Word::BIT]),
            1 | 2 => (CellOp::Sub, vec![a, b]),
            3 | 4 => (CellOp::Mul, vec![a, Word { signed: a.signed, ..b }]),
            5 | 6 => ([CellOp::And, CellOp::Or, CellOp::Xor][self.random.usize(..3)].clone(), vec![a, b]),
            7 => (CellOp::Not, vec![a]),
            8 | 9 => (CellOp::Select, vec![Word::BIT, a, b]),
            10 => {
                let index = Word::unsigned(self.random.u32(1..=3));
                (CellOp::Select, [index, a, b, a, word, b][..self.random.usize(3..=6)].to_vec())
            }
            11 => (CellOp::Slice { offset: self.random.u32(..a.bits) }, vec![a]),
            12 | 13 if word.bits > 1 => {
                let low = self.random.u32(1..word.bits);
                (CellOp::Concat, vec![a.with_bits(low), b.with_bits(word.bits - low)])
            }
            12.. if word == Word::BIT => {
                let a = self.word();
                let sides = [a, self.near(a)].map(|side| side.with_bits(side.bits.min(126)));
                (if self.random.bool() { CellOp::Equal } else { CellOp::Less }, sides.into())
            }
            _ => (CellOp::Add, vec![a, b]),
        };
        let constant = self.random.usize(..8);
        let operand = |(place, &word): (usize, &Word)| {
            let value = word.wrap(value(self.random, word.bits));
            if place == constant {
                self.cell(CellOp::Const(value), word, &[])
            } else {
                self.logic(word, depth - 1)
            }
        };
        let operands: Vec<_> = words.iter().enumerate().map(operand).collect();
        let id = if self.random.u8(..8) == 0 {
            self.named(op, word, &operands)
        } else {
            self.cell(op, word, &operands)
        };
        if self.random.u8(..8) == 0 {
            self.readable.push(id);
        }
        id
    }
}
