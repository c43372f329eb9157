//! A few steps of a network at a time, against the words that the stage simulator has before and after them.

use std::ops::Range;

use fftsmith_graph::{Network, Op, Step};
use fftsmith_netlist::Builder;
use fftsmith_sim::Past;
use fftsmith_sim::cycle::Simulator;
use fftsmith_sim::stage::StageSimulator;

use crate::stream::{Pace, Stream, field_names};
use crate::{Bus, Context, arithmetic, target};

/// Some steps' hardware, with nothing round it but a valid bit on each side and the step.
struct Rig {
    simulator: Simulator,
    words_in_a_beat: usize,
    /// Steps from the first beat in to the first beat out of an unbroken stream, and from one frame to the next.
    latency: usize,
    interval: usize,
}

impl Rig {
    fn new(network: &Network, steps: &[Step]) -> Self {
        let (config, arithmetic) = (&network.config, arithmetic::of(&network.config));
        let mut b = Builder::new(target::technology(config.target));
        b.begin_module("rig", "The segment under test.");
        let [step, valid] = ["step", "valid"].map(|port| b.input_bit(port, port));
        b.connect(b.step(), step);
        let lanes = config.points_per_beat();
        let (names, word) = (field_names(lanes, arithmetic.parts()), arithmetic.word(steps[0].input));
        let words = b.input("data", "data", &names, word, word.bits);
        let beats = config.points() / lanes;
        let segment = b.begin_segment("", valid, 0, beats);
        let lanes = words.chunks(config.parts()).map(|lane| arithmetic::at(&b, &lane.to_vec(), 0)).collect();

        let context = Context { network, arithmetic: &*arithmetic };
        let input =
            Stream { stage: Some(b.stage()), ..Stream::new(segment, lanes, Pace::unbroken(beats, 0)) };
        let mut stream = context.fold(&mut b, input, steps, "");
        let time = stream.align(&mut b, 0);
        let leaves = b.valid(time);
        b.output("leaves", "leaves", &[leaves], 1);
        let results = stream
            .lanes
            .concat()
            .into_iter()
            .zip(0..)
            .map(|(word, place)| b.name(word, &format!("result{place}")));
        let results: Vec<_> = results.collect();
        b.output("results", "results", &results, 64);
        let (simulator, words_in_a_beat) = (super::simulator(b), names.len());
        Self {
            simulator,
            words_in_a_beat,
            latency: time as usize,
            interval: beats + stream.pace.gaps[0] + config.output().prefix / config.points_per_beat(),
        }
    }

    /// One step, after some clocks that are none. Returns the results that it gives.
    fn step(&mut self, beat: Option<&[i64]>, random: &mut fastrand::Rng) -> Vec<i64> {
        let simulator = &mut self.simulator;
        let [step, valid, data, leaves, results] =
            ["step", "valid", "data", "leaves", "results"].map(|port| simulator.port(port).unwrap());
        simulator.set(valid, 0, beat.is_some().into());
        let junk: Vec<_> = (0..self.words_in_a_beat).map(|_| random.i64(..)).collect();
        simulator.set_all(data, beat.unwrap_or(&junk));
        simulator.set(step, 0, 0);
        while random.u8(..4) == 0 {
            simulator.tick();
        }
        simulator.set(step, 0, 1);
        let mut words = Vec::new();
        if simulator.get(leaves, 0) != 0 {
            simulator.get_all(results, &mut words);
        }
        simulator.tick();
        words
    }
}

/// A frame of noise as it stands before and after a range of steps.
fn frame(network: &Network, range: &Range<usize>, random: &mut fastrand::Rng) -> [Vec<i64>; 2] {
    let (format, bus) = (network.steps().next().unwrap().output, Bus::input(network));
    let noise: Vec<_> =
        (0..bus.beats * bus.words).map(|_| random.i128(format.low..=format.high) as i64).collect();
    let mut after = Vec::new();
    StageSimulator::new(network).trace(
        &mut Past::new(&network.config),
        &[&noise],
        |_, words, _| after.push(words.to_vec()),
        |_, _| {},
    );
    [after[range.start - 1].clone(), after[range.end - 1].clone()]
}

