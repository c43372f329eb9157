"""AMD's FFT core as its product guide describes it: its settings, its ports and a bench for any module that has them.

Nothing here asks fftsmith what a port or a field is.
"""

import json
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from support import run, tool

DEFAULTS = {
    "transform_length": 64,
    "channels": 1,
    "implementation_options": "pipelined_streaming_io",
    "run_time_configurable_transform_length": False,
    "data_format": "fixed_point",
    "input_width": 16,
    "phase_factor_width": 16,
    "scaling_options": "scaled",
    "rounding_modes": "truncation",
    "aclken": False,
    "aresetn": True,
    "ovflo": False,
    "xk_index": False,
    "throttle_scheme": "nonrealtime",
    "output_ordering": "natural_order",
    "cyclic_prefix_insertion": False,
}
EVENTS = ["frame_started", "tlast_unexpected", "tlast_missing", "data_in_channel_halt"]


def padded(bits):
    return -(-bits // 8) * 8


@dataclass
class Beat:
    cycle: int
    values: list
    last: int
    user: int

    @property
    def value(self):
        (value,) = self.values
        return value


class Amd:
    def __init__(self, name="xfft_0", **settings):
        self.name, self.settings = name, DEFAULTS | settings
        get = self.settings.get
        self.size, self.channels = get("transform_length"), get("channels")
        self.n = n = self.size.bit_length() - 1
        self.is_float = get("data_format") == "floating_point"
        self.is_scaled = get("scaling_options") == "scaled"
        self.has_exponent = get("scaling_options") == "block_floating_point"
        self.input_width = get("input_width")
        self.output_width = self.input_width + (n + 1) * (get("scaling_options") == "unscaled")
        self.stages_per_entry = 1 if "radix_2" in get("implementation_options") else 2
        self.forward_bit = 8 * get("run_time_configurable_transform_length")
        self.forward_bit += padded(n) * get("cyclic_prefix_insertion")
        self.schedule_bits = 2 * self.entries(n) * self.is_scaled
        self.flag_bit = padded(n) * get("xk_index")
        has_status, can_stall = self.has_exponent or get("ovflo"), get("throttle_scheme") == "nonrealtime"
        self.inputs = {
            "aclk": 1,
            "aclken": get("aclken"),
            "aresetn": get("aresetn"),
            "s_axis_config_tdata": padded(self.forward_bit + self.channels * (1 + self.schedule_bits)),
            "s_axis_config_tvalid": 1,
            "s_axis_data_tdata": 2 * padded(self.input_width) * self.channels,
            "s_axis_data_tvalid": 1,
            "s_axis_data_tlast": 1,
            "m_axis_data_tready": can_stall,
            "m_axis_status_tready": can_stall and has_status,
        }
        self.outputs = {
            "s_axis_config_tready": 1,
            "s_axis_data_tready": 1,
            "m_axis_data_tdata": 2 * padded(self.output_width) * self.channels,
            "m_axis_data_tuser": self.flag_bit + padded(self.channels) * has_status,
            "m_axis_data_tvalid": 1,
            "m_axis_data_tlast": 1,
            "m_axis_status_tdata": padded(self.channels) * has_status,
            "m_axis_status_tvalid": has_status,
            **{f"event_{event}": 1 for event in EVENTS},
            "event_fft_overflow": get("ovflo"),
            "event_status_channel_halt": can_stall,
            "event_data_out_channel_halt": can_stall,
        }

    def entries(self, n):
        return -(-n // self.stages_per_entry)

    def reversed(self, place, n):
        """The index at a place of a reversed frame. A radix-4 core reverses pairs of bits, and an odd lowest bit."""
        digits = re.findall("..?" if "radix_4" in self.settings["implementation_options"] else ".", f"{place:0{n}b}")
        return int("".join(digits[::-1]), 2)

    def parameters(self):
        widths = self.inputs | self.outputs
        ports = ["s_axis_config_tdata", "s_axis_data_tdata", "m_axis_data_tdata", "m_axis_data_tuser"]
        derived = {f"C_{port.upper()}_WIDTH": widths[port] or 1 for port in [*ports, "m_axis_status_tdata"]}
        return [{key: str(value).lower() for key, value in table.items()} for table in (self.settings, derived)]

    def xml(self):
        element = '<s:configurableElementValue s:referenceId="{}.{}">{}</s:configurableElementValue>\n'
        tables = zip(["PARAM_VALUE", "MODELPARAM_VALUE"], self.parameters(), strict=True)
        values = "".join(element.format(kind, *item) for kind, table in tables for item in table.items())
        return (
            f'<?xml version="1.0"?>\n<s:design xmlns:s="urn:spirit"><s:instanceName>{self.name}</s:instanceName>\n'
            f'<s:componentRef s:vendor="xilinx.com" s:name="xfft" s:version="9.0"/>\n{values}</s:design>\n'
        )

    def json(self):
        chosen, derived = ({key: [{"value": value}] for key, value in table.items()} for table in self.parameters())
        parameters = {"component_parameters": chosen, "model_parameters": derived}
        core = {"xci_name": self.name, "component_reference": "xilinx.com:ip:xfft:9.1", "parameters": parameters}
        return json.dumps({"ip_inst": core})

    def tcl(self):
        settings = "".join(f"  CONFIG.{key} {{{value}}} \\\n" for key, value in self.parameters()[0].items())
        return (
            f"create_ip -name xfft -vendor xilinx.com -library ip -version 9.1 -module_name {self.name}\n"
            f"set_property -dict [list \\\n{settings}] [get_ips {self.name}]\n"
        )

    def gathering_tcl(self):
        create, _ = self.tcl().split("\n", 1)
        settings = "".join(f"lappend all CONFIG.{key} {{{value}}}\n" for key, value in self.parameters()[0].items())
        return f"{create}\nset all [list]\n{settings}set_property -dict $all [get_ips {self.name}]\n"

    def xco(self):
        settings = "".join(f"CSET {key}={value}\n" for key, value in self.parameters()[0].items())
        return f"SELECT Fast_Fourier_Transform xilinx.com:ip:xfft:8.0\nCSET component_name={self.name}\n{settings}"

    def xml_design(self):
        element = '<s:configurableElementValue s:referenceId="{}">{}</s:configurableElementValue>\n'
        cell = (
            "<s:componentInstance><s:instanceName>cell</s:instanceName>"
            '<s:componentRef s:name="{}" s:version="9.1"/>{}</s:componentInstance>'
        )
        values = "".join(element.format(*item) for item in ({"bd:xciName": self.name} | self.parameters()[0]).items())
        cells = cell.format("axi_dma", element.format("channels", 9)) + cell.format("xfft", values)
        return f'\ufeff<bd:repository xmlns:bd="urn:bd" xmlns:s="urn:spirit">{cells}</bd:repository>'

    def json_design(self):
        parameters = {key: {"value": value} for key, value in self.parameters()[0].items()}
        cell = {"vlnv": "xilinx.com:ip:xfft:9.1", "xci_name": self.name, "parameters": parameters}
        cells = {"dma": {"vlnv": "xilinx.com:ip:axi_dma:7.1"}, "level": {"components": {"cell": cell}}}
        return json.dumps({"design": {"components": cells}})

    def word(self, n, forward=True, schedule=(), prefix=0):
        """A configuration word. `prefix` is in samples. `forward` and `schedule` may have a row for each channel."""
        has_size = self.settings["run_time_configurable_transform_length"]
        fields = sum(int(bit) << channel for channel, bit in enumerate(np.broadcast_to(forward, self.channels)))
        for channel, own in enumerate(np.broadcast_to(schedule, (self.channels, np.shape(schedule)[-1]))):
            entries = sum(int(entry) << 2 * place for place, entry in enumerate(own))
            fields |= entries << self.channels + channel * self.schedule_bits
        return n * has_size | prefix << self.n - n << 8 * has_size | fields << self.forward_bit

    def encode(self, sample):
        """`sample` has a value for each channel."""
        field = padded(self.input_width)
        parts = np.atleast_1d(sample).astype(complex).view(float)
        codes = np.float32(parts).view(np.uint32).tolist() if self.is_float else map(int, parts)
        return sum(code % 2**field << place * field for place, code in enumerate(codes))

    def decode(self, word):
        field = padded(self.output_width)
        parts = [(word >> place * field) % 2**field for place in range(2 * self.channels)]
        if self.is_float:
            return np.uint32(parts).view(np.complex64).tolist()
        return np.array([part - (part >> field - 1 << field) for part in parts], float).view(complex).tolist()

    def steps(self, samples, word=None):
        """What a source does to send one frame, for `simulate`."""
        beats = [("data", self.encode(sample), place == len(samples) - 1) for place, sample in enumerate(samples)]
        return beats if word is None else [("config", word, False), *beats]

    def simulate(self, folder, steps, cycles, ready="1", status_ready="1", resets=True):
        """Each step is "config", "data" or "idle", with a word and tlast. `ready` is Verilog, in terms of `cycle`."""
        kinds = {"config": 1, "data": 2, "idle": 3}
        lines = [f"{kinds[kind]:x}{last:x}{word:0128x}\n" for kind, word, last in steps]
        Path("steps.hex").write_text("".join(lines) + "0\n")
        ports = {name: int(bits) for name, bits in (self.inputs | self.outputs).items() if bits}
        events = [name for name in ports if name.startswith("event_")]
        user = "m_axis_data_tuser" if "m_axis_data_tuser" in ports else 0
        # An exponent is no flag, and is only defined beside its beats.
        flag_bit = 32 if self.has_exponent else self.flag_bit
        wires = (self.inputs | self.outputs).items()
        Path("bench.v").write_text(f"""
            module bench;
                reg clock = 0;
                integer cycle = 0, next = 0;
                reg [519:0] steps [0:{len(steps)}];
                initial $readmemh("steps.hex", steps);
                wire [519:0] step = cycle < 4 ? 0 : steps[next];
                {"".join(f"wire [{max(bits, 1) - 1}:0] {name};" for name, bits in wires)}
                assign aclk = clock, aresetn = cycle >= {2 * resets};
                assign aclken = {"cycle % 7 != 3" if "aclken" in ports else 1};
                assign s_axis_config_tvalid = step[517:516] == 1, s_axis_config_tdata = step[511:0];
                assign s_axis_data_tvalid = step[517:516] == 2, s_axis_data_tdata = step[511:0];
                assign s_axis_data_tlast = step[512], m_axis_data_tready = {ready};
                assign m_axis_status_tready = {status_ready};
                {self.name} core ({", ".join(f".{name}({name})" for name in ports)});
                always #1 clock = !clock;
                always @(posedge clock) begin
                    cycle <= cycle + 1;
                    if (cycle == {cycles}) $finish;
                    if (m_axis_data_tvalid !== 1 && (m_axis_data_tlast !== 0 || {user} >> {flag_bit} !== 0))
                        $display("idle_flag %0d", cycle);
                    if (aclken && aresetn) begin
                        if (s_axis_config_tvalid && s_axis_config_tready || s_axis_data_tvalid && s_axis_data_tready
                            || step[517:516] == 3) next <= next + 1;
                        if (s_axis_data_tvalid && s_axis_data_tready) $display("taken %0d", cycle);
                        if (m_axis_data_tvalid && m_axis_data_tready) $display("beat %0d %0d %0d %0d", cycle,
                            m_axis_data_tdata, m_axis_data_tlast, {user});
                        if (m_axis_status_tvalid && m_axis_status_tready)
                            $display("status %0d %0d", cycle, m_axis_status_tdata);
                        {"".join(f'if ({name} !== 0) $display("{name[6:]} %0d", cycle);' for name in events)}
                    end
                end
            endmodule""")
        top = (Path(folder) / f"{self.name}.v").read_text()
        declared = re.findall(r"^ +(?:input|output) +(?:wire|reg) +(?:\[(\d+):0\] +)?(\w+)", top, re.M)
        assert {name: int(high or 0) + 1 for high, name in declared} == ports
        assert not run(tool("iverilog"), "-o", "bench.vvp", "bench.v", *Path(folder).glob("*.v")).stderr
        log = {name: [] for name in ["taken", "beat", "status", "idle_flag", *(name[6:] for name in events)]}
        for kind, *numbers in map(str.split, run("vvp", "bench.vvp").stdout.splitlines()):
            if kind in log:
                cycle, *rest = map(int, numbers)
                entry = Beat(cycle, self.decode(rest[0]), *rest[1:]) if kind == "beat" else (cycle, *rest)
                log[kind].append(entry if rest else cycle)
        assert not log["idle_flag"]
        return log


def frames_of(beats):
    ends = [place + 1 for place, beat in enumerate(beats) if beat.last]
    assert ends[-1:] == [len(beats)]
    return [beats[start:end] for start, end in zip([0, *ends], ends, strict=False)]


def check_against_numpy(amd, folder, rng, frames=6):
    """Sends a frame with the defaults, and then two configurations before every two frames."""
    get, steps, wanted, waiting = amd.settings.get, [], [], []
    for frame in range(frames):
        is_short = frame and get("run_time_configurable_transform_length")
        n = int(rng.integers(3, min(amd.n, 10) + 1)) if is_short else amd.n
        forward, shift, prefix = np.ones(amd.channels, bool), np.full(amd.channels, n), 0
        if frame:
            forward = (frame + np.arange(amd.channels)) % 2 == 0
            schedule = rng.integers(0, 4, (amd.channels, amd.entries(amd.n) * amd.is_scaled))
            if amd.is_scaled and n % amd.stages_per_entry:
                schedule[:, n // 2] %= 2
            shift = schedule[:, : amd.entries(n)].sum(axis=1)
            prefix = int(rng.integers(0, 2**n)) * get("cyclic_prefix_insertion")
            steps.append(("config", amd.word(n, forward, schedule, prefix), False))
        shift *= amd.is_scaled and not amd.is_float
        # As loud as the schedule lets noise be.
        peak = 2.0 ** (amd.input_width - 2 - (np.maximum(0, n // 2 + 2 - shift) if amd.is_scaled else frame))
        samples = np.round(rng.uniform(-1, 1, (2**n, amd.channels, 2)).view(complex)[..., 0] * peak)
        if amd.is_float:
            samples = (samples * 10.0 ** rng.integers(-25, 10)).astype(np.complex64).astype(complex)
        exact = np.where(forward, np.fft.fft(samples, axis=0), np.fft.ifft(samples, axis=0, norm="forward"))
        indices = np.arange(-prefix, 2**n) % 2**n
        if get("output_ordering") == "bit_reversed_order":
            indices = np.array([amd.reversed(index, n) for index in indices])
        waiting += amd.steps(samples)
        if frame % 2 == 0 or frame == frames - 1:
            steps, waiting = steps + waiting, []
        wanted.append((indices, exact[indices] / 2.0**shift, 2**n / 4.0**shift))

    facts = json.loads((Path(folder) / "core.json").read_text())
    can_stall = get("throttle_scheme") == "nonrealtime"
    busy = len(steps) * (facts["interval"] // amd.size + 1) + facts["latency"]
    log = amd.simulate(folder, steps, 2 * busy + 500, "cycle % 5 != 0" if can_stall else "1")
    got = frames_of(log["beat"])
    assert len(got) == len(log["frame_started"]) == frames
    assert not log["tlast_missing"] + log["tlast_unexpected"] + log.get("fft_overflow", [])
    flags = [{beat.user >> amd.flag_bit for beat in beats} for beats in got]
    assert [{word} for _, word in log["status"]] == flags if amd.outputs["m_axis_status_tvalid"] else flags[0] == {0}
    for beats, (indices, exact, gain), (flag,) in zip(got, wanted, flags, strict=True):
        lowest_bit = 0 if amd.is_float else 2**flag
        error = np.array([beat.values for beat in beats]) * 2**flag - exact
        # One rounding of the output, one of the input, and in each stage one of twiddles at the file's width.
        of_twiddles = np.mean(abs(exact) ** 2, axis=0) * amd.n * 4.0 ** (1 - get("phase_factor_width"))
        of_input = 0 if amd.is_float else gain / 6
        assert all(np.mean(abs(error) ** 2, axis=0) < lowest_bit**2 / 3 + of_twiddles + of_input)
        if get("xk_index"):
            assert [beat.user % 2**amd.flag_bit for beat in beats] == indices.tolist()
