//! Every architecture and option, clock by clock against the stage simulator.

use std::f64::consts::TAU;

use fftsmith_arch::Core;
use fftsmith_graph::Setting;
use fftsmith_netlist::CellOp;
use fftsmith_sim::harness::Traffic;

use super::conform::{conform, conform_core, core, harness};
use super::job::Job;

/// Checks every combination of one choice from each list.
pub fn each(lists: &[&[&str]]) {
    each_with(lists, conform);
}

fn each_with(lists: &[&[&str]], check: fn(&str)) {
    let join = |so_far: Vec<String>, list: &&[&str]| {
        so_far.iter().flat_map(|start| list.iter().map(move |choice| format!("{start} {choice}"))).collect()
    };
    // One failure would hide the others, which tell what it depends on.
    let mut failed = lists.iter().fold(vec![String::new()], join);
    failed.retain(|flags| std::panic::catch_unwind(|| check(flags)).is_err());
    assert!(failed.is_empty(), "{} failed: {failed:#?}", failed.len());
}

const ORDERS: &[&str] = &[
    "",
    "--output-order reversed",
    "--input-order reversed",
    "--input-order reversed --output-order reversed",
];
const DIRECTIONS: &[&str] = &["", "--direction inverse"];
const DECIMATIONS: &[&str] = &["--decimation time", "--decimation frequency"];
const ARCHS: &[&str] =
    &["", "--lanes 4", "--arch parallel", "--arch iterative", "--arch iterative --butterflies 2"];
const TARGETS: &[&str] = &["--target xc7", "--target ecp5", "--target ice40", "--target asic"];

#[test]
fn every_order_direction_and_decimation() {
    each(&[&["--size 2", "--size 4"], &["", "--arch parallel", "--arch iterative"], ORDERS, DECIMATIONS]);
    each(&[&["--size 32"], ARCHS, ORDERS, DIRECTIONS, DECIMATIONS]);
}

#[test]
fn every_radix() {
    let radices: &[&str] = &["--radix 2", "--radix 4", "--radix 8", "--radix 16", "--radix 32"];
    each(&[&["--size 128", "--size 1024", "--size 2048 --lanes 2"], radices, DIRECTIONS, DECIMATIONS]);
}

#[test]
fn every_rounding_and_scaling() {
    let roundings: &[&str] = &["--rounding even", "--rounding half-up", "--rounding truncate"];
    let scalings: &[&str] = &[
        "--shift 3",
        "--output-width 8",
        "--output-width 16 --shift 2",
        "--input-width 4",
        "--guard-bits 9 --twiddle-width 5",
    ];
    each(&[&["--size 32"], &["", "--arch parallel", "--arch iterative"], roundings, scalings]);
}

#[test]
fn every_target_with_words_on_both_sides_of_its_multipliers() {
    let widths: &[&str] = &["--input-width 14", "--input-width 16", "--input-width 23", "--input-width 34"];
    each(&[&["--size 256", "--size 60", "--size 64 --arch iterative --block-float"], TARGETS, widths]);
    each(&[&["--size 16 --preset goldilocks", "--size 16 --preset babybear --lanes 4"], TARGETS]);
}

#[test]
fn without_backpressure() {
    each(&[
        &["--size 2", "--size 64", "--size 8 --arch parallel", "--size 12", "--size 16 --real"],
        &["--no-backpressure"],
    ]);
}

fn longest_table(core: &Core) -> Option<usize> {
    let depths = core.netlist.cells().filter_map(|(_, cell)| match &cell.op {
        CellOp::Rom(rom) => Some(rom.depth()),
        _ => None,
    });
    depths.max()
}

#[test]
fn long_tables_are_folded() {
    let shapes: &[&str] = &["--size 4096 --arch iterative", "--size 4096 --arch iterative --butterflies 4"];
    each_with(&[shapes, DIRECTIONS, DECIMATIONS], |flags| {
        let core = core(flags);
        assert_eq!(longest_table(&core), Some(4096 / 8), "{flags}: it is an eighth of the circle");
        conform_core(&core, flags);
    });
}

