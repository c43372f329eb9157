//! The data sheet beside a core.

use askama::Template;
use fftsmith_arch::{Core, config_word, operand_lead};
use fftsmith_graph::{Config, Setting};
use fftsmith_netlist::Cost;

use crate::bench::standalone;
use crate::ports::{Port, instance};
use crate::{Accuracy, BENCH_FOLDER, describe};

#[derive(Template)]
#[template(path = "folder/datasheet.md", escape = "none")]
struct DataSheet<'a> {
    config: &'a Config,
    title: String,
    facts: Vec<(&'a str, String)>,
    accuracy: Option<Accuracy>,
    overflow_free: bool,
    remarks: Vec<String>,
    max_exponent: u32,
    input_beats: usize,
    /// Cycles from a frame's last sample to its last result.
    tail: usize,
    operand_lead: usize,
    cost: Cost,
    ports: Vec<Port>,
    settings: Vec<SettingRow>,
    instance: String,
    bench_folder: &'a str,
    bench_commands: [String; 2],
    command: Vec<String>,
}

struct SettingRow {
    setting: Setting,
    word: u8,
    shift: u32,
}

pub(crate) fn datasheet(core: &Core) -> String {
    let network = &core.network;
    let row = |setting| SettingRow {
        setting,
        word: config_word(setting),
        shift: network.with_setting(setting).expect("it is one of the core's").shift,
    };
    let sheet = DataSheet {
        config: &network.config,
        title: describe::title(network),
        facts: describe::facts(core),
        accuracy: Accuracy::of(network),
        overflow_free: network.overflow_free(),
        remarks: describe::zero_bits_remark(network)
            .into_iter()
            .chain(describe::precision_remark(network))
            .collect(),
        max_exponent: network.estimate().block_exponent,
        input_beats: core.input.beats,
        tail: core.latency + core.output.beats - core.input.beats,
        operand_lead: operand_lead(&network.config),
        cost: core.netlist.cost(),
        ports: Port::all(core),
        settings: network.settings().into_iter().map(row).collect(),
        instance: instance(core, &format!("u_{}", network.config.name)),
        bench_folder: BENCH_FOLDER,
        bench_commands: standalone::commands(core),
        command: describe::command(network),
    };
    sheet.to_string()
}
