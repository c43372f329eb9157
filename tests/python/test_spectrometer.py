"""Windows, filter banks and powers, against SciPy and NumPy; and the picture of a recording."""

import base64
import json
import pickle
import re
import struct
import zlib
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from fftsmith import Core, SaturationWarning, UsageError
from support import command, library, noise, sqnr_db

SCIPY_NAMES = {
    "hann": "hann",
    "hamming": "hamming",
    "blackman": "blackman",
    "blackman-harris": "blackmanharris",
    "flat-top": "flattop",
    "kaiser:8.6": ("kaiser", 8.6),
}
SVG = "{http://www.w3.org/2000/svg}"


def window(name, length):
    return library("scipy.signal").get_window(SCIPY_NAMES[name], length)


def bank(frames, name, taps):
    """The weighted frames of a polyphase filter bank that starts from zeros."""
    size = frames.shape[1]
    prototype = np.sinc(np.arange(taps * size) / size - taps / 2) * window(name, taps * size)
    prototype = (prototype / prototype.max()).reshape(taps, size)
    padded = np.concatenate([np.zeros((taps - 1, size)), frames])
    return sum(prototype[tap] * padded[tap : tap + len(frames)] for tap in range(taps))


@pytest.mark.parametrize("name", SCIPY_NAMES)
def test_each_window_is_scipys(name, rng):
    frames = noise(rng, (8, 1024))
    assert sqnr_db(Core(size=1024, window=name).simulate(frames), np.fft.fft(frames * window(name, 1024))) > 90
    # With every bit, a wrong digit in a window's definition would show.
    exact, frames = Core(size=60, window=name, input_width=34, twiddle_width=42), noise(rng, (4, 60), 34)
    assert sqnr_db(exact.simulate(frames), np.fft.fft(frames * window(name, 60))) > 195


@pytest.mark.parametrize(("size", "taps"), [(1024, 4), (64, 16), (15, 3)])
def test_a_filter_bank_is_the_textbooks(size, taps, rng):
    frames = noise(rng, (40, size))
    results = Core(size=size, window="hamming", taps=taps).simulate(frames)
    assert sqnr_db(results, np.fft.fft(bank(frames, "hamming", taps))) > 85


def test_a_weak_tone_stands_clear_beside_a_strong_one():
    turns = 2j * np.pi * np.arange(1024) / 1024
    for strong in [100, 333.5, 700.25]:
        tones = np.round(32765 * (np.exp(turns * strong) + 10 ** (-85 / 20) * np.exp(turns * (strong + 20))))
        levels = 20 * np.log10(abs(Core(size=1024, window="blackman-harris").simulate(tones)) + 1e-9)
        distance = np.arange(1024) - strong
        weak, floor = levels[abs(distance - 20) <= 0.5], levels[(abs(distance) > 12) & (abs(distance - 20) > 4)]
        assert weak.max() - levels.max() == pytest.approx(-85, abs=1)
        assert weak.max() - floor.max() > 15


def test_each_size_has_the_window_of_its_own_length(rng):
    core = Core(size=256, runtime_size=True, window="flat-top", power=True, output_width=32)
    for size, shift in [(256, core.shift), (64, core.shift - 4), (8, core.shift - 10)]:
        frames = noise(rng, (8, size))
        exact = abs(np.fft.fft(frames * window("flat-top", size))) ** 2 / 2**shift
        assert sqnr_db(core.simulate(frames, settings=size), exact) > 80


def test_sums_of_real_spectra_follow_one_another_and_leave_out_the_nyquist_bin(rng):
    frames = noise(rng, (30, 128), 10).real + 200 * (-1) ** np.arange(128)
    core = Core(size=128, real=True, lanes=4, input_width=12, taps=4, window="hamming", power=True, accumulate=5)
    exact = abs(np.fft.rfft(bank(frames, "hamming", 4))[:, :64]) ** 2
    assert sqnr_db(core.simulate(frames), exact.reshape(6, 5, 64).sum(axis=1)) > 60
    with pytest.raises(UsageError, match="last integration of 5 partial"):
        core.simulate(frames[:-1].ravel())