#[test]
fn a_table_that_fits_one_block_is_not_folded() {
    assert_eq!(longest_table(&core("--size 1024 --arch iterative")), Some(1024 / 2));
    assert_eq!(longest_table(&core("--size 2048 --arch iterative")), Some(2048 / 8));
}

#[test]
fn schedules_saturate_and_flag_their_frames() {
    let schedules: &[&str] =
        &["--schedule 1,1,1,1", "--schedule 0,2,0,1", "--schedule 1,1,3,1 --output-width 12 --guard-bits 2"];
    let lists = [&["--size 16"], ARCHS, schedules, DECIMATIONS, &["", "--output-order reversed"]];
    each_with(&lists, |flags| {
        // This square wave takes bin 1 to 20 times full scale, and every schedule here past its width.
        let angles = (0..16).map(|n| (f64::from(n) * TAU / 16.0).sin_cos());
        let loud = angles.flat_map(|(sin, cos)| [cos, sin]).map(|part| 32767 * part.signum() as i64);
        let words: Vec<_> = [100; 32].into_iter().chain(loud).chain([100; 32]).collect();
        let core = core(flags);
        let mut harness = harness(&core);
        harness.send(&[&words], &[]).and_then(|()| harness.drain()).unwrap();
        assert_eq!(harness.take().overflow_beats, [2 * core.output.beats - 1], "{flags}");
        conform_core(&core, flags);
    });
}

#[test]
fn block_floating_point() {
    let sizes: &[&str] = &["--size 2", "--size 8 --butterflies 4", "--size 64", "--size 256 --butterflies 2"];
    each(&[
        &["--arch iterative --block-float"],
        sizes,
        &["", "--output-width 8", "--output-width 24"],
        DECIMATIONS,
    ]);
}

#[test]
fn residues() {
    let fields: &[&str] =
        &["--size 16 --modulus 17", "--size 32 --modulus 18446744073709550593", "--size 256 --modulus 7681"];
    each(&[fields, &ARCHS[..2], DIRECTIONS, DECIMATIONS]);
    each(&[&["--size 16 --modulus 97"], ARCHS, DIRECTIONS, ORDERS, &["", "--negacyclic"]]);
    each(&[
        &["--preset ml-kem", "--preset ml-dsa"],
        &["", "--lanes 2", "--arch iterative", "--arch iterative --butterflies 4"],
        DIRECTIONS,
    ]);
    each(&[
        &["--size 9 --modulus 19", "--size 30 --modulus 61 --negacyclic"],
        &["", "--arch parallel"],
        DIRECTIONS,
    ]);
}

#[test]
fn convolutions() {
    each(&[
        &["--convolve --size 16"],
        ARCHS,
        &["", "--output-width 16", "--modulus 97", "--modulus 97 --negacyclic"],
    ]);
    each(&[&["--convolve --preset ml-kem"], &["", "--lanes 2", "--arch iterative"]]);
}

#[test]
fn factors_three_and_five() {
    let sizes: &[&str] = &["--size 3", "--size 5", "--size 6", "--size 27", "--size 60"];
    each(&[sizes, &["", "--arch parallel"], DIRECTIONS, ORDERS]);
    each(&[&["--size 243", "--size 1200", "--size 1536 --radix 8"], DECIMATIONS, &["--output-width 16"]]);
}

#[test]
fn real_samples() {
    let scalings: &[&str] = &["", "--output-width 16 --shift 2 --rounding half-up"];
    each(&[
        &["--real --size 8", "--real --size 16", "--real --size 256"],
        DIRECTIONS,
        &["--lanes 1", "--lanes 2"],
        scalings,
    ]);
}

#[test]
fn run_time_settings() {
    each(&[&["--size 16 --direction runtime"], ARCHS]);
    let orders: &[&str] = &["", "--output-order reversed", "--output-order centered"];
    let others: &[&str] =
        &["", "--direction runtime --output-width 16", "--shift 2 --radix 8 --no-backpressure"];
    each(&[&["--runtime-size"], &["--size 8", "--size 32", "--size 1024"], orders, others]);
}

