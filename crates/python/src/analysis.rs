//! The figures of `fftsmith analyze`.

use pyo3::prelude::*;

/// How far a core's output is from the exact transform. It prints as `fftsmith analyze` does.
#[pyclass(name = "Analysis", frozen, module = "fftsmith")]
pub struct PyAnalysis(pub fftsmith::Analysis);

#[pymethods]
impl PyAnalysis {
    /// The power of the exact transform over that of the error.
    #[getter]
    fn sqnr_db(&self) -> f64 {
        self.0.sqnr_db()
    }

    /// The noise model's SQNR, where the input was the built-in noise.
    #[getter]
    fn predicted_sqnr_db(&self) -> Option<f64> {
        self.0.predicted_sqnr_db()
    }

    /// The SQNR of the exact transform rounded once to the output's format.
    #[getter]
    fn sqnr_limit_db(&self) -> f64 {
        self.0.sqnr_limit_db()
    }

    /// The output width whose rounding alone would make as much noise.
    #[getter]
    fn effective_bits(&self) -> f64 {
        self.0.effective_bits()
    }

    /// The strongest bin of the exact spectrum over the strongest bin of the error's.
    #[getter]
    fn sfdr_db(&self) -> f64 {
        self.0.sfdr_db()
    }

    /// The lowest SFDR over a set of tones at -1 dBFS, whatever the input was.
    #[getter]
    fn worst_sfdr_db(&self) -> f64 {
        self.0.worst_sfdr_db()
    }

    /// The lowest SFDR of the exact transform of the same tones, rounded once to the output's format.
    #[getter]
    fn sfdr_limit_db(&self) -> f64 {
        self.0.sfdr_limit_db()
    }

    /// The largest modulus of a sample's error, in output codes.
    #[getter]
    fn max_error(&self) -> f64 {
        self.0.max_error()
    }

    /// No input gives a larger `max_error`, unless it saturates.
    #[getter]
    fn error_bound(&self) -> f64 {
        self.0.error_bound()
    }

    /// Output samples that saturated; with a schedule, frames in which anything did.
    #[getter]
    fn overflows(&self) -> u64 {
        self.0.overflows()
    }

    /// Every figure, as `fftsmith analyze --json` prints it.
    fn to_json(&self) -> String {
        self.0.to_json()
    }

    /// The page that `fftsmith analyze --report` writes.
    fn to_html(&self, py: Python<'_>) -> PyResult<String> {
        crate::work::detached(py, || Ok(self.0.to_html()))
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __repr__(&self) -> String {
        format!("<fftsmith.Analysis sqnr_db={:.2}>", self.0.sqnr_db())
    }
}
