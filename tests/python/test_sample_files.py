"""Files that NumPy, SciPy and the sigmf package write go through the command, and they read what it writes.

A 4-point transform has no rounding, so the results must equal NumPy's.
"""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

from support import command, library, noise, run, tool


@pytest.fixture
def x(rng):
    """Codes that every format here can hold."""
    return noise(rng, 64, width=8)


def transform(x):
    return np.fft.fft(np.reshape(x, (-1, 4))).ravel()


def pairs(x):
    return np.column_stack([x.real, x.imag])


def simulated(path, flags=""):
    command(f"simulate --size 4 --input {path} --output result.npy {flags}")
    return np.load("result.npy")


def write(x, path, flags=""):
    np.save("x.npy", x)
    command(f"simulate --size 4 --input x.npy --output {path} {flags}")


NUMPY_WRITERS = {
    "complex128.npy": lambda path, x: np.save(path, x),
    "complex64.npy": lambda path, x: np.save(path, x.astype(np.complex64)),
    "big_endian.npy": lambda path, x: np.save(path, x.astype(">c16")),
    "fractions.npy": lambda path, x: np.save(path, x / 32768),
    "frames.npy": lambda path, x: np.save(path, x.reshape(-1, 4)),
    "fortran.npy": lambda path, x: np.save(path, np.asfortranarray(x.reshape(-1, 4))),
    "pairs.npy": lambda path, x: np.save(path, pairs(x).astype(np.int16)),
    "complex.txt": lambda path, x: np.savetxt(path, x),
    "columns.txt": lambda path, x: np.savetxt(path, pairs(x)),
    "header.csv": lambda path, x: np.savetxt(path, pairs(x), "%d", ",", header="I,Q"),
    "raw.cs8": lambda path, x: pairs(x).astype("i1").tofile(path),
    "raw.cu8": lambda path, x: (pairs(x) + 128).astype("u1").tofile(path),
    "raw.cs16": lambda path, x: pairs(x).astype("<i2").tofile(path),
    "raw.cf32": lambda path, x: (x / 32768).astype("<c8").tofile(path),
}


@pytest.mark.parametrize("path", NUMPY_WRITERS)
def test_reads_numpys_files(path, x):
    NUMPY_WRITERS[path](path, x)
    assert np.array_equal(simulated(path), transform(x))


def test_rows_as_long_as_a_frame_are_frames(rng):
    frames = rng.integers(-9000, 9000, (4, 12))
    np.save("x.npy", frames)
    assert "warning" not in command("simulate --size 12 --input x.npy --output y.npy").stderr
    assert np.allclose(np.load("y.npy"), np.fft.fft(frames).ravel(), atol=8)


def test_rows_that_frames_run_across_get_a_warning(rng):
    np.save("x.npy", noise(rng, (4, 12)))
    assert "rows of 12 samples" in command("simulate --size 16 --input x.npy --output y.npy").stderr
    assert "warning" not in command("simulate --size 4 --input x.npy --output y.npy").stderr


@pytest.mark.parametrize("shape", [16, (8, 16)])
def test_numpys_real_spectra_are_refused_with_a_packing_that_works(rng, shape):
    x = rng.integers(-1000, 1000, shape)
    spectra = np.round(np.fft.rfft(x))
    call = "simulate --size 16 --real --direction inverse --input X.npy --output y.npy"
    np.save("X.npy", spectra)
    assert "X[..., 0] += 1j * X[..., -1].real, and save X[..., :-1]" in command(call, status=1).stderr
    spectra[..., 0] += 1j * spectra[..., -1].real
    np.save("X.npy", spectra[..., :-1])
    command(call)
    assert np.array_equal(np.round(np.load("y.npy") / 16), x.ravel())


def test_binary_samples_are_not_written_to_a_terminal(x):
    np.save("x.npy", x)
    call = [tool("fftsmith"), "simulate", "--size", "4", "--input", "x.npy", "--output", "-", "--output-format"]
    master, terminal = os.openpty()
    with open(master, "rb"), open(terminal, "wb") as screen:
        ends = [subprocess.run([*call, name], stdout=screen, stderr=subprocess.PIPE) for name in ["cs32", "csv"]]
    assert [end.returncode for end in ends] == [2, 0]
    assert b"is a terminal" in ends[0].stderr


# The output has 19 bits, so full scale is 2^18.
NUMPY_READERS = {
    "y.npy": np.load,
    "y.csv": lambda path: np.loadtxt(path, delimiter=",", skiprows=1) @ [1, 1j],
    "y.txt": lambda path: np.loadtxt(path) @ [1, 1j],
    "y.cs32": lambda path: np.fromfile(path, "<i4").reshape(-1, 2) @ [1, 1j],
    "y.cf32": lambda path: np.fromfile(path, "<c8") * 2**18,
}


