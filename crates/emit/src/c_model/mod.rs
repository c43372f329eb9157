//! A core's bit-exact model in C, and an example bench that calls it.
//!
//! The templates hold each kind of step, and a [`CProgram`] says which of them this core takes, with what tables.

mod program;

use askama::Template;
use fftsmith_arch::{Bus, Core, stream_names};
use fftsmith_graph::{Coding, Config, Direction, Numbers, Rounding, Scaling, Setting, Side};

use crate::describe::{self, NOTICE};
use crate::ports::{DescribedPort, instance};
use crate::{File, MODEL_FOLDER};
use program::CProgram;

/// The frames of results that the example bench checks.
const EXAMPLE_FRAMES: usize = 4;

#[derive(Template)]
#[template(path = "c/model.h", escape = "none")]
struct Header<'a> {
    config: &'a Config,
    name: &'a str,
    upper: String,
    title: String,
    /// For the input and the output: what its words are, how many a frame has after reset, and how many at most.
    words: [String; 2],
    lengths: [usize; 2],
    longest: [usize; 2],
    is_offset: bool,
    is_wide: bool,
    word: &'a str,
}

#[derive(Template)]
#[template(path = "c/model.c", escape = "none")]
struct CSource<'a> {
    config: &'a Config,
    name: &'a str,
    program: &'a CProgram,
    is_wide: bool,
    word: &'a str,
    input_width: u32,
    /// These two hold after a reset.
    shift: u32,
    first_prefix: usize,
    run_time_fields: Vec<&'a str>,
}

#[derive(Template)]
#[template(path = "c/dpi_bench.sv", escape = "none")]
struct DpiBench<'a> {
    core: &'a Core,
    config: &'a Config,
    name: &'a str,
    command: String,
    frames: usize,
    lengths: [usize; 2],
    ports: Vec<DescribedPort>,
    instance: String,
    input: Bus,
    output: Bus,
    sources: Vec<&'a str>,
    sink: &'a str,
    random_word: String,
}

/// The header, the source and the example bench.
pub(crate) fn files(core: &Core) -> Vec<File> {
    let (network, config) = (&core.network, &core.network.config);
    let (name, program, [source, sink]) =
        (config.name.as_str(), CProgram::new(network), stream_names(config));
    let (is_wide, word) = (program.is_wide, if config.field.is_some() { "uint64_t" } else { "int64_t" });
    let lengths_of = |setting: Setting| {
        let [input, output] = config.sides(setting).map(|side| side.words());
        [input * (1 + usize::from(config.convolve)), output]
    };
    let settings = network.settings().into_iter();
    let longest = settings.map(|usual| {
        lengths_of(Setting { prefix: usual.prefix.map(|_| config.longest_prefix(usual.size)), ..usual })
    });
    let lengths = lengths_of(network.settings()[0]);
    let header = Header {
        config,
        name,
        upper: name.to_ascii_uppercase(),
        title: describe::title(network),
        words: [(config.input(), core.input), (config.output(), core.output)]
            .map(|(side, bus)| words(config, side, bus)),
        lengths,
        longest: longest.fold([0; 2], |most, own| [most[0].max(own[0]), most[1].max(own[1])]),
        is_offset: core.input.coding == Coding::Offset,
        is_wide,
        word,
    };
    let fields = [
        ("size", config.runtime_size),
        ("inverse", config.direction == Direction::Runtime),
        ("shift", config.scaling == Scaling::Runtime),
        ("prefix", config.runtime_prefix),
    ];
    let model = CSource {
        config,
        name,
        program: &program,
        is_wide,
        word,
        input_width: core.input.width,
        shift: network.shift,
        first_prefix: network.settings()[0].prefix.unwrap_or(config.cyclic_prefix),
        run_time_fields: fields
            .into_iter()
            .filter_map(|(field, is_taken)| is_taken.then_some(field))
            .collect(),
    };
    let bench = DpiBench {
        core,
        config,
        name,
        command: command(name),
        frames: EXAMPLE_FRAMES,
        lengths,
        ports: DescribedPort::all(core),
        instance: instance(core, "u_core"),
        input: core.input,
        output: core.output,
        sources: [source].into_iter().chain(config.convolve.then_some("s_axis_b")).collect(),
        sink,
        random_word: random_word(config, core.input),
    };
    let texts = [(".h", header.to_string()), (".c", model.to_string()), ("_dpi_bench.sv", bench.to_string())];
    texts
        .map(|(ending, text)| File { path: format!("{MODEL_FOLDER}/{name}{ending}"), text: text + "\n" })
        .into()
}

/// Builds and runs the example bench, from the core's folder.
pub(crate) fn command(name: &str) -> String {
    format!(
        "verilator --binary -fno-const-bit-op-tree --top-module {name}_dpi_bench -f {name}.f \
         {MODEL_FOLDER}/{name}_dpi_bench.sv {MODEL_FOLDER}/{name}.c && obj_dir/V{name}_dpi_bench"
    )
}

fn words(config: &Config, side: Side, Bus { width, .. }: Bus) -> String {
    let kind = match side.numbers {
        Numbers::Complex => "re, then im, of each sample",
        Numbers::Real => "each real sample",
        Numbers::HalfSpectrum => "re, then im, of bins 0 to N/2 - 1, with bin N/2 as the im of bin 0",
        Numbers::Powers => "the power of each bin",
        Numbers::Residues(modulus) => {
            return format!("each residue modulo {modulus}, as the bits of an unsigned number");
        }
    };
    match config.float {
        Some(_) => format!("{kind}, as the {width} bits of a float"),
        None => format!("{kind}, as an integer of {width} bits"),
    }
}

/// A SystemVerilog expression for any word that the input takes.
fn random_word(config: &Config, input: Bus) -> String {
    match (config.field, config.float) {
        (Some(field), _) => format!("{{$urandom, $urandom}} % 64'd{}", field.modulus),
        // With the exponent's top bit clear, it is finite.
        (_, Some(float)) => {
            format!("64'($urandom) & 64'h{:x}", (1u64 << float.bits()) - 1 - (1 << (float.bits() - 2)))
        }
        _ => format!("$signed({{$urandom, $urandom}}) >>> {}", 64 - input.width),
    }
}
