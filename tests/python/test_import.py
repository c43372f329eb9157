"""Cores that take the place of AMD's, driven by a bench that knows only AMD's ports."""

import json
from pathlib import Path

import numpy as np
import pytest

import fftsmith
from amd import Amd, check_against_numpy, frames_of
from support import command

RUNTIME = {"run_time_configurable_transform_length": True, "xk_index": True}
KINDS = {
    "unscaled": {"scaling_options": "unscaled", "input_width": 12, "aresetn": False, "transform_length": 32},
    "scaled": RUNTIME | {"ovflo": True, "output_ordering": "bit_reversed_order", "phase_factor_width": 24},
    "prefix": RUNTIME | {"cyclic_prefix_insertion": True, "transform_length": 512, "aclken": True},
    "block": {"scaling_options": "block_floating_point", "xk_index": True, "input_width": 18},
    "radix4": RUNTIME | {"implementation_options": "radix_4_burst_io", "transform_length": 128},
    "digits": RUNTIME | {"implementation_options": "radix_4_burst_io", "output_ordering": "bit_reversed_order"},
    "radix2": {"implementation_options": "radix_2_burst_io", "ovflo": True, "throttle_scheme": "realtime"},
    "lite": {"implementation_options": "radix_2_lite_burst_io", "scaling_options": "block_floating_point"},
    "two": {"implementation_options": "radix_2_burst_io", "channels": 2},
    "three": RUNTIME | {"implementation_options": "radix_4_burst_io", "channels": 3, "cyclic_prefix_insertion": True},
    "unscaled pair": {"implementation_options": "radix_2_lite_burst_io", "channels": 2, "scaling_options": "unscaled"},
    "reversed four": RUNTIME
    | {"implementation_options": "radix_4_burst_io", "channels": 4, "ovflo": True}
    | {"output_ordering": "bit_reversed_order"},
    "float": RUNTIME | {"data_format": "floating_point", "input_width": 32, "phase_factor_width": 24, "ovflo": True},
}
QUIET, LOUD = np.ones(8), np.full(8, 20000)


def imported(text, flags="", status=0):
    Path("ip.txt").write_text(text)
    return command(f"import ip.txt -o out {flags}", status)


def small(**settings):
    amd = Amd(transform_length=8, **settings)
    imported(amd.xml())
    return amd


def manifest():
    return json.loads(Path("out/core.json").read_text())


@pytest.mark.parametrize("kind", KINDS)
def test_a_new_configuration_on_every_frame_gives_numpys_result(kind, rng):
    amd = Amd(**KINDS[kind])
    imported(amd.json())
    check_against_numpy(amd, "out", rng)
    assert min(manifest()["spec"]["twiddle_width"]) > amd.settings["phase_factor_width"]
    for text in amd.xml(), amd.tcl(), amd.gathering_tcl(), amd.xml_design(), amd.json_design():
        imported(text, "--check")
    command("generate --spec out/core.json -o out --check")


def test_digits_are_reversed_as_the_product_guide_shows():
    amd = Amd(implementation_options="radix_4_burst_io")
    assert [[amd.reversed(place, n) for place in range(5)] for n in (4, 5)] == [[0, 4, 8, 12, 1], [0, 16, 4, 20, 8]]


def test_the_events_of_the_input():
    amd = small()
    steps = amd.steps(QUIET) + [("idle", 0, False)] * 5 + amd.steps(QUIET)
    steps[2], steps[-1] = ("data", 1, True), ("data", 1, False)
    steps[16:16] = [("idle", 0, False)] * 3
    log = amd.simulate("out", steps, 100)
    after = [cycle + 1 for cycle in log["taken"]]
    assert log["frame_started"] == [after[0], after[8]]
    assert (log["tlast_unexpected"], log["tlast_missing"]) == ([after[2]], [after[15]])
    assert log["data_in_channel_halt"] == [after[10] + 1, after[10] + 2, after[10] + 3]
    assert [beats[0].value for beats in frames_of(log["beat"])] == [1, 1]
    assert not log["data_out_channel_halt"] + log["status_channel_halt"]


def test_an_overflow_marks_its_whole_frame_and_no_other():
    amd = small(ovflo=True, output_ordering="bit_reversed_order")
    # Only the bin that leaves last is too large.
    tone = np.round(20000 * np.exp(2j * np.pi * 7 * np.arange(8) / 8))
    log = amd.simulate("out", amd.steps(QUIET, amd.word(3)) + amd.steps(tone) + amd.steps(QUIET), 150)
    frames = frames_of(log["beat"])
    assert [[beat.user for beat in beats] for beats in frames] == [[0] * 8, [1] * 8, [0] * 8]
    assert frames[1][7].value.real == 32767
    assert log["fft_overflow"] == [beat.cycle for beat in frames[1]]
    assert [word for _, word in log["status"]] == [0, 1, 0]
    assert all(cycle >= beats[-1].cycle for (cycle, _), beats in zip(log["status"], frames, strict=True))


