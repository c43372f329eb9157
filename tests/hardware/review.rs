//! What an engineer who reviews the Verilog would send back.

use std::collections::BTreeSet;

use fftsmith_arch::Core;
use fftsmith_emit::File;

use super::conform::core;
use crate::common::Sandbox;

fn files(flags: &str) -> Vec<File> {
    fftsmith_emit::verilog(&core(flags).netlist, "fft", &[])
}

/// The text without its comments.
fn code(file: &File) -> impl Iterator<Item = &str> {
    file.text.lines().map(|line| line.split("//").next().unwrap())
}

/// Names that end in a number that only keeps them apart, or in a count of steps from the core's input.
fn numbered_names(core: &Core) -> BTreeSet<String> {
    let is_numbered = |name: &&str| {
        let last = name.rsplit_once('_').map_or("", |(_, last)| last.strip_prefix('t').unwrap_or(last));
        name.starts_with(|first: char| first.is_ascii_lowercase()) && last.parse::<u32>().is_ok()
    };
    let mut found = BTreeSet::new();
    for file in fftsmith_emit::verilog(&core.netlist, "fft", &[]) {
        let words = code(&file)
            .flat_map(|line| line.split(|c: char| !c.is_ascii_alphanumeric() && !"_'".contains(c)));
        found.extend(words.filter(is_numbered).map(|name| format!("{}: {name}", file.path)));
    }
    found
}

pub fn assert_names_have_no_counter(core: &Core, flags: &str) {
    assert_eq!(numbered_names(core), BTreeSet::new(), "{flags}");
}

#[test]
fn no_file_of_logic_passes_400_lines() {
    for flags in ["--size 64 --lanes 4", "--size 1024 --arch iterative"] {
        assert_names_have_no_counter(&core(flags), flags);
        for file in files(flags).iter().filter(|file| !file.path.ends_with("_rom.v")) {
            assert!(
                file.text.lines().count() <= 400,
                "{flags}: {} has {}",
                file.path,
                file.text.lines().count()
            );
        }
    }
}

#[test]
fn a_shape_is_defined_once() {
    let files = files("--size 64 --lanes 8");
    // Without its first word, which is `module`, and its second, which is its name.
    let shape =
        |file| code(file).flat_map(str::split_whitespace).skip_while(|&word| word != "module").skip(2);
    let shapes: BTreeSet<Vec<_>> = files.iter().map(|file| shape(file).collect()).collect();
    assert_eq!(shapes.len(), files.len());
    let instances =
        files.iter().flat_map(code).filter(|line| line.contains("butterfly") && line.contains(" u_"));
    let (instances, modules) =
        (instances.count(), files.iter().filter(|file| file.path.contains("butterfly")).count());
    assert!(modules > 0 && instances >= 2 * modules, "{instances} instances of {modules} modules");
}

#[test]
fn modules_that_differ_only_in_numbers_share_a_definition() {
    let files = files("--size 1024");
    assert!(files.len() <= 42, "{:?}", files.iter().map(|file| &file.path).collect::<Vec<_>>());
    let shape = |file| code(file).collect::<String>().replace(|c: char| c.is_ascii_digit() || c == ' ', "");
    let logic: Vec<_> = files.iter().filter(|file| !file.path.ends_with("_rom.v")).collect();
    assert_eq!(logic.iter().map(|file| shape(file)).collect::<BTreeSet<_>>().len(), logic.len());
}

#[test]
fn a_stages_ports_are_its_words_or_are_explained() {
    for file in files("--size 1024")
        .iter()
        .filter(|file| file.text.contains("in_valid") && file.text.contains("out_valid"))
    {
        let lines: Vec<_> = file.text.lines().map(str::trim).collect();
        let is_port = |line: &str| line.starts_with("input ") || line.starts_with("output ");
        let is_plain = |line: &str| {
            ["aclk", "aresetn", "_re", "_im"].iter().any(|end| line.trim_end_matches(',').ends_with(end))
        };
        let is_stage = file.path.contains("stage") || file.path.contains("rotate");
        for pair in lines.windows(2).filter(|pair| is_stage && is_port(pair[1]) && !is_plain(pair[1])) {
            assert!(pair[0].starts_with("//"), "{}: {}", file.path, pair[1]);
        }
        let has_later_name = code(file).any(|line| line.contains("_d1"));
        assert!(has_later_name || !file.text.contains("ends in dN"), "{}", file.path);
    }
}

#[test]
fn a_stage_has_the_same_ports_for_every_target() {
    let ports = |target: &str| -> BTreeSet<String> {
        let top = files(&format!("--size 64 --target {target}")).remove(0);
        let (mut ports, mut stage) = (BTreeSet::new(), "");
        for line in code(&top) {
            stage = line.split_once(" u_").map_or(stage, |(_, name)| name.trim_end_matches([' ', '(']));
            let connected = line.split(" .").skip(1).filter_map(|rest| Some(rest.split_once('(')?.0));
            let connected = connected.filter(|port| port.starts_with(|c: char| c.is_ascii_lowercase()));
            let is_stage = stage.starts_with("stage") || stage.starts_with("rotate");
            ports.extend(connected.filter(|_| is_stage).map(|port| format!("{stage} {port}")));
        }
        ports
    };
    let usual = ports("xc7");
    assert!(usual.contains("stage3 in_re") && usual.contains("stage3 out_im"), "{usual:?}");
    for target in ["generic", "ultrascale", "ecp5", "ice40", "intel", "gowin", "asic"] {
        let differing: Vec<_> = ports(target).symmetric_difference(&usual).cloned().collect();
        // To save flip-flops, an ASIC's stages share counters, and its rotators do not read ahead.
        let is_excused =
            |port: &String| target == "asic" && (port.contains("beat") || port.ends_with("is_primed"));
        assert!(differing.iter().all(is_excused), "{target}: {differing:?}");
    }
}

#[test]
fn every_file_says_that_it_is_generated_and_leaves_the_net_type_as_it_was() {
    let sandbox = Sandbox::with_core("--size 64 --target ecp5 --primitives --name c --c-model");
    for (name, text) in sandbox.files("out") {
        if [".v", ".sv", ".c", ".h", ".sdc", ".md", ".core"].iter().any(|ending| name.ends_with(ending)) {
            assert!(String::from_utf8(text).unwrap().contains("Generated by fftsmith"), "{name}");
        }
    }
    // It has a timescale, which all modules must then have, and a net that it never declares.
    sandbox.write("out/mine.v", "`timescale 1ns / 1ps\nmodule mine; assign implicit = 1'b0; endmodule\n");
    let lint = "cd out && verilator --lint-only -Wno-IMPLICIT -Wno-MULTITOP -f c.f mine.v";
    assert_eq!(sandbox.shell(lint).ends_with(0).stderr, "");
    sandbox.edit_core("stage1", "endmodule", "assign misspelt = 1'b0;\nendmodule");
    sandbox.shell(lint).ends_with(1).says("misspelt");
}

#[test]
fn no_table_is_filled_by_an_initial_block() {
    for target in ["generic", "ecp5", "ice40", "gowin"] {
        let files = files(&format!("--size 1024 --window hann --target {target}"));
        assert!(files.iter().any(|file| file.path.ends_with("_rom.v")));
        assert!(!files.iter().flat_map(code).any(|line| line.contains("initial")), "{target}");
    }
}
