"""Runs a circuit on every value of a few inputs. For a product, that is far quicker than a solver."""

from __future__ import annotations

from collections.abc import Sequence

from aiger import Gates
from ternary import Rise, clock

LANE_BITS = 14


def sweep(gates: Gates, places: Sequence[int], cycles: int) -> Rise | None:
    """How the output may rise within `cycles`. The inputs at `places` hold still, and all others are "either"."""
    lane_bits = min(LANE_BITS, len(places))
    lanes = 1 << lane_bits
    everywhere = (1 << lanes) - 1
    counting = [sum(1 << lane for lane in range(lanes) if lane >> bit & 1) for bit in range(lane_bits)]
    for batch in range(1 << (len(places) - lane_bits)):
        values = counting + [everywhere * (batch >> bit & 1) for bit in range(len(places) - lane_bits)]
        inputs = [everywhere] * (2 * gates.inputs)
        for place, value in zip(places, values, strict=True):
            inputs[2 * place : 2 * place + 2] = value, everywhere ^ value
        registers = [0, everywhere] * len(gates.registers)
        for cycle in range(cycles):
            outcome = clock(gates, lanes, inputs, registers, cycle)
            if isinstance(outcome, Rise):
                return outcome
            registers = outcome
    return None
