//! A ring of about two frames, for frames that change size. It is written in order, and read a varying distance behind.

use fftsmith_netlist::{Builder, Signal, Word};

use super::exchange::{Exchange, Turn};
use super::{BufferWords, Cursor, Order, Placement, Read};
use crate::arithmetic::time_of;
use crate::blocks::memory::{MemoryPort, crossbar};

pub(super) struct Ring {
    exchange: Exchange,
    source: Turn,
    sizes: usize,
    depth: usize,
}

impl Ring {
    pub fn new(order: &Order, lag: usize, sizes: usize) -> Self {
        let farthest = order.farthest(lag).max(lag + 1 + order.beats() / 2);
        let (exchange, source) = (Exchange::new(order), Turn::of(order.permutation));
        Self { exchange, source, sizes, depth: (farthest + 2).next_power_of_two() }
    }

    fn key(&self, b: &mut Builder, turn: Turn, beat: Signal, halvings: Signal, name: &str) -> Signal {
        let key = b.select_with(halvings, self.sizes, |b, halvings| {
            self.exchange.halved(halvings).key(b, turn, beat)
        });
        b.name(key, name)
    }
}

/// The write ports of a ring whose banks have these words: all write the next row.
pub(super) fn ports(b: &mut Builder, banks: BufferWords, depth: usize) -> Vec<MemoryPort> {
    let valid = b.valid(time_of(&banks));
    let enable = b.on(valid);
    let row =
        b.state("write_row", Word::index(depth), Some(enable), Some(0), |b, row| b.next_count(row, depth));
    banks.into_iter().map(|data| MemoryPort { row, enable: valid, data }).collect()
}

impl Placement for Ring {
    fn depth(&self) -> usize {
        self.depth
    }

    fn scatter(&self, b: &mut Builder, lanes: BufferWords, names: &[String]) -> Vec<MemoryPort> {
        let early = time_of(&lanes) - 1;
        let (beat, halvings) = (b.count(early, 1, b.beats()), b.halvings(early).expect("sizes vary"));
        let key = self.key(b, Turn::default(), beat, halvings, "write_key");
        let banks = crossbar(b, key, self.exchange.group(&lanes), names, "into_bank");
        ports(b, banks, self.depth)
    }

    fn gather(&self, b: &mut Builder, cursor: &Cursor, names: &[String], read: Read) -> BufferWords {
        let (exchange, word) = (self.exchange, Word::index(self.depth));
        let (beat, halvings) = (cursor.beat(b, 1), cursor.halvings.expect("sizes vary"));
        // A bank's lane takes so long to find that its row needs a second step.
        let is_slow = exchange.banks() > 1;
        let paced = |b: &mut Builder, value: Signal, name: &str| {
            if is_slow { b.register(value, name) } else { b.name(value, name) }
        };
        let length =
            b.select_constant(halvings, (0..self.sizes).map(|halvings| 1 << exchange.beat_bits >> halvings));
        let length = paced(b, length, "frame_length");
        let ends = b.frame_ends(length.time());
        let enable = b.on(ends);
        let start = b.state("frame_row", word, Some(enable), Some(0), |b, start| {
            b.add_in(start, length.timeless(), word)
        });
        let key = self.key(b, self.source, beat, halvings, "read_key");
        let row = |bank: usize| {
            let lane = exchange.lane(b, key, bank);
            let within = b.select_with(halvings, self.sizes, |b, halvings| {
                let address = exchange.halved(halvings).address(b, self.source, beat, lane);
                let row = b.shift_right(address, exchange.bank_bits);
                b.name(row, &format!("row{bank}_if_{}_beats", 1 << exchange.beat_bits >> halvings))
            });
            let within = paced(b, within, &format!("row_in_frame{bank}"));
            let row = b.add_in(start, within, word);
            b.register(row, &format!("read_row{bank}"))
        };
        let rows: Vec<_> = (0..exchange.banks()).map(row).collect();
        let banks = read(b, &rows, &[]);
        exchange.ungroup(&crossbar(b, key, banks, names, "from_bank"))
    }
}
