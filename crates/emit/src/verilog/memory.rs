//! What RAMs and ROMs share: each is a module of its own, in which all its fields are one word.

use fftsmith_netlist::{CellId, CellOp, Word};

use super::layout::{Logic, Piece};
use super::module::Writer;
use super::ports::{Leaf, port};
use super::{ecp5, templates, text};

pub fn row_word(fields: &[Word]) -> Word {
    Word::unsigned(fields.iter().map(|field| field.bits).sum())
}

/// A memory's module.
pub struct Memory<'a> {
    /// Its timing is added to the purpose.
    pub leaf: Leaf,
    pub depth: usize,
    pub fields: &'a [Word],
    /// Its ports, and the signals on them.
    pub inputs: Vec<(&'a str, Word, String)>,
    /// What stands before the name of the signal that it reads into, where that is declared.
    pub attribute: Option<&'a str>,
    /// Its portable text, which reads into the signal that it is given.
    pub body: &'a dyn Fn(&str) -> String,
}

impl Writer<'_> {
    /// A memory's piece: its fields, and its instance.
    pub fn memory(&mut self, id: CellId, memory: Memory) -> Piece {
        let mut declarations = Vec::new();
        let (name, row) = (self.name(id).to_owned(), row_word(memory.fields));
        let mut readers: Vec<_> = self.plan.netlist.readers(id).collect();
        readers.sort_unstable();
        // A primitive gives the values of the registers behind the fields.
        let shown =
            self.plan[id].primitive.as_ref().map_or(readers.clone(), |primitive| primitive.outputs.clone());
        let read_data = match (memory.fields, &shown[..]) {
            ([_], &[only]) => {
                declarations.extend(self.declare_wire(only));
                self.name(only).to_owned()
            }
            _ => {
                let read_data = self.claim(&format!("{name}_read_data"));
                declarations.push(text::declaration("wire", row, &read_data));
                declarations.extend(self.fields(memory.fields, &read_data, &readers, &shown));
                read_data
            }
        };
        let instance = self.memory_instance(id, memory, read_data);
        self.piece([vec![id], shown].concat(), declarations, Logic::Block(instance))
    }

    fn fields(
        &mut self,
        fields: &[Word],
        read_data: &str,
        readers: &[CellId],
        shown: &[CellId],
    ) -> Vec<String> {
        let (row, mut statements, mut low) = (row_word(fields), Vec::new(), 0);
        for (place, field) in fields.iter().enumerate() {
            let before = statements.len();
            for (&reader, &shown) in readers.iter().zip(shown) {
                if self.plan.cell(reader).op == CellOp::Field(place) {
                    statements.push(self.unpack(shown, read_data, row.bits, low));
                }
            }
            if statements.len() == before {
                self.spare.push(text::part(read_data, row.bits, low, field.bits));
            }
            low += field.bits;
        }
        statements
    }

    fn memory_instance(&mut self, id: CellId, memory: Memory, read_data: String) -> String {
        let Memory { leaf, depth, fields, mut inputs, attribute, body } = memory;
        let (plan, row) = (self.plan, row_word(fields));
        inputs.insert(0, ("aclk", Word::BIT, "aclk".into()));
        let (timing, output, body) = match &plan[id].primitive {
            None => (
                "A word appears on the clock after its enabled read, and stays until the next.",
                format!("{}output reg ", text::attributes(attribute)),
                body("read_data"),
            ),
            Some(primitive) => {
                inputs.push(("output_enable", Word::BIT, self.output_enable(primitive)));
                let [word, held] = ["word", "held"].map(|name| text::declaration("reg", row, name));
                let portable = format!("    {word};\n    {held};\n{}", body("word"));
                (
                    "It is in an ECP5's blocks. A word that has been read appears after the next clock with output_enable high.",
                    "output wire".into(),
                    ecp5::blocks(&plan.cell(id).op, depth, row, portable),
                )
            }
        };
        let mut ports: Vec<_> =
            inputs.iter().map(|&(name, word, _)| port("input  wire", word, name, "")).collect();
        ports.push(port(&output, row, "read_data", ""));
        let module = templates::Module::new(ports, vec![body]);
        let connections = inputs.into_iter().map(|(port, _, signal)| (port.into(), signal));
        let connections = connections.chain([("read_data".into(), read_data)]).collect();
        self.leaf(id, Leaf { purpose: format!("{} {timing}", leaf.purpose), ..leaf }, module, connections)
    }
}
