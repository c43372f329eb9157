"""The flags of a spec, as keywords."""

import builtins
from collections.abc import Iterable, Sequence
from typing import Literal, TypedDict


class Options(TypedDict, total=False):
    """The keywords of `Core`. `fftsmith generate --help` describes them. None leaves an option out."""

    size: int | None
    direction: Literal["forward", "inverse", "runtime"] | None
    input_order: Literal["natural", "reversed", "centered"] | None
    output_order: Literal["natural", "reversed", "centered"] | None
    cyclic_prefix: int | Literal["runtime"] | None
    channels: int | None
    real: bool | None
    runtime_size: bool | None
    convolve: bool | None

    window: str | Sequence[builtins.float] | None
    prototype: str | Sequence[builtins.float] | None
    taps: int | None
    power: bool | None
    accumulate: int | None

    arch: Literal["streaming", "parallel", "iterative"] | None
    lanes: int | None
    clocks_per_sample: int | None
    structure: Literal["feedback", "feed-forward"] | None
    butterflies: int | None
    radix: int | None
    decimation: Literal["time", "frequency"] | None
    target: Literal["generic", "xc7", "ecp5", "ice40", "asic", "ultrascale", "intel", "gowin"] | None
    primitives: bool | None
    name: str | None

    no_backpressure: bool | None
    input_coding: Literal["signed", "offset"] | None
    tuser: str | Sequence[Literal["index", "overflow", "exponent", "tag"]] | None
    tag_width: int | None
    latency: int | None
    float: int | None
    xfft: Literal["pipelined", "radix-4", "radix-2"] | None
    resync: bool | None
    clock_enable: bool | None
    no_reset: bool | None
    operand_buffer: bool | None
    realtime: bool | None
    config_queue: int | None

    input_width: int | None
    output_width: int | None
    shift: int | None
    precision: Literal["clean", "lean"] | None
    twiddle_width: int | Sequence[int] | None
    guard_bits: int | Sequence[int] | None
    rounding: Literal["even", "half-up", "truncate"] | None
    schedule: int | Sequence[int] | None
    runtime_shift: bool | None
    block_float: bool | None

    modulus: int | None
    root: int | None
    preset: Literal["ml-kem", "ml-dsa", "falcon", "goldilocks", "babybear", "plonky2"] | None
    negacyclic: bool | None


def as_flag(value: object) -> str:
    """The text that would follow the flag. The command's own parser then judges it."""
    if isinstance(value, str):
        return value
    if isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0:
        return ",".join(map(as_flag, value))
    return str(value).lower()
