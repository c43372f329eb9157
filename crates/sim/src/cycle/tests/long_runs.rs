//! The shorter code of a long run, against the interpreter and against the general code.

use fastrand::Rng;
use fftsmith_arch::Core;
use fftsmith_graph::Network;
use fftsmith_netlist::{Direction, Netlist};

use super::random_specs::Specs;
use super::{Interpreter, assert_matches_the_interpreter, drive, outputs, random_netlist};
use crate::cycle::edge::Mode;
use crate::cycle::{Effort, PowerUp, Simulator, Waveform};

fn netlist(flags: &str) -> Option<Netlist> {
    Some(Core::new(Network::new(&flags.parse().unwrap()).ok()?).ok()?.netlist)
}

/// One simulator that makes shorter code after so many edges, and one that never does.
fn eager_and_plain(netlist: &Netlist, edges: u64) -> [Simulator; 2] {
    [edges, u64::MAX].map(|edges_before_specializing| {
        let effort = Effort { edges_before_specializing, ..Effort::DEFAULT };
        Simulator::compile(netlist, PowerUp::Garbage { seed: 1 }, effort).unwrap()
    })
}

/// Drives those of the inputs that the core has for one edge, and returns all its ports.
fn step(netlist: &Netlist, simulator: &mut Simulator, inputs: &[(&str, i64)], in_reset: bool) -> Vec<i64> {
    for &(name, value) in inputs {
        simulator.port(name).inspect(|&port| simulator.set(port, 0, value));
    }
    simulator.set_reset(in_reset);
    simulator.tick();
    let mut values = Vec::new();
    netlist.ports.iter().for_each(|port| simulator.get_all(simulator.port(&port.name).unwrap(), &mut values));
    values
}

/// After so short a watch every bit is assumed, and most soon change.
#[test]
fn specialized_code_matches_the_interpreter() {
    assert_matches_the_interpreter(3000..3200, |seed| Effort {
        edges_before_specializing: 16 + seed % 24,
        ..Effort::DEFAULT
    });
}

/// With the inputs held for long stretches, the control of a random netlist often comes round.
#[test]
fn replayed_code_matches_the_interpreter() {
    let mut replaying = 0;
    for seed in 4000..4100 {
        let netlist = random_netlist(seed);
        let effort = Effort { edges_before_specializing: 16, longest_cycle: 64, ..Effort::DEFAULT };
        let mut simulator = Simulator::compile(&netlist, PowerUp::Zero, effort).unwrap();
        let (mut oracle, mut random) = (Interpreter::new(&netlist), Rng::with_seed(seed));
        let (mut in_reset, mut has_replayed) = (false, false);
        for cycle in 0..300 {
            if cycle % 100 == 0 || in_reset {
                in_reset = drive(&netlist, &mut simulator, &mut oracle, &mut random);
            }
            let fields = &netlist.port("out").unwrap().fields;
            let expected: Vec<_> = fields.iter().map(|field| oracle.get(field.cell) as i64).collect();
            assert_eq!(outputs(&simulator), expected, "seed {seed}, cycle {cycle}");
            simulator.tick();
            oracle.tick(in_reset);
            has_replayed |= simulator.edge.mode == Mode::Replay;
        }
        replaying += usize::from(has_replayed);
    }
    assert!(replaying >= 20, "only {replaying} netlists were replayed");
}

#[test]
fn a_stream_runs_on_specialized_code_again_after_each_break() {
    for flags in ["--size 16", "--size 16 --lanes 2 --real --target asic", "--size 12 --window hann"] {
        let netlist = netlist(flags).unwrap();
        let (mut pair, mut random, mut steady_edges) =
            (eager_and_plain(&netlist, 1600), Rng::with_seed(1), 0);
        for cycle in 0..12_000 {
            let (in_reset, is_broken) = (cycle % 4000 == 0, cycle > 2000 && cycle % 500 < 20);
            let [valid, ready] = [(); 2].map(|()| i64::from(!is_broken || random.bool()));
            let inputs =
                [("s_axis_tvalid", valid), ("m_axis_tready", ready), ("s_axis_tdata", random.i64(..))];
            let [got, expected] =
                pair.each_mut().map(|simulator| step(&netlist, simulator, &inputs, in_reset));
            assert_eq!(got, expected, "{flags}, cycle {cycle}");
            steady_edges += usize::from(pair[0].edge.mode != Mode::General);
        }
        assert!((7000..10_400).contains(&steady_edges), "{flags}: {steady_edges}");
    }
}

/// Breaks a stream by a reset, a pause and a stall in turn, each at another row of the table. Returns how many of the
/// runs between ended in a replay.
fn replays_between_breaks(flags: &str, netlist: &Netlist, runs: usize) -> usize {
    let (mut pair, mut random, mut replays) = (eager_and_plain(netlist, 400), Rng::with_seed(1), 0);
    for run in 0..runs {
        for cycle in 0..1000 + run {
            let [in_reset, pauses, stalls] = [0, 1, 2].map(|kind| cycle < 5 && run % 3 == kind);
            let ports = netlist.ports.iter().filter(|port| port.direction == Direction::Input);
            let inputs = ports.map(|port| match port.name.as_str() {
                name if name.starts_with("s_axis_config") || name.ends_with("tlast") => (name, 0),
                name if name.ends_with("tvalid") => (name, i64::from(!pauses)),
                name if name.ends_with("tready") || name == "aclken" => (name, i64::from(!stalls)),
                name => (name, random.i64(..)),
            });
            let inputs: Vec<_> = inputs.collect();
            let [got, expected] =
                pair.each_mut().map(|simulator| step(netlist, simulator, &inputs, in_reset));
            assert_eq!(got, expected, "{flags}, run {run}, cycle {cycle}");
        }
        replays += usize::from(pair[0].edge.mode == Mode::Replay);
    }
    replays
}

#[test]
fn a_replay_begins_again_after_each_break() {
    for flags in
        ["--size 16", "--size 64 --lanes 2 --target xc7", "--size 32 --window hann --no-backpressure"]
    {
        let replays = replays_between_breaks(flags, &netlist(flags).unwrap(), 30);
        assert!(replays >= 25, "{flags}: {replays}");
    }
}

#[test]
fn random_cores_give_the_same_in_a_long_run() {
    let specs = Specs { largest: 32, widest: 2, changed: Vec::new() };
    let drawn = (0..).filter_map(|seed| specs.draw(&mut Rng::with_seed(seed), ""));
    let cores = drawn.filter_map(|flags| Some((netlist(&flags)?, flags))).take(40);
    let replayed = cores.filter(|(netlist, flags)| replays_between_breaks(flags, netlist, 5) > 0).count();
    assert!(replayed >= 25, "only {replayed} cores were replayed");
}

#[test]
fn a_waveform_shows_the_control_moving() {
    let netlist = netlist("--size 16").unwrap();
    let [eager, plain] = eager_and_plain(&netlist, 200).map(|mut simulator| {
        let inputs = [("s_axis_tvalid", 1), ("m_axis_tready", 1)];
        (0..999).for_each(|cycle| drop(step(&netlist, &mut simulator, &inputs, cycle == 0)));
        let (mode, mut file) = (simulator.edge.mode, Vec::new());
        let mut waveform = Waveform::new(&netlist, &mut simulator, "core", &mut file).unwrap();
        for _ in 0..500 {
            waveform.record(&mut simulator).unwrap();
            simulator.tick();
        }
        waveform.finish().unwrap();
        (mode, file)
    });
    assert_eq!([eager.0, plain.0], [Mode::Replay, Mode::General]);
    assert!(eager.1 == plain.1, "the waveforms differ");
}
