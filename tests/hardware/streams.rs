//! Cores in the systems that users put them in. The harness itself checks that each frame ends on time.

use fftsmith_arch::Core;
use fftsmith_sim::cycle::{PortHandle, Simulator};
use fftsmith_sim::harness::{Fault, Traffic};
use fftsmith_sim::stage::StageSimulator;

use super::conform::{Job, core, harness};
use crate::common::{Sandbox, noise};

const KINDS: [&str; 17] = [
    "--size 32",
    "--size 32 --output-order reversed --no-backpressure",
    "--size 32 --lanes 4 --input-order reversed",
    "--size 8 --arch parallel",
    "--size 30",
    "--size 32 --modulus 97",
    "--size 16 --arch iterative",
    "--size 16 --arch iterative --butterflies 2 --block-float",
    "--size 32 --real",
    "--size 32 --real --lanes 2 --direction inverse",
    "--size 16 --cyclic-prefix 4",
    "--size 16 --cyclic-prefix 4 --direction inverse",
    "--size 16 --schedule 1,0,1,0 --direction runtime",
    "--size 32 --runtime-size",
    "--size 16 --convolve",
    "--size 16 --convolve --modulus 17 --arch iterative",
    "--size 16 --latency 100 --tag-width 4",
];

fn run(core: &Core, frames: usize, traffic: Traffic) {
    let mut harness = harness(core);
    harness.traffic = traffic;
    let job = Job::new(core, frames, true, &mut fastrand::Rng::with_seed(2));
    job.run(&mut harness, &format!("{:?}, {traffic:?}", core.network.config));
}

#[test]
fn a_source_may_stop_on_any_beat_until_the_earlier_frames_are_out() {
    for core in KINDS.map(core) {
        for beat in 0..core.input.beats {
            run(&core, 3, Traffic { stops_before: Some(beat), ..Traffic::default() });
        }
    }
}

#[test]
fn a_side_fifo_of_one_to_three_frames_never_deadlocks() {
    for flags in ["--size 64", "--size 30", "--size 16 --lanes 2", "--size 16 --arch iterative"] {
        let core = core(flags);
        for depth in core.input.beats..=3 * core.input.beats {
            let stall_percent = if depth % 2 == 0 { 0 } else { 30 };
            run(&core, 6, Traffic { side_fifo: Some(depth), stall_percent, ..Traffic::default() });
        }
    }
}

/// Less than a frame can never be enough, which shows that the harness does hold the source back.
#[test]
fn a_side_fifo_of_less_than_a_frame_does() {
    let core = core("--size 16");
    let mut harness = harness(&core);
    harness.traffic.side_fifo = Some(15);
    assert!(matches!(harness.send(&[&[0; 32]], &[]), Err(Fault::Protocol { .. })));
}

#[test]
fn a_slow_source_does_not_stretch_the_latency() {
    for core in KINDS.map(core) {
        run(&core, 4, Traffic { beat_gap: 4, ..Traffic::default() });
    }
}

#[test]
fn either_operand_may_come_a_whole_frame_ahead() {
    for flags in ["--operand-buffer", "--arch iterative", "--operand-buffer --lanes 4 --modulus 257"] {
        let core = core(&format!("--size 64 --convolve {flags}"));
        assert_eq!(fftsmith_arch::operand_lead(&core.network.config), core.input.beats, "{flags}");
        run(&core, 6, Traffic { in_turns: true, ..Traffic::default() });
    }
    let sandbox = Sandbox::with_core("--size 64 --convolve --name c");
    assert!(sandbox.read("out/c.md").contains("8 beats"));
}

/// A core's pins, driven without the harness, to a sink that is always ready.
struct Pins {
    simulator: Simulator,
    clock: usize,
    results: Vec<i64>,
    /// For each beat out, its clock and its `tuser` bytes.
    beats: Vec<(usize, Vec<i64>)>,
    errors: usize,
}

impl Pins {
    fn new(core: &Core) -> Self {
        let mut simulator = Simulator::new(&core.netlist).unwrap();
        if core.netlist.has_reset {
            simulator.set_reset(true);
            simulator.tick();
            simulator.set_reset(false);
        }
        simulator.port("m_axis_tready").inspect(|&ready| simulator.set(ready, 0, 1));
        Self { simulator, clock: 0, results: Vec::new(), beats: Vec::new(), errors: 0 }
    }

    fn port(&self, name: &str) -> PortHandle {
        self.simulator.port(name).unwrap()
    }

    fn read(&self, name: &str) -> Vec<i64> {
        let mut fields = Vec::new();
        self.simulator.port(name).inspect(|&port| self.simulator.get_all(port, &mut fields));
        fields
    }

    fn idle(&mut self, clocks: usize) {
        for _ in 0..clocks {
            if self.read("m_axis_tvalid") == [1] {
                self.results.extend(self.read("m_axis_tdata"));
                self.beats.push((self.clock, self.read("m_axis_tuser")));
            }
            self.errors += usize::from(self.read("tlast_error") == [1]);
            self.simulator.tick();
            self.clock += 1;
        }
    }

