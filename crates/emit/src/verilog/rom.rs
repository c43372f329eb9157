//! A ROM, as a case statement: the one form that every tool keeps.

use fftsmith_netlist::{CellId, CellOp, Rom, Word};

use super::bits::{self, Bit};
use super::layout::Piece;
use super::memory::{Memory, row_word};
use super::module::Writer;
use super::ports::Leaf;
use super::{attributes, templates, text};

/// The address bits that one case statement decodes. Simulators try its labels one by one, so a deeper table is in banks.
const CASE_BITS: u32 = 12;
/// The deepest table whose fields are written as separate numbers.
const DEEPEST_SPELLED_OUT: usize = 1024;

impl Writer<'_> {
    pub fn rom(&mut self, id: CellId, rom: &Rom) -> Piece {
        let (plan, name) = (self.plan, self.name(id).to_owned());
        let (address, row) = (Word::index(rom.depth()), row_word(&rom.fields));
        let inputs = vec![
            ("read_enable", Word::BIT, self.value(plan[id].operands[1])),
            ("read_address", address, self.value(plan[id].operands[0])),
        ];
        let [of_register, of_case] = attributes::of_rom(plan.netlist.technology.vendor, rom.storage);
        let rows: Vec<_> = rows(rom).collect();
        let is_banked = address.bits > CASE_BITS;
        let table = |target: &str, rows: &[String]| {
            let label = Word::unsigned(address.bits.min(CASE_BITS));
            let index = text::part("read_address", address.bits, 0, label.bits);
            // If the top address bit led to the default alone, Yosys would make a reset of it, and lose the enable.
            let repeated = rows.last().filter(|_| rows.len() > 2 && (rows.len() - 1).is_power_of_two());
            let rows: Vec<_> = rows.iter().chain(repeated).cloned().collect();
            templates::TableText {
                target: target.into(),
                attribute: of_case,
                index,
                arms: text::arms(rows, label),
            }
        };
        let body = |read_data: &str| {
            if !is_banked {
                return templates::Rom { table: table(read_data, &rows) }.to_string();
            }
            let bank = Word::unsigned(address.bits - CASE_BITS);
            let class = format!("{}reg", text::attributes(of_register));
            let banks = rows.chunks(1 << CASE_BITS).enumerate().map(|(number, rows)| {
                let target = format!("bank{number}");
                (
                    text::declaration(&class, row, &target),
                    text::literal(number as i128, bank),
                    table(&target, rows),
                )
            });
            let banks: Vec<_> = banks.collect();
            let arms = text::arms(banks.iter().map(|bank| bank.2.target.clone()).collect(), bank);
            templates::BankedRom {
                index: text::part("read_address", address.bits, CASE_BITS, bank.bits),
                declaration: text::declaration("reg", bank, "bank"),
                select: templates::Select { target: read_data, index: "bank".into(), arms }.to_string(),
                banks,
            }
            .to_string()
        };
        // The lanes' tables are all of one kind.
        let kind = match name.rsplit('_').next() {
            Some("rom") | None => "rom".to_owned(),
            Some(contents) => format!("{contents}_rom"),
        };
        let memory = Memory {
            leaf: Leaf {
                kind,
                is_general: false,
                family_kind: None,
                purpose: format!(
                    "A table of {} words of {} bits{}.",
                    rom.depth(),
                    row.bits,
                    self.contents(id, rom)
                ),
            },
            depth: rom.depth(),
            fields: &rom.fields,
            inputs,
            attribute: of_register.filter(|_| !is_banked),
            body: &body,
        };
        self.memory(id, memory)
    }

    /// The fields of a word, for the module's comment.
    fn contents(&self, id: CellId, rom: &Rom) -> String {
        let mut names = vec![None; rom.fields.len()];
        let prefix = format!("{}_", self.plan.cell(id).name.as_deref().unwrap_or_default());
        for reader in self.plan.netlist.readers(id).map(|reader| self.plan.cell(reader)) {
            if let (&CellOp::Field(place), Some(name)) = (&reader.op, &reader.name) {
                names[place] = Some(name.strip_prefix(&prefix).unwrap_or(name));
            }
        }
        let fields = names.iter().zip(&rom.fields).rev();
        let fields: Vec<_> =
            fields.map(|(name, word)| format!("{} ({} bits)", name.unwrap_or("spare"), word.bits)).collect();
        if fields.len() == 1 { String::new() } else { format!(", from the top down: {}", fields.join(", ")) }
    }
}

/// Each word of a table, as an unsigned constant.
fn rows(rom: &Rom) -> impl Iterator<Item = String> {
    (0..rom.depth()).map(|address| {
        let fields = rom.columns.iter().zip(&rom.fields).map(|(column, &word)| (column[address], word));
        if rom.depth() <= DEEPEST_SPELLED_OUT {
            let terms: Vec<_> = fields.map(|(value, word)| text::literal(value, word)).collect();
            // Braces make even a lone field unsigned.
            let is_lone_signed = matches!(rom.fields[..], [Word { signed: true, .. }]);
            return if is_lone_signed { format!("{{{}}}", terms[0]) } else { text::concatenation(terms) };
        }
        let row: Vec<Bit> = fields.flat_map(|(value, word)| bits::of_constant(value, word.bits)).collect();
        let digits =
            row.chunks(4).rev().filter_map(|digit| char::from_digit(bits::constant(digit)? as u32, 16));
        format!("{}'h{}", row.len(), digits.collect::<String>())
    })
}
