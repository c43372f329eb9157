//! Cores in the systems that users put them in. The harness itself checks that each frame ends on time.

use fftsmith_arch::Core;
use fftsmith_sim::harness::{Fault, Traffic};

use super::conform::{core, harness};
use super::job::Job;
use crate::common::Sandbox;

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
