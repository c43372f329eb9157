"""Builds the extension in the dev profile and installs this checkout into the running Python's environment.

`maturin develop` does that too, but with features of its own, so it compiles every dependency a second time.
This reuses what `cargo test --workspace` has built.
"""

import json
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

HERE = Path(__file__).resolve().parent

# There are no examples, but asking for them turns on the dev-dependencies' features, as `cargo test` does.
BUILD = ["cargo", "build", "--locked", "--workspace", "--lib", "--examples", "--message-format=json-render-diagnostics"]


def build() -> Path:
    done = subprocess.run(BUILD, cwd=HERE, stdout=subprocess.PIPE, text=True, check=False)
    if done.returncode != 0:
        sys.exit(done.returncode)
    messages = map(json.loads, done.stdout.splitlines())
    return next(Path(m["filenames"][0]) for m in messages if m.get("target", {}).get("name") == "fftsmith_python")


def main() -> None:
    if sys.prefix == sys.base_prefix:
        sys.exit(f"{sys.executable} is not in a virtual environment; make one with `python3 -m venv .venv`")
    library, extension = build(), HERE / "fftsmith" / "_native.abi3.so"
    # A running Python may have the old file mapped.
    extension.unlink(missing_ok=True)
    shutil.copy(library, extension)
    Path(sysconfig.get_path("purelib"), "fftsmith.pth").write_text(f"{HERE}\n", encoding="utf-8")
    command = Path(sysconfig.get_path("scripts"), "fftsmith")
    command.write_text('#!/bin/sh\nexec "$(dirname "$0")/python" -P -m fftsmith "$@"\n', encoding="utf-8")
    command.chmod(0o755)


if __name__ == "__main__":
    main()
