"""Gives the two cores of a comparison one power-up state, by editing the circuit's binary AIGER file.

Otherwise no register of one would equal its twin in the other, and that is what makes equivalence cheap to prove.
"""

from __future__ import annotations

from io import BytesIO

from toolbox import Circuit


def power_up_alike(circuit: Circuit) -> None:
    """Whatever reads the power-up value of a register of `mutant` reads that of its namesake in `original`."""
    replaced = {}
    for name, place in circuit.power_up.items():
        namesake = name.replace("mutant.", "original.", 1)
        if name.startswith("mutant.") and namesake in circuit.power_up:
            replaced[place + 1] = circuit.power_up[namesake] + 1

    path = circuit.folder / "circuit.aig"
    old = BytesIO(path.read_bytes())
    header = old.readline()
    inputs, registers, outputs, gates = map(int, header.split()[2:6])
    new = bytearray(header + b"".join(old.readline() for _ in range(registers + outputs)))
    # A literal is twice a variable, plus one if inverted. A gate is the steps down from its own to its two operands'.
    for variable in range(inputs + registers + 1, inputs + registers + gates + 1):
        first = 2 * variable - read_number(old)
        operands = (first, first - read_number(old))
        low, high = sorted(2 * replaced.get(literal // 2, literal // 2) + literal % 2 for literal in operands)
        new += encode(2 * variable - high) + encode(high - low)
    path.write_bytes(new)


def read_number(stream: BytesIO) -> int:
    byte = stream.read(1)[0]
    return byte if byte < 128 else byte - 128 + 128 * read_number(stream)


def encode(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number % 128 + 128]) + encode(number // 128)
