"""Specs, errors, types and the command that the package carries."""

import doctest
import json
import os
import pickle
import re
import signal
import subprocess
import sys
import typing
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pytest

import fftsmith
from fftsmith import Core
from support import command, library, run, tool


def test_the_keywords_are_the_flags():
    spec_flags = command("generate -h").stdout.partition("Transform:")[2]
    flags = {}
    for name, value, text in re.findall(
        r"^ +--([\w-]+)( <\S+>)?(.*?)(?=^ +--[\w-]+(?: <|  |$)|\Z)", spec_flags, re.M | re.S
    ):
        choices = re.search(r"\[possible values: (.*?)\]", " ".join(text.split()))
        if choices:
            kind = typing.Literal[tuple(choices[1].split(", "))]
        elif name == "tuser":
            kind = str | Sequence[typing.Literal["index", "overflow", "exponent", "tag"]]
        elif name in ("window", "prototype"):
            kind = str | Sequence[float]
        elif name == "cyclic-prefix":
            kind = int | typing.Literal["runtime"]
        elif "…" in value:
            kind = int | Sequence[int]
        else:
            kind = str if name == "name" else int if value else bool
        flags[name.replace("-", "_")] = kind | None
    assert typing.get_type_hints(fftsmith.Options) == flags


def test_the_stubs_are_the_extensions():
    library("mypy")
    run(sys.executable, "-m", "mypy.stubtest", "fftsmith._native")


def test_the_docstring_runs():
    assert doctest.testmod(fftsmith) == (0, 2)


def test_generates_what_the_command_does():
    core = Core(size=np.int64(16), schedule=np.array([2, 1, 1, 1]), no_backpressure=np.True_, real=False, shift=None)
    sources = core.generate(Path("core"))
    command("generate --size 16 --schedule 2,1,1,1 --no-backpressure -o core --check")
    manifest = json.loads(Path("core/core.json").read_text(encoding="utf-8"))
    assert sources == [Path("core", name) for name in manifest["files"]]
    assert (core.name, core.modulus, core.root) == (manifest["top"], None, None)
    formats = ["size", "lanes", "input_width", "output_width", "shift", "overflow_free"]
    for key in [*formats, "latency", "interval", "estimate", "spec"]:
        assert getattr(core, key) == manifest[key]


def test_keywords_override_a_spec_file():
    Path("fft.toml").write_text("size = 64\noutput-width = 12\n", encoding="utf-8")
    core = Core(spec="fft.toml", size=256)
    assert (core.size, core.output_width, core.shift) == (256, 12, 13)
    core.generate("core")
    assert Core(spec="core/core.json").spec == core.spec


@pytest.mark.parametrize(
    "options", [{"size": 64, "output_width": 12}, {"preset": "ml-kem"}, {"size": 8, "modulus": 17}]
)
def test_a_core_can_be_made_again(options):
    core = Core(**options)
    for again in [Core(**core.spec), pickle.loads(pickle.dumps(core)), eval(repr(core))]:
        assert again.spec == core.spec


@pytest.mark.parametrize(
    ("call", "line", "status"),
    [
        (lambda: Core(size=1001), "--size 1001 -o out", 2),
        (lambda: Core(size=16, modulus=15), "--size 16 --modulus 15 -o out", 2),
        (lambda: Core(), "-o out", 2),
        (lambda: Core(spec="missing.toml"), "--spec missing.toml -o out", 1),
        (lambda: Core(size=8).generate("file/out"), "--size 8 -o file/out", 1),
    ],
)
def test_errors_have_the_commands_words(call, line, status):
    Path("file").touch()
    with pytest.raises(fftsmith.Error) as caught:
        call()
    assert command(f"generate {line}", status).stderr == f"error: {caught.value}\n"
    assert isinstance(caught.value, ValueError) == (status == 2)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"lane": 2}, "did you mean lanes"), ({"lanes": 2.5}, "whole number"), ({"real": 1}, "true or false")],
)
def test_a_wrong_keyword_is_refused(options, message):
    with pytest.raises(fftsmith.UsageError, match=message):
        Core(size=8, **options)


def test_the_module_is_the_command():
    assert run(sys.executable, "-m", "fftsmith", "--version").stdout == f"fftsmith {fftsmith.__version__}\n"
    assert "Usage: fftsmith" in run(sys.executable, "-m", "fftsmith", status=2).stderr


def test_the_command_does_not_load_numpy():
    run(sys.executable, "-c", "import sys, fftsmith.__main__; assert 'numpy' not in sys.modules")


def test_ctrl_c_ends_the_command_and_leaves_no_file():
    line = "simulate --size 8 --format cs16 --input - --output out.csv"
    with subprocess.Popen([tool("fftsmith"), *line.split()], stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        # This is more than a pipe holds, so the command is at work when the write returns.
        process.stdin.write(bytes(1 << 22))
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == 130
        assert process.stderr.read() == b"interrupted\n"
    assert os.listdir() == []
