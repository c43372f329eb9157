//! The ECP5's multipliers and block memories, each in a module that simulates without the vendor's library.

use fftsmith_netlist::{CellId, CellOp, Rom, Word};

use super::absorb::{FACTOR, Primitive};
use super::layout::{Logic, Piece};
use super::module::Writer;
use super::ports::{Leaf, port};
use super::{templates, text};

const PRODUCT: Word = Word::signed(2 * FACTOR.bits);
/// The pins of a block's address, and the bits of its words when so many of the lowest are no address.
const ADDRESS_PINS: u32 = 14;
const WIDTHS: [u32; 6] = [1, 2, 4, 9, 18, 36];
/// The pins of a data port. The widest word takes both ports'.
const DATA_PINS: u32 = 18;
/// A block's contents are parameters of so many 18-bit words, each in five hex digits.
const WORDS_PER_PARAMETER: usize = 16;

impl Writer<'_> {
    /// The register after a product, with the product and the registers before it.
    pub fn hard_multiplier(&mut self, id: CellId, primitive: &Primitive) -> Piece {
        let name = self.name(id).to_owned();
        let whole = self.claim(&format!("{name}_whole"));
        let mut declarations = vec![text::declaration("wire", Word::unsigned(PRODUCT.bits), &whole)];
        let [a, b] = [(0, "a"), (1, "b")].map(|(place, port)| {
            let (wire, value) =
                (self.claim(&format!("{name}_{port}")), self.operand(primitive.factors[place], FACTOR));
            declarations.push(format!("{} = {}", text::declaration("wire", FACTOR, &wire), value.text));
            wire
        });
        declarations.push(self.unpack(id, &whole, PRODUCT.bits, 0));
        let bits = self.plan.word(id).bits;
        self.spare.extend(
            (bits < PRODUCT.bits).then(|| text::part(&whole, PRODUCT.bits, bits, PRODUCT.bits - bits)),
        );
        let connections = [
            ("aclk", "aclk".into()),
            ("enable", self.output_enable(primitive)),
            ("a", a),
            ("b", b),
            ("product", whole),
        ];
        let connections = connections.map(|(port, signal)| (port.into(), signal)).into();
        let purpose = "The product of a and b, two enabled clocks later. For synthesis it is an ECP5's multiplier, with the \
                       registers on its inputs and its output.";
        let leaf =
            Leaf { kind: "multiplier".into(), is_general: true, family_kind: None, purpose: purpose.into() };
        let instance = self.leaf(id, leaf, multiplier(), connections);
        self.piece(vec![id], declarations, Logic::Block(instance))
    }

    pub fn output_enable(&mut self, primitive: &Primitive) -> String {
        primitive.enable.map_or("1'b1".into(), |enable| self.value(enable))
    }
}

fn multiplier() -> templates::Module {
    let ports = [
        ("input  wire", Word::BIT, "aclk"),
        ("input  wire", Word::BIT, "enable"),
        ("input  wire", FACTOR, "a"),
        ("input  wire", FACTOR, "b"),
        ("output wire", PRODUCT, "product"),
    ];
    templates::Module::new(
        ports.map(|(kind, word, name)| port(kind, word, name, "")).into(),
        vec![templates::Ecp5Multiplier.to_string()],
    )
}

/// The body of a memory's own module: blocks side by side for synthesis, and `portable` for simulation.
pub fn blocks(memory: &CellOp, depth: usize, row: Word, portable: String) -> String {
    let address_bits = Word::index(depth).bits;
    let unused_pins = (ADDRESS_PINS - address_bits).min(WIDTHS.len() as u32 - 1);
    let width = WIDTHS[unused_pins as usize];
    let rom = if let CellOp::Rom(rom) = memory { Some(rom) } else { None };
    let bit = |signal: &str, bits: u32, bit: u32| {
        if bit < bits { text::part(signal, bits, bit, 1) } else { "1'b0".into() }
    };
    let block = |low: u32| {
        let mut pins = Vec::new();
        for (side, address) in [("A", "write_address"), ("B", "read_address")] {
            let is_written = side == "A" && rom.is_none();
            pins.extend((0..ADDRESS_PINS).map(|pin| {
                let signal = match pin.checked_sub(unused_pins) {
                    Some(place) if is_written || side == "B" => bit(address, address_bits, place),
                    // In a word of two or four bytes, the lowest pins say which of them are written.
                    None if is_written && width >= DATA_PINS && pin < width / 9 => "1'b1".into(),
                    _ => "1'b0".into(),
                };
                (format!("AD{side}{pin}"), signal)
            }));
        }
        for place in 0..width.min(row.bits - low) {
            let (side, pin) = (if place < DATA_PINS { "A" } else { "B" }, place % DATA_PINS);
            // Sources differ on whether a word of one or two bits takes its lowest from pin 0 or pin 11, so it is on both.
            let written = [pin].into_iter().chain((width <= 2 && place == 0).then_some(11));
            let data = bit("write_data", row.bits, low + place);
            pins.extend(
                written.filter(|_| rom.is_none()).map(|pin| (format!("DI{side}{pin}"), data.clone())),
            );
            let side = if width > DATA_PINS { side } else { "B" };
            pins.push((format!("DO{side}{pin}"), bit("read_data", row.bits, low + place)));
        }
        templates::Ecp5Block { contents: rom.map_or(Vec::new(), |rom| contents(rom, low, width)), pins }
    };
    let blocks = (0..row.bits).step_by(width as usize).map(block).collect();
    templates::Ecp5Memory { width, is_written: rom.is_none(), blocks, portable }.to_string()
}

/// The hex digits of each parameter, for the block that has `width` bits of each word from `low` up.
fn contents(rom: &Rom, low: u32, width: u32) -> Vec<String> {
    let (width, pins) = (width as usize, DATA_PINS as usize);
    let mut words = Vec::new();
    for address in 0..rom.depth() {
        let fields = rom.columns.iter().zip(&rom.fields);
        let row = fields
            .flat_map(|(column, word)| (0..word.bits).map(move |bit| (column[address] >> bit & 1) as u32));
        for (place, bit) in (address * width..).zip(row.skip(low as usize).take(width)) {
            // Words of up to four bits leave every ninth bit of the block out.
            let place = if width < 9 { place + place / 8 } else { place };
            words.resize(words.len().max((place / pins + 1).next_multiple_of(WORDS_PER_PARAMETER)), 0);
            words[place / pins] |= bit << (place % pins);
        }
    }
    let digits =
        |words: &[u32]| words.iter().rev().map(|word| format!("{word:05x}")).collect::<Vec<_>>().concat();
    words.chunks(WORDS_PER_PARAMETER).map(digits).collect()
}
