use petgraph::algo::toposort;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{EdgeFiltered, EdgeRef};

use crate::{Cell, Invalid, Module, Technology};

pub type CellId = NodeIndex;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Input,
    Output,
}

/// A port of the top module, other than the clock and the reset.
#[derive(Clone, Debug)]
pub struct Port {
    pub name: String,
    pub direction: Direction,
    pub purpose: String,
    /// Lowest first.
    pub fields: Vec<PortField>,
}

/// A signal's place in a port. Spare high bits are ignored on the way in and extend the signal on the way out.
#[derive(Clone, Copy, Debug)]
pub struct PortField {
    pub cell: CellId,
    pub bits: u32,
}

impl Port {
    pub fn bits(&self) -> u32 {
        self.fields.iter().map(|field| field.bits).sum()
    }
}

/// A whole core. Edges run from a signal to the cells that read it, weighted with the operand's place.
#[derive(Clone, Debug)]
pub struct Netlist {
    pub graph: DiGraph<Cell, u32>,
    pub modules: Vec<Module>,
    pub ports: Vec<Port>,
    pub technology: Technology,
    pub has_reset: bool,
    /// Whether the registers that have a reset value hold it at power-up, as they must where there is no reset.
    pub powers_up_reset: bool,
}

impl Netlist {
    /// Every cell, in the order that the architecture described them.
    pub fn cells(&self) -> impl Iterator<Item = (CellId, &Cell)> {
        self.graph.node_indices().map(|id| (id, &self.graph[id]))
    }

    pub fn operands(&self, cell: CellId) -> Vec<CellId> {
        let mut edges: Vec<_> = self.graph.edges_directed(cell, petgraph::Incoming).collect();
        edges.sort_unstable_by_key(|edge| *edge.weight());
        edges.iter().map(EdgeRef::source).collect()
    }

    /// The cells that read this one, once for each operand that it supplies.
    pub fn readers(&self, cell: CellId) -> impl Iterator<Item = CellId> {
        self.graph.neighbors(cell)
    }

    pub fn port(&self, name: &str) -> Option<&Port> {
        self.ports.iter().find(|port| port.name == name)
    }

    /// Every cell, each combinational one after its operands.
    pub fn evaluation_order(&self) -> Result<Vec<CellId>, Invalid> {
        let within_a_cycle =
            EdgeFiltered::from_fn(&self.graph, |edge| !self.graph[edge.target()].op.is_clocked());
        toposort(&within_a_cycle, None)
            .map_err(|cycle| self.invalid(cycle.node_id(), "is part of a combinational loop"))
    }
}