def test_channels_keep_their_own_history_and_sums(rng):
    options = {"size": 32, "taps": 3, "window": "hann", "power": True, "accumulate": 2, "output_order": "centered"}
    signals = noise(rng, (3, 6, 32))
    together = Core(channels=3, **options).simulate(signals.transpose(1, 2, 0).ravel()).reshape(3, 32, 3)
    for channel, frames in enumerate(signals):
        exact = np.fft.fftshift(abs(np.fft.fft(bank(frames, "hann", 3))) ** 2, axes=1).reshape(3, 2, 32).sum(axis=1)
        assert sqnr_db(together[..., channel], exact) > 80


def test_the_longest_integration_holds_the_strongest_input():
    core = Core(size=2, input_width=20, power=True, accumulate=2**24)
    assert (core.overflow_free, core.output_width, core.shift) == (True, 62, 4)
    Path("corners.cs8").write_bytes(b"\x80" * 2**26)
    spec = "--size 2 --input-width 8 --power --accumulate 16777216"
    assert command(f"simulate {spec} -i corners.cs8 -o - --output-format csv").stdout.split() == [
        "value",
        str(2**41),
        "0",
    ]


def test_a_power_that_does_not_fit_saturates():
    with pytest.warns(SaturationWarning):
        assert Core(size=2, power=True, output_width=8, shift=0).simulate([9, 7]).tolist() == [255, 4]


def test_powers_are_written_unsigned():
    Path("in.csv").write_text("re,im\n8,0\n7,0\n")
    spec = "--size 2 --power --output-width 8 --shift 0 -i in.csv"
    for name in ["out.hex", "out.npy", "out.wav"]:
        command(f"simulate {spec} -o {name}")
    assert Path("out.hex").read_text().split() == ["e1", "01"]
    assert np.load("out.npy").tolist() == [225, 1]
    assert library("scipy.io.wavfile").read("out.wav")[1].tolist() == [225 << 7, 1 << 7]


@pytest.mark.parametrize("name", ["w.csv", "w.npy", "w.wav", "codes.txt", "codes.hex"])
def test_a_window_from_a_file_outlives_the_file(name, rng):
    codes = np.round(np.bartlett(64) * 30000).astype(np.int16)
    weights, folder = codes / 32768, Path("specs")
    folder.mkdir()
    np.savetxt(folder / "w.csv", weights)
    np.save(folder / "w.npy", weights)
    library("scipy.io.wavfile").write(folder / "w.wav", 8000, codes)
    np.savetxt(folder / "codes.txt", codes, "%d")
    np.savetxt(folder / "codes.hex", codes, "%04x")
    (folder / "core.toml").write_text(f'size = 64\nwindow = "@{name}"\n')
    told = command("generate --spec specs/core.toml -o out").stderr
    assert ("divided by 2^15" in told) == name.startswith("codes")

    (folder / name).unlink()
    command("generate --spec out/core.json -o out --check")
    frames, core = noise(rng, (8, 64)), pickle.loads(pickle.dumps(Core(spec="out/core.json")))
    assert sqnr_db(core.simulate(frames), np.fft.fft(frames * weights)) > 90
    assert (Core(size=64, window=core.spec["window"]).simulate(frames) == core.simulate(frames)).all()


@pytest.mark.parametrize("lanes", [1, 4])
def test_a_symmetric_window_stores_half_of_its_table(lanes, rng):
    def rom_bits(weights):
        return Core(size=512, lanes=lanes, twiddle_width=16, window=weights).estimate["rom_bits"]

    twiddles = rom_bits(None)
    whole = rom_bits(rng.uniform(0, 1, 512)) - twiddles
    for symmetric in ["hamming", np.hamming(512)]:
        assert 0.45 * whole < rom_bits(symmetric) - twiddles < 0.55 * whole


def test_the_data_sheet_has_the_windows_figures():
    facts = json.loads(command("generate --size 256 --window flat-top -o out --json").stdout)
    weights = window("flat-top", 256)
    gain, bandwidth = weights.mean(), 256 * (weights**2).sum() / weights.sum() ** 2
    assert (facts["coherent_gain"], facts["noise_bandwidth"]) == pytest.approx((gain, bandwidth), abs=1e-6)
    assert re.search(rf"gain is {gain:.4f}.* bandwidth {bandwidth:.4f} bins", Path("out/fft256.md").read_text())


