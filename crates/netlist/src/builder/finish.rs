//! From a description to a netlist: place what was deferred, drop what nothing reads, make names unique.

use std::collections::{HashMap, HashSet};

use petgraph::graph::DiGraph;

use super::{Builder, Draft, Signal};
use crate::{CellOp, Invalid, Netlist, Port, PortField};

const CONTROL_NOTE: &str =
    "Control: a valid bit is high beside each beat, and a counter numbers the beats of a frame.";

impl Builder {
    pub fn finish(mut self) -> Result<Netlist, Invalid> {
        self.check_slips()?;
        self.place_multipliers();
        // Delays come first, so that it is known which counts are read, and again for the counts that are shared.
        self.place_delays();
        self.simplify();
        let control = self.nodes.len();
        self.place_control(&self.live_nodes());
        self.place_delays();
        self.check_slips()?;
        let control_end = self.nodes.len();
        self.gate_the_clock();
        self.simplify();
        self.hand_names_on();
        self.resolve_port_names();
        self.move_wiring_to_readers();

        let is_live = self.live_nodes();
        let resolved: Vec<usize> = (0..self.nodes.len()).map(|node| self.resolve(node)).collect();
        // Each module reads best with its control first.
        let mut nodes: Vec<_> = self.nodes.into_iter().enumerate().collect();
        nodes[..control_end].rotate_left(control);

        let mut graph = DiGraph::new();
        let mut ids = vec![None; nodes.len()];
        let mut edges = Vec::new();
        let (mut notes, mut due) = (self.notes.into_iter().peekable(), HashMap::new());
        for (index, node) in nodes {
            // A placeholder that was never connected stays, for validation to report.
            if !is_live[index] || resolved[index] != index {
                continue;
            }
            let (module, is_named) = (node.cell.module, node.cell.name.is_some());
            let is_control = (control..control_end).contains(&index) && node.cell.op.is_clocked();
            let id = graph.add_node(node.cell);
            ids[index] = Some(id);
            edges.extend((0..).zip(node.operands).map(|(place, operand)| (operand, id, place)));

            let own_notes = &mut self.modules[module.0].notes;
            if is_control && own_notes.is_empty() && is_named {
                own_notes.push((id, CONTROL_NOTE.into()));
            }
            // A note whose cells have all gone gives way to the next.
            while let Some(note) = notes.next_if(|note| note.node <= index && index < control) {
                due.insert(note.module, note.text);
            }
            for outer in module.outwards(&self.modules).collect::<Vec<_>>() {
                self.modules[outer.0].notes.extend(due.remove(&outer).map(|text| (id, text.into())));
            }
        }
        for ((module, node), name) in self.port_names {
            self.modules[module.0].port_names.extend(ids[node].map(|id| (id, name)));
        }
        let id_of = |node: usize| ids[resolved[node]].expect("what a live cell reads is live");
        for (operand, reader, place) in edges {
            graph.add_edge(id_of(operand), reader, place);
        }

        let ports = self.ports.into_iter().map(|port| Port {
            name: port.name,
            direction: port.direction,
            purpose: port.purpose,
            fields: port
                .fields
                .into_iter()
                .map(|(node, bits)| PortField { cell: id_of(node), bits })
                .collect(),
        });
        let mut netlist = Netlist {
            graph,
            ports: ports.collect(),
            modules: self.modules,
            technology: self.technology,
            has_reset: true,
            powers_up_reset: false,
        };
        netlist.name_delayed_ports();
        netlist.settle_names();
        netlist.validate()?;
        netlist.check_ports_are_named()?;
        Ok(netlist)
    }

    /// Joins the clock enable, if there is one, to the enables of every clocked cell.
    fn gate_the_clock(&mut self) {
        let Some(clock_enable) = self.clock_enable else { return };
        let mut gated = HashMap::new();
        self.resolve_port_names();
        for node in 0..self.nodes.len() {
            let Draft { cell, operands, .. } = &mut self.nodes[node];
            let enables: &[usize] = match cell.op {
                CellOp::Register { .. } if operands.len() == 1 => {
                    operands.push(clock_enable.node);
                    &[]
                }
                CellOp::Register { .. } | CellOp::ShiftRegister { .. } | CellOp::Rom(_) => &[1],
                CellOp::Ram(_) => &[1, 3],
                _ => &[],
            };
            self.module = cell.module;
            for &place in enables {
                let enable = Signal { node: self.resolve(self.nodes[node].operands[place]), ..clock_enable };
                let both = *gated.entry((self.module, enable.node)).or_insert_with(|| {
                    let (name, both) = (self.nearest_name(enable.node), self.and(enable, clock_enable));
                    let own = &self.nodes[enable.node].cell;
                    let is_named = own.name.is_some() || own.module != self.module;
                    if is_named { self.name(both, &format!("{name}_enabled")) } else { both }
                });
                self.nodes[node].operands[place] = both.node;
            }
        }
    }

    fn hand_names_on(&mut self) {
        // A role says more than the name of a delayed copy.
        let mut copies: HashSet<_> =
            self.chains.values().flat_map(|chain| chain.range(1..)).map(|copy| copy.1.node).collect();
        for node in (0..self.nodes.len()).filter(|&node| self.nodes[node].is_placeholder).collect::<Vec<_>>()
        {
            let (target, placeholder) = (self.resolve(node), &self.nodes[node].cell);
            let cell = &self.nodes[target].cell;
            let can_take = placeholder.name.is_some()
                && cell.module == placeholder.module
                && !matches!(cell.op, CellOp::Const(_));
            if can_take && (cell.name.is_none() || copies.remove(&target)) {
                self.nodes[target].cell.name = placeholder.name.clone();
            }
        }
    }

    /// The inputs, and whatever an output depends on.
    fn live_nodes(&self) -> Vec<bool> {
        let mut is_live = vec![false; self.nodes.len()];
        // Control that is yet to be built will be made from what its segment was given.
        let unbuilt: HashMap<_, _> =
            self.requests.iter().map(|request| (request.placeholder.node, request.segment)).collect();
        let mut pending: Vec<usize> =
            self.ports.iter().flat_map(|port| &port.fields).map(|field| field.0).collect();
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut is_live[node], true) {
                pending.extend(&self.nodes[node].operands);
                pending.extend(
                    unbuilt.get(&node).into_iter().flat_map(|segment| self.tracks[segment.0].sources()),
                );
            }
        }
        is_live
    }
}
