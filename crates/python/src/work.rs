//! Running the library without the GIL, and raising its errors.

use std::sync::{Mutex, PoisonError};

use pyo3::exceptions::PyOSError;
use pyo3::import_exception;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

import_exception!(fftsmith._errors, Error);
import_exception!(fftsmith._errors, UsageError);

pub fn detached<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T, fftsmith::Error> + Send,
) -> PyResult<T> {
    let pool = pool(py)?;
    py.detach(|| pool.install(work)).map_err(|error| {
        let words = (error.to_string(), error.help().map(String::from));
        if error.is_usage() { UsageError::new_err(words) } else { Error::new_err(words) }
    })
}

/// A pool for each process: a child that `multiprocessing` forks has none of its parent's threads, and would wait
/// for them for ever. The GIL keeps a fork from happening while the lock is held.
fn pool(_: Python<'_>) -> PyResult<&'static ThreadPool> {
    static POOL: Mutex<Option<(u32, &ThreadPool)>> = Mutex::new(None);
    let mut known = POOL.lock().unwrap_or_else(PoisonError::into_inner);
    match *known {
        Some((owner, pool)) if owner == std::process::id() => Ok(pool),
        _ => {
            let pool = ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
            let pool = &*Box::leak(Box::new(pool.map_err(|error| PyOSError::new_err(error.to_string()))?));
            *known = Some((std::process::id(), pool));
            Ok(pool)
        }
    }
}

/// As much as the command's main thread has.
const STACK_BYTES: usize = 8 << 20;
