"""Puts a core into the monitor, beside the definition of its transform."""

from __future__ import annotations

import re
from enum import Enum
from math import ceil
from pathlib import Path

from toolbox import Core, ToolError, field_bits

MONITOR = Path(__file__).with_name("monitor.v")
# Beats that wait in a queue at a port, and the cycles that it takes for the core to see that there is room again.
QUEUE_BEATS = 8
QUEUE_CYCLES = 6

SIGNALS = {
    "s_axis_tvalid": "s_valid[0]",
    "s_axis_tready": "s_ready[0]",
    "s_axis_tdata": "s_data[0 +: `IN_BITS]",
    "s_axis_tlast": "s_last[0]",
    "s_axis_b_tvalid": "s_valid[1]",
    "s_axis_b_tready": "s_ready[1]",
    "s_axis_b_tdata": "s_data[`IN_BITS +: `IN_BITS]",
    "s_axis_b_tlast": "s_last[1]",
    "s_axis_config_tvalid": "config_valid",
    "s_axis_config_tready": "config_ready",
    "s_axis_config_tdata": "config_data",
    "m_axis_tvalid": "m_valid",
    "m_axis_tready": "m_ready",
    "m_axis_tdata": "m_data",
    "m_axis_tlast": "m_last",
    "m_axis_overflow": "m_overflow",
}

UNCHECKED_RAM = re.compile(
    r"(\(\* [^*]*no_rw_check[^*]*\*\)[^;]*?(?P<ram>\w+) \[0:\d+\];\s+always @\(posedge aclk\) begin\s+"
    r"(?:if \((?P<writes>[^;]*?)\)\s+)?(?P=ram)\[(?P<written>[^;]*?)\] <=[^;]*;[^;]*?<=)\s+"
    r"(?P=ram)\[(?P<read>[^;]*)\];"
)


class Traffic(Enum):
    HANDSHAKE = "any traffic, and no frame followed"
    FOLLOWED = "any traffic, and one frame followed"
    STEADY = "an unbroken stream, and its first frame followed"


def assemble(core: Core, verilog: str, traffic: Traffic, only: tuple[int, ...]) -> str:
    """All the Verilog of a proof about `core`, whose own text is `verilog`.

    If `only` lists any words of the followed frame, its other words are zero.
    """
    monitor = MONITOR.read_text(encoding="utf-8")
    macros = "".join(f"`define {name} {value}\n" for name, value in shape(core, traffic, only).items())
    return macros + monitor + transform(core, traffic) + with_collisions(verilog)


def with_collisions(verilog: str) -> str:
    """A RAM marked `no_rw_check` may give anything when the word being written is read, so here it does."""

    def collide(ram: re.Match[str]) -> str:
        collides = f"({ram['writes'] or 1}) && ({ram['written']}) == ({ram['read']})"
        return f"{ram[1]} {collides} ? 'bx : {ram['ram']}[{ram['read']}];"

    changed, count = UNCHECKED_RAM.subn(collide, verilog)
    if count != verilog.count("no_rw_check"):
        raise ToolError("a RAM is written in a form that UNCHECKED_RAM in model.py does not match")
    return changed


def operands(core: Core) -> int:
    return 2 if "s_axis_b_tdata" in core.ports else 1


