//! Cores whose Verilog only synthesis can check: forms that Yosys could get wrong where it packs logic into a hard
//! multiplier, and the ECP5's primitives.

use rayon::prelude::*;

use super::rtl::simulate_gates;
use crate::common::Sandbox;

#[test]
fn a_sum_that_several_multipliers_read_keeps_its_adder() {
    simulate_gates("--size 5 --input-width 13 --target xc7", "xc7");
}

#[test]
fn an_unsigned_sum_stays_out_of_the_pre_adder() {
    simulate_gates("--size 6 --modulus 7681 --negacyclic --direction inverse", "xc7");
}

#[test]
#[ignore = "takes over a minute: just grid"]
fn a_sum_of_partial_products_has_no_spare_sign_bits() {
    let flags =
        "--size 8 --arch iterative --decimation time --input-width 22 --twiddle-width 26 --target xc7";
    simulate_gates(flags, "xc7");
}

#[test]
fn the_first_point_of_an_odd_butterfly_has_no_spare_sign_bits() {
    simulate_gates("--size 5 --rounding truncate", "xc7");
}

#[test]
fn a_tables_last_word_waits_for_its_enable() {
    simulate_gates("--size 9 --input-width 6 --clocks-per-sample 2 --target ice40", "ice40");
}

#[test]
fn a_narrow_sample_times_a_wide_twiddle_is_not_cut_up() {
    simulate_gates("--size 8 --input-width 4 --twiddle-width 12 --precision lean --target intel", "intel");
}

#[test]
fn unsigned_factors_of_nine_bits_are_not_taken_as_signed() {
    simulate_gates("--size 8 --modulus 257 --target intel", "intel");
}

/// Yosys leaves the pre-adder's reset open here.
#[test]
#[ignore = "takes half a minute: just grid"]
fn an_open_pin_is_low() {
    let flags = "--size 4 --float 16 --window flat-top --output-order centered --cyclic-prefix 2 --lanes 2";
    simulate_gates(&format!("{flags} --rounding truncate"), "xc7");
}

#[test]
#[ignore = "takes minutes: just grid"]
fn every_kind_of_segment_and_family() {
    let cores = [
        ("--size 16 --lanes 4 --structure feed-forward --input-order centered --input-width 6", "xc7"),
        ("--size 16 --clocks-per-sample 3 --resync --input-width 6", "xc7"),
        ("--size 2 --float 16", "ecp5"),
        ("--size 8 --xfft pipelined --runtime-shift --input-width 6 --output-width 6", "xc7"),
        // Their frame buffers and delay lines are block RAMs. The first's words are wider than one block.
        ("--size 2 --channels 64 --output-width 20 --input-width 19 --latency 400", "xc7"),
        ("--size 256 --modulus 7681", "ecp5"),
    ];
    let families =
        ["ultrascale", "intel", "gowin"].map(|family| ("--size 8 --arch iterative --input-width 8", family));
    (cores.par_iter().chain(&families))
        .for_each(|(flags, family)| simulate_gates(&format!("{flags} --target {family}"), family));
}

#[test]
fn the_ecp5s_primitives_equal_their_portable_bodies() {
    let flags =
        "--size 256 --arch iterative --input-width 4 --twiddle-width 10 --target ecp5 --primitives --name c";
    let sandbox = Sandbox::with_core(flags);
    for (module, cell) in
        [("multiplier", "MULT18X18D"), ("block_ram_128x26", "DP16KD"), ("butterflies_rom", ".INITVAL_00")]
    {
        assert!(sandbox.read(&format!("out/c_{module}.v")).contains(cell), "{module}");
    }
    simulate_gates(flags, "ecp5");
    // Yosys takes these in other forms too, and Lattice's own model does not.
    let rom = sandbox.read("out/c_butterflies_rom.v");
    assert!(rom.contains(r#".GSR("DISABLED")"#) && rom.contains(r#".INITVAL_00("0x"#));
}

#[test]
#[ignore = "takes a minute: just grid"]
fn the_model_of_the_ecp5s_ram_takes_contents_only_as_strings() {
    let sandbox = Sandbox::with_core(
        "--size 256 --arch iterative --input-width 4 --twiddle-width 10 --target ecp5 --primitives --name c",
    );
    let path = "out/c_butterflies_rom.v";
    let as_number = |line: &str| match line.contains(".INITVAL_") {
        true => line.replace("\"0x", "320'h").replace('"', "") + "\n",
        false => format!("{line}\n"),
    };
    sandbox.write(path, sandbox.read(path).lines().map(as_number).collect::<String>());
    sandbox.run("verify out --gate-level --simulator icarus").ends_with(1).says("m_axis_tdata");
}

/// Only a later Yosys than Debian's goes wrong on these, so the test is of the Verilog.
#[test]
fn what_else_would_break_in_a_pre_adder_is_kept_out_of_it() {
    let cases = [
        ("--size 6 --arch parallel", "stage2_lane0_butterfly", "difference1_re", true),
        ("--size 6 --arch parallel", "stage2_lane3_butterfly", "difference1_re", false),
        ("--size 8 --modulus 4294968001", "multiplier", "whole_product", true),
        ("--size 64", "rotate2_rotator", "both_parts", false),
    ];
    for (flags, module, register, is_kept) in cases {
        let verilog = Sandbox::with_core(&format!("{flags} --name c")).read(&format!("out/c_{module}.v"));
        let declaration = verilog.lines().find(|line| line.ends_with(&format!("] {register};"))).unwrap();
        assert_eq!(declaration.contains("(* keep *)"), is_kept, "{flags}: {declaration}");
    }
}
