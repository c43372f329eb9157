"""How time and memory grow from 2^16 to 2^20 points, as ratios within one run. N log N grows 20 times.

Takes the command from FFTSMITH.
"""

import os
import random
import subprocess
import sys
import tempfile
from pathlib import Path


def cost(arguments: list[str]) -> tuple[float, float]:
    """Processor seconds and peak megabytes of one run."""
    command = [os.environ.get("FFTSMITH", "fftsmith"), *arguments]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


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
    costs = []
    for size in (1 << 16, 1 << 20):
        with tempfile.TemporaryDirectory() as folder:
            costs.append({name: cost(arguments) for name, arguments in jobs(size, Path(folder)).items()})
    print("| Command | At 2^16 points | Time grows | Memory grows |\n|---|---|---|---|")
    for name, (time, memory) in costs[0].items():
        more_time, more_memory = costs[1][name]
        print(f"| `{name}` | {time:.2f} s, {memory:.0f} MB | {more_time / time:.1f} × | {more_memory / memory:.1f} × |")


if __name__ == "__main__":
    main()
