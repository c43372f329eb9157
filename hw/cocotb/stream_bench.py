"""A cocotb test: cocotbext-axi drives a core with random pauses on both sides, and the Python model judges it.

It suits any core with one complex input, one complex output, back-pressure and no prefix to drop. run.py starts it.
"""

import os
import random
from collections.abc import Iterator
from typing import Any

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, with_timeout
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource
from numpy.typing import NDArray

import fftsmith

FRAMES = 6
PERIOD_NS = 10


def pack(frame: NDArray[np.complex128], width: int) -> bytes:
    """Each of re and im is sign-extended to whole bytes, re first."""
    size = (width + 7) // 8
    return b"".join(int(part).to_bytes(size, "little", signed=True) for part in frame.view(np.float64))


def unpack(data: bytes, width: int) -> list[int]:
    size = (width + 7) // 8
    return [int.from_bytes(data[start : start + size], "little", signed=True) for start in range(0, len(data), size)]


def pauses(share: float) -> Iterator[bool]:
    while True:
        yield random.random() < share


@cocotb.test()
@cocotb.parametrize(source_pauses=[0.1, 0.6], sink_pauses=[0.1, 0.6])
async def matches_the_model(dut: Any, source_pauses: float, sink_pauses: float) -> None:
    core = fftsmith.Core(spec=os.environ["FFTSMITH_SPEC"])
    # cocotb seeds `random`, and prints the seed: COCOTB_RANDOM_SEED repeats a run.
    rng, limit = np.random.default_rng(random.getrandbits(64)), 1 << core.input_width - 1
    re, im = rng.integers(-limit, limit, (2, FRAMES, core.size))
    frames = re + 1j * im
    expected = core.run(frames).codes

    dut.aresetn.value = 0
    Clock(dut.aclk, PERIOD_NS, unit="ns").start()
    await ClockCycles(dut.aclk, 2)
    source = AxiStreamSource(AxiStreamBus.from_prefix(dut, "s_axis"), dut.aclk)
    sink = AxiStreamSink(AxiStreamBus.from_prefix(dut, "m_axis"), dut.aclk)
    source.set_pause_generator(pauses(source_pauses))
    sink.set_pause_generator(pauses(sink_pauses))
    dut.aresetn.value = 1

    for frame in frames:
        await source.send(pack(frame, core.input_width))
    patience = 20 * (core.latency + core.interval) * PERIOD_NS
    for index, codes in enumerate(expected):
        received = await with_timeout(sink.recv(), patience, "ns")
        words = unpack(bytes(received.tdata), core.output_width)
        assert words == codes.ravel().tolist(), f"frame {index} differs from the model"

    await ClockCycles(dut.aclk, core.latency + core.interval)
    assert sink.empty(), "the core put out a frame too many"
    assert sink.idle(), "the core put out a beat too many"
