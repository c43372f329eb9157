//! From Yosys's cells to the resources that a data sheet lists.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::Target;

/// What a design takes. A count that the target has no notion of is `None`, and left out of JSON.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Counts {
    /// LUT sites, those that serve as memory or shift registers included.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lut: Option<u64>,
    /// Inverters, two-input gates and 2:1 multiplexers, or a library's gates. Those of ROMs are included.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gates: Option<u64>,
    pub ff: u64,
    /// AMD's DSP blocks, or the other families' multipliers of 16 or 18 bits.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub dsp: Option<u64>,
    /// Block RAM in 18-kbit blocks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bram18: Option<u64>,
    /// The iCE40's block RAM, in 4-kbit blocks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bram4: Option<u64>,
    /// Intel's block RAM, in 10-kbit blocks.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bram10: Option<u64>,
    /// RAM that is left for macros.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub memory_bits: Option<u64>,
}

/// The output of `stat -json`.
#[derive(Deserialize)]
pub(crate) struct Stat {
    pub creator: String,
    pub design: Totals,
}

#[derive(Deserialize)]
pub(crate) struct Totals {
    num_memory_bits: u64,
    pub num_cells_by_type: BTreeMap<String, u64>,
}

impl Totals {
    pub fn cells(self) -> BTreeMap<String, u64> {
        // Newer versions of Yosys note where a flattened module was in cells that are no hardware.
        self.num_cells_by_type.into_iter().filter(|(cell, _)| cell != "$scopeinfo").collect()
    }
}

/// How much of a resource each cell takes, by the start of its type's name. The first match counts.
type CellWeights = &'static [(&'static str, u64)];

const AMD_LUT_SITES: CellWeights = &[
    ("RAM32M16", 8),
    ("RAM32X16DR8", 8),
    ("RAM64M8", 8),
    ("RAM64X8SW", 8),
    ("RAM256X1D", 8),
    ("RAM512X1S", 8),
    ("LUT", 1),
    ("SRL", 1),
    ("RAM32X1S", 1),
    ("RAM64X1S", 1),
    ("RAM32X1D", 2),
    ("RAM64X1D", 2),
    ("RAM128X1S", 2),
    ("RAM32M", 4),
    ("RAM64M", 4),
    ("RAM128X1D", 4),
    ("RAM256X1S", 4),
];
/// A distributed RAM holds its data in four LUTs, and its write port blocks two more.
const ECP5_LUT_SITES: CellWeights = &[("LUT4", 1), ("CCU2C", 2), ("TRELLIS_DPR16X4", 6)];
/// Yosys counts the memory of a logic block by the bit of its width, and each takes one of the block's twenty LUTs.
const INTEL_LUT_SITES: CellWeights = &[("MISTRAL_ALUT", 1), ("MISTRAL_MLAB", 1)];
/// A multiplier of 27 bits takes the place of two.
const INTEL_MULTIPLIERS: CellWeights = &[("MISTRAL_MUL27X27", 2), ("MISTRAL_MUL", 1)];
/// A distributed RAM takes as many sites as an ECP5's.
const GOWIN_LUT_SITES: CellWeights = &[("LUT", 1), ("ALU", 1), ("RAM16S", 6)];
const GOWIN_MULTIPLIERS: CellWeights = &[("MULT36X36", 4), ("MULT", 1)];
const GOWIN_BLOCK_RAMS: CellWeights = &[("SP", 1), ("SDP", 1), ("DP", 1), ("pROM", 1)];
const ASIC_FLIP_FLOPS: CellWeights = &[("$_DFF", 1), ("$_SDFF", 1), ("$_ALDFF", 1)];

impl Counts {
    pub(super) fn new(target: Target, totals: &Totals) -> Self {
        let count = |weights: CellWeights| -> u64 {
            let weight =
                |cell: &str| weights.iter().find(|(start, _)| cell.starts_with(start)).map_or(0, |w| w.1);
            totals.num_cells_by_type.iter().map(|(cell, number)| weight(cell) * number).sum()
        };
        match target {
            Target::Xc7 | Target::Ultrascale => Self {
                lut: Some(count(AMD_LUT_SITES)),
                ff: count(&[("FD", 1)]),
                dsp: Some(count(&[("DSP48E", 1)])),
                bram18: Some(count(&[("RAMB18E", 1), ("RAMB36E", 2)])),
                ..Self::default()
            },
            Target::Ecp5 => Self {
                lut: Some(count(ECP5_LUT_SITES)),
                ff: count(&[("TRELLIS_FF", 1)]),
                dsp: Some(count(&[("MULT18X18D", 1)])),
                bram18: Some(count(&[("DP16KD", 1), ("PDPW16KD", 1)])),
                ..Self::default()
            },
            Target::Ice40 => Self {
                lut: Some(count(&[("SB_LUT4", 1)])),
                ff: count(&[("SB_DFF", 1)]),
                dsp: Some(count(&[("SB_MAC16", 1)])),
                bram4: Some(count(&[("SB_RAM40_4K", 1)])),
                ..Self::default()
            },
            Target::Intel => Self {
                lut: Some(count(INTEL_LUT_SITES)),
                ff: count(&[("MISTRAL_FF", 1)]),
                dsp: Some(count(INTEL_MULTIPLIERS)),
                bram10: Some(count(&[("MISTRAL_M10K", 1)])),
                ..Self::default()
            },
            Target::Gowin => Self {
                lut: Some(count(GOWIN_LUT_SITES)),
                ff: count(&[("DFF", 1)]),
                dsp: Some(count(GOWIN_MULTIPLIERS)),
                bram18: Some(count(GOWIN_BLOCK_RAMS)),
                ..Self::default()
            },
            Target::Asic => Self {
                gates: Some(count(&[("$_", 1)]) - count(ASIC_FLIP_FLOPS)),
                ff: count(ASIC_FLIP_FLOPS),
                memory_bits: Some(totals.num_memory_bits),
                ..Self::default()
            },
        }
    }

    /// The counts that apply, each with a label for people.
    pub fn rows(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let rows = [
            ("LUT", self.lut),
            ("gates", self.gates),
            ("FF", Some(self.ff)),
            ("DSP", self.dsp),
            ("BRAM18", self.bram18),
            ("BRAM10", self.bram10),
            ("BRAM4", self.bram4),
            ("memory bits", self.memory_bits),
        ];
        rows.into_iter().filter_map(|(label, count)| Some((label, count?)))
    }
}

impl fmt::Display for Counts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.rows().map(|(label, count)| format!("{count} {label}")).collect::<Vec<_>>().join(", "))
    }
}
