"""What test_docs.py runs in place of a command that acts on the checkout. The first argument names the command."""

import os
import re
import shlex
import sys
from pathlib import Path

from installs import CHECKOUT, FORMS


def install(words):
    def form(words):
        line = " ".join(word for word in words if word != "--locked")
        return re.sub(r"\S+\.whl$", "WHEEL", re.sub(r"(https|ssh|file)://\S+", "URL", line))

    if form(words) not in [form(known.split()) for known in FORMS]:
        sys.exit(f"`{shlex.join(words)}` is none of the forms that tests/installs.py runs: {FORMS}")


def main(name, *arguments):
    match [name, *arguments]:
        case ["cargo", "run", "--", *rest] | ["cargo", "run", "--release", "--", *rest]:
            os.execvp("fftsmith", ["fftsmith", *rest])
        case ["cargo" | "pip", "install", *_] as words:
            install(words)
        case ["just", *rest]:
            os.execv(os.environ["REAL_JUST"], ["just", "--justfile", CHECKOUT / "justfile", "--dry-run", *rest])
        case ["tests/run"]:
            called = re.search(r"(?m)^[^#\n]*\btests/run\b", Path(CHECKOUT, ".ci/run").read_text(encoding="utf-8"))
            if not called or not os.access(CHECKOUT / "tests/run", os.X_OK):
                sys.exit("tests/run must be executable, and be what .ci/run calls")
        case words:
            sys.exit(f"`{shlex.join(words)}` cannot be checked: make it a `just` recipe, or teach {__file__}")


if __name__ == "__main__":
    main(*sys.argv[1:])
