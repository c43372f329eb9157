"""One clock of a circuit in three-valued logic: 0, 1, or either.

A signal is two integers, "may be 1" and "may be 0", which are listed like its two literals in AIGER. Each of their
bits is a lane with a run of its own, so that one operation takes a gate through thousands of runs.
"""

from __future__ import annotations

from dataclasses import dataclass

from aiger import Gates


@dataclass(frozen=True)
class Rise:
    """The first sign of a high output. Unless it is certain, the output was only "either"."""

    cycle: int
    is_certain: bool


def clock(gates: Gates, lanes: int, inputs: list[int], registers: list[int], cycle: int) -> list[int] | Rise:
    """The registers after the clock, unless the only output may be high in some lane."""
    everywhere = (1 << lanes) - 1
    may = [0, everywhere, *inputs, *registers]
    for left, right in gates.ands:
        may += may[left] & may[right], may[left ^ 1] | may[right ^ 1]
    (output,) = gates.outputs
    if may[output]:
        return Rise(cycle, may[output ^ 1] != everywhere)
    return [may[literal ^ rail] for literal in gates.registers for rail in (0, 1)]
