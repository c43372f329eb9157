//! Legal, unique and telling names for modules, instances and signals.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use fftsmith_netlist::{Cell, CellId, CellOp, Direction, ModuleId, Port, Word};

use super::plan::{Form, RenderPlan};

static RESERVED: LazyLock<HashSet<&str>> = LazyLock::new(|| {
    let lines = include_str!("reserved.txt").lines().filter(|line| !line.starts_with('#'));
    lines.chain([fftsmith_graph::KEYWORDS]).flat_map(str::split_whitespace).collect()
});

/// The names in use in one place, each with the last number that was put after it.
#[derive(Default)]
pub struct Scope(HashMap<String, usize>);

impl Scope {
    pub fn reserve(&mut self, name: &str) {
        self.0.insert(name.to_owned(), 1);
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// The nearest free identifier to `wish`.
    pub fn claim(&mut self, wish: &str) -> String {
        let mut base = wish.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        if !base.starts_with(|c: char| c.is_ascii_alphabetic()) {
            base.insert_str(0, "signal_");
        }
        if RESERVED.contains(base.as_str()) {
            base += "_value";
        }
        let mut name = base.clone();
        while self.0.contains_key(&name) {
            let copies = self.0.entry(base.clone()).or_default();
            *copies += 1;
            name = format!("{base}_{copies}");
        }
        self.reserve(&name);
        name
    }
}

pub struct Names {
    /// By module, as is the next.
    pub scopes: Vec<Scope>,
    /// What it calls its own signals, its inputs, and the outputs of the modules inside it.
    pub signals: Vec<HashMap<CellId, String>>,
    /// The signals that are themselves a port of the top module.
    pub ports: HashSet<CellId>,
}

impl Names {
    pub fn new(plan: &RenderPlan, core: &str) -> Self {
        let modules = &plan.netlist.modules;
        let scope = |_| Scope(["aclk", "aresetn", "unused", core].map(|taken| (taken.into(), 1)).into());
        let (scopes, signals) = (modules.iter().map(scope).collect(), vec![HashMap::new(); modules.len()]);
        let mut names = Self { scopes, signals, ports: HashSet::new() };
        for port in &plan.netlist.ports {
            names.scopes[ModuleId::TOP.0].reserve(&port.name);
            if let Some(id) = whole_port(plan, port)
                && names.ports.insert(id)
            {
                names.signals[ModuleId::TOP.0].insert(id, port.name.clone());
            }
        }
        // Names that the architecture gave go first, so that no other displaces one.
        for (module, border) in plan.borders.iter().enumerate() {
            for &id in border.inputs.iter().chain(&border.outputs).chain(&plan.signals[module]) {
                let (cell, port) = (plan.cell(id), modules[module].port_names.get(&id));
                if let Some(name) =
                    port.map(|port| &port.1).or(cell.name.as_ref().filter(|_| cell.module.0 == module))
                {
                    names.give(ModuleId(module), id, std::slice::from_ref(name));
                }
            }
        }
        names.derive(plan);
        // An output is called after its instance, and an input as it is called outside.
        for (module, border) in plan.borders.iter().enumerate().rev() {
            for &id in &border.outputs {
                let wish = format!("{}_{}", modules[module].name, names.signals[module][&id]);
                names.give(modules[module].parent, id, &[wish]);
            }
        }
        for (module, border) in plan.borders.iter().enumerate() {
            for &id in &border.inputs {
                if let Some(outer) = names.signals[modules[module].parent.0].get(&id).cloned() {
                    names.give(ModuleId(module), id, &[outer.clone(), format!("outer_{outer}")]);
                }
            }
        }
        names
    }

    /// Gives a signal that has no name in a module the first of the `wishes` that is free there.
    fn give(&mut self, module: ModuleId, id: CellId, wishes: &[String]) {
        let scope = &mut self.scopes[module.0];
        self.signals[module.0].entry(id).or_insert_with(|| {
            let free = wishes.iter().find(|wish| !scope.has(wish));
            match free.unwrap_or(&wishes[0]) {
                // That is how instances are named, and no signal may hide the one that it is in.
                wish if wish.starts_with("u_") => scope.claim(&format!("signal_{wish}")),
                wish => scope.claim(wish),
            }
        });
    }

