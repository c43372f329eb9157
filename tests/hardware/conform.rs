//! The one check that every core must pass: under any traffic, the netlist gives the stage simulator's bits,
//! on time, and those are the transform.

use fastrand::Rng;
use fftsmith_arch::Core;
use fftsmith_graph::{Network, SpecError};
use fftsmith_sim::cycle::{PowerUp, Simulator};
use fftsmith_sim::harness::{Harness, Traffic};

use super::job::Job;

pub fn network(flags: &str) -> Result<Network, SpecError> {
    Network::new(&flags.parse().unwrap())
}

pub fn core(flags: &str) -> Core {
    let network = network(flags).unwrap_or_else(|error| panic!("{flags}: {error}"));
    Core::new(network).unwrap_or_else(|error| panic!("{flags}: {error}"))
}

/// A harness around a core that has powered up with garbage in every register and memory.
pub fn harness(core: &Core) -> Harness<'_> {
    Harness::new(core, Simulator::with_power_up(&core.netlist, PowerUp::Garbage { seed: 5 }).unwrap(), (), 1)
        .unwrap()
}

/// Frames with any settings follow one another at their stated intervals.
fn assert_takes_no_gap(core: &Core, job: &Job, harness: &mut Harness, flags: &str) {
    let frames: Vec<_> = job.batch.settings.iter().map(|&setting| core.frame(setting)).collect();
    let (last, earlier) = frames.split_last().unwrap();
    let start = harness.cycles();
    job.run(harness, &format!("{flags}, unbroken with {:?}", job.batch.settings));
    // The port takes a setting on the clock after the frame before has started, so a frame of one beat has to wait.
    if let Some(tail) = last.tail.filter(|_| frames.iter().all(|frame| frame.interval > 1)) {
        let clocks = core.network.config.clocks_per_sample;
        let to_last_frame: usize = earlier.iter().map(|frame| frame.interval).sum();
        let cycles = (to_last_frame + clocks * (last.input.beats() - 1) + tail) as u64;
        // The first beat waits for the end of a step.
        let (expected, got) = (cycles..cycles + clocks as u64, harness.latest_result() - start);
        assert!(expected.contains(&got), "{flags}, {:?}: {got} is not in {expected:?}", job.batch.settings);
    }
}

pub fn conform(flags: &str) {
    conform_core(&core(flags), flags);
}

pub fn conform_core(core: &Core, flags: &str) {
    let mut random = Rng::with_seed(flags.bytes().map(u64::from).sum());
    let mut harness = harness(core);

    let (job, summed) = (Job::new(core, 5, false, &mut random), core.network.config.spectrometer.summed);
    job.run(&mut harness, &format!("{flags}, unbroken"));
    assert_eq!(harness.latency(), Some(core.latency as u64), "{flags}");
    let intervals = vec![(summed * core.interval) as u64; (job.batch.settings.len() / summed).min(16) - 1];
    assert_eq!(harness.intervals(), intervals, "{flags}");

    let job = Job::new(core, 6, true, &mut random);
    if core.network.config.takes_settings() {
        assert_takes_no_gap(core, &job, &mut harness, flags);
    }
    let traffics = [
        Traffic {
            pause_percent: 30,
            stall_percent: 30,
            disable_percent: 20,
            wrong_tlast_percent: 5,
            sets_ahead: 40,
            ..Traffic::default()
        },
        Traffic { stall_percent: 70, ..Traffic::default() },
        Traffic { frame_gap: random.usize(1..=core.interval), ..Traffic::default() },
        Traffic {
            pause_percent: 50,
            stops_before: Some(random.usize(..core.input.beats).max(1)),
            ..Traffic::default()
        },
        Traffic { in_turns: true, pause_percent: 5, wrong_tlast_percent: 5, ..Traffic::default() },
    ];
    for traffic in traffics {
        harness.traffic = traffic;
        let spoiled_after = random.u64(1..=2 * (summed * core.interval) as u64 + 8);
        if harness.can_reset() {
            let spoiled = harness.send_for(&job.batch.operands(), &job.batch.settings, spoiled_after);
            spoiled
                .and_then(|()| harness.reset())
                .unwrap_or_else(|fault| panic!("{flags}, {traffic:?}: {fault}"));
        }
        job.run(&mut harness, &format!("{flags}, {traffic:?}"));
    }

    let job = Job::crowded(core, &mut random);
    for stall_percent in [0, 70] {
        harness.traffic = Traffic { stall_percent, ..Traffic::default() };
        job.run(&mut harness, &format!("{flags}, crowded, {stall_percent}% of stalls"));
    }
}
