"""Which cores are proven, and the bugs that show that each proof can fail."""

from __future__ import annotations

from dataclasses import dataclass

from model import Traffic


@dataclass(frozen=True)
class Bug:
    """An edit of the Verilog, as a regular expression and its replacement, and the check that it must fail."""

    name: str
    check: str
    old: str
    new: str


@dataclass(frozen=True)
class Case:
    traffic: Traffic
    spec: str
    bugs: tuple[Bug, ...] = ()
    # How many cycles past the core's latency the proof goes, or None for no bound.
    beyond: int | None = None
    # With a steady run: the words of the frame that are free, if not all, and text that shows the form under proof.
    only: tuple[int, ...] = ()
    has: tuple[str, ...] = ()
    lacks: tuple[str, ...] = ()
    is_slow: bool = False


HANDSHAKE_BUGS = (
    Bug("the output moves on during a stall", "bad_hold", r"if \(pop\) (queued_word <=)", r"\1"),
    Bug("tlast is never set", "bad_last", r"\blast <= first_t\d+", "last <= 1'b0"),
    Bug("a pause repeats a result", "bad_surplus", r"(is_new <= has_result) && source_step", r"\1"),
    Bug("a reset leaves results behind", "bad_surplus", r"has_result <= 1'b0;", ""),
    Bug("the queue overflows", "bad_backlog", r"has_room <= !level\[2\]", "has_room <= 1'b1"),
    Bug("the last frame stays inside", "bad_drain", r"(step <= taken) \|\| idles", r"\1"),
    Bug("no beat is ever taken", "cover_pause", r"has_room <= !level\[2\]", "has_room <= 1'b0"),
)
DEADLOCK = Bug("the next frame is never let in", "bad_refusal", r"idled == (\d+)'d\d+", r"idled > \1'd31")
SLIP = Bug("a pause lets operands slip", "bad_value", r"if \(source_step\)( begin\s+source_value_d1 <=)", r"if (1)\1")
SWAP = Bug(
    "a queue that fills is read out of order", "bad_value", r"queued\[read_address\]", "queued[read_address ^ level[2]]"
)
CORRECTION = Bug("a negative value is not corrected", "bad_value", r"\w+_value_signed\[\d+\] \?", r"1'b0 ?")
MULTIPLE = Bug("the modulus is off by two", "bad_value", r"(_quotient \* 8'd)173", r"\g<1>171")

HANDSHAKES = [
    Case(Traffic.HANDSHAKE, "--size 4 --input-width 4", HANDSHAKE_BUGS),
    Case(Traffic.HANDSHAKE, "--size 4 --lanes 2 --input-width 4"),
    Case(Traffic.HANDSHAKE, "--size 4 --arch parallel --input-width 4"),
    Case(Traffic.HANDSHAKE, "--size 4 --arch iterative --modulus 5", (DEADLOCK,)),
    Case(Traffic.HANDSHAKE, "--size 8 --no-backpressure --input-width 4"),
    Case(Traffic.HANDSHAKE, "--size 2 --convolve --modulus 3 --arch parallel", beyond=8),
    Case(
        Traffic.HANDSHAKE,
        "--size 16 --runtime-size --input-width 4 --output-order reversed --no-backpressure",
        beyond=12,
        is_slow=True,
    ),
]

FOLLOWED_FRAMES = [
    Case(Traffic.FOLLOWED, "--size 2 --modulus 3 --no-backpressure", (SLIP,)),
    Case(Traffic.FOLLOWED, "--size 2 --modulus 3 --arch parallel", (SWAP,), beyond=9),
    Case(Traffic.FOLLOWED, "--size 2 --input-width 4 --direction runtime", beyond=7),
    Case(Traffic.FOLLOWED, "--size 2 --arch iterative --modulus 3", beyond=8),
]

# Two points make a butterfly. A negacyclic core adds a constant factor, an inverse one a halving, and a convolution of
# two single samples is their product.
TWO_POINTS = "--size 2 --arch parallel --no-backpressure"
BY_MULTIPLIER = "_multiple_product"
REDUCERS = [
    Case(Traffic.STEADY, f"{TWO_POINTS} --modulus 17 --negacyclic", (CORRECTION,), lacks=(BY_MULTIPLIER,)),
    Case(Traffic.STEADY, f"{TWO_POINTS} --modulus 173 --negacyclic", (MULTIPLE,), has=(BY_MULTIPLIER,)),
    Case(Traffic.STEADY, f"{TWO_POINTS} --modulus 13 --negacyclic --direction inverse"),
    Case(Traffic.STEADY, f"{TWO_POINTS} --modulus 3329 --negacyclic", only=(1,), is_slow=True),
    Case(Traffic.STEADY, "--size 3 --modulus 7"),
    Case(Traffic.STEADY, "--size 4 --lanes 2 --modulus 13"),
    Case(Traffic.STEADY, "--size 4 --arch iterative --modulus 5"),
    Case(Traffic.STEADY, "--size 2 --convolve --modulus 17", only=(0, 2), lacks=(BY_MULTIPLIER,)),
]

CASES = HANDSHAKES + FOLLOWED_FRAMES + REDUCERS
