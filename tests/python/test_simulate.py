"""The bindings' results, against NumPy, definitions and the command."""

import json
import multiprocessing
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from fftsmith import Core, SaturationWarning, UsageError
from support import command, noise

GOLDILOCKS = 2**64 - 2**32 + 1


def sqnr_db(result, exact):
    assert result.shape == exact.shape
    return 10 * np.log10(np.sum(abs(exact) ** 2) / np.sum(abs(result - exact) ** 2))


@pytest.mark.parametrize(
    "options",
    [
        {"size": 1024},
        {"size": 60},
        {"size": 64, "lanes": 4, "output_width": 18},
        {"size": 16, "arch": "parallel"},
        {"size": 256, "arch": "iterative"},
    ],
    ids=str,
)
def test_agrees_with_numpy_in_both_directions(options, rng):
    x = noise(rng, (8, options["size"]))
    for direction, exact in [("forward", np.fft.fft(x)), ("inverse", np.fft.ifft(x, norm="forward"))]:
        core = Core(direction=direction, **options)
        result = core.simulate(x)
        assert result.dtype == np.complex128
        assert sqnr_db(result * 2**core.shift, exact) > 78
        assert np.array_equal(core.simulate(x.ravel()), result.ravel())


def test_is_the_commands_cycle_simulator_to_the_bit(rng):
    x = noise(rng, 256)
    np.save("x.npy", x)
    command("simulate --size 64 --output-width 14 --engine cycle --input x.npy --output y.npy")
    assert np.array_equal(Core(size=64, output_width=14).simulate(x), np.load("y.npy"))


@pytest.mark.parametrize("dtype", ["u1", ">i2", "i8", "u8", "f2", "f4", "c8", ">c16", "O"])
def test_takes_any_numeric_dtype_and_layout(dtype):
    x = np.asfortranarray(np.arange(32).reshape(4, 8).astype(dtype))[::-1, ::2]
    assert np.array_equal(Core(size=4).simulate(x), np.fft.fft(x.astype(complex)))


def test_no_frames_give_no_results():
    assert Core(size=8).simulate([]).shape == (0,)
    assert Core(size=8).simulate(np.zeros((0, 8))).shape == (0, 8)


