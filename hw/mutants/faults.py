"""The small edits that turn generated Verilog into a mutant."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from random import Random

# Where an edit starts and ends, and the texts of which one replaces that.
Site = tuple[int, int, list[str]]

OPERATORS = {
    "+": ["-"],
    "-": ["+"],
    "*": ["+"],
    "&&": ["||"],
    "||": ["&&"],
    "&": ["|"],
    "|": ["&"],
    "^": ["|", "&"],
    "==": ["!="],
    "!=": ["=="],
    "<": ["<=", ">"],
    ">": [">=", "<"],
    ">=": [">", "<"],
}
NUMBER = re.compile(r"(\d+)'(s?)([bdh])([0-9a-f_]+)")
ROM_ROW = r"(?:\d+'d\d+|default):\s+\w+ <=([^;]*);"
PARAMETER = r"localparam [^;=]*=([^;]*);"
RESET_BRANCH = r"if \(!aresetn\) begin(.*?)\bend\b"
COMPARED = r"(?:==|!=|>=|[<>]) (\d+'s?[bdh][0-9a-f_]+)"
# Comments, attributes, and the wire that only quiets lint.
INERT = r"//[^\n]*|\(\* .*?\*\)|wire unused =[^;]*;"


@dataclass(frozen=True)
class Mutant:
    kind: str
    file: str
    start: int
    end: int
    new: str

    def apply(self, sources: dict[str, str]) -> dict[str, str]:
        text = sources[self.file]
        return sources | {self.file: text[: self.start] + self.new + text[self.end :]}

    def describe(self, sources: dict[str, str]) -> str:
        before, after = (version[self.file].splitlines() for version in (sources, self.apply(sources)))
        line = sources[self.file].count("\n", 0, self.start)
        return f"{self.file}:{line + 1}: {before[line].strip()}  =>  {after[line].strip()}"


def operators(code: str) -> Iterator[Site]:
    for found in re.finditer(r"(?<=\s)[-+*&|^=!<>]+(?=\s)", code):
        if found[0] in OPERATORS:
            yield found.start(), found.end(), OPERATORS[found[0]]
    for found in re.finditer(r"[!~](?!=|aresetn)", code):
        yield found.start(), found.end(), [""]


def numbers(code: str, within: str, change: Callable[[int, int], list[int]]) -> Iterator[Site]:
    """The numbers inside the group of `within`. `change` gives new values for a value and its width."""
    for stretch in re.finditer(within, code, re.DOTALL):
        for found in NUMBER.finditer(code, *stretch.span(1)):
            bits, value = int(found[1]), int(found[4], {"b": 2, "d": 10, "h": 16}[found[3]])
            values = sorted({new % (1 << bits) for new in change(value, bits)})
            yield found.start(), found.end(), [f"{bits}'{found[2]}d{new}" for new in values]


def one_bit_flipped(value: int, bits: int) -> list[int]:
    return [value ^ (1 << bit) for bit in range(bits)]


def widths(code: str) -> Iterator[Site]:
    """A declaration loses its top bit, or a selection moves by one."""
    for found in re.finditer(r"(?<= \[)[1-9]\d*(?=:0\])", code):
        yield found.start(), found.end(), [str(int(found[0]) - 1)]
    for found in re.finditer(r"(?<= \[)[A-Z][\w+-]*(?=:0\])", code):
        yield found.start(), found.end(), [f"{found[0]}-1"]
    for found in re.finditer(r"(?<=\w\[)\d+(?::\d+)?(?=\](?! = ))", code):
        ends = [int(end) for end in found[0].split(":")]
        # Downwards if it can, because a bit past the top is undefined, which is too easy to notice.
        step = -1 if ends[-1] > 0 else 1
        yield found.start(), found.end(), [":".join(str(end + step) for end in ends)]


def counter_limits(code: str) -> Iterator[Site]:
    yield from numbers(code, COMPARED, lambda value, _: [value - 1, value + 1])
    yield from numbers(code, r"\? (\d+'d0) :", lambda value, _: [value + 1])


def enables(code: str) -> Iterator[Site]:
    """Registers that should wait for something load on every clock."""
    for found in re.finditer(r"(?<=if \()\w+(?=\))", code):
        yield found.start(), found.end(), ["1'b1"]


KINDS: dict[str, Callable[[str], Iterator[Site]]] = {
    "operator": operators,
    "ROM word": lambda code: numbers(code, ROM_ROW, one_bit_flipped),
    "constant": lambda code: numbers(code, PARAMETER, lambda value, _: [value - 1, value + 1]),
    "width": widths,
    "counter limit": counter_limits,
    "reset value": lambda code: numbers(code, RESET_BRANCH, one_bit_flipped),
    "enable": enables,
}


def shuffled_mutants(sources: dict[str, str], kind: str, random: Random) -> list[Mutant]:
    """One mutant for each place where a fault of this kind fits."""
    mutants = []
    for file, text in sources.items():
        code = re.sub(INERT, lambda inert: " " * len(inert[0]), text)
        mutants += [Mutant(kind, file, start, end, random.choice(news)) for start, end, news in KINDS[kind](code)]
    random.shuffle(mutants)
    return mutants