/// Sends frames with more and more gaps through the steps, and then all of a frame but its last beat. Each whole one
/// must be right, and must end when it would have in an unbroken stream, counted from its last beat.
fn check(flags: &str, network: &Network, range: Range<usize>) {
    let path = &network.operand_paths()[0];
    let (mut rig, mut random) = (Rig::new(network, &path[range.clone()]), fastrand::Rng::with_seed(7));
    let (mut beats, mut expected, mut ends) = (Vec::new(), Vec::new(), Vec::new());
    for gap_percent in [0, 0, 0, 20, 50, 0, 80, 20] {
        let [input, output] = frame(network, &range, &mut random);
        let (count, results) = (input.len() / rig.words_in_a_beat, output.len() / rig.words_in_a_beat);
        for beat in input.chunks(rig.words_in_a_beat) {
            beats.extend(std::iter::from_fn(|| (random.u8(..100) < gap_percent).then_some(None)));
            beats.push(Some(beat.to_vec()));
        }
        expected.extend(output);
        ends.push((beats.len() - 1 + rig.latency + results - count, expected.len()));
        beats.extend(vec![None; rig.interval - count]);
    }
    let unfinished = network.config.points() * network.config.parts() / rig.words_in_a_beat - 1;
    beats.extend(vec![Some(vec![1; rig.words_in_a_beat]); random.usize(..=unfinished)]);

    let mut got = Vec::<i64>::new();
    for step in 0..=ends.last().unwrap().0 {
        let results = rig.step(beats.get(step).and_then(Option::as_deref), &mut random);
        got.extend(&results);
        if let Some(&(_, words)) = ends.iter().find(|end| end.0 == step) {
            assert!(
                !results.is_empty() && got.len() == words,
                "{flags}, {range:?}: no frame ends on step {step}"
            );
        }
    }
    assert_eq!(got, expected, "{flags}, steps {range:?}");
}

/// Checks, for each target, every run of steps that `span` finds. It gives the length of one that starts the slice.
fn check_each(specs: &[&str], span: impl Fn(&[Step]) -> Option<usize>) {
    for (spec, target) in specs.iter().flat_map(|spec| ["xc7", "ecp5", "asic"].map(|target| (spec, target))) {
        let flags = format!("{spec} --target {target}");
        let network = Network::new(&flags.parse().unwrap()).unwrap();
        let path = &network.operand_paths()[0];
        let ranges: Vec<_> = (1..path.len()).filter_map(|at| Some(at..at + span(&path[at..])?)).collect();
        assert!(!ranges.is_empty(), "{flags} has no such segment");
        ranges.into_iter().for_each(|range| check(&flags, &network, range));
    }
}

#[test]
fn a_stage_of_any_radix_and_distance() {
    let specs = ["--size 128", "--size 64 --lanes 4", "--size 90", "--size 64 --modulus 257"];
    check_each(&specs, |steps| matches!(steps[0].op, Op::Butterfly { .. }).then_some(1));
}

#[test]
fn a_stage_that_turns_its_operand() {
    check_each(&["--size 64 --radix 4", "--size 16 --radix 4 --direction inverse"], |steps| {
        matches!(steps[0].op, Op::Rotate { exponents, .. } if exponents.is_trivial()).then_some(2)
    });
}

#[test]
fn a_rotator_whose_table_is_read_ahead() {
    let specs = ["--size 1024", "--size 64 --radix 16 --lanes 2", "--size 45", "--size 256 --modulus 257"];
    check_each(&specs, |steps| {
        let has_symmetries = steps[0].input.low < 0;
        matches!(steps[0].op, Op::Rotate { exponents, .. } if !(has_symmetries && exponents.is_trivial()))
            .then_some(1)
    });
}

#[test]
fn a_reordering_in_place_or_in_a_ring() {
    let specs = [
        "--size 4",
        "--size 64",
        "--size 64 --lanes 4 --output-order centered",
        "--size 16 --direction inverse --cyclic-prefix 5",
        "--size 30",
        "--size 12 --direction inverse --cyclic-prefix 3",
    ];
    check_each(&specs, |steps| matches!(steps[0].op, Op::Permute(_)).then_some(1));
}

#[test]
fn the_untangling_of_a_real_transform() {
    check_each(&["--size 64 --real --lanes 2", "--size 8 --real --lanes 2"], |steps| {
        let untangles = steps.get(1).is_some_and(|step| step.op.untangles());
        (untangles && matches!(steps[0].op, Op::Permute(_))).then_some(2)
    });
}

#[test]
fn loading_computing_and_unloading() {
    let specs = ["--size 32 --arch iterative", "--size 16 --arch iterative --butterflies 2 --modulus 17"];
    for flags in specs {
        let network = Network::new(&flags.parse().unwrap()).unwrap();
        check(flags, &network, 1..network.operand_paths()[0].len());
    }
}
