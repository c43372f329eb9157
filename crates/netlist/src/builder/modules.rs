//! Which module a cell goes in, and what the modules call the signals that cross their borders.
//!
//! The top module holds a row of *stages*. A stage has its own control, and *blocks* for what repeats or stands apart:
//! a butterfly, a rotator, a delay line.

use std::collections::HashMap;

use super::{Builder, Draft, Segment, Signal, Slots};
use crate::{CellOp, Direction, Module, ModuleId};

pub(super) struct Note {
    pub module: ModuleId,
    pub node: usize,
    pub text: &'static str,
}

/// The valid bit that goes with the data on a stage's ports.
pub(super) struct ValidPort {
    pub module: ModuleId,
    pub segment: Segment,
    pub time: i64,
    pub direction: Direction,
    pub name: String,
}

/// What each module calls a node, and which of all the names that was.
pub(super) type PortNames = HashMap<(ModuleId, usize), (usize, String)>;

impl Builder {
    /// Puts the cells that follow in a new stage.
    pub fn begin_module(&mut self, name: impl Into<String>, purpose: impl Into<String>) {
        let name = name.into();
        self.enter_new(Module { kind: name.clone(), name, purpose: purpose.into(), ..Module::default() });
    }

    /// Puts the cells that `build` makes in a block of this `kind`, inside the present module. Names start afresh there.
    pub fn block<T>(
        &mut self,
        [name, kind]: [&str; 2],
        purpose: impl Into<String>,
        build: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let (parent, prefix) = (self.module, std::mem::take(&mut self.prefix));
        let (name, kind, purpose) = (format!("{prefix}{name}"), kind.into(), purpose.into());
        self.enter_new(Module { name, kind, parent, purpose, ..Module::default() });
        let built = build(self);
        (self.module, self.prefix) = (parent, prefix);
        built
    }

    fn enter_new(&mut self, module: Module) {
        self.module = ModuleId(self.modules.len());
        self.modules.push(module);
        self.name_port(self.module, self.step.node, "step".into());
        if let Some(Slots { tick, number, .. }) = self.slots {
            self.name_port(self.module, tick.node, "tick".into());
            self.name_port(self.module, number.node, "slot".into());
        }
    }

    /// Adds a paragraph to the present module's purpose.
    pub fn describe(&mut self, text: &str) {
        self.modules[self.module.0].purpose += &format!("\n{text}");
    }

    /// Tells the reader what the cells that follow are for. Of lanes and units that repeat it, only the first shows it.
    pub fn note(&mut self, text: &'static str) {
        let stage = self.stage();
        let mut recent = self.notes.iter().rev().take_while(|note| note.module >= stage);
        if recent.all(|note| (note.module, note.text) != (self.module, text)) {
            self.notes.push(Note { module: self.module, node: self.nodes.len(), text });
        }
    }

    /// Says what the present module calls a signal, should that turn out to come from outside or to be read there.
    /// The first name counts.
    pub fn port(&mut self, signal: Signal, name: &str) -> Signal {
        self.name_port(self.module, signal.node, format!("{}{name}", self.prefix));
        signal
    }

    /// Names an operand of the present block. If it is only another signal made wider, that is done inside.
    pub fn take(&mut self, signal: Signal, name: &str) -> Signal {
        let (cell, outside) = (&self.nodes[signal.node].cell, self.modules[self.module.0].parent);
        let is_anonymous = cell.name.is_none() && !self.port_names.contains_key(&(outside, signal.node));
        let narrow = self.extended(signal).filter(|_| cell.module == outside && is_anonymous);
        let taken = match narrow {
            Some(narrow) => self.take(narrow, name),
            None => self.port(signal, name),
        };
        self.resize(taken, signal.word)
    }

    /// The same as [`port`](Self::port), for the valid bit of the present segment at `time`.
    pub fn valid_port(&mut self, time: i64, direction: Direction, name: &str) {
        let name = format!("{}{name}", self.prefix);
        self.valid_ports.push(ValidPort {
            module: self.module,
            segment: self.segment,
            time,
            direction,
            name,
        });
    }

    pub(super) fn name_port(&mut self, module: ModuleId, node: usize, name: String) {
        let place = self.port_names.len();
        self.port_names.entry((module, node)).or_insert((place, name));
    }

    /// The stage that the present module is, or is in.
    pub fn stage(&self) -> ModuleId {
        self.module.outwards(&self.modules).last().unwrap_or(ModuleId::TOP)
    }

    /// Goes back to a stage, to add to it.
    pub fn reopen<T>(&mut self, stage: ModuleId, build: impl FnOnce(&mut Self) -> T) -> T {
        let present = std::mem::replace(&mut self.module, stage);
        let built = build(self);
        self.module = present;
        built
    }

    /// Builds something that serves the whole stage, from within one of its blocks or lanes.
    pub(super) fn in_stage<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        let prefix = std::mem::take(&mut self.prefix);
        let built = self.reopen(self.stage(), build);
        self.prefix = prefix;
        built
    }

    /// Moves each port's name from a placeholder to what that stands for. So does a name that a placeholder was given
    /// in a block, for something outside it.
    pub(super) fn resolve_port_names(&mut self) {
        let mut given: Vec<_> = std::mem::take(&mut self.port_names).into_iter().collect();
        given.sort_unstable_by_key(|(_, (place, _))| *place);
        let given = given.into_iter().map(|((module, node), (_, name))| (module, node, name));
        let of_placeholder = |(node, Draft { cell, .. }): (usize, &Draft)| {
            let is_outside = !cell.module.holds(self.nodes[self.resolve(node)].cell.module, &self.modules);
            Some((cell.module, node, cell.name.clone().filter(|_| is_outside)?))
        };
        let placeholders = self.nodes.iter().enumerate().filter(|(_, node)| node.is_placeholder);
        for (module, node, name) in given.chain(placeholders.filter_map(of_placeholder)).collect::<Vec<_>>() {
            self.name_port(module, self.resolve(node), name);
        }
    }

    /// Gives each module its own copy of unnamed wiring that it reads from another, so that what crosses the border
    /// is the signal behind that.
    pub(super) fn move_wiring_to_readers(&mut self) {
        let (mut copies, mut reader) = (HashMap::new(), 0);
        while reader < self.nodes.len() {
            let module = self.nodes[reader].cell.module;
            for place in
                0..if self.nodes[reader].is_placeholder { 0 } else { self.nodes[reader].operands.len() }
            {
                let operand = self.resolve(self.nodes[reader].operands[place]);
                let Draft { cell, operands, is_placeholder } = &self.nodes[operand];
                let is_wiring =
                    matches!(cell.op, CellOp::Slice { .. } | CellOp::Concat | CellOp::Not) && !is_placeholder;
                let names_it = |module| self.port_names.contains_key(&(module, operand));
                let entered =
                    module.outwards(&self.modules).find(|inner| self.modules[inner.0].parent == cell.module);
                let leaves_named = !cell.module.holds(module, &self.modules) && names_it(cell.module);
                if is_wiring
                    && cell.name.is_none()
                    && cell.module != module
                    && !leaves_named
                    && !entered.is_some_and(names_it)
                {
                    let copy = Draft {
                        cell: crate::Cell { module, ..cell.clone() },
                        operands: operands.clone(),
                        is_placeholder: false,
                    };
                    let next = self.nodes.len();
                    let known = *copies.entry((module, operand)).or_insert(next);
                    self.nodes.extend((known == next).then_some(copy));
                    self.nodes[reader].operands[place] = known;
                }
            }
            reader += 1;
        }
    }
}
