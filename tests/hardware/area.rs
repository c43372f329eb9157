//! The headline core's cell counts, so that a change that costs area is a decision and not an accident.

use crate::common::Sandbox;

#[test]
fn the_1024_point_core_keeps_its_7_series_counts() {
    let flags =
        "--size 1024 --output-width 16 --shift 10 --output-order reversed --no-backpressure --target xc7";
    let report = Sandbox::with_core(flags).ok("synth out --target xc7 --json").json();
    // The figures of docs/benchmarks.md, with 3% for the way that ABC's result moves with signal names.
    for (cell, most) in [("lut", 1488), ("ff", 1778), ("dsp", 12), ("bram18", 4)] {
        let count = report[cell].as_u64().unwrap();
        assert!(count <= most, "{count} {cell}, where {most} was the most (by {})", report["yosys"]);
    }
}
