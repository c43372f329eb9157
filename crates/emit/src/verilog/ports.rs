//! The borders of modules: their ports, their instances and their files.

use fftsmith_netlist::{CellId, Direction, ModuleId, Netlist, Port, Word};

use super::layout::{self, Logic, Piece};
use super::library::{Definition, Use};
use super::module::Writer;
use super::plan::Form;
use super::{bits, glossary, templates, text};

/// Icarus builds a continuous assignment anew for each field that changes, so its time grows with their square.
const MOST_ASSIGNED_FIELDS: usize = 16;

/// What a module needs to know of one inside it.
pub struct Instance {
    module: ModuleId,
    definition: String,
    /// The earliest of its cells, which says where it stands in the text.
    first: CellId,
    uses_clock: bool,
    uses_reset: bool,
    /// In the order of its ports.
    inputs: Vec<CellId>,
    outputs: Vec<CellId>,
}

/// A module that stands for one cell, as far as it is a [`Definition`].
pub struct Leaf {
    pub kind: String,
    pub is_general: bool,
    pub family_kind: Option<String>,
    pub purpose: String,
}

pub fn port(kind: &str, word: Word, name: &str, purpose: &str) -> templates::PortText {
    templates::PortText { comment: text::prose(purpose), declaration: text::declaration(kind, word, name) }
}

fn clock_and_reset(uses_clock: bool, uses_reset: bool) -> impl Iterator<Item = &'static str> {
    [("aclk", uses_clock), ("aresetn", uses_reset)]
        .into_iter()
        .filter_map(|(name, used)| used.then_some(name))
}

/// Whether two ports belong on one line: the parts of a number, or the clock and what goes with it.
fn go_together(first: &str, second: &str) -> bool {
    let is_control = |name| ["aclk", "aresetn", "step"].contains(&name);
    is_control(first) && is_control(second)
        || first.strip_suffix("re").is_some_and(|stem| second.strip_suffix("im") == Some(stem))
}

fn instance_of(netlist: &Netlist, module: ModuleId) -> Use {
    Use { place: module.0, path: module.path(&netlist.modules).into_iter().map(String::from).collect() }
}

fn instance_text(module: String, name: String, connections: Vec<(String, String)>) -> String {
    let lines = connections.chunk_by(|a, b| go_together(&a.0, &b.0)).map(Vec::from).collect();
    templates::Instance { module, name, lines }.to_string()
}

