//! What goes on inside a core's memories and registers, which its ports do not show.

use fastrand::Rng;
use fftsmith_arch::Core;
use fftsmith_netlist::{Cell, CellId, CellOp, Direction, Netlist, Port, PortField};
use fftsmith_sim::cycle::{Error, PortHandle, Simulator};
use fftsmith_sim::harness::{Harness, Observer, Traffic};
use rayon::prelude::*;

use super::conform::core;
use super::drawn::accepted;
use super::job::Job;

/// Brings some cells out on a port of their own. They come a clock late, since no output may follow an input at once.
fn probe(netlist: &mut Netlist, name: String, cells: &[CellId]) -> String {
    let held = |&cell: &CellId| {
        let held = netlist.graph.add_node(Cell {
            op: CellOp::Register { reset: Some(0) },
            name: Some(format!("probe{}", netlist.graph.node_count())),
            ..netlist.graph[cell].clone()
        });
        netlist.graph.add_edge(cell, held, 0);
        PortField { cell: held, bits: netlist.graph[cell].word.bits }
    };
    let fields = cells.iter().map(held).collect();
    netlist.ports.push(Port {
        name: name.clone(),
        direction: Direction::Output,
        purpose: String::new(),
        fields,
    });
    name
}

/// Each port has the read address and enable of a RAM, and then its write address and enable.
struct Collisions {
    rams: Vec<PortHandle>,
    reads: usize,
    collisions: usize,
}

impl Observer for Collisions {
    fn observe(&mut self, simulator: &mut Simulator, in_reset: bool) -> Result<(), Error> {
        for &ram in self.rams.iter().filter(|_| !in_reset) {
            let [read, reads, write, writes] = [0, 1, 2, 3].map(|field| simulator.get(ram, field));
            self.reads += usize::from(reads != 0);
            self.collisions += usize::from(reads != 0 && writes != 0 && read == write);
        }
        Ok(())
    }
}

/// Such a read may return anything, and AMD's model of a block RAM reports each one.
#[test]
fn no_ram_is_read_where_it_is_being_written_unless_it_is_built_for_that() {
    let named =
        ["--size 256 --target xc7", "--size 64 --arch iterative", "--size 64 --real --power --accumulate 2"];
    let cores = named.into_par_iter().map(|flags| (flags.to_owned(), core(flags)));
    let reads = |(flags, core): (String, Core)| {
        let (mut netlist, mut names) = (core.netlist.clone(), Vec::new());
        for (id, cell) in core.netlist.cells() {
            if matches!(&cell.op, CellOp::Ram(ram) if !ram.reads_while_writing) {
                names.push(probe(
                    &mut netlist,
                    format!("ram{}", id.index()),
                    &core.netlist.operands(id)[..4],
                ));
            }
        }
        let simulator = Simulator::new(&netlist).unwrap();
        let rams = names.iter().map(|name| simulator.port(name).unwrap()).collect();
        let mut harness =
            Harness::new(&core, simulator, Collisions { rams, reads: 0, collisions: 0 }, 1).unwrap();
        let batch = Job::new(&core, 4, true, &mut Rng::with_seed(1)).batch;
        for traffic in
            [Traffic::default(), Traffic { pause_percent: 40, stall_percent: 20, ..Traffic::default() }]
        {
            harness.traffic = traffic;
            harness.send(&batch.operands(), &batch.settings).and_then(|()| harness.drain()).unwrap();
        }
        assert_eq!(harness.observer.collisions, 0, "{flags}");
        harness.observer.reads
    };
    let drawn = (0..120).into_par_iter().map(|seed| accepted(seed, 128));
    assert!(cores.chain(drawn).map(reads).sum::<usize>() > 100_000);
}

/// All that the simulator held on the latest cycle.
struct Contents(Vec<u8>);

impl Observer for Contents {
    fn observe(&mut self, simulator: &mut Simulator, _: bool) -> Result<(), Error> {
        simulator.state().clone_into(&mut self.0);
        Ok(())
    }
}

/// Two cores that have had different secrets are the same afterwards in every bit, so no bit tells of a secret.
#[test]
fn zeros_clear_a_lattice_core_and_a_reset_does_not() {
    let shapes = [
        "",
        "--lanes 2",
        "--lanes 8 --convolve",
        "--arch iterative --butterflies 2 --lanes 4",
        "--convolve",
        "--arch iterative --direction runtime",
        "--arch iterative --convolve",
    ];
    let cores =
        ["ml-kem", "ml-dsa", "falcon"].map(|preset| shapes.map(|shape| format!("--preset {preset} {shape}")));
    cores.as_flattened().par_iter().for_each(|flags| {
        let core = core(flags);
        let contents = |seed: u64| {
            let simulator = Simulator::new(&core.netlist).unwrap();
            let mut harness = Harness::new(&core, simulator, Contents(Vec::new()), 1).unwrap();
            let mut batch = Job::new(&core, 3, false, &mut Rng::with_seed(seed)).batch;
            harness.send(&batch.operands(), &batch.settings).and_then(|()| harness.reset()).unwrap();
            let after_reset = harness.observer.0.clone();
            // With several lanes, a buffer may hold two frames.
            let frames = if flags.contains("--lanes") { 2 } else { 1 };
            let length = frames * core.network.config.input().words();
            batch.operands.iter_mut().for_each(|words| *words = vec![0; length]);
            harness
                .send(&batch.operands(), &batch.settings[..frames])
                .and_then(|()| harness.drain())
                .unwrap();
            (after_reset, std::mem::take(&mut harness.observer.0))
        };
        let [one, other] = [1, 2].map(contents);
        assert!(one.0 != other.0, "{flags}");
        assert!(one.1 == other.1, "{flags}");
    });
}
