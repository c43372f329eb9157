//! Random specs with every option combined and the extremes favoured. Each is refused with a remedy, or is right.

use fftsmith_arch::Core;
use fftsmith_graph::Target;
use fftsmith_netlist::CellOp;
use rayon::prelude::*;

use super::conform::conform_core;
use super::drawn::accepted;
use super::{c_model, review, rtl};

fn message(panic: &(dyn std::any::Any + Send)) -> &str {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    formatted.or(panic.downcast_ref::<&str>().copied()).unwrap_or_default()
}

/// How far a spec is taken. Each depth is slower, and so has smaller cores.
#[derive(Clone, Copy, PartialEq)]
enum Depth {
    Simulated,
    Rtl,
    Gates,
}

/// Small enough to take seconds, and with a multiplier, around which synthesis does the most.
fn suits_gates(core: &Core) -> bool {
    let netlist = &core.netlist;
    let products = netlist.cells().filter(|(_, cell)| cell.op == CellOp::Mul);
    let product_bits: usize = products.map(|(_, cell)| (cell.word.bits as usize).pow(2) / 4).sum();
    let cost = netlist.cost();
    product_bits > 0 && product_bits + cost.register_bits + cost.ram_bits < 8000
}

fn check(seed: u64, depth: Depth) {
    let (flags, core) = match depth {
        Depth::Simulated => accepted(seed, 2048),
        Depth::Rtl => accepted(seed, 128),
        Depth::Gates => {
            (1..).map(|tries| accepted(seed + (tries << 20), 32)).find(|(_, core)| suits_gates(core)).unwrap()
        }
    };
    conform_core(&core, &flags);
    review::assert_names_have_no_counter(&core, &flags);
    match depth {
        Depth::Simulated => {}
        Depth::Rtl => {
            rtl::simulate_lint_and_elaborate(&flags);
            c_model::assert_equals_the_stage_simulator(&flags);
        }
        Depth::Gates => match core.network.config.target {
            Target::Generic => rtl::simulate_gates(&flags, ["xc7", "ecp5"][seed as usize % 2]),
            family => rtl::simulate_gates(&flags, &family.to_string()),
        },
    }
}

fn soak(first_seed: u64, simulated: u64, in_rtl: u64, in_gates: u64) {
    let depth = |seed: u64| match seed - first_seed {
        place if place < in_rtl => Depth::Rtl,
        place if place < in_rtl + in_gates => Depth::Gates,
        _ => Depth::Simulated,
    };
    // One failure would hide the others, and they are seldom alone.
    let seeds: Vec<_> = (first_seed..first_seed + simulated).collect();
    let outcomes = seeds.into_par_iter().with_max_len(1).map(|seed| {
        std::panic::catch_unwind(|| check(seed, depth(seed)))
            .map_err(|panic| format!("seed {seed}: {}", message(&*panic)))
    });
    let failed: Vec<_> = outcomes.filter_map(Result::err).collect();
    assert!(failed.is_empty(), "{}", failed.join("\n"));
    println!("{simulated} specs are right, {in_rtl} of them in RTL and {in_gates} in gates");
}

#[test]
fn a_few_hundred_specs() {
    soak(0, 300, 10, 0);
}

#[test]
#[ignore = "takes half an hour: just soak"]
fn thousands_of_specs() {
    let setting =
        |name: &str, usual: u64| std::env::var(name).map_or(usual, |value| value.parse().expect(name));
    soak(
        setting("SOAK_SEED", 1) << 32,
        setting("SOAK_SPECS", 5000),
        setting("SOAK_RTL", 500),
        setting("SOAK_GATES", 50),
    );
}