def test_a_wide_spectrometers_cycles_equal_its_stages(rng):
    np.save("in.npy", rng.integers(-512, 512, 8192 * 12))
    spec = "--size 8192 --real --lanes 16 --input-width 10 --taps 4 --window hamming --power --accumulate 6"
    for engine in ["stage", "cycle"]:
        command(f"simulate {spec} -i in.npy -o {engine}.npy --engine {engine}")
    assert np.load("stage.npy").shape == (8192,)
    assert (np.load("stage.npy") == np.load("cycle.npy")).all()


class Picture:
    def __init__(self, path):
        self.root = ElementTree.parse(path).getroot()
        self.words = [text.text for text in self.root.iter(f"{SVG}text")]

    def value(self, axis, along, place):
        labels = self.root.find(f"{SVG}g[@id='{axis}']").findall(f"{SVG}text")
        ticks = np.array([(float(label.get(along)), float(label.text.replace("−", "-"))) for label in labels])
        return np.polyval(np.polyfit(*ticks.T, 1), place)

    def mean(self):
        """The last trace, as frequencies and levels."""
        points = self.root.findall(f"{SVG}polyline")[-1].get("points").replace(",", " ").split()
        x, y = np.array(points, float).reshape(-1, 2).T
        return self.value("frequencies", "x", x), self.value("levels", "y", y)

    def waterfall_shape(self):
        image = self.root.find(f"{SVG}image")
        if image is None:
            return None
        png = base64.b64decode(image.get("{http://www.w3.org/1999/xlink}href").split(",")[1])
        width, height = struct.unpack(">II", png[16:24])
        assert len(zlib.decompressobj().decompress(png[png.index(b"IDAT") + 4 :])) == height * (width + 1)
        return height, width


@pytest.mark.parametrize(
    "flags",
    [
        "--real --window hann",
        "--real --window hamming --taps 4 --power --accumulate 2 --output-width 40",
        "--output-order reversed --block-float",
        "--float 32 --window flat-top",
    ],
)
def test_a_tone_is_plotted_at_its_frequency_and_level(flags):
    # The last frame is partial, and must leave no click in the picture.
    tone = 3277 * np.cos(2 * np.pi * 6000 / 48000 * np.arange(256 * 40 + 100))
    library("scipy.io.wavfile").write("a<&>.wav", 48000, np.round(tone).astype(np.int16))
    command(f"simulate --size 256 {flags} -i a<&>.wav --plot out.svg")
    picture = Picture("out.svg")
    frequencies, levels = picture.mean()
    assert abs(frequencies[levels.argmax()]) == pytest.approx(6, abs=0.02)
    # To a complex core, a real tone is two of half the height.
    assert levels.max() == pytest.approx(-20 if "--real" in flags else -26, abs=0.15)
    assert np.median(levels) < -90
    assert {"a<&>.wav", "Frequency, kHz", "Time, ms"} <= set(picture.words)
    assert picture.waterfall_shape()[0] == (18 if "--taps" in flags else 40)


def test_a_few_frames_of_no_known_rate_are_plotted_by_bin():
    np.save("in.npy", np.round(16384 * np.exp(-2j * np.pi * 5 * np.arange(128) / 64)))
    command("simulate --size 64 -i in.npy --plot out.svg -o out.npy")
    picture = Picture("out.svg")
    frequencies, levels = picture.mean()
    assert (frequencies[levels.argmax()], levels.max()) == pytest.approx((-5, -6.02), abs=0.1)
    assert "Bin" in picture.words
    assert picture.waterfall_shape() is None


