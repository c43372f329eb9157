//! The queue beside the standard library's.

use std::collections::VecDeque;

use fftsmith_graph::Target;
use fftsmith_netlist::{Builder, Word};

use crate::blocks::fifo::{Fifo, FifoPlan};
use crate::target::technology;

/// A queue with its signals on ports, and its latency.
fn queue(target: Target, capacity: usize, wait: usize) -> (Builder, usize) {
    let mut b = Builder::new(technology(target));
    b.begin_module("queue", "The queue under test.");
    let [step, push, pop] = ["step", "push", "pop"].map(|port| b.input_bit(port, port));
    b.connect(b.step(), step);
    let word = b.input("word", "word", &["word".into()], Word::unsigned(16), 16)[0];
    let fifo =
        Fifo::new(&mut b, FifoPlan { name: "queue", capacity, wait, step }, push, &[("word", word)], pop);
    b.output("has_head", "has_head", &[fifo.has_head], 1);
    b.output("head", "head", &fifo.head, 16);
    (b, fifo.latency)
}

#[test]
fn words_leave_in_order_and_on_time_however_full_it_is() {
    let mut random = fastrand::Rng::with_seed(1);
    for target in [Target::Generic, Target::Xc7, Target::Ecp5, Target::Ice40, Target::Asic] {
        for capacity in [1, 2, 3, 4, 5, 16, 33, 256] {
            let (b, latency) = queue(target, capacity, capacity.max(3));
            let mut simulator = super::simulator(b);
            let [step, push, pop, word, has_head, head] =
                ["step", "push", "pop", "word", "has_head", "head"].map(|port| simulator.port(port).unwrap());
            // Each word, with the step on which it is due.
            let (mut model, mut steps, mut most) = (VecDeque::new(), 0, 0);
            for clock in 0..40 * capacity + 400 {
                let is_filling = clock / (5 * capacity + 20) % 2 == 0;
                let is_due = model.front().is_some_and(|&(_, due)| due <= steps);
                if is_due {
                    let got = (simulator.get(has_head, 0), simulator.get(head, 0));
                    assert_eq!(got, (1, model[0].0), "{target:?}, {capacity} words, clock {clock}");
                } else if model.is_empty() {
                    assert_eq!(simulator.get(has_head, 0), 0, "{target:?}, {capacity} words, clock {clock}");
                }
                let pops = is_due && random.u8(..4) < if is_filling { 1 } else { 4 };
                let has_room = model.len() < capacity + usize::from(pops);
                let pushes = has_room && random.u8(..4) < if is_filling { 4 } else { 1 };
                let (is_step, value) = (random.u8(..5) > 0, random.i64(0..1 << 16));
                for (port, level) in [(step, is_step), (push, pushes), (pop, pops)] {
                    simulator.set(port, 0, level.into());
                }
                simulator.set(word, 0, value);
                simulator.tick();
                if is_step {
                    model.drain(..usize::from(pops));
                    model.extend(pushes.then_some((value, steps + latency)));
                    (steps, most) = (steps + 1, most.max(model.len()));
                }
            }
            assert_eq!(most, capacity);
        }
    }
}

#[test]
fn a_word_that_is_needed_too_soon_fails_the_build() {
    let error = queue(Target::Generic, 64, 1).0.finish().unwrap_err().to_string();
    assert!(error.contains("is needed before it can have passed its queue"), "{error}");
}
