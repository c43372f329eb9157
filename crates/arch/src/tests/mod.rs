//! Each kind of segment by itself, without ports, under random gaps and stalls.

mod fifo;
mod segments;

use fftsmith_netlist::Builder;
use fftsmith_sim::cycle::{PowerUp, Simulator};

/// What was built, powered up with garbage and then reset.
fn simulator(b: Builder) -> Simulator {
    let netlist = b.finish().unwrap();
    let mut simulator = Simulator::with_power_up(&netlist, PowerUp::Garbage { seed: 3 }).unwrap();
    simulator.set_reset(true);
    simulator.tick();
    simulator.tick();
    simulator.set_reset(false);
    simulator
}
