//! Options that meet in one block: each with every architecture and order that the block serves.

use super::options::each;

const ENGINES: &[&str] = &[
    "--arch iterative",
    "--arch iterative --butterflies 2 --lanes 4",
    "--arch iterative --butterflies 4 --lanes 2",
];
const FOLDINGS: &[&str] = &["", "--lanes 2", "--lanes 8", ENGINES[0], ENGINES[1], ENGINES[2]];
const INPUT_ORDERS: &[&str] = &["", "--input-order reversed", "--input-order centered"];
const OUTPUT_ORDERS: &[&str] = &["", "--output-order reversed", "--output-order centered"];
const DECIMATIONS: &[&str] = &["--decimation time", "--decimation frequency"];
const INDEX: &[&str] = &["--tuser index"];

#[test]
fn every_pair_of_orders() {
    each(&[&["--size 32"], FOLDINGS, INPUT_ORDERS, OUTPUT_ORDERS, DECIMATIONS, INDEX]);
    let shapes =
        &["--size 15", "--size 8 --arch parallel", "--size 16 --arch iterative --butterflies 8 --lanes 16"];
    each(&[shapes, INPUT_ORDERS, OUTPUT_ORDERS, INDEX]);
}

#[test]
fn lanes_with_factors_three_and_five() {
    let shapes =
        &["--size 6 --lanes 2", "--size 12 --lanes 4", "--size 120 --lanes 4", "--size 96 --lanes 8"];
    each(&[shapes, INPUT_ORDERS, OUTPUT_ORDERS, DECIMATIONS, INDEX]);
    each(&[
        shapes,
        &["--modulus 7681", "--modulus 7681 --convolve", "--block-float --output-order reversed"],
    ]);
}

#[test]
fn run_time_sizes() {
    let sizes = &["--runtime-size --size 256 --tuser index,tag --tag-width 3"];
    each(&[sizes, FOLDINGS, INPUT_ORDERS, OUTPUT_ORDERS]);
    each(&[sizes, FOLDINGS, &["--shift 2", "--output-width 16 --direction runtime", "--block-float"]]);
    each(&[&["--runtime-size --size 16", "--runtime-size --size 32"], INPUT_ORDERS, OUTPUT_ORDERS]);
}

#[test]
fn run_time_shifts() {
    let roundings = &["--rounding even", "--rounding half-up", "--rounding truncate"];
    let widths = &["", "--output-width 12", "--output-width 16 --guard-bits -3 --shift 2"];
    let shapes =
        &["--size 32", "--size 64 --runtime-size", "--size 64 --runtime-size --arch iterative", "--size 2"];
    each(&[&["--runtime-shift"], shapes, roundings, widths]);
    each(&[&["--runtime-shift --size 16 --output-width 16"], &["--real", "--convolve", "--arch parallel"]]);
}

#[test]
fn prefixes_that_differ_between_frames() {
    let prefixes = &["--cyclic-prefix runtime --tuser index", "--cyclic-prefix 16 --tuser index"];
    let directions = &["", "--direction inverse", "--direction runtime --output-order centered"];
    each(&[prefixes, directions, FOLDINGS, &["--size 128", "--size 128 --runtime-size"]]);
    let shapes = &["--size 48", "--size 48 --lanes 4", "--size 16 --arch parallel", "--size 16 --modulus 97"];
    each(&[prefixes, directions, shapes, DECIMATIONS]);
    each(&[&prefixes[..1], directions, &["--size 3 --arch parallel"]]);
    each(&[prefixes, &directions[..2], FOLDINGS, &["--size 64 --real"]]);
}

#[test]
fn block_floating_point_in_a_pipeline() {
    let shapes = &["--size 2", "--size 64", "--size 64 --lanes 4", "--size 60", "--size 8 --arch parallel"];
    let widths = &["", "--output-width 8 --no-backpressure", "--output-width 24 --guard-bits -2"];
    each(&[&["--block-float"], shapes, OUTPUT_ORDERS, widths]);
    each(&[
        &["--block-float --size 64"],
        FOLDINGS,
        &["--convolve", "--direction runtime --cyclic-prefix runtime"],
    ]);
}

#[test]
fn real_samples_on_any_architecture() {
    let scalings = &["--tuser index", "--block-float", "--schedule 1,1,0,1,2,1"];
    let sides =
        &["", "--output-order reversed", "--direction inverse", "--direction inverse --input-order reversed"];
    each(&[&["--real --size 64"], FOLDINGS, sides, scalings]);
    each(&[
        &["--real --size 16 --lanes 4", "--real --size 16 --arch parallel", "--real --size 1024 --lanes 16"],
        sides,
    ]);
}

