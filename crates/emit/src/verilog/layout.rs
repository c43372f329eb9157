//! A module's body in reading order: as the architecture described it, but with each signal declared before its use.

use std::collections::HashMap;

use fftsmith_netlist::CellId;

use super::templates::Registers;
use super::text;

/// The most registers in one always block, which keeps them in sight of their declarations.
const LONGEST_BLOCK: usize = 24;
/// The longest row of registers that moves up to its first reader.
const LONGEST_MOVED_ROW: usize = 6;

/// The text of one signal, memory or instance.
pub struct Piece {
    pub drives: Vec<CellId>,
    pub reads: Vec<CellId>,
    /// Statements, each without its semicolon.
    pub declarations: Vec<String>,
    pub logic: Logic,
}

pub enum Logic {
    /// Combinational, and all in the declarations.
    Wire,
    Case(String),
    Register(Registers),
    /// A memory or an instance.
    Block(String),
}

/// The pieces as paragraphs: each some declarations, and then the block that drives them.
/// Each comes with the cell that says which of the `notes` are due before it.
pub fn paragraphs(placed: &[(CellId, Piece)], notes: &[(CellId, String)]) -> Vec<String> {
    let pieces: &[&Piece] = &placed.iter().map(|(_, piece)| piece).collect::<Vec<_>>();
    let drivers: HashMap<CellId, usize> = pieces
        .iter()
        .enumerate()
        .flat_map(|(index, piece)| piece.drives.iter().map(move |&id| (id, index)))
        .collect();
    let needs = |(index, piece): (usize, &&Piece)| {
        piece.reads.iter().filter_map(|id| drivers.get(id).copied()).filter(|&other| other != index).collect()
    };
    let mut layout = TextLayout {
        pieces,
        needs: pieces.iter().enumerate().map(needs).collect(),
        progress: vec![Progress::Waiting; pieces.len()],
        paragraphs: Vec::new(),
        lines: Vec::new(),
        block: None,
        in_block: Vec::new(),
    };
    let mut notes = notes.iter().peekable();
    for (index, (id, _)) in placed.iter().enumerate() {
        let due = std::iter::from_fn(|| notes.next_if(|(first, _)| first <= id));
        if let Some((_, note)) = due.last() {
            layout.end_paragraph();
            layout.lines.extend(text::prose(note).iter().map(|line| format!("    {line}")));
        }
        if layout.progress[index] != Progress::Written {
            layout.place(index);
        }
    }
    layout.end_paragraph();
    layout.paragraphs
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Waiting,
    Declared,
    Written,
}

struct TextLayout<'a> {
    pieces: &'a [&'a Piece],
    /// For each piece, the others that it reads.
    needs: Vec<Vec<usize>>,
    progress: Vec<Progress>,
    paragraphs: Vec<String>,
    /// The paragraph being written, the always block that will end it, and the pieces in that.
    lines: Vec<String>,
    block: Option<Registers>,
    in_block: Vec<usize>,
}

impl TextLayout<'_> {
    /// Writes a piece after whatever it needs. Chains of logic can be too long for recursion.
    fn place(&mut self, first: usize) {
        let mut stack = vec![(first, 0)];
        while let Some((index, met)) = stack.pop() {
            let Some(&need) = self.needs[index].get(met) else {
                self.write(index);
                continue;
            };
            stack.push((index, met + 1));
            if self.progress[need] == Progress::Waiting {
                let is_combinational = matches!(self.pieces[need].logic, Logic::Wire | Logic::Case(_));
                if is_combinational || self.can_move_up(need, LONGEST_MOVED_ROW) {
                    stack.push((need, 0));
                } else {
                    self.declare(need);
                }
            }
        }
    }

    /// Balancing delays and counters are created last, but read best where they are first needed.
    fn can_move_up(&self, index: usize, row: usize) -> bool {
        let is_met =
            |&need: &usize| self.progress[need] != Progress::Waiting || self.can_move_up(need, row - 1);
        row > 0
            && matches!(self.pieces[index].logic, Logic::Register(_))
            && self.needs[index].iter().all(is_met)
    }

    fn declare(&mut self, index: usize) {
        if self.progress[index] == Progress::Waiting {
            self.progress[index] = Progress::Declared;
            self.lines
                .extend(self.pieces[index].declarations.iter().map(|statement| format!("    {statement};")));
        }
    }

    fn write(&mut self, index: usize) {
        let logic = &self.pieces[index].logic;
        let joins_block = self.block.as_ref().is_none_or(|block| match logic {
            Logic::Wire => !self.needs[index].iter().any(|need| self.in_block.contains(need)),
            Logic::Register(own) => {
                (&own.enable, own.kept) == (&block.enable, block.kept)
                    && own.resets.is_empty() == block.resets.is_empty()
                    && block.loads.len() < LONGEST_BLOCK
            }
            Logic::Case(_) | Logic::Block(_) => false,
        });
        if !joins_block {
            self.end_paragraph();
        }
        self.declare(index);
        self.progress[index] = Progress::Written;
        match logic {
            Logic::Wire => {}
            Logic::Register(own) => {
                let empty = || Registers {
                    kept: own.kept,
                    enable: own.enable.clone(),
                    resets: Vec::new(),
                    loads: Vec::new(),
                };
                let block = self.block.get_or_insert_with(empty);
                block.resets.extend_from_slice(&own.resets);
                block.loads.extend_from_slice(&own.loads);
                self.in_block.push(index);
            }
            Logic::Case(text) | Logic::Block(text) => {
                self.lines.push(text.clone());
                self.end_paragraph();
            }
        }
    }

    fn end_paragraph(&mut self) {
        self.lines.extend(self.block.take().map(|block| block.to_string()));
        self.in_block.clear();
        if !self.lines.is_empty() {
            self.paragraphs.push(std::mem::take(&mut self.lines).join("\n"));
        }
    }
}
