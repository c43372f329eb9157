"""Runs stream_bench.py on a core under Icarus Verilog.

    python hw/cocotb/run.py          generates the core of fft.toml, and tests it
    python hw/cocotb/run.py FOLDER   tests the Verilog that is in a generated folder

It needs `pip install cocotb cocotbext-axi`, and fftsmith's own package.
"""

import argparse
import json
import shutil
import sys
import tempfile
from pathlib import Path

from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

import fftsmith


def passes(folder: Path, build: Path) -> bool:
    manifest = json.loads((folder / "core.json").read_text(encoding="utf-8"))
    runner = get_runner("icarus")
    runner.build(
        sources=[folder / name for name in manifest["files"]],
        hdl_toplevel=manifest["top"],
        build_dir=build,
        timescale=("1ns", "1ps"),
    )
    results = runner.test(
        test_module="stream_bench",
        hdl_toplevel=manifest["top"],
        extra_env={"FFTSMITH_SPEC": str(folder / "core.json")},
    )
    tests, failures = get_results(results)
    return tests > 0 and failures == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path, help="a folder that `fftsmith generate` wrote")
    folder = parser.parse_args().folder
    if shutil.which("iverilog") is None:
        sys.exit("iverilog was not found; run `apt install iverilog` or `brew install icarus-verilog`")
    if folder is not None and not (folder / "core.json").is_file():
        parser.error(f"{folder} has no core.json; name a folder that `fftsmith generate -o` wrote")
    with tempfile.TemporaryDirectory() as scratch:
        if folder is None:
            folder = Path(scratch, "core")
            fftsmith.Core(spec=Path(__file__).with_name("fft.toml")).generate(folder)
        return 0 if passes(folder.resolve(), Path(scratch, "build")) else 1


if __name__ == "__main__":
    sys.exit(main())