def test_the_report_draws_a_bins_response():
    command("analyze --size 64 --window hann --count 8 --report out.html")
    section = re.search(r'(?s)<section id="response">.*?</section>', Path("out.html").read_text())[0]
    ticks = np.array(re.findall(r'y="([\d.]+)%">(−?\d+)<', section))
    places, values = ticks[:, 0].astype(float), np.char.replace(ticks[:, 1], "−", "-").astype(float)
    drawn = np.array(re.findall(r"[\d.]+,([\d.]+) ", re.search(r'class="core" d="(.*?)"', section)[1]), float)
    levels = np.polyval(np.polyfit(places, values, 1), drawn[: len(drawn) // 2])
    turns = np.outer(np.linspace(-8, 8, len(levels)), np.arange(64) / 64)
    exact = 20 * np.log10(abs(np.exp(2j * np.pi * turns) @ window("hann", 64)) / 32 + 1e-9)
    assert abs(levels - exact)[exact > -70].max() < 0.5


@pytest.mark.parametrize("frames", [4, 2**24])
def test_analyze_and_explore_cover_a_spectrometer(frames):
    spec = f"--size 32 --window hann --taps 2 --power --accumulate {frames}"
    found = json.loads(command(f"explore {spec} --radix 4 --sqnr 55 -o found.toml --json").stdout)
    figures = json.loads(command("analyze --spec found.toml --min-sqnr 55 --json").stdout)
    assert figures["sqnr_db"] == pytest.approx(found["sqnr_db"], abs=0.1)
    assert figures["output_width"] < 26
    assert figures["max_error"] <= figures["error_bound"]
    assert [figures["stages"][place]["name"] for place in (1, -2, -1)] == ["window", "spectrum", "output"]
    assert sum(stage["noise_share"] for stage in figures["stages"]) == pytest.approx(1)


@pytest.mark.parametrize(("radix", "words"), [(16, "10, 40, 20, 08"), (10, "16, 64, 32, 8"), (10, ".25, 1, .5, .125")])
def test_a_window_from_a_coe_has_its_numbers(radix, words):
    Path("taper.coe").write_text(f"radix={radix};\ncoefdata={words};\n")
    x = np.array([800, 1600, -2400, 3200])
    assert np.array_equal(Core(size=4, window="@taper.coe").simulate(x), np.fft.fft(x * [0.25, 1, 0.5, 0.125]))


@pytest.mark.parametrize(
    "options", [{"size": 64}, {"size": 16}, {"size": 32, "decimation": "time"}, {"size": 16, "arch": "iterative"}]
)
def test_a_long_integration_of_quiet_noise_leaves_no_comb(options, rng):
    frames, size = 2**18, options["size"]
    core = Core(input_width=8, power=True, accumulate=frames, **options)
    samples = np.round(rng.normal(0, 2, (frames, size, 2))).view(complex)[..., 0]
    exact = sum((abs(np.fft.fft(some)) ** 2).sum(axis=0) for some in np.split(samples, 64))
    got = Core(**core.spec).simulate(samples.ravel()).ravel()
    assert np.ptp(got / exact - 1) * np.sqrt(frames) <= 0.6


@pytest.mark.parametrize("frames", [64, 1024, 4096])
@pytest.mark.parametrize("flags", ["--size 64 --input-width 8", "--size 128 --real --window hann --precision lean"])
def test_the_sqnr_of_a_long_integration_is_as_predicted(flags, frames):
    figures = json.loads(command(f"analyze {flags} --power --accumulate {frames} --json").stdout)
    assert abs(figures["sqnr_db"] - figures["predicted_sqnr_db"]) < 1


def test_a_prototype_keeps_its_rejection():
    size, taps = 32, 8
    prototype = library("scipy.signal").firwin(taps * size, 1 / size, window=("kaiser", 8.5))
    np.savetxt("h.txt", prototype / prototype.max())
    # A tone a bin and a half from bin 4.
    tone = np.round(30000 * np.exp(2j * np.pi * 5.5 * np.arange(taps * size) / size))
    exact = np.fft.fft((tone * prototype / prototype.max()).reshape(taps, size).sum(axis=0))
    core = Core(size=size, prototype="@h.txt")
    got = core.simulate(tone).reshape(taps, size)[-1]
    assert abs(got - exact).max() < 8
    assert 20 * np.log10(abs(got[4]) / (30000 * prototype.sum() / prototype.max())) < -80
    assert "--prototype" in command(f"generate --size {size} --taps {taps} --window @h.txt -o spoilt").stderr
    command(f"generate --size {size} --prototype @h.txt -o bank")
    command("generate --spec bank/core.json -o bank --check")
    assert json.loads(Path("bank/core.json").read_text())["taps"] == taps
    assert "multiple of --size 48" in command("generate --size 48 --prototype @h.txt -o odd", status=2).stderr


def test_a_faint_prototype_is_raised_by_a_power_of_two():
    np.savetxt("h.txt", np.hanning(16) / 3000)
    assert "multiplied by 2^11" in command("generate --size 8 --prototype @h.txt -o bank").stderr
