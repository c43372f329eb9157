//! The data sheet beside a core.

use askama::Template;
use fftsmith_arch::{Core, Frame, operand_lead, stream_names};
use fftsmith_graph::{Arch, Config, Numbers, Scaling, Setting};
use fftsmith_netlist::Cost;

use crate::bench::standalone;
use crate::diagram::block_diagram;
use crate::ports::{DescribedPort, instance, setting_literal};
use crate::{Accuracy, BENCH_FOLDER, MODEL_FOLDER, c_model, describe};

#[derive(Template)]
#[template(path = "folder/datasheet.md", escape = "none")]
struct DataSheet<'a> {
    config: &'a Config,
    title: String,
    facts: Vec<(&'a str, String)>,
    accuracy: Option<Accuracy>,
    overflow_free: bool,
    remarks: Vec<String>,
    differences: Vec<String>,
    exponent_name: &'a str,
    /// What the output's ports start with, and whether it has a `tready`.
    sink: &'a str,
    can_stall: bool,
    max_exponent: u32,
    input_beats: usize,
    /// Cycles from a frame's last sample to its last result, where that is promised.
    tail: Option<usize>,
    /// Whether that is the same for every setting.
    has_one_tail: bool,
    has_own_shift: bool,
    /// Whether the input, and the output, are half of a spectrum.
    halves: [bool; 2],
    operand_lead: usize,
    cost: Cost,
    ports: Vec<DescribedPort>,
    settings: Vec<SettingRow>,
    instance: String,
    vhdl_name: String,
    bench_folder: &'a str,
    bench_commands: [String; 2],
    /// What runs the C model's example, if there is one.
    model_command: Option<String>,
    /// The lines of a picture in text.
    blocks: Vec<String>,
    command: Vec<String>,
}

struct SettingRow {
    setting: Setting,
    word: String,
    shift: u32,
    frame: Frame,
}

pub(crate) fn datasheet(core: &Core, has_c_model: bool) -> String {
    let (network, config) = (&core.network, &core.network.config);
    let [_, sink] = stream_names(config);
    let row = |setting| SettingRow {
        setting,
        word: setting_literal(config, setting),
        frame: core.frame(setting),
        shift: network.with_setting(setting).expect("it is one of the core's").shift,
    };
    let sheet = DataSheet {
        config,
        title: describe::title(network),
        facts: describe::facts(core),
        accuracy: Accuracy::of(network),
        overflow_free: network.overflow_free(),
        remarks: describe::zero_bits_remark(network)
            .into_iter()
            .chain(describe::precision_remark(network))
            .collect(),
        differences: crate::differences(core),
        exponent_name: describe::exponent_name(config),
        sink,
        can_stall: core.netlist.port(&format!("{sink}_tready")).is_some(),
        max_exponent: network.estimate().block_exponent,
        input_beats: core.input.beats,
        tail: core.frame(network.settings()[0]).tail,
        has_one_tail: !(config.runtime_size && config.arch == Arch::Iterative
            || config.takes_settings() && config.has_prefix()),
        has_own_shift: config.scaling == Scaling::Runtime,
        halves: [config.input(), config.output()].map(|side| side.numbers == Numbers::HalfSpectrum),
        operand_lead: operand_lead(config),
        cost: core.netlist.cost(),
        ports: DescribedPort::all(core),
        settings: network.settings().into_iter().map(row).collect(),
        instance: instance(core, &format!("u_{}", config.name)),
        vhdl_name: vhdl_name(&config.name),
        bench_folder: BENCH_FOLDER,
        bench_commands: standalone::commands(core),
        model_command: has_c_model.then(|| c_model::command(&config.name)),
        blocks: block_diagram(&core.netlist),
        command: describe::command(network),
    };
    sheet.to_string()
}

/// The words that VHDL-2008 reserves and that Verilog does not.
const VHDL_WORDS: &str = "abs access after all architecture array attribute block body buffer bus component configuration \
    constant disconnect downto elsif entity exit file generic group guarded impure in inertial is label linkage literal \
    loop map mod next of on open others out port postponed procedure process range record register rem report rol ror \
    severity shared signal sla sll sra srl subtype then to transport unaffected units variable when fairness \
    restrict_guarantee assume_guarantee vmode vprop vunit context";

/// A name that VHDL would not take as it is stands between backslashes. It does not tell capitals apart.
fn vhdl_name(name: &str) -> String {
    let lower = name.to_ascii_lowercase();
    let is_reserved = [VHDL_WORDS, fftsmith_graph::KEYWORDS]
        .iter()
        .flat_map(|words| words.split_whitespace())
        .any(|word| word == lower);
    if is_reserved || name.split('_').any(str::is_empty) { format!("\\{name}\\") } else { name.into() }
}
