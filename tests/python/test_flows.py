"""Generated cores in other people's tools: cocotb, FuseSoC, Amaranth, LiteX and slang."""

import os
import re
import sys
from pathlib import Path

import numpy as np
import pytest

from fftsmith import Core
from support import CHECKOUT, library, run, tool

EXAMPLE = CHECKOUT / "hw/cocotb"


def cocotb(*arguments, status):
    tool("iverilog")
    library("cocotbext.axi")
    # Under pytest, cocotb's runner behaves differently from what a user gets.
    env = {name: value for name, value in os.environ.items() if name != "PYTEST_CURRENT_TEST"}
    return run(sys.executable, EXAMPLE / "run.py", *arguments, status=status, env=env | {"COCOTB_RANDOM_SEED": "1"})


def turn_a_difference_into_a_sum(sources):
    stage = next(source for source in sources if re.search("stage1_.*butterfly$", source.stem))
    edited, count = re.subn(r"(?m)^([^/\n]*= [^/\n]*) - ", r"\1 + ", stage.read_text(encoding="utf-8"), count=1)
    assert count == 1
    stage.write_text(edited, encoding="utf-8")


def test_cocotb_example_passes():
    assert "TESTS=4 PASS=4" in cocotb(status=0).stdout


def test_cocotb_example_fails_on_an_edited_core():
    turn_a_difference_into_a_sum(Core(size=8, arch="parallel").generate("core"))
    assert "frame 0 differs from the model" in cocotb("core", status=1).stdout


def test_fusesoc_runs_the_test_bench():
    def fusesoc():
        line = "--config fusesoc.conf --cores-root core run --clean --target sim ::fft8:0"
        return run(tool("fusesoc"), *line.split(), status=None)

    tool("iverilog"), tool("make")
    Path("fusesoc.conf").write_text("[main]\ncache_root = cache\n", encoding="utf-8")
    sources = Core(size=8, arch="parallel").generate("core")
    done = fusesoc()
    assert (done.returncode, "PASS" in done.stdout) == (0, True), done.stdout + done.stderr

    turn_a_difference_into_a_sum(sources)
    done = fusesoc()
    assert (done.returncode != 0, "FAIL" in done.stdout) == (True, True), done.stdout + done.stderr


@pytest.mark.parametrize("language", ["amaranth", "litex"])
def test_the_manuals_wrapper_passes_a_frame(language):
    core = Core(size=64, output_width=16)
    sources = core.generate("core")
    blocks = re.findall(r"(?ms)^```python\n(.*?)^```", (CHECKOUT / "docs/flows.md").read_text(encoding="utf-8"))
    library(language)
    Path("wrap.py").write_text(next(block for block in blocks if f"{language}_fft" in block), encoding="utf-8")
    run(sys.executable, "wrap.py")
    bench = Path(__file__).with_name("wrapper_bench.v")
    run(tool("iverilog"), f"-D{language.upper()}", "-o", "bench", bench, f"{language}_fft.v", *sources)
    lines = [line.split()[1:] for line in run("vvp", "bench").stdout.splitlines() if line.startswith("bin")]
    last, real, imaginary = np.array(lines, dtype=int).T
    assert last.tolist() == [0] * 63 + [1]
    assert np.array_equal(real + 1j * imaginary, core.simulate(np.arange(64) * (0x123 + 101j)))


def diagnostics(sources):
    """What slang says of the elaborated design, with its default warnings and those of -Wextra."""
    pyslang = library("pyslang")
    driver = pyslang.driver.Driver()
    driver.addStandardArgs()
    assert driver.parseCommandLine(" ".join(["slang", "-Wextra", *map(str, sources)]))
    assert driver.processOptions()
    assert driver.parseAllSources()
    client = pyslang.TextDiagnosticClient()
    driver.diagEngine.addClient(client)
    for diagnostic in driver.createCompilation().getAllDiagnostics():
        driver.diagEngine.issue(diagnostic)
    return client.getString()


SPREAD = [
    *(
        {"size": 16, "arch": arch, "target": target, **arithmetic}
        for arch in ["streaming", "parallel", "iterative"]
        for target in ["generic", "xc7", "ecp5", "ice40", "intel", "gowin", "asic"]
        for arithmetic in [{}, {"modulus": 7681}]
    ),
    {"size": 1024, "output_width": 16, "shift": 4, "rounding": "half-up", "no_backpressure": True},
    {"size": 256, "lanes": 4, "radix": 16, "input_width": 32, "target": "xc7"},
    {"size": 60, "rounding": "truncate"},
    {"size": 64, "real": True},
    {"size": 64, "real": True, "direction": "inverse", "lanes": 2},
    {"size": 64, "runtime_size": True, "direction": "runtime"},
    {"size": 64, "direction": "inverse", "cyclic_prefix": 16, "output_order": "centered"},
    {"size": 64, "arch": "iterative", "butterflies": 2, "block_float": True},
    {"size": 16, "schedule": [2, 1, 1, 0], "input_order": "reversed"},
    {"size": 32, "convolve": True},
    {"size": 16, "preset": "goldilocks"},
    {"preset": "ml-kem", "convolve": True},
]


@pytest.mark.parametrize("options", SPREAD, ids=lambda options: "-".join(map(str, options.values())))
def test_slang_has_nothing_to_say(options):
    assert diagnostics(Core(**options).generate("core")) == ""


def test_slang_would_say_something():
    Path("narrow.v").write_text("module m(input [7:0] a, output [3:0] y); assign y = a; endmodule\n", encoding="utf-8")
    assert "truncates" in diagnostics(["narrow.v"])
