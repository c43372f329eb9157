//! A library of standard cells, and the mapping of a design to it.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::design::check_identifier;
use crate::scratch::Scratch;
use crate::synth::read_stat;
use crate::tool::Executable;
use crate::yosys::generic_gates;
use crate::{Error, Result, Runner};

/// The library's copy in a scratch folder.
pub(crate) const LIBERTY: &str = "_cells.lib";

/// A deeper RAM would come from a memory compiler, as a macro. This one and shallower ones become flip-flops.
const DEEPEST_RAM_OF_FLIP_FLOPS: u32 = 64;
/// What each signal that leaves the gates is taken to drive, in femtofarads.
const LOAD: u32 = 5;
/// The delay that the mapper aims for, in picoseconds.
const DELAY: u32 = 2000;
const MOST_BYTES: u64 = 1 << 30;

/// A Liberty file: the function, area, delay and power of each cell of a process.
#[derive(Debug)]
pub struct Library {
    path: PathBuf,
    text: Vec<u8>,
}

impl Library {
    pub fn read(path: &Path) -> Result<Self> {
        let mut text = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut text))
            .map_err(Error::io("read", path))?;
        let library = Self { path: path.to_owned(), text };
        match &library.text[..] {
            text if text.len() as u64 > MOST_BYTES => Err(library.refusal("it is larger than 1 GiB")),
            [0x1f, 0x8b, ..] => Err(library.refusal("it is compressed")),
            text if !opens_a_library(text) => Err(library.refusal("it has no `library (NAME)` group")),
            _ => Ok(library),
        }
    }

    fn refusal(&self, problem: &'static str) -> Error {
        Error::Library { path: self.path.clone(), problem }
    }
}

fn opens_a_library(text: &[u8]) -> bool {
    let mut before_brackets = text.split(|&byte| byte == b'(').rev().skip(1);
    before_brackets.any(|before| before.trim_ascii_end().ends_with(b"library"))
}

/// The Yosys commands that map a design to a library, in two halves, between which flip-flops can be counted.
pub(crate) struct Mapping {
    pub to_generic_gates: String,
    pub to_cells: String,
}

impl Runner {
    /// Puts in `scratch` the files that the mapping of `top` needs.
    pub(crate) fn mapping(
        &self,
        library: &Library,
        top: &str,
        yosys: &Executable,
        scratch: &Scratch,
    ) -> Result<Mapping> {
        scratch.write(LIBERTY, &library.text)?;
        // Unless it is told what drives the gates, the mapper lets one flip-flop drive thousands of them for free.
        let driver =
            self.smallest_buffer(yosys, scratch)?.ok_or_else(|| library.refusal("it has no buffer"))?;
        scratch.write("_loads.txt", format!("set_driving_cell {driver}\nset_load {LOAD}\n"))?;
        let as_logic = format!("t:$mem_v2 r:SIZE<={DEEPEST_RAM_OF_FLIP_FLOPS} r:WR_PORTS=0 %u %i");
        Ok(Mapping {
            to_generic_gates: format!("{}; abc -fast; opt -fast", generic_gates(top, &as_logic)),
            to_cells: format!(
                "dfflibmap -liberty {LIBERTY}; abc -liberty {LIBERTY} -constr _loads.txt -D {DELAY}; splitnets; \
                 opt_clean -purge"
            ),
        })
    }

    /// The cell that the mapper picks for a lone buffer.
    fn smallest_buffer(&self, yosys: &Executable, scratch: &Scratch) -> Result<Option<String>> {
        scratch
            .write("_buffer.v", r"module buffer(input a, output y); \$_BUF_ only(.A(a), .Y(y)); endmodule")?;
        let script = format!(
            "read_verilog -icells _buffer.v; hierarchy -top buffer; abc -liberty {LIBERTY}; \
             tee -q -o _buffer.json stat -json"
        );
        self.yosys("reading the library", yosys, &script, scratch)?;
        let mut cells = read_stat(scratch, "_buffer.json")?.design.num_cells_by_type.into_keys();
        Ok(cells.find(|cell| check_identifier("cell", cell).is_ok()))
    }
}
