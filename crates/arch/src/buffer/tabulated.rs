//! A ring whose addresses come from tables, for sizes with factors 3 and 5. Their orders do not undo themselves.

use fftsmith_netlist::{Builder, Signal, Word};

use super::{BufferWords, Cursor, Order, Placement, Read, ring};
use crate::arithmetic::{select, time_of};
use crate::blocks::memory::MemoryPort;

/// An address takes this many steps to look up, add and wrap, at most.
pub(super) const ADDRESS_STEPS: i64 = 4;

pub(super) struct Tabulated {
    depth: usize,
    /// The tables repeat after this many beats are written.
    period: usize,
    /// For each bank and each beat that is written, the lane that it takes.
    lanes: Vec<Vec<i128>>,
    /// For each beat that is read: each lane's bank, and each bank's row, counted from the period's first.
    banks: Vec<Vec<i128>>,
    rows: Vec<Vec<i128>>,
}

impl Tabulated {
    /// Where a prefix is set at run time, addresses cannot be looked up ahead.
    pub fn new(order: &Order, lag: usize, has_own_prefix: bool) -> Self {
        let depth = order.farthest(lag) + if has_own_prefix { ADDRESS_STEPS as usize } else { 1 };
        let (count, prefix) = (order.read.lanes, order.read_beats() - order.beats());
        let period = match order.permutation.moves_nothing() && !has_own_prefix {
            true => order.written.period().max(order.read.period()),
            false => order.beats(),
        };
        let mut words = Vec::new();
        for beat in 0..period {
            words.extend((0..count).map(|lane| [order.source(prefix + beat, lane), (beat, lane)]));
        }
        let table = || vec![vec![0; period]; count];
        let (mut lanes, mut banks, mut rows) = (table(), table(), table());
        for (bank, words) in deal(words, count).into_iter().enumerate() {
            for [(written, from), (read, to)] in words {
                lanes[bank][written] = from as i128;
                banks[to][read] = bank as i128;
                rows[bank][read] = (written % depth) as i128;
            }
        }
        for column in banks.iter_mut().chain(&mut rows) {
            *column = [&column[period - prefix..], column].concat();
        }
        Self { depth, period, lanes, banks, rows }
    }

    /// The first row of the period that is being read. `ends` is high beside its last beat.
    fn first_row(&self, b: &mut Builder, ends: Signal) -> Signal {
        let (forth, enable) = (self.period % self.depth, b.on(ends));
        let row = b.state("first_row", Word::index(self.depth), Some(enable), Some(0), |b, row| {
            let back = (self.depth - forth) as i128;
            let (room, further, wrapped) =
                (b.constant(back), b.offset(row, forth as i128), b.offset(row, -back));
            let has_room = b.less(row, room);
            b.choose(has_room, further, wrapped)
        });
        b.at(row, b.origin())
    }
}

/// The beat and the lane of a word as it is written, and as it is read.
type Journey = [(usize, usize); 2];

/// Deals words out to banks, so that no beat has two in the same one, written or read.
///
/// The words of each beat are put in pairs. Going from a word to its partner, in a written and a read beat by turns,
/// leads round a ring of even length. Every other word of each ring goes to one half of the banks.
fn deal(words: Vec<Journey>, banks: usize) -> Vec<Vec<Journey>> {
    if banks == 1 {
        return vec![words];
    }
    let partners = [0, 1].map(|side| {
        let mut by_beat: Vec<_> = (0..words.len()).collect();
        by_beat.sort_by_key(|&word| words[word][side]);
        let mut partners = vec![0; words.len()];
        by_beat.chunks(2).for_each(|pair| (partners[pair[0]], partners[pair[1]]) = (pair[1], pair[0]));
        partners
    });
    let (mut halves, mut is_dealt) = ([Vec::new(), Vec::new()], vec![false; words.len()]);
    for first in 0..words.len() {
        let (mut word, mut half) = (first, 0);
        while !std::mem::replace(&mut is_dealt[word], true) {
            halves[half].push(words[word]);
            (word, half) = (partners[half][word], 1 - half);
        }
    }
    halves.into_iter().flat_map(|half| deal(half, banks / 2)).collect()
}

fn look_up(
    b: &mut Builder,
    name: &str,
    entry: Signal,
    column_name: &str,
    columns: &[Vec<i128>],
) -> Vec<Signal> {
    let names: Vec<_> = (0..columns.len()).map(|column| format!("{column_name}{column}")).collect();
    b.lookup(name, entry, names.iter().map(String::as_str).zip(columns.iter().cloned()).collect())
}

/// Output `i` is the input that `choices[i]` counts to.
fn route(
    b: &mut Builder,
    choices: &[Signal],
    inputs: BufferWords,
    names: &[String],
    name: &str,
) -> BufferWords {
    if inputs.len() == 1 {
        return inputs;
    }
    let output = |(place, &choice): (usize, &Signal)| {
        let chosen = select(b, choice, &inputs.iter().collect::<Vec<_>>());
        chosen
            .into_iter()
            .zip(names)
            .map(|(word, field)| b.register(word, &format!("{name}{place}_{field}")))
            .collect()
    };
    choices.iter().enumerate().map(output).collect()
}

impl Placement for Tabulated {
    fn depth(&self) -> usize {
        self.depth
    }

    fn scatter(&self, b: &mut Builder, lanes: BufferWords, names: &[String]) -> Vec<MemoryPort> {
        let choices = b.just_in_time(time_of(&lanes), |b| {
            let beat = b.count(b.origin(), 1, self.period);
            look_up(b, "written", beat, "lane_for_bank", &self.lanes)
        });
        let banks = route(b, &choices, lanes, names, "into_bank");
        ring::ports(b, banks, self.depth)
    }

    fn gather(&self, b: &mut Builder, cursor: &Cursor, names: &[String], read: Read) -> BufferWords {
        let (entries, word, time) = (self.rows[0].len(), Word::index(self.depth), b.origin() + 1);
        let entry = |b: &mut Builder| cursor.varying.unwrap_or_else(|| b.count(b.origin(), 1, entries));
        b.note("Each row is some way on from the first of its frame, round the ring.");
        let rows = b.just_in_time(time, |b| {
            let entry = entry(b);
            let ends = match cursor.varying {
                Some(_) => b.frame_ends(b.origin()),
                None => b.is_at(entry, "last_entry", entries as i128 - 1),
            };
            let first = self.first_row(b, ends);
            let within = look_up(b, "in_frame", entry, "row", &self.rows);
            let row = |(bank, within): (usize, Signal)| {
                let onward = b.add(first, within);
                let onward = b.register(onward, &format!("onward{bank}"));
                let depth = b.parameter("rows", self.depth as i128);
                let wrapped = b.sub(onward, depth);
                let wrapped = b.name(wrapped, &format!("wrapped{bank}"));
                let is_within = b.bit(wrapped, wrapped.word.bits - 1);
                let [onward, wrapped] = [onward, wrapped].map(|row| b.resize(row, word));
                let row = b.choose(is_within, onward, wrapped);
                b.register(row, &format!("read_row{bank}"))
            };
            within.into_iter().enumerate().map(row).collect()
        });
        let rows: Vec<_> = rows
            .into_iter()
            .map(|row| if cursor.varying.is_some() { row } else { b.delay_to(row, time) })
            .collect();
        let banks = read(b, &rows, &[]);
        let choices = b.just_in_time(time_of(&banks), |b| {
            let entry = entry(b);
            look_up(b, "source", entry, "bank_for_lane", &self.banks)
        });
        route(b, &choices, banks, names, "from_bank")
    }
}
