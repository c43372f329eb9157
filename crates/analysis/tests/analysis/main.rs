//! The measurements against figures that follow from theory, and the search against its own promises.

mod figures;
mod search;

use fftsmith_graph::{Network, Spec};

fn spec(flags: &str) -> Spec {
    flags.parse().unwrap()
}

fn network(flags: &str) -> Network {
    Network::new(&spec(flags)).unwrap_or_else(|error| panic!("{flags}: {error}"))
}

#[track_caller]
fn assert_near(value: f64, expected: f64, tolerance: f64, what: &str) {
    assert!((value - expected).abs() <= tolerance, "{what}: {value} is not within {tolerance} of {expected}");
}