    /// An unnamed signal is called after what it feeds, and the part that it plays there. Readers are named first.
    fn derive(&mut self, plan: &RenderPlan) {
        let netlist = plan.netlist;
        // For each cell: the named signal that it ends up in, and the nearest signal on the way there.
        let mut owners: Vec<_> =
            netlist.cells().map(|(_, cell)| cell.name.clone().map(|name| [name.clone(), name])).collect();
        for port in &netlist.ports {
            for field in &port.fields {
                owners[field.cell.index()].get_or_insert_with(|| [port.name.clone(), port.name.clone()]);
            }
        }
        for &id in plan.order.iter().rev() {
            let Cell { module, name: None, op, .. } = plan.cell(id) else { continue };
            let is_elsewhere = |reader: CellId| plan.cell(reader).module != *module;
            let reader = netlist.readers(id).min_by_key(|&reader| (is_elsewhere(reader), reader));
            let known = owners[id.index()].take().or_else(|| owners[reader?.index()].clone());
            let [mut owner, mut nearest] = known.unwrap_or_else(|| ["spare", "spare"].map(String::from));
            let part = reader.and_then(|reader| part_played(plan, id, reader));
            let mut wishes =
                vec![format!("{owner}_{}", part.unwrap_or(op.noun())), format!("{nearest}_{}", op.noun())];
            if let Some(reader) = reader {
                let inner = plan
                    .cell(reader)
                    .module
                    .outwards(&netlist.modules)
                    .map(|inner| &netlist.modules[inner.0]);
                if let Some(inner) = inner.into_iter().find(|inner| inner.parent == *module)
                    && let Some((_, port)) = inner.port_names.get(&id)
                {
                    owner = format!("{}_{port}", inner.name);
                    wishes = vec![owner.clone()];
                }
                nearest = format!("{nearest}_{}", side_taken(plan, id, reader));
                wishes.push(nearest.clone());
            }
            if plan[id].form == Form::Signal {
                self.give(*module, id, &wishes);
                nearest = self.signals[module.0][&id].clone();
            }
            owners[id.index()] = Some([owner, nearest]);
        }
    }
}

/// The signal that needs no name but the port's.
fn whole_port(plan: &RenderPlan, port: &Port) -> Option<CellId> {
    let [field] = port.fields[..] else { return None };
    let cell = plan.cell(field.cell);
    let has_no_other_name = cell.name.as_ref().is_none_or(|name| *name == port.name);
    let can_be_port = match port.direction {
        Direction::Input => true,
        Direction::Output => has_no_other_name && plan[field.cell].form == Form::Signal,
    };
    (can_be_port && cell.module == ModuleId::TOP && cell.word == Word::unsigned(field.bits))
        .then_some(field.cell)
}

/// What an operand is to its reader, where there is a word for that.
fn part_played(plan: &RenderPlan, id: CellId, reader: CellId) -> Option<&'static str> {
    match (&plan.cell(reader).op, &plan[reader].operands[..]) {
        (CellOp::Register { .. } | CellOp::ShiftRegister { .. }, [next, ..]) if *next == id => Some("next"),
        (CellOp::Register { .. } | CellOp::ShiftRegister { .. } | CellOp::Rom(_), [_, enable])
            if *enable == id =>
        {
            Some("enable")
        }
        (CellOp::Ram(_), [_, enable, ..]) if *enable == id => Some("read_enable"),
        (CellOp::Ram(_), [_, _, _, enable, ..]) if *enable == id => Some("write_enable"),
        (CellOp::Add, [_, _, carry]) if *carry == id => Some("carry"),
        (CellOp::Select, [index, ..]) if *index == id => Some("select"),
        (CellOp::Add | CellOp::Sub, _) => Some("term"),
        _ if plan.word(id) == Word::BIT && matches!(plan.cell(id).op, CellOp::And | CellOp::Or) => {
            Some("condition")
        }
        _ => None,
    }
}

/// What tells an operand from its reader's others.
fn side_taken(plan: &RenderPlan, id: CellId, reader: CellId) -> String {
    let operands = &plan[reader].operands;
    let place = operands.iter().position(|&operand| operand == id).expect("it is read there");
    match (&plan.cell(reader).op, operands.len()) {
        (CellOp::Select, 3) => ["select", "else", "then"][place].into(),
        (CellOp::Select, _) => place.checked_sub(1).map_or("select".into(), |option| format!("case{option}")),
        (CellOp::Concat, 3..) | (CellOp::Ram(_), _) => format!("field{place}"),
        (CellOp::Concat, _) => ["low", "high"][place].into(),
        (op, _) if op.is_clocked() => ["next", "enable"][place].into(),
        (_, 1) => "source".into(),
        _ => ["left", "right", "carry"][place].into(),
    }
}
