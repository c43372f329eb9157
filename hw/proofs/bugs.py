"""The bugs that show that each proof can fail."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Bug:
    """An edit of the Verilog, as a regular expression and its replacement, and the check that it must fail."""

    name: str
    check: str
    old: str
    new: str


HANDSHAKE = (
    Bug("the output moves on during a stall", "bad_hold", r"if \(pop\) (queued_word <=)", r"\1"),
    Bug("tlast is never set", "bad_last", r"\blast <= first_t\d+", "last <= 1'b0"),
    Bug("a pause repeats a result", "bad_surplus", r"(is_new <= has_result) && source_step", r"\1"),
    Bug("a reset leaves results behind", "bad_surplus", r"has_result <= 1'b0;", ""),
    Bug("the queue overflows", "bad_backlog", r"has_room <= !level\[2\]", "has_room <= 1'b1"),
    Bug("the last frame stays inside", "bad_drain", r"(step <= taken) \|\| idles", r"\1"),
    Bug("no beat is ever taken", "cover_pause", r"has_room <= !level\[2\]", "has_room <= 1'b0"),
    Bug("tlast is checked on a beat that is not taken", "bad_tlast_error", r"(tlast_misplaced <=) taken", r"\1 1'b1"),
    Bug("a missing tlast is not reported", "bad_tlast_error", r"s_axis_tlast \^ ", "s_axis_tlast && !"),
)

# In the handshake of cores with other options.
DEADLOCK = Bug("the next frame is never let in", "bad_refusal", r"idled == (\d+)'d\d+", r"idled > \1'd31")
UNCHECKED_B = Bug("the second operand's tlast is not checked", "bad_tlast_error", r"\(b_queued_last \^ \w+\)", "1'b0")
REPEATED_REPORT = Bug(
    "a report lasts until the next beat",
    "bad_tlast_error",
    r"(tlast_misplaced <= taken [^;]*:) 1'b0",
    r"\1 tlast_misplaced",
)
ONE_SIZE = Bug(
    "tlast is expected at the full size", "bad_tlast_error", r"(s_axis_tlast \^) is_last_beat", r"\1 (beat == 4'd15)"
)
EARLY_SETTING = Bug(
    "a setting is lost unless it comes with its frame", "bad_last", r": next_skipped_stages;", ": 1'b0;"
)
HALF_BEAT = Bug("a stall skips one of two samples", "bad_last", r"if \(valid && m_axis_tready\)", "if (valid)")
UNQUEUED_EXPONENT = Bug("the exponent bypasses the queue", "bad_hold", r"(queued_exponent =) [^;]*", r"\1 exponent_2")
EARLY_EXPONENT = Bug(
    "the next frame's exponent shows early", "bad_exponent", r"\{exponent_2,", "{butterflies_exponent,"
)

# In how data moves.
SLIP = Bug("a pause lets operands slip", "bad_value", r"if \(source_step\)( begin\s+source_value_d1 <=)", r"if (1)\1")
SWAP = Bug(
    "a queue that fills is read out of order", "bad_value", r"queued\[read_address\]", "queued[read_address ^ level[2]]"
)
OVERWRITE = Bug("a full queue is written over", "bad_value", r"has_room <= !level\[2\]", "has_room <= level != 3'd7")
RESTLESS_RAM = Bug("a RAM is read during a pause", "bad_value", r"if \(source_step\) (\w+_word <=)", r"\1")
RESTLESS_MACRO = Bug("a RAM ignores its read enable", "bad_value", r"if \(read_enable\) ", "")
RESTLESS_RING = Bug(
    "a circular buffer is read during a pause", "bad_value", r"if \(source_step\) (delay_word <=)", r"\1"
)
STALE_LAYOUT = Bug("a reset leaves the memory's layout", "bad_value", r"read_frame <= 1'b1;", "")
KEPT_PREFIX = Bug("the prefix is not dropped", "bad_value", r"(first_t0 <= taken && beat == 3'd)1", r"\g<1>0")
STALE_OVERFLOW = Bug(
    "an overflow is blamed on later frames", "bad_value", r"\(overflow_seen && !\w+\)", "overflow_seen"
)
LOST_OVERFLOW = Bug("the first stage's overflow is lost", "bad_value", r"overflow_so_far_2 \|\| overflow_seen", "1'b0")

# In the arithmetic.
CORRECTION = Bug("a negative value is not corrected", "bad_value", r"\w+_value_signed\[\d+\] \?", r"1'b0 ?")
MULTIPLE = Bug("the modulus is off by two", "bad_value", r"(_quotient \* 8'd)173", r"\g<1>171")
QUOTIENT = Bug(
    "the modulus's inverse is wrong", "bad_value", r"(divided_quotient_product <= [^;]*)(\d+'d\d+)", r"\1(\2 ^ 9'd256)"
)
PRODUCT = Bug(
    "one product is wrong", "bad_value", r"(divided_whole_product <= (\w+) \* (\w+));", r"\1 + (\2 == 11 && \3 == 7);"
)
RARE_SUM = Bug("one sum is wrong", "bad_value", r"(sum_whole <= (\w+) \+ (\w+));", r"\1 - (\2 == 1 && \3 == 2);")
