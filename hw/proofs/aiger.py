"""Reads a circuit from a binary AIGER file."""

from __future__ import annotations

from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

from toolbox import ToolError


@dataclass(frozen=True)
class Gates:
    """Variables count from 1 through inputs, registers and AND gates. A literal is twice one, plus 1 if inverted."""

    inputs: int
    # The literal that each register takes next. All start at 0.
    registers: list[int]
    outputs: list[int]
    ands: list[tuple[int, int]]

    @staticmethod
    def read(path: Path) -> Gates:
        stream = BytesIO(path.read_bytes())
        inputs, registers, outputs, gates, *properties = map(int, stream.readline().split()[2:])
        # ABC may list its outputs as bad states, which follow the outputs in the same form.
        lines = [stream.readline().split() for _ in range(registers + outputs + sum(properties[:1]))]
        if any(properties[1:]) or any(line[1:] not in ([], [b"0"]) for line in lines):
            raise ToolError(f"{path.name} has constraints, or a register that does not start at 0")
        literals = [int(line[0]) for line in lines]
        ands = []
        for variable in range(inputs + registers + 1, inputs + registers + gates + 1):
            left = 2 * variable - read_number(stream)
            ands.append((left, left - read_number(stream)))
        return Gates(inputs, literals[:registers], literals[registers:], ands)

    def inputs_read(self) -> set[int]:
        variables = {literal // 2 for literals in [*self.ands, self.registers, self.outputs] for literal in literals}
        return {place for place in range(self.inputs) if place + 1 in variables}

    def registers_behind(self, registers: list[int]) -> set[int]:
        """These registers, and all that can affect them."""
        sources = [(literal,) for literal in self.registers] + list[tuple[int, ...]](self.ands)
        reached, waiting = set(registers), list(registers)
        while waiting:
            for literal in sources[waiting.pop()]:
                node = literal // 2 - 1 - self.inputs
                if node >= 0 and node not in reached:
                    reached.add(node)
                    waiting.append(node)
        return {node for node in reached if node < len(self.registers)}


def read_number(stream: BytesIO) -> int:
    byte = stream.read(1)[0]
    return byte if byte < 128 else byte - 128 + 128 * read_number(stream)
