#!/usr/bin/env python3
"""Formal proofs about the generated Verilog of small cores. The command is $FFTSMITH, or else `fftsmith`."""

from __future__ import annotations

import argparse
import re
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import engines
from cases import CASES, Case, Traffic
from engines import Engine
from fixed import FixedFrame, residue_frames
from model import assemble
from toolbox import FFTSMITH, Circuit, Core, ToolError, require

# With this many results waiting, one on the port and the rest in the queue, the core refuses input.
BEATS_TO_FILL = 5


def checks(case: Case, core: Core) -> dict[str, Engine]:
    """The monitor's outputs that the case is about, each with the engine that decides it."""
    latency, beats = core.manifest["latency"], core.manifest["output_beats"]
    # A cover gets no more cycles than a bounded proof, so it also shows that the bound is long enough to matter.
    bounded = None if case.beyond is None else engines.bounded(latency + case.beyond)
    if case.traffic is Traffic.HANDSHAKE:
        return handshake_checks(case, core, bounded)
    if case.traffic is Traffic.FIXED or case.is_explored:
        covers = ["cover_value"]
        if core.manifest["backpressure"]:
            can_fill = case.most_inside is None or case.most_inside * beats >= BEATS_TO_FILL
            covers.append("cover_value_full" if can_fill else "cover_value_stall")
        frames = () if case.traffic is Traffic.FIXED else residue_frames(core)
        # One frame is enough to reach a cover.
        return {"bad_value": engines.Exploration(frames)} | dict.fromkeys(covers, engines.Exploration(frames[-1:]))
    if case.traffic is Traffic.STEADY:
        cycles = 2 + latency + beats
        if case.is_swept:
            return dict.fromkeys(["bad_value", "cover_value"], engines.Sweep(cycles))
        return {
            "bad_value": engines.unrolled(cycles, "collapse; strash; dsat"),
            "cover_value": engines.unrolled(cycles, "dsat"),
        }
    return dict.fromkeys(["bad_value", "cover_value"], bounded or engines.INDUCTION)


def search(core: Core) -> Engine:
    """Long enough for two frames to fill the queue and leave."""
    return engines.bounded(core.manifest["latency"] + 2 * core.manifest["interval"] + 16)


def handshake_checks(case: Case, core: Core, bounded: Engine | None) -> dict[str, Engine]:
    """Checks that count beats need every state, while those of neighbouring cycles yield to induction."""
    counting = ["bad_last", "bad_surplus", "bad_drain"]
    local, explored = ["bad_tlast_error"], []
    covers = ["cover_pause", "cover_tlast_error"]
    # A core cannot fill to its limit within a bound, or from a source that holds back, so this check could not fail.
    if not bounded and not case.most_inside:
        counting.append("bad_backlog")
    if core.manifest["backpressure"]:
        counting.append("bad_refusal")
        local += ["bad_hold", "bad_ready"]
        covers += ["cover_stall", "cover_full"]
    if "m_axis_exponent" in core.ports:
        explored.append("bad_exponent")
        covers.append("cover_exponent")
    return (
        dict.fromkeys(counting, bounded or (engines.EXPLORATION if case.is_explored else engines.REACHABILITY))
        | dict.fromkeys(local, engines.INDUCTION)
        | dict.fromkeys(explored, engines.EXPLORATION)
        | dict.fromkeys(covers, bounded or (engines.EXPLORATION if case.is_explored else search(core)))
        # This one remembers a reset, so the explorer could not merge the states that resets leave.
        | {"cover_reset": bounded or search(core)}
    )


def is_met(check: str, rise: str | None) -> bool:
    return (rise is not None) == check.startswith("cover_")


def prove(case: Case, folder: Path) -> Iterator[tuple[bool, str]]:
    """Whether each check of a case passed, and a line about it."""
    core = Core.generate(case.spec, folder)
    verilog = "".join(core.sources.values())
    if not all(text in verilog for text in case.has) or any(text in verilog for text in case.lacks):
        raise ToolError(f"the Verilog should have {case.has} and lack {case.lacks}; choose a modulus that does")

    fixed = FixedFrame.choose(core, case.saturates) if case.traffic is Traffic.FIXED else None

    def build(verilog: str) -> Circuit:
        return Circuit.build(folder, assemble(core, verilog, case, fixed), "monitor")

    circuit, chosen = build(verilog), checks(case, core)
    for check, engine in sorted(chosen.items()):
        rise = engine.counterexample(circuit, check)
        if rise is None:
            yield is_met(check, rise), f"{check} never rises ({engine.scope})"
        elif is_met(check, rise):
            yield True, f"{check} is reached {rise}"
        else:
            yield False, f"{check} rises {rise}{engines.traffic(circuit, check)}"

    for bug in case.bugs:
        edited = re.sub(bug.old, bug.new, verilog)
        if edited == verilog:
            yield False, f"seeded bug '{bug.name}' did not apply: nothing matches {bug.old}"
            continue
        rise = chosen[bug.check].counterexample(build(edited), bug.check)
        is_found = not is_met(bug.check, rise)
        yield is_found, f"seeded bug '{bug.name}' {'fails' if is_found else 'passes'} {bug.check} {rise or ''}".strip()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("text", nargs="?", default="", help="run only the cases whose heading contains this")
    parser.add_argument("--all", action="store_true", help="include the slow cases")
    options = parser.parse_args()
    text = options.text
    headed = [(case.heading, case) for case in CASES if options.all or not case.is_slow]
    selected = [(heading, case) for heading, case in headed if text in heading]
    if not selected:
        parser.error(f"no heading contains '{text}'; they are:\n" + "\n".join(heading for heading, _ in headed))
    require(FFTSMITH, "yosys", "yosys-abc")

    verdicts = []
    for heading, case in selected:
        print(heading, flush=True)
        with tempfile.TemporaryDirectory(prefix="fftsmith-proof-") as scratch:
            try:
                for passed, line in prove(case, Path(scratch, "core")):
                    verdicts.append(passed)
                    print(f"  {'ok  ' if passed else 'FAIL'} {line}", flush=True)
            except ToolError as error:
                verdicts.append(False)
                print(f"  FAIL {error}", flush=True)
    print(f"{verdicts.count(True)} passed, {verdicts.count(False)} failed")
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except ToolError as missing:
        sys.exit(f"error: {missing}")
