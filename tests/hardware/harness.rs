//! The harness skips most of its checks in the middle of a frame. That must change nothing, and hide no fault.

use fftsmith_arch::Core;
use fftsmith_sim::cycle::{Error, PortHandle, Simulator};
use fftsmith_sim::harness::{Capture, Harness, Observer, Traffic};

use super::conform::core;
use super::drawn::accepted;
use super::job::Job;

/// Every port on every cycle.
struct Recorder(Vec<PortHandle>, Vec<i64>);

impl Observer for Recorder {
    fn observe(&mut self, simulator: &mut Simulator, _: bool) -> Result<(), Error> {
        self.0.iter().for_each(|&port| simulator.get_all(port, &mut self.1));
        Ok(())
    }
}

/// A FIFO that never fills makes the harness check every cycle in full, and changes nothing else.
fn run(core: &Core, in_full: bool) -> (Result<Capture, String>, Vec<i64>, u64) {
    let simulator = Simulator::new(&core.netlist).unwrap();
    let ports = core.netlist.ports.iter().map(|port| simulator.port(&port.name).unwrap()).collect();
    let mut harness = Harness::new(core, simulator, Recorder(ports, Vec::new()), 1).unwrap();
    harness.traffic = Traffic { side_fifo: in_full.then_some(1 << 30), ..Traffic::default() };
    let batch = Job::new(core, 8, true, &mut fastrand::Rng::with_seed(1)).batch;
    let outcome = harness.send(&batch.operands(), &batch.settings).and_then(|()| harness.drain());
    let capture = outcome.map(|()| harness.take()).map_err(|fault| fault.to_string());
    (capture, std::mem::take(&mut harness.observer.1), harness.cycles())
}

#[test]
fn every_port_moves_as_it_does_under_the_full_checks() {
    let named =
        ["--size 64 --output-width 16 --shift 2", "--size 64 --block-float", "--size 32 --direction runtime"];
    let named = named.map(|flags| (flags.to_owned(), core(flags)));
    for (flags, core) in named.into_iter().chain((0..40).map(|seed| accepted(seed, 64))) {
        let [quick, full] = [false, true].map(|in_full| run(&core, in_full));
        assert!(full.0.is_ok() && quick == full, "{flags}");
    }
}

/// The overflow flag, which first rises in the middle of a frame, is given another port's name.
#[test]
fn a_fault_in_the_middle_of_a_frame_is_caught_on_its_cycle() {
    for (name, rule) in
        [("tlast_error", "tlast_error does not follow"), ("m_axis_tlast", "m_axis_tlast does not mark")]
    {
        let mut core = core("--size 128 --output-width 16 --shift 4");
        let ports = &mut core.netlist.ports;
        let [a, b] =
            [name, "m_axis_overflow"].map(|name| ports.iter().position(|port| port.name == name).unwrap());
        (ports[a].name, ports[b].name) = (ports[b].name.clone(), ports[a].name.clone());
        let [quick, full] = [false, true].map(|in_full| run(&core, in_full));
        assert!(full.0.as_ref().is_err_and(|fault| fault.contains(rule)), "{:?}", full.0);
        assert_eq!(quick.0, full.0);
    }
}
