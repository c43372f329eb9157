//! Netlists put together cell by cell, with none of the builder's folding, and random ones.

use fastrand::Rng;
use fftsmith_netlist::{
    Cell, CellId, CellOp, Direction, Module, ModuleId, Netlist, Port, PortField, Ram, Rom, Storage,
    Technology, Word,
};

pub struct Sketch {
    pub netlist: Netlist,
    pub module: ModuleId,
}

impl Sketch {
    pub fn new() -> Self {
        let modules = ["", "inner"].map(|name| Module { name: name.into(), ..Module::default() }).into();
        let netlist = Netlist {
            has_reset: true,
            powers_up_reset: false,
            graph: Default::default(),
            modules,
            ports: Vec::new(),
            technology: Technology::GENERIC,
        };
        Self { netlist, module: ModuleId::TOP }
    }

    /// Each cell is named `c` and its index.
    pub fn cell(&mut self, op: CellOp, word: Word, operands: &[CellId]) -> CellId {
        let name = Some(format!("c{}", self.netlist.graph.node_count()));
        let id = self.netlist.graph.add_node(Cell { op, word, module: self.module, name });
        self.connect(id, operands);
        id
    }

    pub fn connect(&mut self, cell: CellId, operands: &[CellId]) {
        for (place, &operand) in (0..).zip(operands) {
            self.netlist.graph.add_edge(operand, cell, place);
        }
    }

    pub fn input(&mut self, name: &str, words: &[Word]) -> Vec<CellId> {
        let cells: Vec<_> = words.iter().map(|&word| self.cell(CellOp::Input, word, &[])).collect();
        self.port(name, Direction::Input, &cells);
        cells
    }

    /// Fields wider than a bit are padded to whole bytes.
    pub fn port(&mut self, name: &str, direction: Direction, cells: &[CellId]) {
        let padded = |bits: u32| if bits == 1 { 1 } else { bits.next_multiple_of(8) };
        let fields =
            cells.iter().map(|&cell| PortField { cell, bits: padded(self.word(cell).bits) }).collect();
        self.netlist.ports.push(Port { name: name.into(), direction, purpose: String::new(), fields });
    }

    pub fn word(&self, cell: CellId) -> Word {
        self.netlist.graph[cell].word
    }
}

/// Often one of the word's extremes.
pub fn random_value(random: &mut Rng, word: Word) -> i128 {
    let top = 1 << (word.bits - 1);
    word.wrap(*[0, 1, -1, top, !top].get(random.usize(..12)).unwrap_or(&random.i128(..)))
}

/// A tangle of every kind of cell, with input port `in` and all of its state on output port `out`.
pub fn random_netlist(seed: u64) -> Netlist {
    let widest = [12, 64, 128, 128][seed as usize % 4];
    let mut tangle =
        Tangle { sketch: Sketch::new(), random: Rng::with_seed(seed), signals: Vec::new(), widest };
    let mut words: Vec<Word> = (0..5).map(|_| tangle.word(64)).collect();
    words.extend([Word::BIT; 2]);
    let inputs = tangle.sketch.input("in", &words);
    tangle.sketch.module = ModuleId(1);

    let clocked: Vec<CellId> = (0..24).map(|_| tangle.clocked()).collect();
    let state = tangle.signals.clone();
    // Logic that is made before the inputs join the signals may drive outputs.
    let mut shown: Vec<CellId> = (0..12).map(|_| tangle.logic()).collect();
    shown.truncate(6);
    tangle.signals.extend(&inputs);
    for _ in 0..70 {
        tangle.logic();
    }

    let mut enables = inputs[5..].to_vec();
    enables.push(tangle.sketch.cell(CellOp::Const(i128::from(seed % 8 != 7)), Word::BIT, &[]));
    enables.push(tangle.signal_of(Word::BIT));
    enables.extend(state.iter().filter(|&&cell| tangle.sketch.word(cell) == Word::BIT));
    enables.truncate(tangle.random.usize(1..8));
    for cell in clocked {
        tangle.feed(cell, &enables);
    }

    let mut outputs = Vec::new();
    for cell in state.into_iter().chain(shown) {
        match tangle.sketch.word(cell).bits {
            ..=64 => outputs.push(cell),
            _ => outputs.extend(
                [0, 64].map(|offset| tangle.sketch.cell(CellOp::Slice { offset }, Word::signed(64), &[cell])),
            ),
        }
    }
    tangle.sketch.port("out", Direction::Output, &outputs);
    tangle.sketch.netlist
}

