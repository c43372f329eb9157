import os
import sysconfig

import numpy as np
import pytest

try:
    import fftsmith  # noqa: F401
except ImportError as error:
    raise pytest.UsageError(f"{error}; tests/run builds it, with `python crates/python/develop.py`") from error

# The commands of this environment, whether or not it has been activated.
os.environ["PATH"] = sysconfig.get_path("scripts") + os.pathsep + os.environ["PATH"]


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def rng():
    return np.random.default_rng(1)
