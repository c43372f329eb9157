//! Which cells are declared as signals, and which are written inside the expression that reads them.

use fftsmith_netlist::{Border, Cell, CellId, CellOp, Direction, ModuleId, Netlist, Word};

use super::absorb::{self, Primitive};
use super::bits::{self, Bit, Run};

/// Roughly the most characters that an expression grows to by taking in its operands.
const LONGEST_EXPRESSION: usize = 96;
/// The same for wiring that several readers would each repeat.
const LONGEST_REPEATED: usize = 44;
/// A guess at the length of a name that is yet to be derived, or of a literal.
const NAME_LENGTH: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Declared, and read by name.
    Signal,
    /// Constants and bits of signals, written wherever they are read.
    Wiring,
    /// Logic written inside its only reader.
    Inline,
    /// Wiring that only one inner module reads. It is a signal there, and is written on the instance's port.
    Connection,
    /// Inside a primitive.
    Hidden,
}

/// What is decided about one cell.
#[derive(Clone)]
pub struct Entry {
    pub form: Form,
    pub operands: Vec<CellId>,
    /// The cell's bits, if it computes nothing.
    pub wiring: Option<Vec<Bit>>,
    /// Whether something outside its module reads it.
    pub leaves: bool,
    /// The primitive that is written in its place, and whether some primitive holds it.
    pub primitive: Option<Primitive>,
    pub is_absorbed: bool,
    reads: usize,
    length: usize,
    /// Whether writing the same expression in more bits extends its value.
    stretches: bool,
}

pub struct RenderPlan<'a> {
    pub netlist: &'a Netlist,
    /// Every cell, each combinational one after its operands.
    pub order: Vec<CellId>,
    /// Each module's signals, in the order of their creation.
    pub signals: Vec<Vec<CellId>>,
    /// The signals on each module's ports.
    pub borders: Vec<Border>,
    entries: Vec<Entry>,
}

impl std::ops::Index<CellId> for RenderPlan<'_> {
    type Output = Entry;

    fn index(&self, id: CellId) -> &Entry {
        &self.entries[id.index()]
    }
}

impl<'a> RenderPlan<'a> {
    pub fn new(netlist: &'a Netlist) -> Self {
        let entry = |(id, cell): (CellId, &Cell)| Entry {
            form: Form::Signal,
            operands: netlist.operands(id),
            wiring: None,
            leaves: netlist.readers(id).any(|reader| netlist.graph[reader].module != cell.module),
            primitive: absorb::primitive(netlist, id),
            is_absorbed: false,
            reads: netlist.readers(id).count(),
            length: 0,
            stretches: false,
        };
        let mut entries: Vec<Entry> = netlist.cells().map(entry).collect();
        let outputs = netlist.ports.iter().filter(|port| port.direction == Direction::Output);
        for field in outputs.flat_map(|port| &port.fields) {
            let entry = &mut entries[field.cell.index()];
            entry.reads += 1;
            entry.leaves |= netlist.graph[field.cell].module != ModuleId::TOP;
        }
        let primitives: Vec<_> = entries.iter().filter_map(|entry| entry.primitive.clone()).collect();
        for inside in
            primitives.iter().flat_map(|primitive| primitive.outputs.iter().chain(&primitive.hidden))
        {
            entries[inside.index()].is_absorbed = true;
        }
        let order = netlist.evaluation_order().expect("a valid netlist has no combinational loop");
        let mut plan =
            Self { netlist, order: Vec::new(), signals: Vec::new(), borders: netlist.borders(), entries };
        // A clocked cell may come before its operands in that order, so those wait until last.
        for clocked in [false, true] {
            for &id in order.iter().filter(|&&id| netlist.graph[id].op.is_clocked() == clocked) {
                plan.decide(id);
            }
        }
        for hidden in primitives.iter().flat_map(|primitive| &primitive.hidden) {
            plan.entries[hidden.index()].form = Form::Hidden;
        }
        plan.order = order;
        for border in &mut plan.borders {
            for side in [&mut border.inputs, &mut border.outputs] {
                side.retain(|id| plan.entries[id.index()].form != Form::Wiring);
            }
        }
        plan.signals = vec![Vec::new(); netlist.modules.len()];
        for (id, cell) in netlist.cells() {
            if plan[id].form == Form::Signal {
                plan.signals[cell.module.0].push(id);
            }
        }
        plan
    }

