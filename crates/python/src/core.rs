//! A core, with samples as flat buffers of 64-bit words.

use std::path::PathBuf;

use fftsmith::{Input, Spec};
use pyo3::buffer::PyBuffer;
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::analysis::PyAnalysis;
use crate::work::detached;

#[pyclass(name = "Core", frozen, module = "fftsmith._native")]
pub struct PyCore(fftsmith::Core);

/// The output's words, the beats that overflowed and each frame's exponent.
type Results<'py> = (Bound<'py, PyByteArray>, Vec<usize>, Vec<u32>);

#[pymethods]
impl PyCore {
    #[new]
    fn new(py: Python<'_>, file: Option<PathBuf>, options: Vec<(String, String)>) -> PyResult<Self> {
        detached(py, || {
            let base = file.map(Spec::from_file).transpose()?.unwrap_or_default();
            let spec = options.iter().try_fold(base, |spec, (name, value)| spec.set(name, value))?;
            fftsmith::Core::new(&spec).map(Self)
        })
    }

    #[staticmethod]
    fn from_json(py: Python<'_>, text: &str) -> PyResult<Self> {
        detached(py, || fftsmith::Core::new(&Spec::from_json(text)?).map(Self))
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        detached(py, || Ok(self.0.to_json()))
    }

    fn generate(&self, py: Python<'_>, folder: PathBuf) -> PyResult<Vec<PathBuf>> {
        detached(py, || self.0.generate(folder))
    }

    fn frame_lengths(&self, py: Python<'_>, settings: Option<&str>) -> PyResult<Vec<(usize, usize)>> {
        detached(py, || self.0.frame_lengths(settings))
    }

    fn simulate<'py>(
        &self,
        py: Python<'py>,
        words: PyBuffer<i64>,
        b: Option<PyBuffer<i64>>,
        settings: Option<&str>,
    ) -> PyResult<Results<'py>> {
        let output = with_input(py, words, b, settings, |input| self.0.simulate(input))?;
        let words = PyByteArray::new_with(py, size_of_val(output.words()), |bytes| {
            let places = bytes.as_chunks_mut().0.iter_mut();
            places.zip(output.words()).for_each(|(place, word)| *place = word.to_ne_bytes());
            Ok(())
        })?;
        Ok((words, output.overflows().to_vec(), output.exponents().to_vec()))
    }

    fn analyze(&self, py: Python<'_>) -> PyResult<PyAnalysis> {
        detached(py, || self.0.analyze()).map(PyAnalysis)
    }

    fn analyze_input(
        &self,
        py: Python<'_>,
        words: PyBuffer<i64>,
        b: Option<PyBuffer<i64>>,
        settings: Option<&str>,
    ) -> PyResult<PyAnalysis> {
        with_input(py, words, b, settings, |input| self.0.analyze_input(input)).map(PyAnalysis)
    }
}

/// Works on copies, since other threads may write to the arrays once the GIL is released.
fn with_input<T: Send>(
    py: Python<'_>,
    words: PyBuffer<i64>,
    b: Option<PyBuffer<i64>>,
    settings: Option<&str>,
    work: impl FnOnce(Input) -> Result<T, fftsmith::Error> + Send,
) -> PyResult<T> {
    let (words, b) = (words.to_vec(py)?, b.map(|b| b.to_vec(py)).transpose()?);
    let input = b.as_deref().into_iter().fold(Input::new(&words), Input::with_b);
    let input = settings.into_iter().fold(input, Input::with_settings);
    detached(py, || work(input))
}
