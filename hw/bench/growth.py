"""How time and memory grow from 2^16 to 2^20 points, as ratios within one run. N log N grows 20 times.

Takes the command from FFTSMITH. Valgrind counts the instructions, which no cache and no other program can move.
"""

import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

FFTSMITH = os.environ.get("FFTSMITH", "fftsmith")
ROUNDS = 5


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    instructions: int


def usage_of(arguments: list[str]) -> tuple[float, float]:
    """Processor seconds and peak megabytes of one run."""
    process = subprocess.Popen([FFTSMITH, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"fftsmith {' '.join(arguments)} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def cost(arguments: list[str]) -> Cost:
    counter = ["valgrind", "--tool=cachegrind", "--cache-sim=no", f"--cachegrind-out-file={os.devnull}"]
    counted = subprocess.run([*counter, FFTSMITH, *arguments], capture_output=True, text=True, check=True)
    (instructions,) = re.findall(r"I +refs: +([\d,]+)", counted.stderr)
    seconds, megabytes = min(usage_of(arguments) for _ in range(ROUNDS))
    return Cost(seconds, megabytes, int(instructions.replace(",", "")))


def jobs(size: int, folder: Path) -> dict[str, list[str]]:
    samples = folder / "frames.cs16"
    with samples.open("wb") as file:
        # In pieces, because a child's peak memory starts from this process's.
        for piece in range(size // 1024):
            file.write(random.Random(piece).randbytes(2 * 4 * 1024))
    spec = ["--size", str(size)]
    simulate = [
        "simulate",
        *spec,
        "--input",
        str(samples),
        "--output",
        str(folder / "out.cs32"),
        "--output-width",
        "32",
    ]
    return {
        "generate": ["generate", *spec, "-o", str(folder / "streaming")],
        "generate --arch iterative": ["generate", *spec, "--arch", "iterative", "-o", str(folder / "iterative")],
        "generate --preset goldilocks": ["generate", *spec, "--preset", "goldilocks", "-o", str(folder / "exact")],
        "simulate": simulate,
        "simulate --engine cycle": [*simulate, "--engine", "cycle"],
        "analyze": ["analyze", *spec, "--input", str(samples)],
    }


def main() -> None:
    if shutil.which("valgrind") is None:
        sys.exit("valgrind was not found; run `apt install valgrind`")
    costs = []
    for size in (1 << 16, 1 << 20):
        with tempfile.TemporaryDirectory() as folder:
            costs.append({name: cost(arguments) for name, arguments in jobs(size, Path(folder)).items()})
    print("| Command | At 2^16 points | Time grows | Memory grows | Instructions grow |\n|---|---|---|---|---|")
    for name, small in costs[0].items():
        growth = " | ".join(f"{more / less:.1f} ×" for less, more in zip(small, costs[1][name], strict=True))
        print(f"| `{name}` | {small.seconds:.2f} s, {small.megabytes:.0f} MB | {growth} |")


if __name__ == "__main__":
    main()