def test_an_exponent_is_told_before_its_frame_is_taken():
    amd = small(scaling_options="block_floating_point")
    log = amd.simulate("out", amd.steps(LOUD) + amd.steps(QUIET), 250, ready="cycle > 150")
    assert [word for _, word in log["status"]] == [3, 0]
    assert log["status"][0][0] < 150
    assert [(beats[0].value, beats[7].user) for beats in frames_of(log["beat"])] == [(20000, 3), (8, 0)]
    assert log["data_out_channel_halt"]
    assert max(log["data_out_channel_halt"]) < 160


def test_an_unread_status_channel_holds_the_core_up_and_loses_nothing():
    amd = small(ovflo=True)
    steps = amd.steps(LOUD, amd.word(3)) + (amd.steps(QUIET) + amd.steps(LOUD)) * 15
    log = amd.simulate("out", steps, 900, status_ready="cycle > 500")
    assert [word for _, word in log["status"]] == [1] + [0, 1] * 15
    assert len(frames_of(log["beat"])) == 31
    assert 500 in log["status_channel_halt"]
    assert min(log["status_channel_halt"]) > 16 * 8


@pytest.mark.parametrize(("form", "depth"), [("xml", 2), ("xco", 16)])
def test_each_frame_takes_the_oldest_word_and_the_last_one_stays(form, depth):
    amd = Amd(transform_length=8)
    imported(getattr(amd, form)())
    shifts = [(3 + 2 * word + word // 4) % 4 for word in range(depth)]
    words = [("config", amd.word(3, schedule=[shift]), False) for shift in shifts]
    log = amd.simulate("out", words + amd.steps(QUIET) * (depth + 1), 300)
    assert [beats[0].value for beats in frames_of(log["beat"])] == [8 >> shift for shift in shifts + shifts[-1:]]
    # One more has to wait for a frame, which this source then never sends.
    assert not amd.simulate("out", words + words[:1] + amd.steps(QUIET), 100)["taken"]


def test_it_powers_up_as_if_reset():
    amd = small(ovflo=True)
    log = amd.simulate("out", amd.steps(QUIET) * 2, 100, resets=False)
    assert [beats[0].value for beats in frames_of(log["beat"])] == [1, 1]


def test_each_channel_has_its_own_overflow():
    amd = small(implementation_options="radix_2_burst_io", channels=10, ovflo=True)
    loud = [[9], [], [0, 3], [8]]
    frames = [np.stack([LOUD if at in channels else QUIET for at in range(10)], axis=1) for channels in loud]
    log = amd.simulate("out", [step for frame in frames for step in amd.steps(frame, amd.word(3))], 500)
    flags = [sum(1 << channel for channel in channels) for channels in loud]
    assert [{beat.user for beat in beats} for beats in frames_of(log["beat"])] == [{flag} for flag in flags]
    assert [word for _, word in log["status"]] == flags


def test_the_model_sets_each_channel_too(rng):
    core = fftsmith.Core(size=16, xfft="radix-2", channels=2, runtime_shift=True, output_width=16)
    samples = np.round(rng.uniform(-2000, 2000, (16, 2, 2))).view(complex)[..., 0]
    results = core.simulate(samples.ravel(), settings="16:shift=2/16i:shift=4").reshape(16, 2)
    exact = np.stack([np.fft.fft(samples[:, 0]) / 4, np.fft.ifft(samples[:, 1])], axis=1)
    assert abs(results - exact).max() < 1.5


def test_flags_apply_on_top_and_the_differences_are_kept():
    amd = Amd(implementation_options="radix_4_burst_io")
    printed = imported(amd.xml(), "--target ecp5 --latency 300 --arch streaming").stdout
    assert [manifest()[key] for key in ("top", "target", "latency", "arch")] == ["xfft_0", "ecp5", 300, "streaming"]
    differences = [line[4:] for line in printed.splitlines() if line.startswith("  - ")]
    assert all(any(words in line for line in differences) for words in ["not bit-exact", "wraps", "300 cycles"])
    assert all(f"- {line}" in Path("out/xfft_0.md").read_text() for line in differences)


BLOCK_DESIGN = """
# set_property CONFIG.transform_length {16} $fft
proc create_root_design { parent } {
  set points 256
  set fifo [ create_bd_cell -type ip -vlnv xilinx.com:ip:axis_data_fifo:2.0 fifo ]
  set fft [ create_bd_cell -type ip -vlnv xilinx.com:ip:xfft:9.1 spectrum ]
  set other [ create_bd_cell -type ip -vlnv xilinx.com:ip:xfft:9.1 other ]
  set_property -dict [ list CONFIG.FIFO_DEPTH [expr {2 * $points}] ] $fifo
  set_property -dict { CONFIG.transform_length 8 CONFIG.scaling_options unscaled } $other
  set_property -dict [ list \\
    CONFIG.transform_length ${points} \\
    CONFIG.aresetn {1} \\
  ] $fft
  exec touch ran
}
"""


def test_a_script_is_read_and_not_run():
    assert "--module" in imported(BLOCK_DESIGN, status=2).stderr
    assert "implementation_options" in imported(BLOCK_DESIGN, "--module spectrum", status=1).stderr
    assert "input_width 16" in imported(BLOCK_DESIGN, "--module spectrum --xfft pipelined").stderr
    assert [manifest()[key] for key in ("top", "size", "output_order")] == ["spectrum", 256, "reversed"]
    assert "no_reset" not in manifest()["spec"]
    assert not Path("ran").exists()
    imported("CONFIG.transform_length {16}\nCONFIG.implementation_options {radix_2_burst_io}", "--name bare")
    assert [manifest()[key] for key in ("top", "size", "arch")] == ["bare", 16, "iterative"]


WRONG = {
    "fir_compiler": Amd().xml().replace('"xfft"', '"fir_compiler"'),
    "dds_compiler": Amd().tcl().replace("-name xfft", "-name dds_compiler"),
    '"10.0"': Amd().json().replace("9.1", "10.0"),
    '"7.1"': Amd().json().replace("9.1", "7.1"),
    "XML": Amd().xml()[:400],
    "JSON": Amd().json()[:400],
    "xk_index": Amd().xml().replace("xk_index", "xk"),
    "no FFT core": "\0\1 binary",
    "--channels 13": Amd(channels=13).xml(),
    "--block-float": Amd(channels=2, scaling_options="block_floating_point").xml(),
    "other ports": Amd().xco().replace("8.0", "7.1"),
    "not AXI4-Stream": "SELECT Fast_Fourier_Transform family Xilinx,_Inc. 6.0\nCSET transform_length=64\n",
    "blk_mem_gen": Amd().xco().replace(":xfft:", ":blk_mem_gen:"),
    "ovflo is missing": Amd().xco().replace("CSET ovflo", "#"),
    "describes no FFT core": Amd().json_design().replace(":xfft:", ":cordic:"),
    "a procedure of its own": "proc make {ip name} { create_ip -name $ip -module_name $name }\nmake xfft fft\n",
    "script computes the core's": Amd()
    .gathering_tcl()
    .replace("lappend all CONFIG.ovflo", "if {$on} {\nlappend all CONFIG.ovflo"),
    "the script computes the core's": Amd().gathering_tcl().replace("set all [list]", "set all [defaults]"),
    "super_sample_rates": Amd(super_sample_rates=4).json(),
    "blocking_run_time_configuration": Amd(blocking_run_time_configuration=True).json(),
    "data_format": Amd(data_format="native_floating_point").json(),
    "output_ordering": Amd(output_ordering="sorted").xml(),
    "C_S_AXIS_CONFIG_TDATA_WIDTH": Amd().xml().replace('CONFIG_TDATA_WIDTH">8', 'CONFIG_TDATA_WIDTH">24'),
    "computes": Amd().tcl().replace("{64}", "[expr {1 << 6}]"),
    "outside a set_property": "set wanted [list CONFIG.aclken 1]\n" + Amd().tcl(),
    "computes the core's settings": Amd().tcl() + "set_property -dict $more [get_ips xfft_0]",
    "two values": Amd().tcl() + "set_property CONFIG.transform_length 8 [get_ips xfft_0]",
    "whole number": Amd().tcl().replace("{64}", "{many}"),
    "--size 100": Amd().tcl().replace("{64}", "{100}"),
    "letters": Amd(name="a(); initial $system").json(),
}


@pytest.mark.parametrize("words", WRONG)
def test_what_cannot_be_replaced_is_refused_by_name(words):
    done = imported(WRONG[words], status=None)
    assert done.returncode in (1, 2)
    assert words in " ".join(done.stderr.split())
    assert not Path("out").exists()