struct Tangle {
    sketch: Sketch,
    random: Rng,
    signals: Vec<CellId>,
    widest: u32,
}

impl Tangle {
    fn word(&mut self, most_bits: u32) -> Word {
        let edges = [1, 1, 2, 31, 32, 33, 63, 64, 65, 127, 128];
        let most_bits = most_bits.min(self.widest);
        let bits = *edges.get(self.random.usize(..24)).unwrap_or(&self.random.u32(1..=most_bits));
        Word { bits: bits.min(most_bits), signed: self.random.bool() }
    }

    /// Often a recent one, which makes long chains of logic.
    fn signal(&mut self) -> CellId {
        let first = if self.random.bool() { self.signals.len() - 6 } else { 0 };
        self.signals[self.random.usize(first..self.signals.len())]
    }

    /// Often a signal as it is, which makes registers that swap or hold.
    fn signal_of(&mut self, word: Word) -> CellId {
        let same = self.signals.iter().copied().filter(|&signal| self.sketch.word(signal) == word);
        match self.random.choice(same.collect::<Vec<_>>()) {
            Some(signal) if self.random.u8(..3) == 0 => signal,
            _ => {
                let whole = self.signal();
                let offset = self.random.u32(..self.sketch.word(whole).bits) * u32::from(self.random.bool());
                self.sketch.cell(CellOp::Slice { offset }, word, &[whole])
            }
        }
    }

    fn signal_within(&mut self, most_bits: u32) -> CellId {
        let word = self.word(most_bits);
        self.signal_of(word)
    }

    fn logic(&mut self) -> CellId {
        let (a, b) = (self.signal(), self.signal());
        let (left, right) = (self.sketch.word(a), self.sketch.word(b));
        // Near the operands' width is where a result only just fits, or only just does not.
        let near = (left.union(right).bits + self.random.u32(..3)).saturating_sub(1).clamp(1, self.widest);
        let mut word = self.word(128);
        word.bits = if self.random.bool() { near } else { word.bits };
        let (op, operands) = match self.random.u8(..16) {
            0 => (CellOp::Const(random_value(&mut self.random, word)), vec![]),
            1 => (CellOp::Add, vec![a, b]),
            2 => (CellOp::Add, vec![a, b, self.signal_of(Word::BIT)]),
            3 => (CellOp::Sub, vec![a, b]),
            4 | 5 => {
                if self.random.bool() {
                    word.bits = (left.bits + right.bits - self.random.u32(..2)).min(self.widest);
                }
                (CellOp::Mul, vec![a, self.signal_of(Word { signed: left.signed, ..right })])
            }
            choice @ 6..=8 => {
                ([CellOp::And, CellOp::Or, CellOp::Xor][usize::from(choice - 6)].clone(), vec![a, b])
            }
            9 => (CellOp::Not, vec![a]),
            choice @ (10 | 11) => {
                word = Word::BIT;
                let as_they_are = left.union(right).bits < 128;
                let operands = if as_they_are {
                    vec![a, b]
                } else {
                    vec![self.signal_within(126), self.signal_within(126)]
                };
                (if choice == 10 { CellOp::Equal } else { CellOp::Less }, operands)
            }
            12 => {
                let index = Word::unsigned(self.random.u32(1..4));
                let mut operands = vec![self.signal_of(index), a, b];
                operands.extend((0..self.random.u8(..4)).map(|_| self.signal()));
                (CellOp::Select, operands)
            }
            13 => (CellOp::Slice { offset: self.random.u32(..left.bits) }, vec![a]),
            14 => {
                let parts = self.digits_of(a);
                word.bits = parts.iter().map(|&part| self.sketch.word(part).bits).sum();
                (CellOp::Concat, parts)
            }
            _ => {
                let count = self.random.u32(2..5);
                let parts: Vec<CellId> = (0..count).map(|_| self.signal_within(128 / count)).collect();
                word.bits = parts.iter().map(|&part| self.sketch.word(part).bits).sum();
                (CellOp::Concat, parts)
            }
        };
        self.add_signal(op, word, &operands)
    }

