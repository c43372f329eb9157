//! The drawn graph is evaluated, and compared with the sums that define each transform.

use std::f64::consts::TAU;
use std::fmt::Debug;

use fftsmith_graph::{Field, Network, modular};
use num_complex::Complex64;
use petgraph::visit::EdgeRef;

use super::figure::MarkShape;
use super::flow::{Gain, PointKind, expand};
use super::ports::Sample;
use super::{dot, draw, svg};

fn network(flags: &str) -> Network {
    Network::new(&flags.parse().unwrap()).unwrap()
}

trait Evaluation {
    type Value: Copy + Debug;
    fn add(&self, a: Self::Value, b: Self::Value) -> Self::Value;
    fn mul(&self, a: Self::Value, b: Self::Value) -> Self::Value;
    fn apply(&self, gain: Gain, value: Self::Value) -> Self::Value;

    /// The value at each output of the drawn graph.
    fn evaluate(
        &self,
        network: &Network,
        input: impl Fn(Sample) -> Self::Value,
    ) -> Vec<(Sample, Self::Value)> {
        let graph = expand(network).graph;
        let (mut values, mut outputs) = (Vec::new(), Vec::new());
        for id in graph.node_indices() {
            let lines = graph.edges_directed(id, petgraph::Incoming);
            let terms = lines.map(|line| self.apply(*line.weight(), values[line.source().index()]));
            let value = match graph[id].kind {
                PointKind::Input(sample) => input(sample),
                PointKind::Product => terms.reduce(|a, b| self.mul(a, b)).unwrap(),
                PointKind::Sum | PointKind::Output(_) => terms.reduce(|a, b| self.add(a, b)).unwrap(),
            };
            values.push(value);
            if let PointKind::Output(sample) = graph[id].kind {
                outputs.push((sample, value));
            }
        }
        assert_eq!(outputs.len(), network.config.output().positions());
        outputs
    }
}

struct Complexes;

impl Evaluation for Complexes {
    type Value = Complex64;

    fn add(&self, a: Complex64, b: Complex64) -> Complex64 {
        a + b
    }

    fn mul(&self, a: Complex64, b: Complex64) -> Complex64 {
        a * b
    }

    fn apply(&self, gain: Gain, value: Complex64) -> Complex64 {
        match gain {
            Gain::One => value,
            Gain::Root { exponent, order } => value * Complex64::cis(-TAU * exponent as f64 / order as f64),
            Gain::Divide(divisor) => value / divisor as f64,
            Gain::Double => value * 2.0,
            Gain::OnePlusJ => value * Complex64::new(1.0, 1.0),
            Gain::Conjugate => value.conj(),
        }
    }
}

impl Evaluation for Field {
    type Value = u64;

    fn add(&self, a: u64, b: u64) -> u64 {
        ((u128::from(a) + u128::from(b)) % u128::from(self.modulus)) as u64
    }

    fn mul(&self, a: u64, b: u64) -> u64 {
        modular::mul(a, b, self.modulus)
    }

    fn apply(&self, gain: Gain, value: u64) -> u64 {
        match gain {
            Gain::One => value,
            Gain::Root { exponent, order } => {
                let power = exponent.rem_euclid(order) as u64 * (self.root_order as u64 / order as u64);
                self.mul(value, modular::pow(self.root, power, self.modulus))
            }
            Gain::Divide(divisor) => self.mul(value, modular::inverse(divisor as u64, self.modulus)),
            _ => panic!("{gain:?} means nothing to a residue"),
        }
    }
}

fn check_complex(network: &Network) {
    let (size, real) = (network.config.size, network.config.samples_per_point() == 2);
    let mut rng = fastrand::Rng::with_seed(1);
    let mut random = || Complex64::new(rng.f64() - 0.5, if real { 0.0 } else { rng.f64() - 0.5 });
    let [a, b]: [Vec<_>; 2] = [(); 2].map(|()| (0..size).map(|_| random()).collect());
    let gain = if network.config.is_inverse() { size as f64 } else { 1.0 };
    let signal = |letter, k: usize| match letter {
        'a' => a[k],
        'b' => b[k],
        'y' => (0..size).map(|n| a[n] * b[(size + k - n) % size]).sum(),
        'x' => a[k] * gain,
        _ => (0..size).map(|n| a[n] * Complex64::cis(-TAU * (n * k) as f64 / size as f64)).sum(),
    };
    let value = |Sample { letter, index, packed, .. }| {
        signal(letter, index) + Complex64::i() * packed.map_or(Complex64::ZERO, |index| signal(letter, index))
    };
    for (sample, drawn) in Complexes.evaluate(network, value) {
        assert!((drawn - value(sample)).norm() < 1e-9, "{sample:?} of {:?}", network.config);
    }
}

fn check_modular(network: &Network) {
    let (size, field) = (network.config.size, network.config.field.unwrap());
    let mut rng = fastrand::Rng::with_seed(1);
    let [a, b]: [Vec<_>; 2] = [(); 2].map(|()| (0..size).map(|_| rng.u64(1..field.modulus)).collect());
    let value = |Sample { letter, index: k, way, .. }| {
        let product = |n: usize| {
            let factor = b[(size + k - n) % size];
            field.mul(a[n], if field.negacyclic && n > k { field.modulus - factor } else { factor })
        };
        let term = |n: usize| {
            let exponent = n * if field.negacyclic { 2 * k + 1 } else { k };
            let power = modular::pow(field.root, exponent as u64, field.modulus);
            field.mul(a[n * field.interleaved + way.unwrap_or(0)], power)
        };
        match letter {
            'a' | 'x' => a[k],
            'b' => b[k],
            'y' => (0..size).map(product).fold(0, |sum, term| field.add(sum, term)),
            _ => (0..size / field.interleaved).map(term).fold(0, |sum, term| field.add(sum, term)),
        }
    };
    for (sample, drawn) in field.evaluate(network, value) {
        assert_eq!(drawn, value(sample), "{sample:?} of {:?}", network.config);
    }
}

