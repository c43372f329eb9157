//! Cores whose Verilog is of a form that Yosys could get wrong for 7-series, where it packs logic into multipliers.

use super::rtl::simulate_gates;

#[test]
fn a_sum_that_several_multipliers_read_keeps_its_adder() {
    simulate_gates("--size 5 --input-width 13 --target xc7", "xc7");
}

#[test]
fn an_unsigned_sum_stays_out_of_the_pre_adder() {
    simulate_gates("--size 6 --modulus 7681 --negacyclic --direction inverse", "xc7");
}

#[test]
fn a_sum_of_partial_products_has_no_spare_sign_bits() {
    let flags =
        "--size 8 --arch iterative --decimation time --input-width 22 --twiddle-width 26 --target xc7";
    simulate_gates(flags, "xc7");
}
