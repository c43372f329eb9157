"""The ways of asking ABC whether an output of a circuit can ever be high."""

from __future__ import annotations

import re
from dataclasses import dataclass

from toolbox import Circuit, ToolError

# Of processor time, and far more than any proof takes: it only keeps one that has gone wrong from running for ever.
SECONDS = 300
TRAFFIC = ["wants_reset", "wants_pause", "wants_pause[1]", "wants_stall", "wants_to_follow"]


@dataclass(frozen=True)
class Engine:
    """An ABC script, and what it prints once it has shown that the output stays low."""

    scope: str
    script: str
    success: str

    def counterexample(self, circuit: Circuit, output: str) -> str | None:
        """How `output` rises, or None if it cannot. No verdict is an error."""
        printed = circuit.abc(output, self.script)
        rises = re.search(r"was asserted in frame (\d+)", printed)
        if rises:
            return f"on cycle {rises[1]}"
        if re.search(r"^SATISFIABLE", printed, re.MULTILINE):
            return "for some input"
        if re.search(f"{self.success}|^UNSATISFIABLE", printed, re.MULTILINE):
            return None
        raise ToolError(f"ABC reached no verdict on {output}:\n{printed}")


# Visits every reachable state, as decision diagrams. It is quick at counting, which induction is not.
REACHABILITY = Engine("unbounded", f"dc2; reach -B 10000000 -F 100000 -T {SECONDS}", "proved unreachable after")
# Finds an inductive invariant, and copes with data paths that are too wide for the diagrams.
INDUCTION = Engine("unbounded", f"dc2; pdr -T {SECONDS}", "Property proved")


def bounded(cycles: int) -> Engine:
    # When bmc3 has run out of states to visit before the bound, it says so in other words.
    success = rf"No output asserted in {cycles} frames|Explored all reachable states"
    return Engine(f"{cycles} cycles", f"dc2; bmc3 -F {cycles} -T {SECONDS}", success)


def unrolled(cycles: int, solver: str) -> Engine:
    """For a steady run, whose control is constant, so that only a function of the followed frame is left."""
    return Engine("all inputs", f"frames -F {cycles} -i; orpos; cone -O 0; {solver}", "^UNSATISFIABLE")


def traffic(circuit: Circuit, output: str) -> str:
    """The shortest run that raises `output`, as a row of cycles for each of the monitor's choices."""
    witness = circuit.folder / "witness.txt"
    witness.unlink(missing_ok=True)
    circuit.abc(output, f"bmc3 -T 30; write_cex -a {witness.name}")
    if not witness.exists():
        return ""
    cycles = [line for line in witness.read_text(encoding="utf-8").replace("# DONE", "").splitlines()[1:] if line]
    rows = [(name, circuit.inputs[name]) for name in TRAFFIC if name in circuit.inputs]
    return "".join(f"\n    {name:16}{''.join(cycle[place] for cycle in cycles)}" for name, place in rows)
