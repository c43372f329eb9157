"""The ways of asking whether an output of a circuit can ever be high."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import product
from typing import Protocol

from aiger import Gates
from explorer import Choice, explore
from sweep import sweep
from toolbox import Circuit, ToolError

# Of processor time, and far more than any proof takes: it only keeps one that has gone wrong from running for ever.
SECONDS = 300
TRAFFIC = ["wants_reset", "wants_pause", "wants_pause[1]", "wants_stall", "wants_to_follow"]
# The monitor's other inputs that can steer the control.
STEERING = ["any_last", "any_last[1]", "config_valid", "any_setting", "any_setting[7]", "any_freed"]


class Engine(Protocol):
    @property
    def scope(self) -> str: ...

    def counterexample(self, circuit: Circuit, output: str) -> str | None:
        """How `output` rises, or None if it cannot. No verdict is an error."""


@dataclass(frozen=True)
class Script:
    """An ABC script, and what it prints once it has shown that the output stays low."""

    scope: str
    script: str
    success: str

    def counterexample(self, circuit: Circuit, output: str) -> str | None:
        printed = circuit.abc(output, self.script)
        rises = re.search(r"was asserted in frame (\d+)", printed)
        if rises:
            return f"on cycle {rises[1]}"
        if re.search(r"^SATISFIABLE", printed, re.MULTILINE):
            return "for some input"
        if re.search(f"{self.success}|^UNSATISFIABLE", printed, re.MULTILINE):
            return None
        raise ToolError(f"ABC reached no verdict on {output}:\n{printed}")


@dataclass(frozen=True)
class Exploration:
    """Every state of the control, by explorer.py. Where that only suspects a rise, ABC has to confirm it."""

    # The values of the followed frame to try, if it has free bits.
    frames: tuple[int, ...] = ()
    scope: str = "unbounded"

    def counterexample(self, circuit: Circuit, output: str) -> str | None:
        gates = cone(circuit, output)
        bits = frame_bits(circuit, gates).items()
        starts = [{place: bool(frame >> bit & 1) for bit, place in bits} for frame in self.frames]
        rise = explore(gates, starts or [{}], choices(circuit, gates))
        if rise is None:
            return None
        if rise.is_certain:
            return f"on cycle {rise.cycle}"
        if confirmed := bounded(rise.cycle + 16).counterexample(circuit, output):
            return confirmed
        raise ToolError(f"{output} is unknown on cycle {rise.cycle}, but ABC finds no run that raises it")


@dataclass(frozen=True)
class Sweep:
    """A steady run on every value of the followed frame, by sweep.py."""

    cycles: int
    scope: str = "all inputs"

    def counterexample(self, circuit: Circuit, output: str) -> str | None:
        gates = cone(circuit, output)
        rise = sweep(gates, sorted(frame_bits(circuit, gates).values()), self.cycles)
        if rise and not rise.is_certain:
            raise ToolError(f"{output} is unknown on cycle {rise.cycle}")
        return "for some input" if rise else None


def cone(circuit: Circuit, output: str) -> Gates:
    """All that can affect `output`. It is not optimised, which could turn a known signal into an unknown one."""
    path = circuit.folder / "cone.aig"
    path.unlink(missing_ok=True)
    circuit.abc(output, f"write_aiger {path.name}")
    gates = Gates.read(path)
    if gates.inputs != Gates.read(circuit.folder / "circuit.aig").inputs:
        raise ToolError("ABC has renumbered the inputs")
    return gates


def frame_bits(circuit: Circuit, gates: Gates) -> dict[int, int]:
    """The input that gives each bit of the followed frame, for those that matter."""
    read = gates.inputs_read()
    matches = ((re.fullmatch(r"any_frame(?:\[(\d+)\])?", name), place) for name, place in circuit.power_up.items())
    return {int(match[1] or 0): place for match, place in matches if match and place in read}


def choices(circuit: Circuit, gates: Gates) -> list[Choice]:
    """All that the monitor can do on a cycle. During a reset its other choices need not be told apart."""
    reset = circuit.inputs["wants_reset"]
    named = {circuit.inputs[name] for name in TRAFFIC + STEERING if name in circuit.inputs}
    places = sorted(named & gates.inputs_read() - {reset})
    combinations = product([False, True], repeat=len(places))
    return [{reset: True}, *({reset: False} | dict(zip(places, values, strict=True)) for values in combinations)]


EXPLORATION = Exploration()
# Visits every reachable state, as decision diagrams. It is quick at counting, which induction is not.
REACHABILITY = Script("unbounded", f"dc2; reach -B 10000000 -F 100000 -T {SECONDS}", "proved unreachable after")
# Finds an inductive invariant, and copes with data paths that are too wide for the diagrams.
INDUCTION = Script("unbounded", f"dc2; pdr -T {SECONDS}", "Property proved")


def bounded(cycles: int) -> Engine:
    # When bmc3 has run out of states to visit before the bound, it says so in other words.
    success = rf"No output asserted in {cycles} frames|Explored all reachable states"
    return Script(f"{cycles} cycles", f"dc2; bmc3 -F {cycles} -T {SECONDS}", success)


def unrolled(cycles: int, solver: str) -> Engine:
    """For a steady run, whose control is constant, so that only a function of the followed frame is left."""
    return Script("all inputs", f"frames -F {cycles} -i; orpos; cone -O 0; {solver}", "^UNSATISFIABLE")


def traffic(circuit: Circuit, output: str) -> str:
    """The shortest run that raises `output`, as a row of cycles for each of the monitor's choices."""
    witness = circuit.folder / "witness.txt"
    witness.unlink(missing_ok=True)
    circuit.abc(output, f"bmc3 -T 30; write_cex -a {witness.name}")
    if not witness.exists():
        return ""
    cycles = [line for line in witness.read_text(encoding="utf-8").replace("# DONE", "").splitlines()[1:] if line]
    rows = [(name, circuit.inputs[name]) for name in TRAFFIC + STEERING if name in circuit.inputs]
    return "".join(f"\n    {name:16}{''.join(cycle[place] for cycle in cycles)}" for name, place in rows)