@pytest.mark.parametrize("lanes", [1, 2])
def test_real_cores_pack_the_last_bin_into_the_first(lanes, rng):
    x = noise(rng, (4, 64)).real
    exact = np.fft.rfft(x)
    exact[:, 0] += 1j * exact[:, -1].real
    spectrum = Core(size=64, real=True, lanes=lanes).simulate(x)
    assert sqnr_db(spectrum, exact[:, :-1]) > 85

    output = Core(size=64, real=True, lanes=lanes, direction="inverse", input_width=23).run(spectrum)
    assert output.codes.dtype == np.int64
    assert output.overflow.shape == (4, 64 // lanes)
    assert sqnr_db(output.codes / 64, x) > 85


def test_residues_keep_all_64_bits():
    core = Core(size=4, modulus=GOLDILOCKS)
    x = [1, GOLDILOCKS - 1, 2**63 + 1, 2**53 + 1]
    exact = [sum(value * core.root ** (k * n) for n, value in enumerate(x)) % GOLDILOCKS for k in range(4)]
    for given in [x, np.array(x, np.uint64)]:
        result = core.simulate(given)
        assert (result.dtype, result.tolist()) == (np.uint64, exact)


def test_one_frame_of_b_serves_every_frame():
    core = Core(size=4, modulus=17, convolve=True)
    assert core.simulate([[1, 2, 0, 0], [0, 0, 0, 1]], [3, 1, 0, 0]).tolist() == [[3, 7, 2, 0], [1, 0, 0, 3]]


def test_run_time_settings_are_taken_in_turn(rng):
    core, x = Core(size=64, runtime_size=True, direction="runtime"), noise(rng, 8 + 64 + 8)
    exact = np.concatenate([np.fft.fft(x[:8]), np.fft.ifft(x[8:72], norm="forward"), np.fft.fft(x[72:])])
    assert sqnr_db(core.simulate(x, settings=[8, "64i"]), exact) > 85
    assert sqnr_db(core.simulate(x.reshape(5, 16), settings=16), np.fft.fft(x.reshape(5, 16))) > 85


def test_wide_results_come_as_integers_only():
    core = Core(size=4, input_width=28, convolve=True, guard_bits=2)
    a, b = [2**27 - 1, 0, 0, 0], [2**27 - 3, 0, 0, 0]
    with pytest.raises(UsageError, match=r"59 bits.*\n.*run\(\.\.\.\)\.codes"):
        core.simulate(a, b)
    exact = a[0] * b[0]
    assert float(exact) != exact
    assert core.run(a, b).codes.tolist() == [[exact, 0], [0, 0], [0, 0], [0, 0]]


def test_saturation_is_flagged_and_warned_of():
    core, x = Core(size=8, lanes=2, output_width=16, shift=0), [[1] * 8, [30000] * 8]
    assert core.run(x).overflow.tolist() == [[False] * 4, [True, False, False, False]]
    with pytest.warns(SaturationWarning, match="1 of 8 beats"):
        assert core.simulate(x)[:, 0].tolist() == [8, 32767]


def test_block_floating_point_is_scaled_by_each_exponent(rng):
    core, x = Core(size=64, arch="iterative", block_float=True), np.stack([noise(rng, 64, 12), noise(rng, 64)])
    output, result = core.run(x), core.simulate(x)
    assert output.exponents[0] < output.exponents[1]
    assert np.array_equal(result, output.codes @ [1, 1j] * 2.0 ** output.exponents[:, None])
    assert all(sqnr_db(row, exact) > 60 for row, exact in zip(result, np.fft.fft(x), strict=True))
    assert Core(size=64).run(x).exponents is None


@pytest.mark.parametrize(
    ("options", "arguments", "message"),
    [
        ({}, [[0, 0.5, 0, 0]], "sample 1 of the input holds 0.5, and a code is a whole number"),
        ({}, [[0, 0, 0.5j, 0]], "sample 2 .* whole number"),
        ({}, [[0, np.nan, 0, 0]], "holds nan"),
        ({}, [[0, np.inf, 0, 0]], "holds inf"),
        ({}, [[0, 0, 0, 32768]], "sample 3 .*16-bit codes\n.*-32768 to 32767"),
        ({}, [[-32769j, 0, 0, 0]], "holds -32769"),
        ({}, [[2**64 + 1, 0, 0, 0]], "holds 18446744073709551617"),
        ({}, [np.full(4, 2**64 - 1, np.uint64)], "holds 18446744073709551615"),
        ({}, [[1] * 7], "pad it with 1 zeros?, or drop the last 3"),
        ({}, [np.zeros((4, 2))], "rows of 2 samples, and a frame has 4"),
        ({}, [np.zeros((1, 1, 4))], r"shape \(1, 1, 4\)"),
        ({}, [5], r"shape \(\)"),
        ({}, [[[1, 2], [3]]], "different lengths"),
        ({}, [["1"] * 4], "dtype <U1"),
        ({}, [[None] * 4], "dtype object"),
        ({}, [np.ma.masked_equal([1, 2, 3, 4], 2)], "masked"),
        ({}, [[0] * 4, [0] * 4], "only a convolution"),
        ({"convolve": True}, [[0] * 4], "needs a second operand"),
        ({"convolve": True}, [[0] * 4, [1, 2]], "input b has 2 samples"),
        ({"size": 8, "real": True}, [[1j] * 8], "one value a sample"),
        ({"modulus": 17}, [[17, 0, 0, 0]], "residues modulo 17"),
        ({"modulus": GOLDILOCKS}, [[-(2**32), 0, 0, 0]], "holds -4294967296"),
        ({"modulus": GOLDILOCKS}, [np.full(4, 2.0**53)], "may already have been rounded"),
    ],
)
def test_nothing_is_rounded_clipped_or_padded(options, arguments, message):
    core = Core(**{"size": 4, **options})
    for method in [core.simulate, core.run, core.analyze]:
        with pytest.raises(UsageError, match=message):
            method(*arguments)


@pytest.mark.parametrize(
    ("shape", "frames", "message"),
    [
        (32, "32", '"32": the core has no such setting'),
        (16, [8, 16], "pad it with 8 zeros"),
        ((2, 8), [8, 16], "differ in size"),
    ],
)
def test_settings_must_fit_the_core_and_the_samples(shape, frames, message):
    with pytest.raises(UsageError, match=message):
        Core(size=16, runtime_size=True).simulate(np.zeros(shape), settings=frames)


def test_analysis_is_the_commands_and_numpys(rng):
    core, x = Core(size=64, output_width=16), noise(rng, (16, 64))
    analysis = core.analyze()
    printed = json.loads(command("analyze --size 64 --output-width 16 --json").stdout)
    assert json.loads(analysis.to_json()) == printed
    for name in ["sqnr_db", "predicted_sqnr_db", "sqnr_limit_db", "effective_bits", "sfdr_db", "max_error"]:
        assert getattr(analysis, name) == printed[name]
    assert (analysis.error_bound, analysis.overflows) == (printed["error_bound"], 0)
    assert str(analysis).strip() == command("analyze --size 64 --output-width 16 --report a.html").stdout.strip()
    assert analysis.to_html() == Path("a.html").read_text(encoding="utf-8")
    assert core.analyze(x).sqnr_db == pytest.approx(sqnr_db(core.simulate(x), np.fft.fft(x) / 2**core.shift))


def test_other_threads_run_during_a_simulation():
    """With so long a switch interval, the other thread runs only where the GIL is given up."""
    simulate, words = Core(size=1024)._core.simulate, np.zeros(1 << 18, np.int64)
    go, ran = threading.Event(), []
    other = threading.Thread(target=lambda: ran.append(go.wait()))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        other.start()
        go.set()
        assert any(simulate(words, None, None) and ran for _ in range(200))
    finally:
        sys.setswitchinterval(interval)
        other.join()


def measure(core, x):
    return core.simulate(x).sum(), core.analyze(x).sqnr_db


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_core_works_in_a_forked_process(rng):
    arguments = Core(size=64), noise(rng, 1 << 17)
    here = measure(*arguments)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(measure, arguments).get(timeout=120) == pytest.approx(here)