@pytest.mark.parametrize("path", NUMPY_READERS)
def test_numpy_reads_ours(path, x):
    write(x, path)
    assert np.array_equal(NUMPY_READERS[path](path), transform(x))


def test_residues_go_through_npy_as_uint64():
    modulus = 2**64 - 2**32 + 1
    write(np.array([modulus - 1, 0, 0, 0], np.uint64), "y.npy", f"--modulus {modulus}")
    assert (np.load("y.npy").dtype, np.load("y.npy").tolist()) == (np.uint64, [modulus - 1] * 4)


@pytest.mark.parametrize(
    ("dtype", "scale", "zero"), [("u1", 1, 128), ("i2", 2**8, 0), ("i4", 2**24, 0), ("f4", 2**-7, 0), ("f8", 2**-7, 0)]
)
def test_reads_scipys_wav(dtype, scale, zero, x):
    wavfile = library("scipy.io.wavfile")
    stereo = (pairs(x) * scale + zero).astype(dtype)
    wavfile.write("stereo.wav", 8000, stereo)
    wavfile.write("mono.wav", 8000, stereo[:, 0])
    assert np.array_equal(simulated("stereo.wav"), transform(x * 256))
    assert np.array_equal(simulated("mono.wav"), transform(x.real * 256))


@pytest.mark.parametrize(("width", "full_scale"), [(8, 2**15), (16, 2**31), (24, 2**31), (32, 1)])
def test_scipy_reads_our_wav(width, full_scale, x):
    write(x, "y.wav", f"--input-width {width}")
    rate, data = library("scipy.io.wavfile").read("y.wav")
    assert rate == 48000
    assert np.array_equal(data / full_scale, pairs(transform(x)) / 2 ** (width + 2))


@pytest.mark.parametrize("path", ["x.sigmf-meta", "x.sigmf-data", "archive.sigmf"])
@pytest.mark.parametrize(
    ("datatype", "dtype", "scale"),
    [("ci8", "i1", 1), ("ci16_le", "<i2", 1), ("ci16_be", ">i2", 1), ("cf32_le", "<f4", 2**-15)],
)
def test_reads_sigmfs_recordings(path, datatype, dtype, scale, x):
    (pairs(x) * scale).astype(dtype).tofile("x.sigmf-data")
    info = {"core:datatype": datatype, "core:sample_rate": 1e6}
    recording = library("sigmf").SigMFFile(data_file="x.sigmf-data", global_info=info)
    recording.add_capture(0, {"core:frequency": 433e6})
    recording.tofile("x.sigmf-meta")
    recording.archive("archive.sigmf")
    assert np.array_equal(simulated(path), transform(x))


@pytest.mark.parametrize("path", ["y.sigmf-meta", "y.sigmf"])
@pytest.mark.parametrize(("width", "full_scale"), [(8, 2**15), (16, 2**31), (32, 2**34)])
def test_sigmf_reads_ours(path, width, full_scale, x):
    write(x, path, f"--input-width {width}")
    recording = library("sigmf").fromfile(path)
    recording.validate()
    assert np.array_equal(recording.read_samples() * float(full_scale), transform(x))


MATLAB_FILES = {
    "complex row": (lambda x: {"x": x}, ""),
    "complex column beside others": (lambda x: {"note": "text", "fs": 48000, "x": x[:, None], "s": {"a": 1}}, ""),
    "single": (lambda x: {"x": x.astype(np.complex64)}, ""),
    "two columns": (lambda x: {"x": pairs(x).astype(np.int16)}, ""),
    "two rows": (lambda x: {"x": pairs(x).T.astype(np.int8)}, ""),
    "32 bits": (lambda x: {"x": pairs(x).astype(np.int32)}, ""),
    "unsigned 32 bits": (lambda x: {"x": (pairs(x) + 32768).astype(np.uint32)}, "--input-numbers offset"),
    "unsigned 64 bits": (lambda x: {"x": (pairs(x) + 32768).astype(np.uint64)}, "--input-numbers offset"),
    "64 bits": (lambda x: {"x": pairs(x).astype(np.int64)}, ""),
    "frames as columns": (lambda x: {"x": x.reshape(-1, 4).T}, ""),
    "two variables": (lambda x: {"q": x.imag, "i": x.real, "t": np.arange(64)}, "--columns i,q"),
    "in a struct": (lambda x: {"capture": {"note": "text", "inner": {"iq": x}, "fs": 1e6}}, ""),
    "beside a struct": (lambda x: {"x": x, "settings": {"taps": np.arange(5)}}, ""),
    "a field": (lambda x: {"t": np.arange(9), "s": {"a": -x, "b": x}}, "--columns s.b"),
    "one channel": (lambda x: {"x": np.column_stack([-x, x, 0 * x])}, "--channel 2"),
    "offset binary": (lambda x: {"x": (pairs(x) + 32768).astype(np.uint16)}, "--input-numbers offset"),
}


