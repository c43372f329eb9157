"""A generator of FFT and NTT hardware, with bit-exact simulators.

>>> import fftsmith
>>> fftsmith.Core(size=4).simulate([0, 1, 0, 0]).imag.tolist()
[0.0, -1.0, 0.0, 1.0]
"""

from ._core import Core
from ._errors import Error, SaturationWarning, UsageError
from ._native import VERSION as _VERSION
from ._native import Analysis
from ._options import Options
from ._output import Output

__all__ = ["Analysis", "Core", "Error", "Options", "Output", "SaturationWarning", "UsageError"]
__version__: str = _VERSION
