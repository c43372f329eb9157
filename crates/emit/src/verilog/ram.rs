//! A RAM, in the form that synthesis recognises.

use fftsmith_netlist::{CellId, Ram, Storage, Technology, Vendor, Word};

use super::attributes::{self, LARGEST_ARRAY_BITS};
use super::layout::Piece;
use super::memory::{Memory, row_word};
use super::module::Writer;
use super::ports::Leaf;
use super::{templates, text};

impl Writer<'_> {
    pub fn ram(&mut self, id: CellId, ram: &Ram) -> Piece {
        let (plan, technology) = (self.plan, self.plan.netlist.technology);
        let &[read_address, read_enable, write_address, write_enable, ref data @ ..] = &plan[id].operands[..]
        else {
            unreachable!("a valid RAM has two addresses and two enables")
        };
        let (address, row) = (Word::index(ram.depth), row_word(&ram.fields));
        let inputs = vec![
            ("write_enable", Word::BIT, self.value(write_enable)),
            ("write_address", address, self.value(write_address)),
            ("write_data", row, text::concatenation(self.side_by_side(data))),
            ("read_enable", Word::BIT, self.value(read_enable)),
            ("read_address", address, self.value(read_address)),
        ];
        let (suffix, collision) = match ram.reads_while_writing {
            true => ("_read_first", "must return the old word"),
            false => ("", "may return anything"),
        };
        let is_primitive = plan[id].primitive.is_some();
        let body = |read_data: &str| {
            let array = |(low, bits): (u32, u32)| {
                let name =
                    if bits == row.bits { "words".into() } else { format!("bits{}to{low}", low + bits - 1) };
                let [write_data, read_data] =
                    ["write_data", read_data].map(|word| text::part(word, row.bits, low, bits));
                let declaration = text::declaration("reg", Word::unsigned(bits), &name);
                let attributes = text::attributes(attributes::of_ram(technology.vendor, ram));
                templates::Ram { attributes, name, declaration, last: ram.depth - 1, write_data, read_data }
                    .to_string()
            };
            columns(&technology, ram, row.bits).map(array).collect::<Vec<_>>().join("\n\n")
        };
        let memory = Memory {
            leaf: Leaf {
                kind: format!(
                    "{}ram_{}x{}{suffix}",
                    if is_primitive { "block_" } else { "" },
                    ram.depth,
                    row.bits
                ),
                is_general: true,
                // In an ASIC, a macro takes the place of each module.
                family_kind: (technology.power_up_values && !is_primitive).then(|| format!("ram{suffix}")),
                purpose: format!(
                    "A RAM of {} words of {} bits. A read of the address being written {collision}.",
                    ram.depth, row.bits
                ),
            },
            depth: ram.depth,
            fields: &ram.fields,
            inputs,
            attribute: None,
            body: &body,
        };
        self.memory(id, memory)
    }
}

/// The lowest bit and the width of each array. An ASIC's RAM stays whole, for a macro to replace.
fn columns(technology: &Technology, ram: &Ram, bits: u32) -> impl Iterator<Item = (u32, u32)> + use<> {
    let widest = match (LARGEST_ARRAY_BITS / ram.depth) as u32 {
        fitting if fitting >= bits || fitting == 0 || !technology.power_up_values => bits,
        // Whole blocks side by side waste no bits.
        fitting @ Technology::BLOCK_WIDTH.. => fitting - fitting % Technology::BLOCK_WIDTH,
        fitting => 1 << fitting.ilog2(),
    };
    // Yosys 0.23 wires AMD's blocks wrongly where it makes them wider, and four bits of each word are lost.
    let is_amds_block = technology.vendor == Some(Vendor::Amd) && ram.storage == Storage::Block;
    let widest = if is_amds_block { widest.min(Technology::BLOCK_WIDTH) } else { widest };
    (0..bits).step_by(widest as usize).map(move |low| (low, widest.min(bits - low)))
}