#[test]
fn convolutions_of_real_samples_and_in_other_orders() {
    each(&[
        &["--convolve --real --size 64"],
        FOLDINGS,
        &["", "--operand-buffer --output-width 16", "--block-float"],
    ]);
    each(&[&["--convolve --real"], &["--size 8", "--size 16 --arch parallel", "--size 512"]]);
    each(&[
        &["--convolve --size 16"],
        &["", "--lanes 4 --modulus 97", ENGINES[1]],
        INPUT_ORDERS,
        OUTPUT_ORDERS,
    ]);
}

#[test]
fn residues_both_ways() {
    let rings = &["--direction runtime --tuser index", "--direction runtime --negacyclic"];
    each(&[rings, &["--size 32 --modulus 193"], FOLDINGS, DECIMATIONS, &OUTPUT_ORDERS[..2]]);
    let shapes = &["--size 2", "--size 30", "--size 60 --lanes 4", "--size 6 --arch parallel"];
    each(&[rings, &["--modulus 7681"], shapes, DECIMATIONS]);
    each(&[&["--preset ml-dsa", "--preset ml-kem"], &rings[..1], ENGINES]);
}

#[test]
fn schedules_with_factors_three_and_five() {
    each(&[&["--size 60 --schedule 1,1,2,2"], &["", "--lanes 2 --direction inverse"], DECIMATIONS]);
}

#[test]
fn offset_binary() {
    each(&[
        &["--input-coding offset --size 16"],
        &["--input-width 12 --resync", "--real --lanes 4", "--convolve"],
    ]);
}

#[test]
fn channels_in_turn() {
    let channels = &["--channels 2 --tuser index", "--channels 3 --tuser index"];
    each(&[channels, &["--size 32", "--size 2", "--size 30"], INPUT_ORDERS, OUTPUT_ORDERS]);
    let others = &[
        "--size 1024 --radix 16",
        "--size 16 --cyclic-prefix 4",
        "--size 16 --cyclic-prefix 3 --direction inverse",
        "--size 12 --cyclic-prefix 3 --direction inverse",
        "--size 16 --direction runtime --runtime-shift --output-width 16 --resync",
        "--size 16 --schedule 1,0,1,0",
        "--size 16 --convolve",
        "--size 16 --convolve --input-order reversed",
        "--size 16 --convolve --operand-buffer --modulus 97 --negacyclic",
        "--size 16 --modulus 97 --direction runtime",
        "--preset ml-kem",
    ];
    each(&[channels, others]);
    each(&[&["--channels 64 --size 8 --no-backpressure"]]);
}

#[test]
fn channels_side_by_side() {
    let channels = &["--channels 2 --lanes 2 --tuser index", "--channels 3 --lanes 3"];
    let others = &[
        "--size 2",
        "--size 1024 --radix 16",
        "--size 30 --input-order centered",
        "--size 64 --runtime-size --direction runtime --runtime-shift --cyclic-prefix runtime --output-width 16",
        "--size 16 --schedule 1,0,1,0 --cyclic-prefix 3",
        "--size 16 --convolve",
        "--size 16 --modulus 97 --direction runtime",
        "--preset ml-kem --convolve",
        "--size 32 --arch iterative --butterflies 2 --runtime-size --direction runtime",
        "--size 16 --arch iterative --convolve --modulus 97",
    ];
    each(&[channels, others]);
    each(&[&["--channels 64 --lanes 64 --size 8"]]);
}

#[test]
fn floats() {
    let floats = &["--float 16", "--float 32 --tuser overflow,index"];
    each(&[floats, &["--size 64", "--size 64 --real", "--size 64 --real --direction inverse"], FOLDINGS]);
    let others = &[
        "--size 2",
        "--size 30 --no-backpressure --input-order reversed",
        "--size 8 --arch parallel",
        "--size 1024 --resync --rounding truncate",
        "--size 64 --runtime-size --direction runtime --cyclic-prefix runtime",
        "--size 64 --runtime-size --arch iterative --output-order centered",
        "--size 16 --cyclic-prefix 4 --guard-bits 3",
    ];
    each(&[floats, others]);
}

#[test]
fn the_ports_of_amds_core() {
    let archs = &[
        "--xfft pipelined",
        "--xfft radix-4 --arch iterative --butterflies 4",
        "--xfft radix-2 --arch iterative",
    ];
    let scalings = &[
        "--tuser index",
        "--runtime-shift --output-width 16",
        "--runtime-shift --output-width 16 --tuser index,overflow",
        "--block-float",
        "--float 32 --tuser overflow",
    ];
    let shapes = &[
        "--size 8 --clock-enable",
        "--size 64 --runtime-size --no-reset",
        "--size 32 --runtime-size --realtime",
    ];
    each(&[archs, scalings, shapes]);
    each(&[
        archs,
        &scalings[..3],
        &["--size 16 --channels 3 --config-queue 5", "--size 16 --channels 9 --runtime-size"],
    ]);
    each(&[&[archs[0], archs[1], "--xfft radix-4"], scalings, shapes, &["--output-order reversed"]]);
    each(&[
        archs,
        &[scalings[0], scalings[1], scalings[3], "--float 32"],
        shapes,
        &["--cyclic-prefix runtime"],
    ]);
    each(&[&archs[..1], &[scalings[2], scalings[4]], shapes, &["--cyclic-prefix runtime"]]);
}

