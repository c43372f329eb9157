"""Whether a mutant behaves differently from its original, decided without `verify`, its vectors or its simulators.

Both are turned into gates and joined to the same inputs and the same power-up state. Their outputs are
compared on every cycle after the first reset, and those that belong to a beat only while it is valid.
"""

from __future__ import annotations

import re
from enum import Enum
from pathlib import Path

from toolbox import Circuit, Core, ToolError, field_bits
from twins import power_up_alike

TRAFFIC = Path(__file__).with_name("traffic.v")
RUNS, CYCLES = 2048, 1000
PROOF_SECONDS = 2


class Evidence(Enum):
    DIFFERS = "behaves differently"
    PROVEN = "proven equivalent"
    SIMULATED = f"no difference in {RUNS} random runs of {CYCLES} cycles"


def judge(core: Core, mutated: dict[str, str], folder: Path) -> tuple[Evidence, str]:
    """The evidence, and for a difference where it shows."""
    original = "".join(core.sources.values())
    mutant = re.sub(r"\bcore(_\w+)?(?= (?:u_\w+ |#)?\()", r"mutant\1", "".join(mutated.values()))
    verilog = TRAFFIC.read_text(encoding="utf-8") + original + mutant + miter(core)
    circuit = Circuit.build(folder, verilog, "miter")
    power_up_alike(circuit)

    # sim3 runs 64 runs in a word, for a number of rounds of -F cycles each.
    simulate = f"sim3 -W {RUNS // 64} -F {CYCLES} -R 1"
    if "was asserted" not in circuit.abc("ends_frame", simulate):
        raise ToolError(f"no frame comes out of {core.spec} in the comparison, so it shows nothing")
    simulated = circuit.abc("differs", simulate)
    proof = "" if "was asserted" in simulated else circuit.abc("differs", f"scorr; dc2; pdr -T {PROOF_SECONDS}")
    difference = re.search(r"was asserted in frame +(\d+)", simulated + proof)
    if difference:
        return Evidence.DIFFERS, f" on cycle {difference[1]} of a run"
    if re.search("Property proved|^UNSATISFIABLE", proof, re.MULTILINE):
        return Evidence.PROVEN, ""
    if "did not assert" not in simulated:
        raise ToolError(f"ABC's simulation gave no verdict:\n{simulated}")
    return Evidence.SIMULATED, ""


def miter(core: Core) -> str:
    width, modulus = core.manifest["input_width"], core.manifest.get("modulus", 0)
    field = field_bits(width)
    inputs, wires, body = ["input aclk"], ["wire is_defined;"], []
    differences = []
    for name, port in core.ports.items():
        if not port.is_input:
            wires.append(f"wire [{port.bits - 1}:0] original_{name}, mutant_{name};")
            valid = f"{name.rpartition('_')[0]}_tvalid"
            is_payload = name.startswith("m_axis_") and name != valid
            differences.append(f"({f'original_{valid}' if is_payload else 1} && original_{name} != mutant_{name})")
        elif name in (f"{core.stream('s')}_tdata", "s_axis_b_tdata"):
            stream, words = name.removesuffix("_tdata"), port.bits // field
            ready = f"original_{stream}_tready" if core.manifest["backpressure"] else 1
            inputs.append(f"input [{words * (field + 4) - 1}:0] {name}_dice")
            wires.append(f"wire [{port.bits - 1}:0] {name};")
            body.append(
                f"samples #({words}, {width}, {field}, {modulus}) {name}_maker "
                f"(aclk, {stream}_tvalid && {ready}, {name}_dice, {name});"
            )
        elif name.endswith(("_tvalid", "_tready")):
            inputs.append(f"input [3:0] {name}_dice")
            wires.append(f"wire {name}_waits, {name};")
            body.append(f"sometimes {name}_maker (aclk, {name}_dice, {name}_waits); assign {name} = !{name}_waits;")
        elif name == "aresetn":
            inputs.append("input [7:0] reset_dice")
            wires.append("wire aresetn;")
            body.append("resets reset_maker (aclk, reset_dice, aresetn, is_defined);")
        elif name != "aclk":
            inputs.append(f"input [{port.bits - 1}:0] {name}")
    for module, twin in (("core", "original"), ("mutant", "mutant")):
        joins = [f".{name}({name if port.is_input else f'{twin}_{name}'})" for name, port in core.ports.items()]
        body.append(f"{module} {twin} ({', '.join(joins)});")
    body.append(f"assign differs = is_defined && ({' || '.join(differences)});")
    output = f"original_{core.stream('m')}"
    body.append(f"assign ends_frame = is_defined && {output}_tvalid && {output}_tlast;")
    heading = f"module miter ({', '.join(inputs)}, output differs, output ends_frame);"
    return "\n".join([heading, *wires, *body, "endmodule\n"])
