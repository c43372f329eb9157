"""Visits every state of a circuit's control, with its data in three-valued logic: 0, 1, or either.

ABC has to tell apart all the values that power-up, gaps and other frames leave in a pipeline, and is lost beyond two
points. Here they are all "either". The monitor's choices are tried in every combination on every cycle, and all other
inputs are "either" too. States that agree in their control registers are merged into one that allows all of
their values. So the states found stand for every real one, and more: an output that is low in all of them never rises.

A state is an integer with the two bits of ternary.py for each register, so merging is an OR.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from aiger import Gates
from ternary import Rise, clock
from toolbox import ToolError

LANES = 16384
# Far more than any case has: it only keeps one that has gone wrong from filling the memory.
MOST_STATES = 8_000_000

# The values of some inputs, by their places. The rest are "either".
Choice = dict[int, bool]


def explore(gates: Gates, starts: Sequence[Choice], choices: Sequence[Choice]) -> Rise | None:
    """How the only output may rise, or None if it cannot.

    The inputs fit one of `starts` on the first cycle, which is a reset, and one of `choices` on each after it.
    """
    # Circuit.build leaves every register at 0, and has the first cycle take power-up values from inputs instead.
    fresh = advance(gates, starts, [sum(2 << 2 * register for register in range(len(gates.registers)))], 0)
    if isinstance(fresh, Rise):
        return fresh
    # Control is what a reset defines, and all that it depends on. A poor choice here loses proofs, but fakes none.
    defined = [n for n in range(len(gates.registers)) if all(state >> 2 * n & 3 != 3 for state in fresh)]
    reset, control = mask(defined), mask(gates.registers_behind(defined))
    after_reset = {state & reset: state for state in fresh}

    seen: dict[int, int] = {}
    batch = max(1, LANES // len(choices) // 8) * 8
    cycle = 1
    while fresh:
        changed = {}
        for start in range(0, len(fresh), batch):
            states = advance(gates, choices, fresh[start : start + batch], cycle)
            if isinstance(states, Rise):
                return states
            for state in states:
                key = state & control
                before = seen.get(key, 0)
                if (merged := before | state) == before:
                    continue
                # A later reset leaves one of the states that the first one stands for.
                first = after_reset.get(state & reset, 0)
                if first | state != first:
                    seen[key] = changed[key] = merged
        if len(seen) > MOST_STATES:
            raise ToolError(f"the control has more than {MOST_STATES} states; allow fewer frames inside")
        fresh, cycle = list(changed.values()), cycle + 1
    return None


def mask(registers: Iterable[int]) -> int:
    return sum(3 << 2 * register for register in registers)


def advance(gates: Gates, choices: Sequence[Choice], states: list[int], cycle: int) -> list[int] | Rise:
    """The states a clock later under every choice, unless the output may be high."""
    states = states + states[:1] * (-len(states) % 8)
    lanes = len(states) * len(choices)
    inputs = [(1 << lanes) - 1] * (2 * gates.inputs)
    for number, choice in enumerate(choices):
        its_lanes = ((1 << len(states)) - 1) << (number * len(states))
        for place, value in choice.items():
            # An input that is 1 may not be 0, and the reverse.
            inputs[2 * place + value] ^= its_lanes
    outcome = clock(gates, lanes, inputs, to_signals(states, 2 * len(gates.registers), len(choices)), cycle)
    return outcome if isinstance(outcome, Rise) else to_states(outcome, lanes)


def to_signals(states: Sequence[int], bits: int, copies: int) -> list[int]:
    """Bit n of signal s is bit s of state n, with the states repeated `copies` times."""
    size = -(-bits // 8)
    table = b"".join(state.to_bytes(size, "little") for state in states)
    masks = block_masks(len(states) * copies)
    signals = []
    for column in range(size):
        rows = [int.from_bytes(table[column + n * size :: 8 * size] * copies, "little") for n in range(8)]
        signals += transposed(rows, masks)
    return signals[:bits]


def to_states(signals: list[int], lanes: int) -> list[int]:
    """The inverse of `to_signals`, less any repeats."""
    size = max(1, -(-len(signals) // 8))
    signals = signals + [0] * (8 * size - len(signals))
    table = bytearray(size * lanes)
    masks = block_masks(lanes)
    for column in range(size):
        for n, row in enumerate(transposed(signals[8 * column : 8 * column + 8], masks)):
            table[column + n * size :: 8 * size] = row.to_bytes(lanes // 8, "little")
    packed = bytes(table)
    distinct = dict.fromkeys(packed[start : start + size] for start in range(0, len(packed), size))
    return [int.from_bytes(state, "little") for state in distinct]


def block_masks(lanes: int) -> dict[int, int]:
    patterns = {4: b"\x0f", 2: b"\x33", 1: b"\x55"}
    return {span: int.from_bytes(pattern * (lanes // 8), "little") for span, pattern in patterns.items()}


def transposed(rows: list[int], masks: dict[int, int]) -> list[int]:
    """Each byte of eight rows is a square of bits, which is mirrored by swapping ever smaller corners."""
    for span, mask in masks.items():
        for upper in range(8):
            if not upper & span:
                swapped = (rows[upper] >> span ^ rows[upper + span]) & mask
                rows[upper] ^= swapped << span
                rows[upper + span] ^= swapped
    return rows
