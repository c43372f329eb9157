//! Two frames of memory, written and read by turns, where other bits of the position become the lanes.
//!
//! The bank of a position is the XOR of its bits, taken in groups as long as a lane's number. Any run of that many
//! bits then meets each bank once, whether it is reversed or not.

use fftsmith_netlist::{Builder, Signal, Word};

use super::exchange::Turn;
use super::{BufferWords, Cursor, Order, Placement, Read};
use crate::arithmetic::{delay_to, time_of};
use crate::blocks::memory::{MemoryPort, crossbar};
use crate::layout::Layout;

pub(super) struct Skewed {
    written: Side,
    read: Side,
    beats: usize,
}

/// The writing or the reading.
struct Side {
    name: &'static str,
    layout: Layout,
    /// From its positions to those that are stored.
    turn: Turn,
    /// By what each lane's bank differs from lane 0's. It only moves the bits of the lane's number about.
    offsets: Vec<usize>,
}

impl Side {
    fn new(name: &'static str, layout: Layout, turn: Turn, stored: impl Fn(usize) -> usize) -> Self {
        let bits = layout.lanes.ilog2();
        let bank = |lane: usize| {
            let position = stored(layout.position(0, lane));
            (0..usize::BITS).step_by(bits as usize).fold(0, |bank, low| bank ^ position >> low) % layout.lanes
        };
        Self { name, layout, turn, offsets: (0..layout.lanes).map(|lane| bank(lane) ^ bank(0)).collect() }
    }

    /// The bank of lane 0 in a beat at `time`, and each bank's row, which is ready a step later.
    fn locate(&self, b: &mut Builder, beat: Signal, time: i64) -> (Signal, Vec<Signal>) {
        let (Layout { lanes, .. }, name) = (self.layout, self.name);
        let (bits, below) = (lanes.ilog2() as usize, self.layout.period().ilog2() as usize);
        let beat = b.split(beat);
        let stored = |b: &mut Builder, lane: &[Signal]| {
            let position = b.concat(&[&beat[..below], lane, &beat[below..]].concat());
            let stored = self.turn.apply(b, position);
            b.split(stored)
        };
        let zeros = vec![b.constant_in(0, Word::BIT); bits];
        let first = stored(b, &zeros);
        let folded = |low: usize| b.parity(&first[low..].iter().copied().step_by(bits).collect::<Vec<_>>());
        let key: Vec<_> = (0..bits).map(folded).collect();

        let frame = b.frame_count(time, 2, &format!("{name}_frame"));
        let row = |bank: usize| {
            let lane_bit = |bit: usize| {
                let place = self.offsets[1 << bit].ilog2() as usize;
                if bank >> place & 1 == 1 { b.not(key[place]) } else { key[place] }
            };
            let lane: Vec<_> = (0..bits).map(lane_bit).collect();
            let row = stored(b, &lane).split_off(bits).into_iter().chain([frame]);
            let row = b.concat(&row.collect::<Vec<_>>());
            b.register(row, &format!("{name}_row{bank}"))
        };
        let rows = (0..lanes).map(row).collect();
        let key = b.concat(&key);
        (b.name(key, &format!("{name}_key")), rows)
    }
}

impl Skewed {
    pub fn new(order: &Order) -> Self {
        let permutation = order.permutation;
        Self {
            written: Side::new("write", order.written, Turn::default(), |position| position),
            read: Side::new("read", order.read, Turn::of(permutation), |position| {
                permutation.source(permutation.prefix + position)
            }),
            beats: order.beats(),
        }
    }
}

impl Placement for Skewed {
    fn depth(&self) -> usize {
        2 * self.beats
    }

    fn scatter(&self, b: &mut Builder, lanes: BufferWords, names: &[String]) -> Vec<MemoryPort> {
        b.note("Frames take the two halves of each bank by turns. A sample's bank is the XOR of its position's digits.");
        let early = time_of(&lanes) - 1;
        let beat = b.count(early, 1, self.beats);
        let (key, rows) = self.written.locate(b, beat, early);
        let mut ports = lanes.clone();
        lanes.into_iter().zip(&self.written.offsets).for_each(|(lane, &offset)| ports[offset] = lane);
        let banks = crossbar(b, key, ports, names, "into_bank");
        let time = time_of(&banks);
        let (enable, rows) = (b.valid(time), delay_to(b, &rows, time));
        rows.into_iter().zip(banks).map(|(row, data)| MemoryPort { row, enable, data }).collect()
    }

    fn gather(&self, b: &mut Builder, cursor: &Cursor, names: &[String], read: Read) -> BufferWords {
        let beat = cursor.beat(b, 1);
        let (key, rows) = self.read.locate(b, beat, b.origin());
        let banks = read(b, &rows, &[]);
        let ports = crossbar(b, key, banks, names, "from_bank");
        self.read.offsets.iter().map(|&offset| ports[offset].clone()).collect()
    }
}
