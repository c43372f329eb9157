//! Small cores in full, so that a review shows what a change does to the hardware and to its text.

use std::path::Path;

use super::conform::core;
use crate::common::{Run, Sandbox};

const CORES: [(&str, &str); 3] = [
    ("textbook8", "--size 8 --input-width 4 --arch parallel --decimation time --radix 2 --no-backpressure"),
    ("streaming16", "--size 16 --input-width 8 --output-width 8 --shift 4"),
    ("iterative_ntt8", "--size 8 --modulus 17 --arch iterative"),
];

#[test]
fn netlists() {
    for (name, flags) in CORES {
        insta::assert_snapshot!(format!("{name}_netlist"), core(flags).netlist, flags);
    }
}

#[test]
fn verilog() {
    for (name, flags) in CORES {
        let files = fftsmith_emit::verilog(&core(flags).netlist, name, &[]);
        let text: String =
            files.iter().map(|file| format!("==> {} <==\n{}\n", file.path, file.text)).collect();
        insta::assert_snapshot!(format!("{name}_verilog"), text, flags);
    }
}

#[test]
fn the_example_cores_are_current() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../hw/examples");
    for name in ["fft64", "ntt16"] {
        let check = format!("generate --spec {name}.toml -o {name} --check");
        let run = Run::of(Sandbox::new().command(&check).current_dir(&examples));
        assert_eq!(run.status, Some(0), "`just examples` renews them: {run:#?}");
    }
}
