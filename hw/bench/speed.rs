//! The simulators beside Verilator and rustfft, one thread each, on the default 1,024-point core.
//!
//! The contenders take turns, and each figure is the median of the rounds' ratios, so a busy machine slows both alike.

use std::hint::black_box;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use fftsmith_arch::Core;
use fftsmith_graph::{Network, Spec};
use fftsmith_sim::cycle::Simulator;
use fftsmith_sim::reference;
use fftsmith_sim::stage::{Frames, StageSimulator};
use num_complex::Complex64;
use rustfft::FftDirection;

const SIZE: usize = 1024;
const ROUNDS: usize = 9;
const CYCLES: u64 = 2_000_000;
const FILE_SAMPLES: usize = 1 << 23;

fn main() {
    let mut spec = Spec::default();
    spec.size = Some(SIZE as i64);
    let core = Core::new(Network::new(&spec).unwrap()).unwrap();
    println!("| Measure | Result |\n|---|---|");
    against_verilator(&core, "`-O3`", &[]);
    let tuned = [
        "--x-assign",
        "fast",
        "--x-initial",
        "fast",
        "-MAKEFLAGS",
        "OPT_FAST=-O3",
        "-CFLAGS",
        "-march=native",
    ];
    against_verilator(&core, "`-O3`, and `-O3 -march=native` for its C++", &tuned);
    from_file_to_file(&core, &tuned);
    let start = median(|_| seconds(|| drop(Simulator::new(&core.netlist))));
    println!("| Cycle simulator's start-up | {:.0} ms |", start * 1e3);
    against_rustfft(&core.network, 64, "blocks of 64 frames");
    against_rustfft(&core.network, 1, "one frame");
}

fn seconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64()
}

fn median(round: impl FnMut(usize) -> f64) -> f64 {
    let mut values: Vec<f64> = (0..ROUNDS).map(round).collect();
    values.sort_by(f64::total_cmp);
    values[ROUNDS / 2]
}

fn against_verilator(core: &Core, label: &str, flags: &[&str]) {
    let folder = tempfile::tempdir().unwrap();
    build_with_verilator(core, folder.path(), flags, include_str!("driver.cpp"));
    let ratio = median(|_| {
        let printed =
            Command::new(folder.path().join("obj_dir/Vfft1024")).arg(CYCLES.to_string()).output().unwrap();
        let printed = String::from_utf8(printed.stdout).unwrap();
        let (theirs, their_checksum) = printed.trim().split_once(' ').unwrap();
        let (mut simulator, mut checksum) = (Simulator::new(&core.netlist).unwrap(), 0);
        let ours = seconds(|| checksum = clock(&mut simulator));
        assert_eq!(checksum.to_string(), their_checksum, "the two simulators disagree");
        theirs.parse::<f64>().unwrap() / ours
    });
    println!("| Cycle simulator's cycles a second, over Verilator's with {label} | {ratio:.2} |");
}

/// Whole commands, so the time of generating the core and compiling it counts against the cycle simulator.
fn from_file_to_file(core: &Core, flags: &[&str]) {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    build_with_verilator(core, folder.path(), flags, include_str!("file_driver.cpp"));
    let mut noise = vec![0; 4 * FILE_SAMPLES];
    fastrand::Rng::with_seed(1).fill(&mut noise);
    std::fs::write(path("in.cs16"), noise).unwrap();
    let time = |program: &Path, arguments: &str| {
        let mut command = Command::new(program);
        command.current_dir(folder.path()).args(arguments.split(' ')).env("RAYON_NUM_THREADS", "1");
        seconds(|| assert!(command.output().unwrap().status.success(), "{command:?}"))
    };
    let ratio = median(|_| {
        let theirs = time(&path("obj_dir/Vfft1024"), "in.cs16 theirs.cs32");
        let arguments = "simulate --size 1024 --engine cycle --input in.cs16 --output ours.cs32";
        let ours = time(Path::new(env!("CARGO_BIN_EXE_fftsmith")), arguments);
        let files = ["theirs.cs32", "ours.cs32"].map(|name| std::fs::read(path(name)).unwrap());
        assert!(files[0] == files[1], "the two simulators disagree");
        theirs / ours
    });
    println!("| The same, for `fftsmith simulate --engine cycle` from file to file | {ratio:.2} |");
}

fn build_with_verilator(core: &Core, folder: &Path, flags: &[&str], driver: &str) {
    let files = fftsmith_emit::verilog(&core.netlist, "fft1024", &[]);
    files.iter().for_each(|file| std::fs::write(folder.join(&file.path), &file.text).unwrap());
    std::fs::write(folder.join("driver.cpp"), driver).unwrap();
    std::fs::write(folder.join("core.h"), include_str!("core.h")).unwrap();
    let built = Command::new("verilator")
        .current_dir(folder)
        .args(["--cc", "--exe", "--build", "-O3", "--top-module", "fft1024", "driver.cpp"])
        .args(flags)
        .args(files.iter().map(|file| &file.path))
        .output()
        .expect("the benchmark needs Verilator: apt-get install verilator");
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
}

/// The same loop as driver.cpp's.
fn clock(simulator: &mut Simulator) -> u32 {
    let [in_valid, in_data, out_ready, out_valid, out_data] =
        ["s_axis_tvalid", "s_axis_tdata", "m_axis_tready", "m_axis_tvalid", "m_axis_tdata"]
            .map(|name| simulator.port(name).unwrap());
    simulator.set_reset(true);
    (0..2).for_each(|_| simulator.tick());
    simulator.set_reset(false);
    simulator.set(in_valid, 0, 1);
    simulator.set(out_ready, 0, 1);

    let (mut noise, mut checksum) = (1u32, 0u32);
    for _ in 0..CYCLES {
        noise = noise.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        simulator.set_all(in_data, &[noise.into(), (noise >> 16).into()]);
        if simulator.get(out_valid, 0) != 0 {
            let [re, im] = [0, 1].map(|part| simulator.get(out_data, part) as u32);
            checksum = checksum.wrapping_mul(31).wrapping_add(re).wrapping_add(im.wrapping_mul(7));
        }
        simulator.tick();
    }
    checksum
}

/// Both go from one buffer of `count` frames to another, over and over.
fn against_rustfft(network: &Network, count: usize, label: &str) {
    let repeats = 12_800 / count;
    let mut random = fastrand::Rng::with_seed(1);
    let words: Vec<i64> = (0..2 * SIZE * count).map(|_| random.i64(-32768..32768)).collect();
    let samples: Vec<_> =
        words.chunks(2).map(|parts| Complex64::new(parts[0] as f64, parts[1] as f64)).collect();
    let (simulator, fft) = (StageSimulator::new(network), reference::plan(SIZE, FftDirection::Forward));
    let (mut frames, mut spectra) = (Frames::default(), samples.clone());
    let mut scratch = vec![Complex64::default(); fft.get_immutable_scratch_len()];
    let ratio = median(|_| {
        let ours =
            seconds(|| (0..repeats).for_each(|_| simulator.run_into(&[black_box(&words)], &mut frames)));
        let theirs = seconds(|| {
            (0..repeats).for_each(|_| {
                fft.process_immutable_with_scratch(black_box(&samples), &mut spectra, &mut scratch)
            })
        });
        black_box((&frames, &spectra));
        ours / theirs
    });
    println!("| Stage simulator's time, over rustfft's in double precision, on {label} | {ratio:.2} |");
}