@pytest.mark.parametrize("is_compressed", [False, True])
@pytest.mark.parametrize("kind", MATLAB_FILES)
def test_scipys_mat_files_are_read(kind, is_compressed, x):
    variables, flags = MATLAB_FILES[kind]
    library("scipy.io").savemat("x.mat", variables(x), do_compression=is_compressed)
    assert np.array_equal(simulated("x.mat", flags), transform(x))


@pytest.mark.parametrize("kind", ["complex row", "single", "two columns", "32 bits", "two variables", "offset binary"])
def test_mat_files_of_version_4_are_read(kind, x):
    variables, flags = MATLAB_FILES[kind]
    library("scipy.io").savemat("x.mat", {"note": "text"} | variables(x), format="4")
    assert np.array_equal(simulated("x.mat", flags), transform(x))


def test_doubles_may_be_stored_as_small_integers(x):
    """MATLAB does this to whole numbers. Only the array's class says double."""
    library("scipy.io").savemat("x.mat", {"x": pairs(x).astype(np.int8)})
    file = bytearray(Path("x.mat").read_bytes())
    assert file[144] == 8
    file[144] = 6
    Path("x.mat").write_bytes(file)
    assert np.array_equal(simulated("x.mat"), transform(x))
    file[125] = 2
    Path("x.mat").write_bytes(file)
    assert "version 7.3" in command("simulate --size 4 --input x.mat --output -", status=1).stderr


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_an_array_of_an_npz(save, x):
    save("one.npz", fs=1e6, iq=x)
    assert np.array_equal(simulated("one.npz"), transform(x))
    save("two.npz", a=-x, b=np.asfortranarray(pairs(x)))
    assert np.array_equal(simulated("two.npz", "--columns b"), transform(x))
    assert '"a", "b"' in command("simulate --size 4 --input two.npz --output -", status=1).stderr


def test_a_failing_temporary_folder_is_named(x, monkeypatch):
    np.save("x.npy", x)
    monkeypatch.setenv("TMPDIR", "nowhere")
    for flags in "--output - --output-format wav", "--output y.csv --full-scale auto":
        said = command(f"simulate --size 4 --input x.npy {flags}", status=1).stderr
        assert "the temporary folder nowhere" in said
        assert "TMPDIR" in said


@pytest.mark.parametrize(
    ("variables", "said"),
    [
        ({"a": np.arange(4), "b": np.arange(4)}, '"a", "b"'),
        ({"cell": np.array([np.arange(4), "text"], object)}, "no array of numbers"),
        ({"x": np.zeros((5, 7))}, "--channel"),
        ({"x": np.zeros(129 << 20, np.int8)}, "limit of 128 MiB"),
    ],
)
def test_a_mat_file_without_one_signal_is_refused(variables, said):
    library("scipy.io").savemat("x.mat", variables, do_compression=True)
    assert said in command("simulate --size 4 --input x.mat --output -", status=1).stderr


def test_one_channel_of_a_sigmf_recording(x):
    pairs(np.column_stack([-x, x]).ravel()).astype("<i2").tofile("two.sigmf-data")
    about = {"core:datatype": "ci16_le", "core:version": "1.2.0", "core:num_channels": 2}
    Path("two.sigmf-meta").write_text(json.dumps({"global": about, "captures": [], "annotations": []}))
    assert np.array_equal(simulated("two.sigmf-meta", "--channel 2"), transform(x))
    assert "has 2 channels" in command("simulate --size 4 --input two.sigmf-meta --output -", status=1).stderr


def test_the_format_flag_reaches_a_second_operand_of_the_same_extension():
    Path("a.txt").write_text("1\n0\n0\n0\n")
    for name in ["b.txt", "b.csv"]:
        Path(name).write_text("11\n12\n13\n14\n")
    call = "simulate --size 4 --modulus 97 --convolve --input a.txt --input-format hex --output - --input-b"
    assert command(f"{call} b.txt").stdout.split()[1:] == ["17", "18", "19", "20"]
    other = command(f"{call} b.csv")
    assert other.stdout.split()[1:] == ["11", "12", "13", "14"]
    assert "--input-b-format hex" in other.stderr
    assert command(f"{call} b.csv --input-b-format hex").stdout.split()[1:] == ["17", "18", "19", "20"]


def test_icarus_reads_what_is_written_for_readmemb(x):
    write(x[:4], "bins.memb")
    shown = 'for (i = 0; i < 4; i = i + 1) $display("%0d %0d", $signed(m[i][23:0]), $signed(m[i][47:24]));'
    body = f'reg [47:0] m[0:3]; integer i; initial begin $readmemb("bins.memb", m); {shown} end'
    Path("t.v").write_text(f"module t; {body} endmodule\n")
    run(tool("iverilog"), "-o", "t", "t.v")
    assert np.array_equal(np.loadtxt(run("vvp", "t").stdout.splitlines()), pairs(transform(x[:4])))