def shape(core: Core, traffic: Traffic, only: tuple[int, ...]) -> dict[str, object]:
    facts = core.manifest
    absent = {"m_axis_overflow": "m_overflow = 0", "s_axis_tready": "s_ready = ~0"}
    absent["s_axis_config_tready"] = f"config_ready = {int('s_axis_config_tvalid' in core.ports)}"
    queued = QUEUE_BEATS * operands(core) if facts["backpressure"] else 0
    field = field_bits(facts["input_width"])
    frame_bits = operands(core) * facts["input_beats"] * core.ports["s_axis_tdata"].bits
    free_bits = sum(((1 << field) - 1) << (word * field) for word in only or range(frame_bits // field))
    is_sized = bool(facts["spec"].get("runtime_size"))
    # The most frames are inside when they are the shortest.
    interval, beats = facts["interval"] >> is_sized, facts["output_beats"] >> is_sized
    return {
        "OPERANDS": operands(core),
        "IN_BITS": core.ports["s_axis_tdata"].bits,
        "OUT_BITS": core.ports["m_axis_tdata"].bits,
        "IN_BEATS": facts["input_beats"],
        "OUT_BEATS": facts["output_beats"],
        "BACKPRESSURE": int(facts["backpressure"]),
        "STEADY": int(traffic is Traffic.STEADY),
        "FOLLOWS": int(traffic is not Traffic.HANDSHAKE),
        "FREE_BITS": f"{frame_bits}'h{free_bits:x}",
        "RUNTIME_SIZE": int(is_sized),
        "MOST_FRAMES": ceil(facts["latency"] / interval) + ceil(queued / beats),
        "LONGEST_SILENCE": facts["latency"],
        "LONGEST_REFUSAL": facts["interval"] - facts["input_beats"] + QUEUE_CYCLES,
        "CONNECTIONS": ", ".join(f".{port}({signal})" for port, signal in SIGNALS.items() if port in core.ports),
        "TIE_OFFS": " ".join(f"assign {tie};" for port, tie in absent.items() if port not in core.ports),
    }


def transform(core: Core, traffic: Traffic) -> str:
    """The module `transform`: the sums that define the result, in natural order and in the ports' layout."""
    facts = core.manifest
    if traffic is Traffic.HANDSHAKE:
        body = ["assign is_legal = 1;", "assign result = 0;"]
    else:
        body = residue_sums(core) if "modulus" in facts else complex_sums(core)
    ports = (
        "input [`OPERANDS*`IN_BEATS*`IN_BITS-1:0] frame, input is_inverse, "
        "output is_legal, output [`OUT_BEATS*`OUT_BITS-1:0] result"
    )
    return "\n".join([f"module transform ({ports});", *body, "endmodule\n"])


def residue_sums(core: Core) -> list[str]:
    facts = core.manifest
    size, modulus, root, width = facts["size"], int(facts["modulus"]), int(facts["root"]), facts["input_width"]
    field, words = field_bits(width), range(size * operands(core))
    lines = [f"wire [{width - 1}:0] x{n} = frame[{n * field} +: {width}];" for n in words]
    lines.append(f"assign is_legal = {' && '.join(f'x{n} < {modulus}' for n in words)};")

    def factor(k: int, n: int) -> int:
        if facts["direction"] == "inverse":
            exponent = -k * (2 * n + 1) if facts["negacyclic"] else -k * n
            return int(pow(root, exponent, modulus) * pow(size, -1, modulus) % modulus)
        return int(pow(root, n * (2 * k + 1) if facts["negacyclic"] else k * n, modulus))

    bits = (size * modulus**2).bit_length()
    for k in range(size):
        if operands(core) == 2:
            terms = [f"x{n} * x{size + (k - n) % size}" for n in range(size)]
        else:
            terms = [f"x{n} * {width}'d{factor(k, n)}" for n in range(size)]
        lines.append(f"wire [{bits - 1}:0] sum{k} = {' + '.join(terms)};")
        lines.append(f"assign result[{k * field} +: {field}] = sum{k} % {width}'d{modulus};")
    return lines


def complex_sums(core: Core) -> list[str]:
    """Of two or four points, whose factors are powers of j, so that nothing is rounded."""
    facts = core.manifest
    size, width = facts["size"], facts["input_width"]
    field, out_field = field_bits(width), field_bits(facts["output_width"])
    if 4 % size != 0:
        raise ToolError(f"a complex transform of {size} points is not exact; follow a frame of 2 or 4")
    lines = ["assign is_legal = 1;"]
    for n in range(size):
        for place, part in enumerate(["re", "im"]):
            lines.append(f"wire signed [{width - 1}:0] {part}{n} = frame[{(2 * n + place) * field} +: {width}];")

    def total(k: int, place: int, sign: int) -> str:
        # The real part of x times j^0 to j^3. The imaginary part is the real part of one quarter turn less.
        turned = ["+ re", "- im", "- re", "+ im"]
        return " ".join(f"{turned[(sign * k * n * 4 // size - place) % 4]}{n}" for n in range(size))

    inverse = {"forward": "0", "inverse": "1", "runtime": "is_inverse"}[facts["direction"]]
    for k in range(size):
        for place in range(2):
            value = f"{inverse} ? {total(k, place, 1)} : {total(k, place, -1)}"
            lines.append(f"assign result[{(2 * k + place) * out_field} +: {out_field}] = {value};")
    return lines