    pub fn cell(&self, id: CellId) -> &'a Cell {
        &self.netlist.graph[id]
    }

    pub fn word(&self, id: CellId) -> Word {
        self.cell(id).word
    }

    /// What a reader sees of a cell that is not inline, cut or extended to `count` bits.
    pub fn bits(&self, id: CellId, count: u32) -> Vec<Bit> {
        let word = self.word(id);
        let own = match &self[id] {
            Entry { form: Form::Wiring, wiring: Some(wiring), .. } => wiring.clone(),
            _ => bits::of_signal(id, word.bits),
        };
        bits::resize(own, word.signed, count)
    }

    pub fn constant(&self, id: CellId) -> Option<i128> {
        self[id].wiring.as_deref().and_then(bits::constant).map(|pattern| self.word(id).wrap(pattern))
    }

    /// Whether `word` holds every value of the cell.
    pub fn fits(&self, id: CellId, word: Word) -> bool {
        word.union(self.word(id)) == word
    }

    /// The options of a select that its index can reach.
    pub fn options(&self, id: CellId) -> &[CellId] {
        let (&index, options) = self[id].operands.split_first().expect("a select has an index");
        match self.constant(index) {
            Some(fixed) => std::slice::from_ref(&options[(fixed as usize).min(options.len() - 1)]),
            None => &options[..options.len().min(1 << self.word(index).bits)],
        }
    }

    /// Whether the cell is a select that needs a case statement.
    pub fn is_case(&self, id: CellId) -> bool {
        self.cell(id).op == CellOp::Select && self.options(id).len() > 2
    }

    /// Settles a cell whose operands are settled, but for whether it takes them in.
    fn decide(&mut self, id: CellId) {
        let cell = self.cell(id);
        let mut length = 0;
        for place in 0..self[id].operands.len() {
            let operand = self[id].operands[place];
            // The cases of a select and the ports of a clocked cell each have a line to themselves.
            if cell.op.is_clocked() || self.is_case(id) {
                length = 0;
            }
            // The halves of a parity have no meaning to be named for.
            let is_parity = cell.word == Word::BIT
                && [cell, self.cell(operand)].iter().all(|cell| cell.op == CellOp::Xor);
            if self.may_take_in(id, place)
                && (is_parity || length + self[operand].length <= LONGEST_EXPRESSION)
            {
                self.entries[operand.index()].form = Form::Inline;
            }
            length += 3 + match self[operand].form {
                Form::Signal | Form::Connection => self.name_length(operand),
                _ => self[operand].length,
            };
        }
        let wiring = self.wiring(id);
        let mut form = Form::Signal;
        if let Some(wiring) = &wiring {
            let run_length = |run: &Run| match *run {
                Run::Fixed { .. } => 6,
                Run::Part { signal, .. } | Run::Copies { signal, .. } => self.name_length(signal) + 6,
            };
            length = bits::runs(wiring).iter().map(run_length).sum();
            let longest = if self[id].reads > 1 { LONGEST_REPEATED } else { LONGEST_EXPRESSION };
            if bits::constant(wiring).is_some()
                || cell.name.is_none() && !self[id].leaves && length <= longest
            {
                form = Form::Wiring;
            } else if cell.name.is_none() && self.only_inner_reader(id).is_some() {
                form = Form::Connection;
            }
        }
        let stretches = self.stretches(id);
        let entry = &mut self.entries[id.index()];
        (entry.form, entry.wiring, entry.length, entry.stretches) = (form, wiring, length, stretches);
    }

    /// The module, directly inside the cell's own, that has all of the cell's readers and a name for it.
    fn only_inner_reader(&self, id: CellId) -> Option<ModuleId> {
        let (home, modules) = (self.cell(id).module, &self.netlist.modules[..]);
        let entered = |reader: CellId| {
            self.cell(reader).module.outwards(modules).find(|inner| modules[inner.0].parent == home)
        };
        let inner = entered(self.netlist.readers(id).next()?)?;
        let inside = self.netlist.readers(id).filter(|&reader| entered(reader) == Some(inner));
        (inside.count() == self[id].reads && modules[inner.0].port_names.contains_key(&id)).then_some(inner)
    }

    fn name_length(&self, id: CellId) -> usize {
        self.cell(id).name.as_ref().map_or(NAME_LENGTH, String::len)
    }

    /// Verilog sizes an expression by its context, so an operand may go inline only where that is its own width.
    fn may_take_in(&self, reader: CellId, place: usize) -> bool {
        let operands = &self[reader].operands;
        let id = operands[place];
        let (cell, entry) = (self.cell(id), &self[id]);
        if cell.name.is_some()
            || self[reader].is_absorbed
            || entry.reads != 1
            || entry.leaves
            || entry.wiring.is_some()
            || self.is_case(id)
        {
            return false;
        }
        let Cell { op: reading, word: result, .. } = self.cell(reader);
        let is_whole_statement = matches!(reading, CellOp::Register { .. }) && place == 0;
        let is_as_wide =
            |&operand: &CellId| self.word(operand).bits >= cell.word.bits || self.constant(operand).is_some();
        let nests = match cell.op {
            CellOp::Input | CellOp::Field(_) => return false,
            CellOp::Mul => false,
            CellOp::Add | CellOp::Sub => entry.operands.len() == 2 && entry.operands.iter().all(is_as_wide),
            _ => true,
        };
        let has_room = match (reading, place) {
            (CellOp::Slice { .. } | CellOp::Mul | CellOp::Rom(_), _) => false,
            (CellOp::Add, 2) | (CellOp::Select, 0) | (CellOp::Concat, _) => true,
            (CellOp::Register { .. } | CellOp::ShiftRegister { .. } | CellOp::Ram(_), _) => true,
            (CellOp::Equal | CellOp::Less, _) => {
                self.word(operands[0]).union(self.word(operands[1])).bits == cell.word.bits
            }
            // Yosys feeds a carry chain directly from the narrower operand of a sum. A select in the sum's full
            // width leaves that place to the other operand, and merges into the chain's own lookup tables.
            (CellOp::Add | CellOp::Sub, _) if entry.stretches => cell.word.bits <= result.bits,
            _ => cell.word.bits == result.bits,
        };
        has_room && (nests || is_whole_statement)
    }

    fn stretches(&self, id: CellId) -> bool {
        let Cell { op, word, .. } = self.cell(id);
        let passes = |&operand: &CellId| {
            self.fits(operand, *word) && (self[operand].form != Form::Inline || self[operand].stretches)
        };
        match op {
            CellOp::Select => self.options(id).iter().all(passes),
            CellOp::Not => word.signed && self[id].operands.iter().all(passes),
            _ => false,
        }
    }

    fn wiring(&self, id: CellId) -> Option<Vec<Bit>> {
        let Cell { op, word, .. } = self.cell(id);
        let whole = |operand: CellId| self.bits(operand, self.word(operand).bits);
        match (op, &self[id].operands[..]) {
            (CellOp::Const(value), _) => Some(bits::of_constant(*value, word.bits)),
            (CellOp::Slice { offset }, &[source]) => {
                let kept = whole(source).split_off(*offset as usize);
                Some(bits::resize(kept, self.word(source).signed, word.bits))
            }
            (CellOp::Concat, parts) if parts.iter().all(|&part| self[part].form != Form::Inline) => {
                Some(parts.iter().flat_map(|&part| whole(part)).collect())
            }
            (CellOp::Less, &[a, b]) if self.is_never_less(a, b) => Some(bits::of_constant(0, 1)),
            _ => None,
        }
    }

    /// Lint objects to an unsigned comparison with either end of the range.
    fn is_never_less(&self, a: CellId, b: CellId) -> bool {
        let common = self.word(a).union(self.word(b));
        !common.signed && (self.constant(b) == Some(0) || self.constant(a) == Some(common.wrap(-1)))
    }
}