    /// Sends complex samples `gap` clocks apart, with `tlast` on the last. Returns the clock on which that was taken.
    fn send(&mut self, words: &[i64], gap: usize) -> usize {
        for (beat, sample) in words.chunks(2).enumerate() {
            self.idle(gap);
            self.simulator.set(self.port("s_axis_tvalid"), 0, 1);
            self.simulator.set(self.port("s_axis_tlast"), 0, (2 * beat + 2 == words.len()).into());
            self.simulator.set_all(self.port("s_axis_tdata"), sample);
            while self.read("s_axis_tready") == [0] {
                assert!(self.clock < 10_000, "the core takes no more");
                self.idle(1);
            }
            self.idle(1);
            self.simulator.set(self.port("s_axis_tvalid"), 0, 0);
        }
        self.clock - 1
    }
}

fn transform(core: &Core, words: &[i64]) -> Vec<i64> {
    StageSimulator::new(&core.network).run(&[words]).words
}

#[test]
fn a_transfer_of_a_frame_and_one_sample_returns_the_frame() {
    let (core, words) = (core("--size 64"), noise(130, 16));
    let mut pins = Pins::new(&core);
    pins.send(&words, 0);
    pins.idle(core.latency);
    assert_eq!(pins.results, transform(&core, &words[..128]));
}

#[test]
fn with_a_sample_on_one_clock_in_five_the_last_result_is_a_latency_behind_the_last_sample() {
    for flags in ["--size 64", "--size 60 --no-backpressure", "--size 64 --arch iterative"] {
        let core = core(flags);
        let (mut pins, size) = (Pins::new(&core), core.input.beats);
        let ends = [(); 3].map(|()| pins.send(&noise(2 * size, 16), 4));
        pins.idle(core.latency);
        let last_results: Vec<_> = pins.beats.chunks(size).map(|frame| frame[size - 1].0).collect();
        assert_eq!(last_results, ends.map(|end| end + core.latency), "{flags}");
    }
}

#[test]
fn resync_pads_a_short_frame_and_cuts_a_long_one() {
    for flags in ["--size 16", "--size 16 --arch iterative", "--size 16 --no-reset"] {
        let core = core(&format!("{flags} --resync"));
        let (mut pins, mut frames) = (Pins::new(&core), Vec::new());
        for samples in [16, 1, 15, 16, 17, 40, 16] {
            let words = noise(2 * samples, 16);
            pins.send(&words, 0);
            frames.extend(words.into_iter().chain([0; 32]).take(32));
        }
        pins.idle(2 * core.latency);
        assert_eq!((pins.results, pins.errors), (transform(&core, &frames), 4), "{flags}");
    }
}

#[test]
fn resync_without_backpressure_drops_and_reports_a_frame_that_starts_during_the_padding() {
    let core = core("--size 16 --resync --no-backpressure");
    let (mut pins, [short, lost, whole]) = (Pins::new(&core), [20, 32, 32].map(|words| noise(words, 16)));
    for words in [&short, &lost.iter().map(|word| word / 2).collect(), &whole] {
        pins.send(words, 0);
    }
    pins.idle(2 * core.latency);
    assert_eq!((pins.results, pins.errors), (transform(&core, &[short, vec![0; 12], whole].concat()), 2));
}

#[test]
fn tuser_has_its_fields_in_the_order_given_and_in_whole_bytes() {
    let flags = "--size 8 --output-order reversed --output-width 16 --shift 0";
    let core = core(&format!("{flags} --tuser overflow,tag,index --tag-width 12"));
    let mut pins = Pins::new(&core);
    pins.simulator.set(pins.port("s_axis_tuser"), 0, 0xabc);
    pins.send(&[30_000, 0], 0);
    pins.simulator.set(pins.port("s_axis_tuser"), 0, 0x123);
    pins.send(&[30_000, 0].repeat(7), 0);
    pins.idle(core.latency);
    // A constant saturates bin 0 alone.
    let expected = [0, 4, 2, 6, 1, 5, 3, 7].map(|bin| vec![(bin == 0).into(), 0xbc, 0x0a, bin]);
    assert_eq!(pins.beats.into_iter().map(|beat| beat.1).collect::<Vec<_>>(), expected);
}

#[test]
fn a_padded_core_has_exactly_the_latency_asked_for() {
    for flags in ["--size 64", "--size 16 --lanes 4 --no-backpressure", "--size 16 --arch iterative"] {
        let least = core(flags).latency;
        for latency in [0, 1, 2, 3, 17, 700].map(|padding| least + padding) {
            let core = core(&format!("{flags} --latency {latency}"));
            let mut harness = harness(&core);
            Job::new(&core, 3, false, &mut fastrand::Rng::with_seed(1)).run(&mut harness, flags);
            assert_eq!(harness.latency(), Some(latency as u64), "{flags}");
        }
        let refused = Sandbox::new().run(&format!("generate {flags} --latency {} -o out", least - 1));
        refused.ends_with(2).says(&format!("try --latency {least}"));
    }
}

#[test]
fn a_core_without_a_reset_has_no_such_port() {
    let sandbox = Sandbox::with_core("--size 16 --no-reset --clock-enable --name c");
    let names_it = |(file, text): &(String, Vec<u8>)| {
        !file.starts_with("bench/") && String::from_utf8_lossy(text).contains("aresetn")
    };
    assert_eq!(sandbox.files("out").into_iter().find(names_it).map(|file| file.0), None);
    assert!(sandbox.read("out/c.v").contains("aclken"));
}
