//! Value change dumps of a running simulator.

use std::io::{self, BufWriter, Write};

use fftsmith_netlist::{CellId, CellOp, ModuleId, Netlist};
use vcd::{IdCode, ReferenceIndex, SimulationCommand, TimescaleUnit, Value, VarType};

use super::lower::Machine;
use super::program::{Effort, Program};
use super::state::StateSlot;
use super::{Error, Simulator};

/// In nanoseconds.
const CLOCK_PERIOD: u64 = 10;

/// A variable of the dump: one signal, or the fields of a port side by side.
struct Trace {
    code: IdCode,
    /// Lowest first, each with the number of bits that it fills.
    parts: Vec<(StateSlot, u32)>,
    /// The parts as last written.
    shown: Vec<i128>,
}

/// Writes the clock, the reset, the ports and every named signal as a VCD file, with a scope for each module.
///
/// Cycle `n` shows from `10 n` ns, and the clock rises at its end, so registers change on the rising edge.
pub struct Waveform<W: Write> {
    writer: vcd::Writer<BufWriter<W>>,
    /// Computes the signals that the simulator itself does not keep.
    probe: Program,
    clock: IdCode,
    reset: Option<IdCode>,
    traces: Vec<Trace>,
    was_in_reset: bool,
    cycles: u64,
}

impl<W: Write> Waveform<W> {
    /// Writes the header, with `name` as the top scope. `simulator` is the one to record, built from `netlist`.
    pub fn new(netlist: &Netlist, simulator: &mut Simulator, name: &str, out: W) -> Result<Self, Error> {
        simulator.edge.show_everything(&mut simulator.state);
        // Lowering again finds the same places, and the probe's own go after all that the simulator uses.
        let mut machine = Machine::new(netlist)?;
        machine.layout.bytes = machine.layout.bytes.max(simulator.state.len());

        let mut writer = vcd::Writer::new(BufWriter::new(out));
        writer.timescale(1, TimescaleUnit::NS)?;
        writer.add_module(&token(name))?;
        let clock = writer.add_wire(1, "aclk")?;
        let reset = netlist.has_reset.then(|| writer.add_wire(1, "aresetn")).transpose()?;
        let (mut traces, mut updates) = (Vec::new(), Vec::new());
        // In the order of their paths, each module comes right after those round it.
        let mut modules: Vec<_> = (0..).map(ModuleId).zip(variables(netlist)).collect();
        modules.sort_by_cached_key(|(id, _)| {
            id.outwards(&netlist.modules).collect::<Vec<_>>().into_iter().rev().collect::<Vec<_>>()
        });
        let mut depth = 0;
        for (id, variables) in modules {
            let path = id.path(&netlist.modules);
            if let Some(name) = path.last() {
                (path.len()..=depth).try_for_each(|_| writer.upscope())?;
                writer.add_module(&token(name))?;
                depth = path.len();
            }
            for (name, parts) in variables {
                let bits: u32 = parts.iter().map(|part| part.1).sum();
                let range = (bits > 1).then(|| ReferenceIndex::Range(bits as i32 - 1, 0));
                let code = writer.add_var(VarType::Wire, bits, &token(name), range)?;
                let (places, needed) = machine.observe(parts.iter().map(|part| part.0));
                updates.extend(needed);
                let parts = places.into_iter().zip(parts.iter().map(|part| part.1)).collect();
                traces.push(Trace { code, parts, shown: Vec::new() });
            }
        }
        (0..=depth).try_for_each(|_| writer.upscope())?;
        writer.enddefinitions()?;

        let probe = Program::compile(&machine.nodes, &updates, &mut machine.layout, Effort::DEFAULT)?;
        simulator.state.resize(machine.layout.bytes, 0);
        Ok(Self { writer, probe, clock, reset, traces, was_in_reset: false, cycles: 0 })
    }

    /// Records one cycle. Call it once the inputs are set, just before [`Simulator::tick`].
    pub fn record(&mut self, simulator: &mut Simulator) -> io::Result<()> {
        self.probe.run(&mut simulator.state);
        let is_first = self.cycles == 0;
        self.writer.timestamp(self.cycles * CLOCK_PERIOD)?;
        if is_first {
            self.writer.begin(SimulationCommand::Dumpvars)?;
        }
        // No edge comes before the first cycle.
        self.writer.change_scalar(self.clock, !is_first)?;
        let has_changed = std::mem::replace(&mut self.was_in_reset, simulator.in_reset) != simulator.in_reset;
        if let Some(reset) = self.reset.filter(|_| has_changed || is_first) {
            self.writer.change_scalar(reset, !simulator.in_reset)?;
        }
        for trace in &mut self.traces {
            trace.write_change(&simulator.state, &mut self.writer)?;
        }
        if is_first {
            self.writer.end()?;
        } else {
            self.writer.timestamp(self.cycles * CLOCK_PERIOD + CLOCK_PERIOD / 2)?;
            self.writer.change_scalar(self.clock, false)?;
        }
        self.cycles += 1;
        Ok(())
    }

    /// Ends the last cycle with its edge and flushes. Dropping a waveform instead would hide a failed write.
    pub fn finish(mut self) -> io::Result<()> {
        self.writer.timestamp(self.cycles * CLOCK_PERIOD)?;
        self.writer.change_scalar(self.clock, self.cycles > 0)?;
        self.writer.flush()
    }
}

impl Trace {
    fn write_change(&mut self, state: &[u8], writer: &mut vcd::Writer<impl Write>) -> io::Result<()> {
        let values = self.parts.iter().map(|(place, _)| place.read(state));
        if values.clone().eq(self.shown.iter().copied()) {
            return Ok(());
        }
        self.shown.clear();
        self.shown.extend(values);
        if let [(_, 1)] = self.parts[..] {
            return writer.change_scalar(self.code, self.shown[0] != 0);
        }
        let highest_first = self.parts.iter().zip(&self.shown).rev().flat_map(|(&(_, bits), &value)| {
            (0..bits).rev().map(move |bit| Value::from(value.unbounded_shr(bit) & 1 == 1))
        });
        writer.change_vector(self.code, highest_first)
    }
}

/// A name, and the cells behind it with the bits that each fills.
type Variable<'a> = (&'a str, Vec<(CellId, u32)>);

/// The variables of each module. The top module's begin with the ports.
fn variables(netlist: &Netlist) -> Vec<Vec<Variable<'_>>> {
    let mut modules = vec![Vec::new(); netlist.modules.len()];
    for port in &netlist.ports {
        let fields = port.fields.iter().map(|field| (field.cell, field.bits)).collect();
        modules[ModuleId::TOP.0].push((port.name.as_str(), fields));
    }
    for (id, cell) in netlist
        .cells()
        .filter(|(_, cell)| !matches!(cell.op, CellOp::Ram(_) | CellOp::Rom(_) | CellOp::Const(_)))
    {
        let repeats_a_port = |name: &&str| cell.module == ModuleId::TOP && netlist.port(name).is_some();
        if let Some(name) = cell.name.as_deref().filter(|name| !repeats_a_port(name)) {
            modules[cell.module.0].push((name, vec![(id, cell.word.bits)]));
        }
    }
    modules
}

/// A name as one word of the file, which no reader can take for a keyword.
fn token(name: &str) -> String {
    let token = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    if token.is_empty() { "_".into() } else { token }
}
