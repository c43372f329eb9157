"""A generator of FFT and NTT hardware, with bit-exact simulators.

>>> import fftsmith
>>> fftsmith.Core(size=4).simulate([0, 1, 0, 0]).imag.tolist()
[0.0, -1.0, 0.0, 1.0]
"""

from typing import TYPE_CHECKING

from ._errors import Error, SaturationWarning, UsageError
from ._native import VERSION as _VERSION
from ._native import Analysis
from ._options import Options

__all__ = ["Analysis", "Core", "Error", "Options", "Output", "SaturationWarning", "UsageError"]
__version__: str = _VERSION

if TYPE_CHECKING:
    from ._core import Core
    from ._output import Output
else:
    # These two need NumPy, and the command should not wait for it to load.
    def __getattr__(name: str) -> type:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from . import _core

        return getattr(_core, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
