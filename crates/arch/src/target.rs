//! What each device family offers.

use fftsmith_graph::Target;
use fftsmith_netlist::{Technology, Vendor};

pub fn technology(target: Target) -> Technology {
    let generic = Technology::GENERIC;
    match target {
        Target::Generic => generic,
        // Half a lookup table delays a bit by 16 steps; beyond that, LUT RAM is denser. A block must be over an
        // eighth full.
        Target::Xc7 => Technology {
            multiplier: Some((25, 18)),
            carry_has_plain_side: true,
            longest_shift_register: 16,
            bits_worth_a_block: Some((2305, 5120)),
            vendor: Some(Vendor::Amd),
            ..generic
        },
        // The same fabric, with two more bits on a multiplier's wide port.
        Target::Ultrascale => Technology {
            multiplier: Some((27, 18)),
            pre_adder_multiplier: Some((27, 18)),
            ..technology(Target::Xc7)
        },
        // From Cyclone V on, a DSP block is two multipliers of this size. The kind of memory differs by family, and is
        // left to synthesis.
        Target::Intel => Technology {
            multiplier: Some((18, 18)),
            wider_factor_first: true,
            signed_only_width: Some(9),
            pre_adder_multiplier: None,
            longest_shift_register: 4,
            vendor: Some(Vendor::Intel),
            ..generic
        },
        // Some parts have no LUT RAM, so synthesis is left to choose here too.
        Target::Gowin => Technology {
            multiplier: Some((18, 18)),
            pre_adder_multiplier: None,
            longest_shift_register: 4,
            ..generic
        },
        // A shift register is plain flip-flops here, and open synthesis leaves the multiplier's own registers unused.
        Target::Ecp5 => Technology {
            multiplier: Some((18, 18)),
            multiplier_is_bare: true,
            pre_adder_multiplier: None,
            longest_shift_register: 4,
            bits_worth_a_block: Some((1280, 2560)),
            vendor: Some(Vendor::Lattice),
            ..generic
        },
        // There is no LUT RAM, so synthesis is left to choose between blocks and flip-flops.
        Target::Ice40 => Technology {
            multiplier: Some((16, 16)),
            pre_adder_multiplier: None,
            longest_shift_register: 4,
            ..generic
        },
        // Every register and every enable is paid for, and a tree of adders is as quick as a multiplier.
        Target::Asic => Technology {
            pre_adder_multiplier: None,
            longest_shift_register: 16,
            longest_register_queue: 16,
            longest_register_line: 32,
            merges_sums: true,
            enables_are_free: false,
            power_up_values: false,
            ..generic
        },
    }
}
