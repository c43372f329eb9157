"""What a stage's header says of its outputs, against a waveform and the trace."""

import csv
import re

import numpy as np
import pytest

from support import command, noise

SIZE = 32
FACTOR = r"by -1 where p\{(\d+)\} is 1(?:, or instead by ([-+]j) where p\{(\d+)\} is 1 too)?"


def beats(waveform, module):
    """The valid outputs of one of the top's modules, in the order that they come."""
    header, changes = waveform.split("$enddefinitions $end")
    scope = header.split(f"$scope module {module} $end")[1].split("$scope")[0]
    names = {name: (code, int(bits)) for bits, code, name in re.findall(r"\$var wire (\d+) (\S+) (\w+)", scope)}
    clock, now, found = re.search(r"(\S+) aclk ", header)[1], {}, []

    def signed(name):
        code, bits = names[name]
        return (now[code] ^ 1 << bits - 1) - (1 << bits - 1)

    for line in changes.splitlines():
        if line.startswith("b"):
            now[line.split()[1]] = int(line.split()[0][1:], 2)
        elif line[:1] in ("0", "1"):
            now[line[1:]] = int(line[0])
        elif line.startswith("#") and now.get(clock) == 0 and now[names["out_valid"][0]]:
            found.append(complex(signed("out_re"), signed("out_im")))
    return np.array(found)


def header(folder, stage):
    """It opens the stage's own file, or stands above its instance if it shares a definition."""
    comments = re.findall(r"(?:^ *//.*\n)+", "".join(file.read_text() for file in folder.glob("*.v")), re.M)
    (own,) = [comment for comment in comments if comment.lstrip().startswith(f"// Stage {stage}:")]
    return re.sub(r"\n *// ", " ", own)


def stated_factors(verilog):
    positions, factors = np.arange(SIZE), np.ones(SIZE, complex)
    for digit, turn, other in re.findall(FACTOR, verilog):
        is_turned = positions >> int(other or 0) & bool(turn)
        factors *= np.where(positions >> int(digit) & 1, np.where(is_turned, complex(turn or 0), -1), 1)
    return factors


@pytest.mark.parametrize("flags", ["--radix 4", "--radix 8", "--radix 8 --direction inverse", "--radix 32"])
def test_outputs_left_negated_or_turned_are_as_stated(flags, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("in.npy", noise(np.random.default_rng(1), SIZE))
    command(f"generate --size {SIZE} {flags} -o core")
    command(f"simulate --size {SIZE} {flags} --input in.npy --output out.npy --trace trace.csv --vcd waves.vcd")
    trace = list(csv.DictReader((tmp_path / "trace.csv").read_text().splitlines()))
    stated = []
    for stage in "12345":
        stated.append(stated_factors(header(tmp_path / "core", stage)))
        rows = [row for row in trace if row["stage"] == stage and row["operation"] == "butterfly"]
        traced = np.array([complex(int(row["re"]), int(row["im"])) for row in rows])
        assert beats((tmp_path / "waves.vcd").read_text(), f"stage{stage}").tolist() == (traced * stated[-1]).tolist()
    assert (np.array(stated) != 1).any()
