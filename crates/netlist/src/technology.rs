use crate::Storage;

/// What a device family offers, as plain figures that the generator's rules consult.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Technology {
    /// The signed operands of one hard multiplier, wider first; `None` leaves products whole.
    pub multiplier: Option<(u32, u32)>,
    /// Whether the hard multiplier has an adder on each side, with registers that synthesis fills.
    pub multiplier_has_adders: bool,
    /// The longest delay that is built as a shift register instead of a memory.
    pub longest_shift_register: usize,
    /// The deepest RAM and ROM that are cheaper in lookup tables than in a block; `None` leaves it to synthesis.
    pub deepest_distributed: Option<(usize, usize)>,
    /// Whether memories can have contents at power-up. Without, a ROM is logic.
    pub power_up_values: bool,
    /// Whether each RAM gets a module of its own, for a macro to replace.
    pub ram_modules: bool,
}

impl Technology {
    /// Assumes nothing about the device but that it is an FPGA.
    pub const GENERIC: Technology = Technology {
        multiplier: None,
        multiplier_has_adders: true,
        longest_shift_register: 32,
        deepest_distributed: None,
        power_up_values: true,
        ram_modules: false,
    };

    pub fn ram_storage(&self, depth: usize) -> Storage {
        Self::storage(depth, self.deepest_distributed.map(|(ram, _)| ram))
    }

    pub fn rom_storage(&self, depth: usize) -> Storage {
        Self::storage(depth, self.deepest_distributed.map(|(_, rom)| rom))
    }

    fn storage(depth: usize, deepest_distributed: Option<usize>) -> Storage {
        match deepest_distributed {
            None => Storage::Any,
            // The family has no LUT RAM to ask for, so a small memory becomes whatever synthesis finds cheapest.
            Some(0) => Storage::Any,
            Some(limit) if depth <= limit => Storage::Distributed,
            Some(_) => Storage::Block,
        }
    }
}
