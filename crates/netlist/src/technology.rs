use crate::{Storage, Word};

/// What a device family offers, as plain figures that the generator's rules consult.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Technology {
    /// The signed operands of one hard multiplier, wider first; `None` leaves products whole.
    pub multiplier: Option<(u32, u32)>,
    /// Whether a multiplier's operand registers stay outside it, with a long route to cover.
    pub multiplier_is_bare: bool,
    /// Whether the wider factor of a product is written first. Open synthesis otherwise cuts it up, and takes the
    /// unsigned piece as signed.
    pub wider_factor_first: bool,
    /// The width at which open synthesis takes unsigned factors as signed, so that they need another bit.
    pub signed_only_width: Option<u32>,
    /// Whether multipliers and block memories are written as the device's own cells, with the registers beside them.
    pub primitives: bool,
    /// The operands of a hard multiplier with an adder in front, if the device may have one.
    pub pre_adder_multiplier: Option<(u32, u32)>,
    /// Whether a carry chain takes one operand as it is, so that only the other can have logic in the chain's own tables.
    pub carry_has_plain_side: bool,
    /// Whether a sum of several terms is built in one step.
    pub merges_sums: bool,
    /// Whether a register has an enable of its own, or needs a multiplexer for one.
    pub enables_are_free: bool,
    /// The longest delay that is built as a shift register instead of a memory.
    pub longest_shift_register: usize,
    /// The most words of a queue that is built from registers instead of a memory.
    pub longest_register_queue: usize,
    /// The same for a stage's delay line, whose control is simpler.
    pub longest_register_line: usize,
    /// The fewest bits of a RAM, and of a ROM, that are worth one block memory; `None` leaves that to synthesis.
    pub bits_worth_a_block: Option<(usize, usize)>,
    /// Whether memories can have contents at power-up. Without, a ROM is logic.
    pub power_up_values: bool,
    /// Whose synthesis attributes the memories get, if anyone's.
    pub vendor: Option<Vendor>,
}

/// A maker of FPGAs whose tools have attributes of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vendor {
    Amd,
    Intel,
    Lattice,
}

impl Technology {
    /// The widest word of one block memory.
    pub const BLOCK_WIDTH: u32 = 36;

    /// Assumes nothing about the device but that it is an FPGA.
    pub const GENERIC: Technology = Technology {
        multiplier: None,
        multiplier_is_bare: false,
        wider_factor_first: false,
        signed_only_width: None,
        primitives: false,
        pre_adder_multiplier: Some((25, 18)),
        carry_has_plain_side: false,
        merges_sums: false,
        enables_are_free: true,
        longest_shift_register: 32,
        longest_register_queue: 4,
        longest_register_line: 4,
        bits_worth_a_block: None,
        power_up_values: true,
        vendor: None,
    };

    pub fn ram_storage(&self, depth: usize, fields: &[Word]) -> Storage {
        storage(depth, fields, self.bits_worth_a_block.map(|(ram, _)| ram))
    }

    pub fn rom_storage(&self, depth: usize, fields: &[Word]) -> Storage {
        storage(depth, fields, self.bits_worth_a_block.map(|(_, rom)| rom))
    }
}

fn storage(depth: usize, fields: &[Word], bits_worth_a_block: Option<usize>) -> Storage {
    let width = fields.iter().map(|field| field.bits as usize).sum::<usize>();
    match bits_worth_a_block {
        None => Storage::Any,
        Some(least) if depth * width >= least * width.div_ceil(Technology::BLOCK_WIDTH as usize) => {
            Storage::Block
        }
        Some(_) => Storage::Distributed,
    }
}
