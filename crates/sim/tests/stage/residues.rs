//! Modular networks against the sums that define them.

use fastrand::Rng;
use fftsmith_graph::modular::pow;
use fftsmith_sim::reference;
use fftsmith_sim::stage::StageSimulator;

use crate::cases::{network, slices, try_network};

fn run(flags: &str, operands: &[&[i64]]) -> Vec<i64> {
    let network = network(flags);
    let words = StageSimulator::new(&network).run(operands).words;
    assert_eq!(words, reference::residues(&network, operands), "{flags}");
    words
}

#[test]
fn an_impulse_gives_the_powers_of_the_root() {
    let mut impulse = [0; 16];
    impulse[1] = 1;
    let half = [1, 3, 9, 27, 81, 50, 150, 64];
    assert_eq!(run("--size 16 --modulus 193 --root 3", &[&impulse]), [half, half.map(|x| 193 - x)].concat());
}

#[test]
fn every_kind_of_transform_equals_its_defining_sum() {
    let mut rng = Rng::with_seed(3);
    let primes = [3, 17, 7681, 2_013_265_921, 4_293_918_721, 0xffff_ffff_0000_0001, u64::MAX - 58];
    let options = [
        "--direction inverse",
        "--negacyclic",
        "--convolve",
        "--arch iterative",
        "--input-order reversed",
        "--output-order reversed",
        "--decimation time",
    ];
    let mut checked = 0;
    while checked < 400 {
        let size = rng.choice([2, 3, 4, 5, 8, 9, 12, 16, 30, 32, 60, 128]).unwrap();
        let prime = rng.choice(primes).unwrap();
        let options: Vec<_> = options.into_iter().filter(|_| rng.u32(..3) == 0).collect();
        let flags = format!("--size {size} --modulus {prime} {}", options.join(" "));
        let Ok(network) = try_network(&flags) else { continue };
        let frames = rng.usize(2..20);
        let mut word = |at: usize| if at < size { prime - 1 } else { rng.u64(..prime) } as i64;
        let operands: Vec<Vec<_>> =
            network.operand_paths().iter().map(|_| (0..frames * size).map(&mut word).collect()).collect();
        run(&flags, &slices(&operands));
        checked += 1;
    }
}

/// Checks a preset against its standard, whose spectrum holds the remainders modulo `X^degree - ζ^(2 BitRev(i) + 1)`.
fn check_standard(preset: &str, q: i64, zeta: u64, degree: usize) {
    let mut rng = Rng::with_seed(4);
    let [f, g]: [Vec<i64>; 2] = std::array::from_fn(|_| (0..256).map(|_| rng.i64(0..q)).collect());
    let mut spectrum = vec![0; 256];
    for (i, remainder) in spectrum.chunks_mut(degree).enumerate() {
        let reversed = u64::from((i as u8).reverse_bits()) / degree as u64;
        let gamma = pow(zeta, 2 * reversed + 1, q as u64);
        for (n, coefficient) in f.iter().enumerate() {
            let term = coefficient * pow(gamma, (n / degree) as u64, q as u64) as i64;
            remainder[n % degree] = (remainder[n % degree] + term) % q;
        }
    }
    let mut product = vec![0; 256];
    for (i, j) in (0..256).flat_map(|i| (0..256).map(move |j| (i, j))) {
        let term = if i + j < 256 { f[i] * g[j] } else { -f[i] * g[j] };
        product[(i + j) % 256] = (product[(i + j) % 256] + term).rem_euclid(q);
    }
    for arch in ["streaming", "iterative"] {
        let flags = format!("--preset {preset} --arch {arch}");
        assert_eq!(run(&flags, &[&f]), spectrum);
        assert_eq!(run(&format!("{flags} --direction inverse"), &[&spectrum]), f);
        assert_eq!(run(&format!("{flags} --convolve"), &[&f, &g]), product);
    }
}

#[test]
fn ml_kem_is_the_transform_of_fips_203() {
    check_standard("ml-kem", 3329, 17, 2);
}

#[test]
fn ml_dsa_is_the_transform_of_fips_204() {
    check_standard("ml-dsa", 8_380_417, 1753, 1);
}
