//! Random cores that are accepted, and among them replacements for AMD's core.

use std::collections::BTreeSet;

use fastrand::Rng;
use fftsmith_arch::Core;
use fftsmith_graph::Network;
use serde_json::Value;

use super::conform::network;
use crate::common::Sandbox;
use crate::random_specs::{Specs, assert_has_a_remedy, options, pick};

/// The flags of the core that `import` makes of random settings, unless it refuses them.
fn imported(random: &mut Rng, largest: usize) -> Option<String> {
    let size = (8usize << random.u32(..8)).min(largest).to_string();
    let architectures = "radix_4_burst_io radix_2_burst_io pipelined_streaming_io radix_2_lite_burst_io";
    let switches =
        "run_time_configurable_transform_length aclken aresetn ovflo xk_index cyclic_prefix_insertion";
    let settings = [
        ("transform_length", &*size),
        ("implementation_options", architectures),
        ("channels", "1 1 1 2 5"),
        ("data_format", "fixed_point fixed_point fixed_point floating_point"),
        ("input_width", "8 9 12 16 24 34"),
        ("phase_factor_width", "8 16 17 24 34"),
        ("scaling_options", "scaled unscaled block_floating_point"),
        ("throttle_scheme", "nonrealtime realtime"),
        ("output_ordering", "natural_order bit_reversed_order"),
    ];
    let settings = settings.into_iter().chain(switches.split(' ').map(|switch| (switch, "true false")));
    let list: String =
        settings.map(|(key, values)| format!("CONFIG.{key} {{{}}} ", pick(random, values))).collect();
    let sandbox = Sandbox::new();
    sandbox.write("fft.tcl", &list);
    let run =
        sandbox.run(&format!("import fft.tcl --name amd --target {} -o out", pick(random, "generic xc7")));
    if run.status != Some(0) {
        assert!(run.stderr.contains("help: "), "{list}: {run:#?}");
        return None;
    }
    let flag = |(key, value): (&String, &Value)| {
        let value = value.to_string().replace(['"', '[', ']'], "").replace("true", "");
        format!("--{} {value} ", key.replace('_', "-"))
    };
    Some(sandbox.json("out/core.json")["spec"].as_object().unwrap().iter().map(flag).collect())
}

/// The first core from this seed that is accepted, with its flags.
pub fn accepted(seed: u64, largest: usize) -> (String, Core) {
    // The widest cores take a hundred times as long as most.
    let widest = if seed % 32 == 30 { largest / 8 } else { largest.isqrt() / 2 }.max(4);
    let (mut random, specs) = (Rng::with_seed(seed), Specs { largest, widest, changed: Vec::new() });
    loop {
        let flags =
            if seed % 16 == 15 { imported(&mut random, largest) } else { specs.draw(&mut random, "") };
        let Some(flags) = flags else { continue };
        // Only the hardware can tell that a latency is too short.
        match network(&flags).map_err(fftsmith_arch::Error::Spec).and_then(Core::new) {
            Ok(core) => {
                let again = Network::new(&core.network.resolved_spec());
                let again = again.unwrap_or_else(|error| panic!("{flags}: {error}"));
                let formats = |network: &Network| {
                    network.graph.edge_weights().map(|edge| edge.format).collect::<Vec<_>>()
                };
                assert_eq!(
                    formats(&again),
                    formats(&core.network),
                    "{flags}: its resolved spec builds another core"
                );
                return (flags, core);
            }
            Err(fftsmith_arch::Error::Spec(error)) => assert_has_a_remedy(&flags, &error),
            Err(error) => panic!("{flags}: {error}"),
        }
    }
}

#[test]
fn every_option_is_drawn_with_each_of_its_words() {
    let mut missing = BTreeSet::new();
    for option in options() {
        let flag = format!("--{} ", option.get_long().unwrap());
        let words =
            if option.get_action().takes_values() { option.get_possible_values() } else { Vec::new() };
        missing.extend(words.iter().map(|word| format!("{flag}{} ", word.get_name())));
        missing.insert(flag);
    }
    let (mut random, specs) = (Rng::with_seed(1), Specs { largest: 2048, widest: 256, changed: Vec::new() });
    for _ in 0..20_000 {
        let flags = specs.draw(&mut random, "").unwrap() + " ";
        missing.retain(|flag| !flags.contains(flag));
        if missing.is_empty() {
            return;
        }
    }
    panic!("these are never drawn: {missing:?}");
}
