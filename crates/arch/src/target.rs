//! What each device family offers.

use fftsmith_graph::Target;
use fftsmith_netlist::Technology;

pub fn technology(target: Target) -> Technology {
    let generic = Technology::GENERIC;
    match target {
        Target::Generic => generic,
        // One lookup table delays a bit by 32 steps, or holds 64 bits.
        Target::Xc7 => Technology {
            multiplier: Some((25, 18)),
            longest_shift_register: 64,
            deepest_distributed: Some((64, 128)),
            ..generic
        },
        // A shift register is plain flip-flops here, and open synthesis leaves the multiplier's adders unused.
        Target::Ecp5 => Technology {
            multiplier: Some((18, 18)),
            multiplier_has_adders: false,
            longest_shift_register: 4,
            deepest_distributed: Some((32, 64)),
            ..generic
        },
        Target::Ice40 => Technology {
            multiplier: Some((16, 16)),
            multiplier_has_adders: false,
            longest_shift_register: 4,
            deepest_distributed: Some((0, 0)),
            ..generic
        },
        Target::Asic => Technology {
            multiplier_has_adders: false,
            longest_shift_register: 16,
            power_up_values: false,
            ram_modules: true,
            ..generic
        },
    }
}
