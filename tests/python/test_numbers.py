"""Floats and channels, against NumPy."""

import numpy as np
import pytest

from fftsmith import Core, SaturationWarning, UsageError
from support import command, noise, sqnr_db


def gaussian(rng, shape, scale):
    return (rng.normal(size=(*shape, 2)) * scale).astype(np.float32).astype(float).view(complex)[..., 0]


def test_single_precision_is_as_good_at_any_scale(rng):
    frames = gaussian(rng, (16, 1024), np.geomspace([1e-20, 1e12], [2e-20, 2e12], 8).reshape(16, 1, 1))
    results = Core(size=1024, float=32, target="xc7").simulate(frames)
    assert min(map(sqnr_db, results, np.fft.fft(frames))) > 135


@pytest.mark.parametrize("bits", [16, 32])
def test_an_impulse_of_any_float_comes_out_whole(bits, rng):
    """Zero and the subnormals among them."""
    kind, patterns = np.dtype(f"f{bits // 8}"), rng.integers(0, 2**bits, 500)
    numbers = np.array([0, 1, 2 ** (bits - 1) + 3, *patterns], f"u{bits // 8}").view(kind)
    numbers = np.append(numbers[np.isfinite(numbers)], np.finfo(kind).max)
    frames = np.zeros((len(numbers), 4))
    frames[:, 0] = numbers
    output = Core(size=4, float=bits).run(frames)
    assert output.codes.dtype == kind
    assert not output.overflow.any()
    assert (output.codes[..., 0] == numbers[:, None]).all()
    assert not output.codes[..., 1].any()


def test_half_precision_rounds_as_numpy_does(rng):
    """Two points need no twiddle, and these exponents are so close that the codes are exact."""
    frames = (rng.uniform(1, 16, (4000, 2)) * 2.0 ** rng.integers(-24, 11, (4000, 1))).astype(np.float16)
    exact = np.fft.fft(frames.astype(float)).real
    assert (Core(size=2, float=16).simulate(frames).real == exact.astype(np.float16)).all()


@pytest.mark.parametrize("special", [np.inf, -np.inf, np.nan])
def test_a_frame_that_is_not_finite_becomes_nan_and_spares_its_neighbours(special, rng):
    core, frames = Core(size=16, float=32), gaussian(rng, (3, 16), 1)
    clean = core.simulate(frames)
    frames[1, 5] = special
    output = core.run(frames)
    assert np.isnan(output.codes[1]).all()
    assert not output.overflow.any()
    assert (core.simulate(frames)[::2] == clean[::2]).all()
    assert core.analyze(frames).sqnr_db == core.analyze(frames[::2]).sqnr_db > 135


def test_a_result_that_is_too_large_becomes_infinite_and_is_flagged():
    core, frames = Core(size=4, float=16), np.array([[-40000, -40000, 0, 0], [1, 0, 0, 0]])
    with pytest.warns(SaturationWarning, match="overflowed on 1 of 8"):
        assert core.simulate(frames).tolist() == [[-np.inf, -40000 + 40000j, 0, -40000 - 40000j], [1, 1, 1, 1]]
    with pytest.raises(UsageError, match="16-bit floats"):
        core.simulate([70000, 0, 0, 0])


def test_files_of_floats_go_through_both_engines_as_they_are(rng):
    samples = gaussian(rng, (256,), 1e-20)
    samples.astype(np.complex64).tofile("in.cf32")
    for engine in "stage", "cycle":
        command(f"simulate --size 64 --float 32 -i in.cf32 -o out.npy --engine {engine}")
        assert sqnr_db(np.load("out.npy"), np.fft.fft(samples.reshape(4, 64)).ravel()) > 135


@pytest.mark.parametrize("lanes", [1, 3])
def test_each_channel_is_a_transform_of_its_own(lanes, rng):
    core, samples = Core(size=64, channels=3, lanes=lanes), noise(rng, (2, 64, 3))
    results = core.simulate(samples.reshape(2, -1)).reshape(samples.shape)
    assert sqnr_db(results, np.fft.fft(samples, axis=1)) > 90
    one, apart = Core(size=64), samples.transpose(0, 2, 1).reshape(6, 64)
    assert (results[..., 1] == one.simulate(samples[..., 1])).all()
    assert core.analyze(samples.ravel()).sqnr_db == one.analyze(apart).sqnr_db
    assert (core.lanes, core.interval) == (lanes, 192 // lanes)


def test_channels_share_their_hardware():
    one, in_turn, abreast = (
        Core(size=1024, **more).estimate for more in ({}, {"channels": 4}, {"channels": 4, "lanes": 4})
    )
    assert in_turn["multipliers"] == one["multipliers"] == abreast["multipliers"] / 4
    assert in_turn["rom_bits"] == one["rom_bits"] == abreast["rom_bits"]


@pytest.mark.parametrize("arch", ["streaming", "iterative"])
@pytest.mark.parametrize("size", [16, 256])
def test_a_floating_convolution_keeps_a_quiet_frame(size, arch):
    core = Core(size=size, arch=arch, convolve=True, block_float=True)
    impulse = np.eye(1, size)[0]
    # Each of the spectrum's products is rounded to half a code at worst.
    assert abs(core.simulate(2 * impulse, 32767 * impulse).ravel() - 65534 * impulse).max() <= 2 + size / 64