impl Writer<'_> {
    /// Defines a module other than the top, which has these instances in it.
    pub fn submodule(mut self, instances: Vec<Instance>) -> Instance {
        let (plan, module) = (self.plan, &self.plan.netlist.modules[self.module.0]);
        let (signals, pieces) = self.body(instances);
        let first = pieces.iter().map(|piece| piece.0).min().expect("it has some cell");
        let mut paragraphs = layout::paragraphs(&pieces, &module.notes);

        let border = &plan.borders[self.module.0];
        let [inputs, outputs] = [&border.inputs, &border.outputs].map(|side| {
            let mut side: Vec<_> = side.iter().copied().collect();
            side.sort_by_key(|id| module.port_names.get(id).map_or(usize::MAX, |port| port.0));
            side
        });
        let mut ports: Vec<_> = clock_and_reset(self.uses_clock, self.uses_reset)
            .map(|name| port("input  wire", Word::BIT, name, ""))
            .collect();
        let meaning =
            |name| if module.parent == ModuleId::TOP { glossary::of_port(name) } else { String::new() };
        ports.extend(
            inputs
                .iter()
                .map(|&id| port("input  wire", plan.word(id), self.name(id), &meaning(self.name(id)))),
        );
        for &id in &outputs {
            let (kind, value) =
                (format!("{}output {:4}", self.attributes(id), self.kind(id)), self.power_up(id));
            ports.push(port(
                &kind,
                plan.word(id),
                &format!("{}{value}", self.name(id)),
                &meaning(self.name(id)),
            ));
        }
        let remark = glossary::of_signals(signals.iter().map(|&id| self.name(id)));
        paragraphs.splice(..0, remark.map(|remark| format!("    // {remark}")));
        let inner = signals.into_iter().filter(|id| !border.outputs.contains(id));
        let unused = self.unused(inputs.iter().copied().chain(inner));
        let text = self.text(ports, paragraphs, unused);
        let Self { module: id, uses_clock, uses_reset, .. } = self;
        let definition = self.library.define(Definition {
            kind: module.kind.clone(),
            is_general: false,
            family_kind: Some(module.kind.clone()),
            first: instance_of(plan.netlist, id),
            purpose: module.purpose.clone(),
            text,
        });
        Instance { module: id, definition, first, uses_clock, uses_reset, inputs, outputs }
    }

    /// Defines a module that stands for one cell, and returns its instance.
    pub fn leaf(
        &mut self,
        id: CellId,
        Leaf { kind, is_general, family_kind, purpose }: Leaf,
        module: templates::Module,
        connections: Vec<(String, String)>,
    ) -> String {
        let (mut instance, name) = (instance_of(self.plan.netlist, self.module), self.name(id).to_owned());
        instance.path.push(if kind.ends_with("_rom") && name != "rom" {
            format!("{name}_rom")
        } else {
            name.clone()
        });
        let definition = self.library.define(Definition {
            kind,
            is_general,
            family_kind,
            first: instance,
            purpose,
            text: module.to_string(),
        });
        instance_text(definition, self.claim(&format!("u_{name}")), connections)
    }

    /// The signals that the module declares, and its pieces in order, each with the cell that places it.
    fn body(&mut self, mut instances: Vec<Instance>) -> (Vec<CellId>, Vec<(CellId, Piece)>) {
        instances.reverse();
        let mut signals = self.plan.signals[self.module.0].clone();
        signals.extend(instances.iter().flat_map(|instance| &instance.outputs));
        let mut body: Vec<_> = self.pieces().into_iter().map(|piece| (piece.drives[0], piece)).collect();
        body.extend(instances.into_iter().map(|instance| (instance.first, self.instance(instance))));
        // The stages stand in the order in which they were begun.
        if self.module != ModuleId::TOP {
            body.sort_by_key(|(first, _)| *first);
        }
        (signals, body)
    }

    fn text(&self, ports: Vec<templates::PortText>, paragraphs: Vec<String>, unused: Vec<String>) -> String {
        let parameter = |(name, word, value): &(String, Word, i128)| {
            format!("{} = {}", text::declaration("localparam", *word, name), text::literal(*value, *word))
        };
        let parameters = self.parameters.iter().map(parameter).collect();
        templates::Module { ports, parameters, paragraphs, unused }.to_string()
    }

    /// The top module's text.
    pub fn top(mut self, instances: Vec<Instance>) -> String {
        let plan = self.plan;
        let (signals, body) = self.body(instances);

        let has_reset = plan.netlist.has_reset;
        let mut ports =
            vec![port("input  wire", Word::BIT, "aclk", "The clock. Everything happens on its rising edge.")];
        ports.extend(
            has_reset.then(|| port("input  wire", Word::BIT, "aresetn", "Synchronous reset, active low.")),
        );
        let (mut pieces, mut outputs) = (Vec::new(), Vec::new());
        for own in &plan.netlist.ports {
            let signal = own
                .fields
                .iter()
                .map(|field| field.cell)
                .find(|&id| self.is_port(id) && self.name(id) == own.name);
            let kind = match (own.direction, signal) {
                (Direction::Input, Some(_)) => "input  wire".into(),
                (Direction::Input, None) => {
                    pieces.push((own.fields[0].cell, self.unpack_port(own)));
                    "input  wire".into()
                }
                (Direction::Output, Some(id)) => {
                    self.used.insert(id, u128::MAX);
                    format!("output {:4}", self.kind(id))
                }
                (Direction::Output, None) => {
                    let (kind, piece) = self.pack_port(own);
                    outputs.push((own.fields[0].cell, piece));
                    format!("output {kind:4}")
                }
            };
            let name = own.name.clone() + &signal.map(|id| self.power_up(id)).unwrap_or_default();
            ports.push(port(&kind, Word::unsigned(own.bits()), &name, &own.purpose));
        }
        pieces.extend(body);
        let mut paragraphs = layout::paragraphs(&pieces, &[]);
        paragraphs.extend(layout::paragraphs(&outputs, &[]));

        self.spare.extend(clock_and_reset(!self.uses_clock, has_reset && !self.uses_reset).map(String::from));
        let unused = self.unused(signals);
        self.text(ports, paragraphs, unused)
    }

    fn instance(&mut self, instance: Instance) -> Piece {
        let (plan, inner) = (self.plan, instance.module.0);
        self.uses_clock |= instance.uses_clock;
        self.uses_reset |= instance.uses_reset;
        let mut connections: Vec<(String, String)> =
            clock_and_reset(instance.uses_clock, instance.uses_reset)
                .map(|name| (name.into(), name.into()))
                .collect();
        for id in instance.inputs {
            let signal = match &plan[id].wiring {
                // Yosys 0.23 fails an assertion on a port that is given a whole signal under a cast.
                Some(wiring) if plan[id].form == Form::Connection && plan.cell(id).module == self.module => {
                    text::concatenation(self.terms(wiring))
                }
                _ => self.read(id, 0, plan.word(id).bits),
            };
            connections.push((self.names.signals[inner][&id].clone(), signal));
        }
        connections.extend(
            instance.outputs.iter().map(|id| (self.names.signals[inner][id].clone(), self.name(*id).into())),
        );
        let wires: Vec<_> = instance.outputs.iter().copied().filter(|&id| !self.is_port(id)).collect();
        let are_a_pair = |a: &CellId, b: &CellId| {
            plan.word(*a) == plan.word(*b) && go_together(self.name(*a), self.name(*b))
        };
        let declaration = |wires: &[CellId]| {
            let names: Vec<_> = wires.iter().map(|&id| self.name(id)).collect();
            text::declaration("wire", plan.word(wires[0]), &names.join(", "))
        };
        let declarations = wires.chunk_by(are_a_pair).map(declaration).collect();
        let name = self.claim(&format!("u_{}", plan.netlist.modules[inner].name));
        self.piece(
            instance.outputs,
            declarations,
            Logic::Block(instance_text(instance.definition, name, connections)),
        )
    }

    fn unpack_port(&mut self, port: &Port) -> Piece {
        let (bits, mut low) = (port.bits(), 0);
        let mut statements = Vec::new();
        for field in &port.fields {
            statements.push(self.unpack(field.cell, &port.name, bits, low));
            let own = self.plan.word(field.cell).bits;
            if own < field.bits {
                self.spare.push(text::part(&port.name, bits, low + own, field.bits - own));
            }
            low += field.bits;
        }
        self.piece(port.fields.iter().map(|field| field.cell).collect(), statements, Logic::Wire)
    }

    /// Whether the port is a `wire` or a `reg`, and what drives it.
    fn pack_port(&mut self, port: &Port) -> (&'static str, Piece) {
        let wiring: Vec<_> =
            port.fields.iter().flat_map(|field| self.plan.bits(field.cell, field.bits)).collect();
        // A block that reads no signal would never run.
        let is_procedural = port.fields.len() > MOST_ASSIGNED_FIELDS && bits::constant(&wiring).is_none();
        let (kind, keyword) = if is_procedural { ("reg", "always @*") } else { ("wire", "assign") };
        let statement = format!("{keyword} {} = {}", port.name, self.wiring(&wiring, false).text);
        (kind, self.piece(Vec::new(), vec![statement], Logic::Wire))
    }
}