#[test]
fn centred_output_and_cyclic_prefixes() {
    let shapes: &[&str] = &[
        "--size 2",
        "--size 16",
        "--size 16 --lanes 2",
        "--size 16 --lanes 8",
        "--size 16 --lanes 16",
        "--size 15",
        "--size 12",
    ];
    each(&[shapes, &["--output-order centered"], DECIMATIONS]);
    let prefixes: &[&str] = &[
        "--size 16 --cyclic-prefix 3",
        "--size 16 --lanes 4 --cyclic-prefix 4",
        "--size 8 --lanes 8 --cyclic-prefix 8",
        "--size 12 --cyclic-prefix 12",
    ];
    each(&[prefixes, DIRECTIONS, DECIMATIONS, &["", "--output-order centered"]]);
    each(&[
        prefixes,
        DECIMATIONS,
        &["--output-order reversed", "--direction inverse --input-order reversed"],
    ]);
}

#[test]
fn every_gap_between_frames_and_a_reset_on_every_cycle() {
    let cores = [
        "",
        "--lanes 4",
        "--arch parallel",
        "--arch iterative",
        "--arch iterative --block-float",
        "--real",
        "--runtime-size",
        "--no-backpressure",
    ];
    for flags in cores.map(|flags| format!("--size 16 {flags}")).into_iter().chain(["--size 12".into()]) {
        let core = core(&flags);
        let (job, mut harness) = (Job::new(&core, 4, true, &mut fastrand::Rng::with_seed(3)), harness(&core));
        for frame_gap in 0..=core.interval + 16 {
            harness.traffic = Traffic { frame_gap, ..Traffic::default() };
            job.run(&mut harness, &format!("{flags}, a gap of {frame_gap}"));
        }
        harness.traffic = Traffic::default();
        for cycles in 0..=(core.latency + 2 * core.interval) as u64 {
            let start = harness.cycles();
            harness.send_for(&job.batch.operands(), &job.batch.settings, cycles).unwrap();
            harness.idle((cycles - (harness.cycles() - start)) as usize).unwrap();
            harness.reset().unwrap();
            job.run(&mut harness, &format!("{flags}, a reset after {cycles} cycles"));
        }
    }
}

#[test]
fn iterative_passes_follow_without_a_bubble_and_unloading_overlaps_loading() {
    for butterflies in [1, 2, 4, 8] {
        let core = core(&format!("--size 1024 --arch iterative --butterflies {butterflies}"));
        let overhead = core.interval - 1024 - 10 * 512 / butterflies;
        // That is one trip through the butterflies, after the last pass. A bubble in each pass would add nine more.
        assert!(overhead < 18, "{overhead}");
    }
}

#[test]
fn trivial_twiddles_cost_no_multiplier() {
    let multipliers = |flags: &str| core(flags).netlist.cost().multipliers;
    assert_eq!(multipliers("--size 4 --arch parallel --radix 2"), 0);
    assert_eq!(multipliers("--size 16 --arch parallel --radix 2"), 0);
    // Of the first stage's 16 twiddles, 1 and -j need none, the two odd eighths need two each, and the rest three.
    assert!(multipliers("--size 32 --arch parallel --radix 2") <= 12 * 3 + 2 * 2);
}

#[test]
fn a_real_core_needs_little_more_than_half_the_memory() {
    let [real, complex] = ["--size 1024 --real", "--size 1024"].map(|flags| core(flags).netlist.cost());
    assert!(100 * real.ram_bits <= 65 * complex.ram_bits);
    assert!(100 * (real.ram_bits + real.rom_bits) <= 65 * (complex.ram_bits + complex.rom_bits));
}

/// The largest is 16 here, which takes one more bit than the rest.
#[test]
fn every_run_time_shift_divides_by_its_power_of_two() {
    let core = core("--size 16 --input-width 11 --runtime-shift --rounding truncate");
    assert_eq!(core.network.config.full_width(), 16);
    let mut harness = harness(&core);
    for shift in 0..=16 {
        let setting = Setting { shift: Some(shift), ..core.network.settings()[0] };
        harness.send(&[&[1000, -1000].repeat(16)], &[setting]).and_then(|()| harness.drain()).unwrap();
        assert_eq!(harness.take().words[..2], [16_000 >> shift, -16_000 >> shift], "a shift of {shift}");
    }
}
