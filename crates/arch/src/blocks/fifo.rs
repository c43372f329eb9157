//! A first-in, first-out queue whose oldest word stands ready in a register.

use fftsmith_netlist::{Builder, Signal, Word};

/// What is asked of a queue. Its user sees to it that it is never overfilled.
pub struct FifoPlan<'a> {
    pub name: &'a str,
    /// The most words that it holds at once.
    pub capacity: usize,
    /// The fewest steps from a word's push to its first use.
    pub wait: usize,
    /// High on the clocks that count as steps.
    pub step: Signal,
}

/// All its signals are timeless.
pub struct Fifo {
    /// The fields of the oldest word.
    pub head: Vec<Signal>,
    pub has_head: Signal,
    /// Steps from a push into an empty queue until the word is its head.
    pub latency: usize,
    /// In a queue with a RAM, how many words are in that.
    pub stored: Option<Signal>,
}

/// The fewest steps of waiting that allow a RAM of any kind.
pub const RAM_WAIT: usize = 3;

impl Fifo {
    /// A word goes in on each step with `push` high, and the head leaves on each with `pop` high.
    pub fn new(b: &mut Builder, plan: FifoPlan, push: Signal, data: &[(&str, Signal)], pop: Signal) -> Self {
        b.check_together(&[push].into_iter().chain(data.iter().map(|field| field.1)).collect::<Vec<_>>());
        let kind = if plan.name.starts_with("delay") { "delay_line" } else { "queue" };
        let purpose = format!(
            "A queue of up to {} words. One goes in with each push. The oldest stands on the outputs, until a pop.",
            plan.capacity
        );
        b.block([plan.name, kind], purpose, |b| {
            let push = b.port(push.timeless(), "push");
            let take = |&(name, field): &(_, Signal)| (name, b.port(field.timeless(), &format!("in_{name}")));
            let data: Vec<_> = data.iter().map(take).collect();
            let pop = b.port(pop.timeless(), "pop");
            // A word moves down a row of registers one step at a time, so that needs a wait as long as the row.
            let fifo = match plan.capacity <= b.technology.longest_register_queue.min(plan.wait) {
                true => in_registers(b, &plan, push, &data, pop),
                false => in_ram(b, &plan, push, &data, pop),
            };
            if fifo.latency > plan.wait {
                b.slip(fifo.head[0], "is needed before it can have passed its queue");
            }
            b.port(fifo.has_head, "has_out");
            fifo.head
                .iter()
                .zip(&data)
                .for_each(|(&field, (name, _))| _ = b.port(field, &format!("out_{name}")));
            fifo.stored.map(|stored| b.port(stored, "level"));
            fifo
        })
    }

    /// The latency of a queue that has a RAM.
    pub fn ram_latency(b: &Builder, capacity: usize, data: &[(&str, Signal)]) -> usize {
        2 + usize::from(b.ram_is_slow(ram_depth(capacity), data))
    }
}

fn ram_depth(capacity: usize) -> usize {
    capacity.next_power_of_two().max(4)
}

/// A row of places in which each word moves up as soon as the next is free.
struct Row {
    /// For each place, whether it can take a word on this step.
    is_free: Vec<Signal>,
    last_is_full: Signal,
}

impl Row {
    /// `offered` is high while there is a word for the first place.
    fn new(b: &mut Builder, plan: &FifoPlan, places: usize, offered: Signal, pop: Signal) -> Self {
        let is_full: Vec<_> = (0..places).map(|_| b.placeholder(Word::BIT)).collect();
        let mut is_free = vec![pop; places + 1];
        for place in (0..places).rev() {
            let is_empty = b.not(is_full[place]);
            let free = b.or(is_free[place + 1], is_empty);
            is_free[place] = b.name(free, &format!("place{place}_is_free"));
        }
        for place in 0..places {
            let arrives = if place == 0 { offered } else { is_full[place - 1] };
            let stays = b.not(is_free[place]);
            let next = b.or(stays, arrives);
            let full = b.flip_flop(next, Some(plan.step), Some(0), &format!("place{place}_is_full"));
            b.connect(is_full[place], full);
        }
        Self { is_free, last_is_full: is_full[places - 1] }
    }
}

fn load(
    b: &mut Builder,
    plan: &FifoPlan,
    loads: Signal,
    word: &[Signal],
    names: &[(&str, Signal)],
    place: usize,
) -> Vec<Signal> {
    let enable = b.and(loads, plan.step);
    let field = |(&field, (name, _)): (&Signal, &(&str, Signal))| {
        b.flip_flop(field, Some(enable), None, &format!("place{place}_{name}"))
    };
    word.iter().zip(names).map(field).collect()
}

fn in_registers(
    b: &mut Builder,
    plan: &FifoPlan,
    push: Signal,
    data: &[(&str, Signal)],
    pop: Signal,
) -> Fifo {
    let row = Row::new(b, plan, plan.capacity, push, pop);
    let mut head: Vec<_> = data.iter().map(|field| field.1).collect();
    for place in 0..plan.capacity {
        head = load(b, plan, if place == 0 { push } else { row.is_free[place] }, &head, data, place);
    }
    Fifo { head, has_head: row.last_is_full, latency: plan.capacity, stored: None }
}

/// The RAM's read register is the first place of a row. A slow RAM has a second place behind it.
fn in_ram(b: &mut Builder, plan: &FifoPlan, mut push: Signal, data: &[(&str, Signal)], pop: Signal) -> Fifo {
    let (depth, places) = (ram_depth(plan.capacity), Fifo::ram_latency(b, plan.capacity, data) - 1);
    let word = Word::index(depth);
    // A primitive has that second place inside it, far from the logic. So where there is time, a register on either side
    // covers the way there and back.
    let is_remote = b.technology.primitives && places == 2 && plan.wait >= RAM_WAIT + 2;
    let (places, mut data) = (places + usize::from(is_remote), data.to_vec());
    if is_remote {
        push = b.flip_flop(push, Some(plan.step), Some(0), "was_pushed");
        for (field, value) in &mut data {
            *value = b.flip_flop(*value, Some(plan.step), None, &format!("pushed_{field}"));
        }
    }

    let has_word = b.placeholder(Word::BIT);
    let row = Row::new(b, plan, places, has_word, pop);
    let fetches = b.and(has_word, row.is_free[0]);
    let fetches = b.name(fetches, "fetches");
    let [reads, writes] = [(fetches, "reads"), (push, "writes")].map(|(moves, what)| {
        let enable = b.and(moves, plan.step);
        b.name(enable, what)
    });
    let write = b.state("write_address", word, Some(writes), Some(0), |b, address| b.offset(address, 1));
    // With the next address in a register too, no adder stands before the comparison.
    let next = b.state("next_address", word, Some(reads), Some(1), |b, address| b.offset(address, 1));
    let read = b.flip_flop(next, Some(reads), Some(0), "read_address");
    let is_filled = b.state("has_word", Word::BIT, Some(plan.step), Some(0), |b, has_word| {
        let is_last_word = b.equal(next, write);
        let empties = b.and(fetches, is_last_word);
        let empties = b.name(empties, "empties");
        let stays = b.and_not(has_word, empties);
        b.or(push, stays)
    });
    b.connect(has_word, is_filled);

    let mut head = b.ram("ram", depth, [read, reads], [write, writes], &data, false);
    for place in 1..places {
        head = load(b, plan, row.is_free[place], &head, &data, place);
    }
    Fifo {
        head,
        has_head: row.last_is_full,
        latency: 1 + places + usize::from(is_remote),
        stored: Some(b.sub_in(write, read, word)),
    }
}
