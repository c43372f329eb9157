//! From a description to a netlist: place what was deferred, drop what nothing reads, make names unique.

use std::collections::HashSet;

use petgraph::graph::DiGraph;

use super::Builder;
use crate::{Field, Invalid, Netlist, Port};

impl Builder {
    pub fn finish(mut self) -> Result<Netlist, Invalid> {
        // Delays come first, so that it is known which counts are read, and again for the counts that are shared.
        self.place_delays();
        self.place_timeline(&self.live_nodes());
        self.place_delays();

        let is_live = self.live_nodes();
        let resolved: Vec<usize> = (0..self.nodes.len()).map(|node| self.resolve(node)).collect();
        let mut graph = DiGraph::new();
        let mut ids = vec![None; self.nodes.len()];
        let mut taken = HashSet::new();
        let mut edges = Vec::new();
        for (index, mut node) in self.nodes.into_iter().enumerate() {
            // A placeholder that was never connected stays, for validation to report.
            if !is_live[index] || resolved[index] != index {
                continue;
            }
            if let Some(name) = &mut node.cell.name {
                let base = name.clone();
                let mut copies = 1;
                while !taken.insert((node.cell.module, name.clone())) {
                    copies += 1;
                    *name = format!("{base}_{copies}");
                }
            }
            let id = graph.add_node(node.cell);
            ids[index] = Some(id);
            edges.extend((0..).zip(node.operands).map(|(place, operand)| (operand, id, place)));
        }
        let id_of = |node: usize| ids[resolved[node]].expect("what a live cell reads is live");
        for (operand, reader, place) in edges {
            graph.add_edge(id_of(operand), reader, place);
        }

        let ports = self.ports.into_iter().map(|port| Port {
            name: port.name,
            direction: port.direction,
            purpose: port.purpose,
            fields: port.fields.into_iter().map(|(node, bits)| Field { cell: id_of(node), bits }).collect(),
        });
        let netlist =
            Netlist { graph, ports: ports.collect(), modules: self.modules, technology: self.technology };
        netlist.validate()?;
        Ok(netlist)
    }

    /// The inputs, and whatever an output depends on.
    fn live_nodes(&self) -> Vec<bool> {
        let mut is_live = vec![false; self.nodes.len()];
        let mut pending: Vec<usize> =
            self.ports.iter().flat_map(|port| &port.fields).map(|field| field.0).collect();
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut is_live[node], true) {
                pending.extend(&self.nodes[node].operands);
            }
        }
        is_live
    }
}