    /// Slices of one signal, mostly single bits and mostly each next to the last, as addresses are built.
    fn digits_of(&mut self, whole: CellId) -> Vec<CellId> {
        let bits = self.sketch.word(whole).bits;
        let (mut offset, mut ascends) = (self.random.u32(..bits), self.random.bool());
        let count = self.random.u32(2..24);
        let digit = |_| {
            let word =
                Word { bits: 1 + u32::from(self.random.u8(..12) == 0), signed: self.random.u8(..4) == 0 };
            let part = self.sketch.cell(CellOp::Slice { offset }, word, &[whole]);
            ascends ^= self.random.u8(..12) == 0;
            offset = (offset + if ascends { word.bits } else { bits - 1 }) % bits;
            part
        };
        (0..count).map(digit).collect()
    }

    fn add_signal(&mut self, op: CellOp, word: Word, operands: &[CellId]) -> CellId {
        let cell = self.sketch.cell(op, word, operands);
        self.signals.push(cell);
        cell
    }

    /// A clocked cell that still lacks its operands.
    fn clocked(&mut self) -> CellId {
        let repeated = self.signals.last().filter(|_| self.random.bool()).map(|&cell| self.sketch.word(cell));
        let word = repeated.unwrap_or_else(|| self.word(128));
        let (depth, storage) = (self.random.usize(1..10), Storage::Any);
        let fields = vec![word, self.word(128)];
        let op = match self.random.u8(..10) {
            0 => CellOp::Ram(Ram { depth, fields: fields.clone(), storage, reads_while_writing: true }),
            1 => {
                let column = |&word| (0..depth).map(|_| random_value(&mut self.random, word)).collect();
                CellOp::Rom(Rom {
                    columns: fields.iter().map(column).collect(),
                    fields: fields.clone(),
                    storage,
                })
            }
            2 | 3 => return self.add_signal(CellOp::ShiftRegister { depth: depth + 1 }, word, &[]),
            choice => {
                let reset = (choice < 7).then(|| random_value(&mut self.random, word));
                return self.add_signal(CellOp::Register { reset }, word, &[]);
            }
        };
        let memory = self.sketch.cell(op, Word::BIT, &[]);
        for (field, word) in fields.into_iter().enumerate() {
            self.add_signal(CellOp::Field(field), word, &[memory]);
        }
        memory
    }

    fn feed(&mut self, id: CellId, enables: &[CellId]) {
        let cell = self.sketch.netlist.graph[id].clone();
        let [enable, write_enable] = [(); 2].map(|()| enables[self.random.usize(..enables.len())]);
        let operands = match cell.op {
            CellOp::Rom(rom) => vec![self.signal_of(Word::index(rom.depth())), enable],
            CellOp::Ram(ram) => {
                let [read, other] = [(); 2].map(|()| self.signal_of(Word::index(ram.depth)));
                let mut operands =
                    vec![read, enable, if self.random.bool() { read } else { other }, write_enable];
                operands.extend(ram.fields.iter().map(|&word| self.signal_of(word)));
                operands
            }
            CellOp::Register { .. } if self.random.u8(..5) == 0 => vec![self.signal_of(cell.word)],
            _ => vec![self.signal_of(cell.word), enable],
        };
        self.sketch.connect(id, &operands);
    }
}
