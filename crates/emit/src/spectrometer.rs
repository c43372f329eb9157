//! A spectrometer in words: its equations, and the figures of its window.

use fftsmith_graph::{Config, Window};

/// What a spectrometer computes; `None` for a bare transform.
pub(crate) fn result(config: &Config) -> Option<String> {
    let spectrometer = &config.spectrometer;
    let (weighted, history) = match (&spectrometer.window, spectrometer.taps()) {
        (None, _) => ("x[n]", String::new()),
        (_, 1) => ("w[n] x[n]", String::new()),
        (_, taps) => (
            "y[n]",
            format!(
                " y[n] = sum h[t N + n] x[t N + n] for t from 0 to {}, where x is the last {taps} frames, \
                 and zero before the reset.",
                taps - 1
            ),
        ),
    };
    let transform = format!("X[k] = sum {weighted} e^(-2 pi i k n / N).{history}");
    spectrometer.is_present().then(|| match (spectrometer.has_power, spectrometer.summed) {
        (false, _) => transform,
        (true, 1) => format!("re^2 + im^2 of {transform}"),
        (true, summed) => format!("The sum over {summed} frames of re^2 + im^2 of {transform}"),
    })
}

pub(crate) fn window(config: &Config, window: &Window) -> String {
    let gains = window.gains();
    let what = match window.taps() {
        1 => format!("w is the {window}."),
        _ if window.is_prototype() => format!("A {window}, which are h."),
        taps => format!("A {window}: h is sinc(n/N - {taps}/2) times that window, with a peak of 1."),
    };
    let figures = match gains.noise_bandwidth() {
        None => "The coefficients add up to zero.".into(),
        Some(bins) => format!(
            "The coherent gain is {:.4} ({:.2} dB), and the noise bandwidth {bins:.4} bins. \
             A tone halfway between two bins loses {:.2} dB more.",
            gains.coherent,
            20.0 * gains.coherent.abs().log10(),
            20.0 * (gains.coherent.abs() / gains.between_bins).log10()
        ),
    };
    let sizes = if config.runtime_size {
        " Each size has the window of its own length; these figures are the largest's."
    } else {
        ""
    };
    format!("{what} {figures}{sizes}")
}