/// Every direction, decimation and order of one transform.
fn variants(flags: &str) -> impl Iterator<Item = Network> {
    let options =
        ["--direction inverse", "--decimation time", "--input-order reversed", "--output-order reversed"];
    (0..16).map(move |choice| {
        let chosen = (0..4).filter(|bit| choice >> bit & 1 == 1).map(|bit| options[bit]);
        let decimation = if choice & 2 == 0 { "--decimation frequency" } else { "" };
        network(&chosen.chain([flags, decimation]).collect::<Vec<_>>().join(" "))
    })
}

#[test]
fn the_drawn_graph_is_the_dft() {
    let sizes = ["2", "3", "8 --radix 2", "12", "16", "60", "64 --radix 8", "16 --arch iterative"];
    for size in sizes {
        variants(&format!("--size {size}")).for_each(|network| check_complex(&network));
    }
    for flags in [
        "--size 15 --output-order centered",
        "--size 16 --cyclic-prefix 4",
        "--size 16 --cyclic-prefix 4 --direction inverse",
        "--size 8 --real",
        "--size 32 --real",
        "--size 32 --real --direction inverse",
        "--size 16 --convolve",
        "--size 16 --convolve --arch iterative",
        "--size 8 --schedule 1,0,2",
        "--size 8 --arch iterative --block-float",
    ] {
        check_complex(&network(flags));
    }
    let core = network("--size 32 --runtime-size --direction runtime");
    core.settings().into_iter().for_each(|setting| check_complex(&core.with_setting(setting).unwrap()));
}

#[test]
fn the_drawn_graph_is_the_ntt() {
    for flags in
        ["--size 16 --modulus 17", "--size 30 --modulus 61", "--size 8 --preset goldilocks --negacyclic"]
    {
        variants(flags).for_each(|network| check_modular(&network));
    }
    for flags in ["--size 8 --modulus 17 --convolve", "--size 8 --modulus 17 --convolve --negacyclic"] {
        check_modular(&network(flags));
    }
    for flags in ["", "--direction inverse", "--convolve"] {
        check_modular(&network(&format!("--preset ml-kem {flags}")));
    }
}

/// The names of the inputs, the labels of the lines and the names of the outputs, each in drawing order.
fn texts(flags: &str) -> [String; 3] {
    let graph = draw(&network(flags)).unwrap().graph;
    let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
    for mark in graph.node_weights() {
        match &mark.shape {
            MarkShape::Input(name) => inputs.push(name.inline()),
            MarkShape::Output(name) => outputs.push(name.inline()),
            _ => {}
        }
    }
    let labels = graph.edge_weights().flatten().map(|tag| tag.label.inline()).collect();
    [inputs, labels, outputs].map(|texts| texts.join(" "))
}

#[test]
fn eight_points_make_the_textbook_figure() {
    let [inputs, labels, outputs] = texts("--size 8 --radix 2 --decimation time --input-order reversed");
    assert_eq!(inputs, "x[0] x[4] x[2] x[6] x[1] x[5] x[3] x[7]");
    assert_eq!(labels, "−1 −1 −1 −1 −j −j −1 −1 −1 −1 W8^1 −j W8^3 −1 −1 −1 −1");
    assert_eq!(outputs, "X[0] X[1] X[2] X[3] X[4] X[5] X[6] X[7]");
}

#[test]
fn labels_follow_the_direction_and_the_arithmetic() {
    assert!(texts("--size 16 --radix 2 --direction inverse")[1].contains("W16^−2 j W16^−6"));
    assert!(texts("--size 16 --modulus 193 --root 3")[1].contains(" 3 9 27 81 50 150 64 "));
    // 3 × 129 = 2 × 193 + 1
    assert!(texts("--size 16 --modulus 193 --root 3 --direction inverse")[1].contains(" 129 43 "));
    assert_eq!(texts("--size 8 --real")[2], "X[0] + jX[4] X[1] X[2] X[3]");
}

#[test]
fn a_large_network_gets_a_box_for_each_step_and_says_so() {
    let network = network("--size 1048576 --convolve --input-width 8");
    let picture = svg(&network).unwrap();
    assert_eq!(picture.matches("<rect class=\"step\"").count(), network.graph.node_count());
    assert!(picture.contains("Single butterflies are drawn for up to 256 points."));
    assert_eq!(dot(&network).unwrap().matches(" -> ").count(), network.graph.edge_count());
}

#[test]
fn a_run_time_core_is_drawn_as_after_reset() {
    assert_eq!(texts("--size 16 --runtime-size --direction runtime"), texts("--size 16"));
    assert!(svg(&network("--size 16 --runtime-size")).unwrap().contains("after reset"));
}

#[test]
fn a_name_stays_text() {
    let mut network = network("--size 4");
    network.config.name = "<b>&\"".into();
    for text in [svg(&network).unwrap(), dot(&network).unwrap()] {
        assert!(text.contains("&#60;b&#62;&#38;&#34;") && !text.contains("<b>"), "{text}");
    }
}
