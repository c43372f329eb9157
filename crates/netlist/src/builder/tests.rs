//! A slip in timing fails in the builder, and names its signal.

use super::{Builder, Signal};
use crate::{Technology, Word};

/// The error of a builder that has a signal `early` at time 0 and a signal `late` at time 1.
fn fault(describe: impl FnOnce(&mut Builder, Signal, Signal)) -> Option<String> {
    let mut b = Builder::new(Technology::GENERIC);
    b.begin_module("part", "");
    let (always, valid, input) = (b.constant(1), b.input_bit("valid", ""), b.input_bit("data", ""));
    b.connect(b.step(), always);
    b.begin_segment("", valid, 0, 4);
    let early = b.flip_flop(input, None, None, "early");
    let early = b.at(early, 0);
    let late = b.register(early, "late");
    describe(&mut b, early, late);
    b.finish().err().map(|error| error.to_string())
}

#[test]
fn signals_of_one_segment_are_brought_together() {
    let sum = |b: &mut Builder, early, late| {
        let sum = b.add(early, late);
        assert_eq!(sum.time(), 1);
        b.output("sum", "", &[sum], 2);
    };
    assert_eq!(fault(sum), None);
}

#[test]
fn a_late_signal_cannot_be_delayed_to_an_earlier_time() {
    assert_eq!(
        fault(|b, _, late| _ = b.delay_to(late, 0)).unwrap(),
        "signal part.late comes later than it is needed"
    );
    assert_eq!(fault(|b, _, late| _ = b.not_before(late, 0)), None);
}

#[test]
fn a_placeholder_takes_only_a_signal_of_its_own_time() {
    let connect = |time| {
        fault(|b, _, late| {
            let placeholder = b.placeholder(Word::BIT);
            b.connect(b.at(placeholder, time), late);
        })
    };
    assert!(connect(2).unwrap().starts_with("signal part.late is not there at the same time"));
    assert_eq!(connect(1), None);
}

#[test]
fn a_ram_is_written_with_an_address_and_data_of_one_time() {
    let write = |b: &mut Builder, early, late| {
        _ = b.ram("ram", 2, [early; 2], [early, b.step()], &[("word", late)], false)
    };
    assert!(fault(write).unwrap().starts_with("signal part.late is not there at the same time"));
}

#[test]
fn signals_of_two_segments_cannot_meet() {
    let meet = |b: &mut Builder, early, late| {
        b.begin_segment("", late, 1, 4);
        b.and(early, b.at(late, 1));
    };
    assert_eq!(fault(meet).unwrap(), "signal part.late meets a signal of another segment");
}

#[test]
fn control_does_not_exist_before_its_segment() {
    assert!(fault(|b, _, _| _ = b.count(-1, 1, 4)).unwrap().contains("before its segment knows of any beat"));
}