#[test]
fn short_frames_in_the_buffers_round_an_iterative_core() {
    let buffers = &[
        "--float 16 --input-order reversed --tuser index",
        "--float 32 --lanes 2 --tag-width 8 --direction runtime",
        "--xfft radix-4 --output-order reversed --block-float",
        "--xfft radix-2 --runtime-shift --output-width 16 --tuser overflow",
    ];
    each(&[&["--size 256 --butterflies 4", "--size 1024"], &["--runtime-size --arch iterative"], buffers]);
}

#[test]
fn spectrometers() {
    let chains = &["--window flat-top", "--window hann --taps 3 --power --accumulate 3 --output-width 20"];
    each(&[chains, &["--size 128", "--size 128 --real", "--size 64 --output-order centered"], FOLDINGS]);
    let others = &[
        "--size 2",
        "--size 45 --decimation time",
        "--size 120 --lanes 2 --cyclic-prefix runtime",
        "--size 8 --arch parallel",
        "--size 32 --channels 3 --tuser index",
        "--size 32 --channels 2 --lanes 2 --arch iterative",
        "--size 32 --runtime-shift --tag-width 4 --resync --no-reset",
    ];
    each(&[chains, others]);
    let sizes = &["--size 256 --runtime-size --window kaiser:9"];
    each(&[
        sizes,
        &["", "--power --output-width 30", "--power --shift 5", "--power --runtime-shift"],
        FOLDINGS,
    ]);
    each(&[
        &["--size 16 --input-width 34 --power --accumulate 5"],
        &["", "--rounding truncate --shift 3 --output-width 40"],
    ]);
}

#[test]
fn feed_forward_stages() {
    let structure = &["--structure feed-forward"];
    let shapes = &[
        "--size 32 --lanes 2",
        "--size 64 --lanes 4 --radix 8",
        "--size 32 --lanes 16",
        "--size 48 --lanes 4",
    ];
    each(&[structure, shapes, INPUT_ORDERS, OUTPUT_ORDERS, DECIMATIONS]);
    let others = &[
        "--real",
        "--real --direction inverse --cyclic-prefix 8",
        "--convolve",
        "--tuser index",
        "--direction runtime --cyclic-prefix runtime",
        "--block-float --decimation time",
        "--schedule 1,0,2,1,1,0",
        "--window hann --power --accumulate 2",
        "--modulus 257 --negacyclic --direction runtime",
    ];
    each(&[structure, &["--size 64 --lanes 4"], others]);
    let in_parts =
        &["--size 4 --lanes 2", "--size 16 --lanes 4", "--size 256 --lanes 4", "--size 512 --lanes 2"];
    each(&[
        structure,
        in_parts,
        &["", "--radix 2 --tag-width 3", "--modulus 7681", "--float 16", "--target asic"],
    ]);
    each(&[
        structure,
        &["--preset ml-kem --lanes 2", "--preset ml-kem --lanes 8"],
        &["", "--direction inverse", "--convolve"],
    ]);
}

#[test]
fn shared_multipliers() {
    let clocks = &["--clocks-per-sample 2", "--clocks-per-sample 3", "--clocks-per-sample 7"];
    let cores = &[
        "--size 64 --target xc7",
        "--size 64 --target ecp5 --input-width 30 --no-backpressure",
        "--size 64 --lanes 4 --structure feed-forward --no-backpressure --resync",
        "--size 15 --direction runtime",
        "--size 16 --arch iterative --butterflies 2",
        "--size 32 --runtime-size --no-backpressure --clock-enable",
        "--size 16 --real --no-backpressure --taps 3 --power",
        "--size 16 --real --direction inverse",
        "--size 16 --convolve --modulus 97",
    ];
    each(&[clocks, cores]);
}

#[test]
fn a_spectrum_with_guard_bits_of_its_own() {
    let foldings =
        &["--guard-bits 3,2,2", "--guard-bits 3,2,1 --lanes 4", "--guard-bits 1,3 --arch iterative"];
    let scalings = &["", "--output-width 24", "--runtime-shift --output-width 20"];
    each(&[&["--size 64 --input-width 8 --power --accumulate 3"], foldings, scalings]);
}
