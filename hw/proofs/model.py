"""Puts a core into the monitor, beside the definition of its transform."""

from __future__ import annotations

import re
from math import ceil
from pathlib import Path

from cases import Case, Traffic
from fixed import FixedFrame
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
    "m_axis_exponent": "m_exponent",
    "tlast_error": "tlast_error",
}
# AMD's ports have other names, a bit that is 1 for forward, and two events for a misplaced tlast.
VENDOR_SIGNALS = {name.replace("_axis_t", "_axis_data_t"): signal for name, signal in SIGNALS.items()} | {
    "s_axis_config_tdata": "{7'd0, !config_data[7]}",
    "event_tlast_unexpected": "tlast_events[0]",
    "event_tlast_missing": "tlast_events[1]",
}

UNCHECKED_RAM = re.compile(
    r"(\(\* [^*]*no_rw_check[^*]*\*\)[^;]*?(?P<ram>\w+) \[0:[^;]+\];\s+always @\(posedge aclk\) begin\s+"
    r"(?:if \((?P<writes>[^;]*?)\)\s+)?(?P=ram)\[(?P<written>[^;]*?)\] <=[^;]*;[^;]*?<=)\s+"
    r"(?P=ram)\[(?P<read>[^;]*)\];"
)


def assemble(core: Core, verilog: str, case: Case, fixed: FixedFrame | None) -> str:
    """All the Verilog of a proof about `core`, whose own text is `verilog`."""
    if case.freed:
        verilog = without_driver(verilog, case.freed)
    monitor = MONITOR.read_text(encoding="utf-8")
    macros = "".join(f"`define {name} {value}\n" for name, value in shape(core, case, fixed).items())
    return macros + monitor + transform(core, case.traffic, fixed) + with_collisions(verilog)


def without_driver(verilog: str, path: str) -> str:
    """Leaves a wire for the monitor to drive as it likes. That only adds behaviour, and hides the logic behind it."""
    name = path.rpartition(".")[2]
    changed, count = re.subn(rf"(wire {name}) =[^;]*;", r"\1;", verilog)
    if count != 1:
        raise ToolError(f"the Verilog should define one wire {name}, and defines {count}")
    return changed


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


def shape(core: Core, case: Case, fixed: FixedFrame | None) -> dict[str, object]:
    facts, traffic = core.manifest, case.traffic
    absent = {
        "m_axis_overflow": "m_overflow = 0",
        "m_axis_exponent": "m_exponent = 0",
        "tlast_error": "tlast_error = |tlast_events",
    }
    if not facts["backpressure"]:
        absent["s_axis_tready"] = "s_ready = ~0"
    signals = VENDOR_SIGNALS if "xfft" in facts else SIGNALS
    # The beats of zeros that may have to fill a short frame.
    filling = facts["input_beats"] if facts["spec"].get("resync") else 0
    absent["s_axis_config_tready"] = f"config_ready = {int('s_axis_config_tvalid' in core.ports)}"
    queued = QUEUE_BEATS * operands(core) if facts["backpressure"] else 0
    field = field_bits(facts["input_width"])
    frame_bits = operands(core) * facts["input_beats"] * core.data_bits("s")
    free_bits = sum(((1 << field) - 1) << (word * field) for word in case.only or range(frame_bits // field))
    is_sized = bool(facts["spec"].get("runtime_size"))
    # The most frames are inside when they are the shortest.
    interval, beats = facts["interval"] >> is_sized, facts["output_beats"] >> is_sized
    if facts["spec"].get("real") and facts["direction"] == "inverse":
        # Its queue holds pairs of samples, and until that is full the core takes a bin on every clock.
        interval = beats = facts["input_beats"]
    return {
        "OPERANDS": operands(core),
        "IN_BITS": core.data_bits("s"),
        "OUT_BITS": core.data_bits("m"),
        "IN_BEATS": facts["input_beats"],
        "OUT_BEATS": facts["output_beats"],
        "BACKPRESSURE": int(facts["backpressure"]),
        "STEADY": int(traffic is Traffic.STEADY),
        "FOLLOWS": int(traffic is not Traffic.HANDSHAKE),
        "EXPLORED": int(traffic is Traffic.FIXED or case.is_explored),
        "FREE_BITS": f"{frame_bits}'h{0 if fixed else free_bits:x}",
        "FIXED_BITS": f"{frame_bits}'h{fixed.bits if fixed else 0:x}",
        "RUNTIME_DIRECTION": int(facts["direction"] == "runtime"),
        "RUNTIME_SIZE": int(is_sized),
        "RESYNC": int(filling > 0),
        "MOST_SENT": case.most_inside or 0,
        "MOST_FRAMES": ceil(facts["latency"] / interval) + ceil(queued / beats),
        "LONGEST_SILENCE": facts["latency"] + filling,
        "LONGEST_REFUSAL": facts["interval"] - facts["input_beats"] + QUEUE_CYCLES + filling,
        "CONNECTIONS": ", ".join(f".{port}({signal})" for port, signal in signals.items() if port in core.ports),
        # Yosys joins this to the wire of the same path as it flattens the core.
        "FREED_WIRE": f"(* hierconn *) wire \\core.{case.freed} = any_freed;" if case.freed else "",
        "TIE_OFFS": " ".join(f"assign {tie};" for port, tie in absent.items() if port not in core.ports),
    }


def transform(core: Core, traffic: Traffic, fixed: FixedFrame | None) -> str:
    """The module `transform`: the followed frame's result, in the ports' layout."""
    facts = core.manifest
    if fixed:
        body = simulated(fixed)
    elif traffic is Traffic.HANDSHAKE:
        body = ["assign is_legal = 1;", "assign {result, exponent, saturates} = 0;"]
    else:
        sums = residue_sums(core) if "modulus" in facts else lone_half() if "float" in facts else complex_sums(core)
        body = [*sums, "assign {exponent, saturates} = 0;"]
    ports = (
        "input [`OPERANDS*`IN_BEATS*`IN_BITS-1:0] frame, input is_inverse, input is_half, "
        "output is_legal, output [`OUT_BEATS*`OUT_BITS-1:0] result, output [7:0] exponent, output saturates"
    )
    return "\n".join([f"module transform ({ports});", *body, "endmodule\n"])


def simulated(fixed: FixedFrame) -> list[str]:
    options = [
        f"is_half == {setting.is_half:d} && is_inverse == {setting.is_inverse:d} ? "
        f"{{{result.bits.bit_length()}'h{result.bits:x}, 8'd{result.exponent}, 1'b{result.saturates:d}}} :"
        for setting, result in fixed.results.items()
    ]
    return ["assign is_legal = 1;", "assign {result, exponent, saturates} =", *options, "0;"]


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


def lone_half() -> list[str]:
    """Of two points in 16-bit floats, all of whose words but the first are 0. Both results are that word."""
    return [
        "assign is_legal = frame[63:16] == 0;",
        "wire [15:0] word = frame[14:0] == 0 ? 16'd0 : frame[15:0];",
        "assign result = &frame[14:10] ? {4{16'h7e00}} : {2{16'd0, word}};",
    ]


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
