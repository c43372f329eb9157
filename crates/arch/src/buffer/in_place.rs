//! One frame of memory, for an order that undoes itself: each frame is written where the one before is being read.
//!
//! Where opposite bins come or go together, there are two *sides* of banks, and opposite beats lie on different ones.
//! A beat's side is its lowest bit XOR its highest: mirroring flips the first and never the second. In a frame that
//! lies reversed, the side and the lowest bit of the bank change places.

use fftsmith_netlist::{Builder, Signal};

use super::exchange::{Exchange, Turn};
use super::pairs::PairPlace;
use super::{BufferWords, Cursor, Order, Placement, Read};
use crate::arithmetic::{choose, delay_to, time_of};
use crate::blocks::memory::{MemoryPort, crossbar};

pub(super) struct InPlace {
    exchange: Exchange,
    /// How the first frame lies, the second and so on, until that repeats.
    turns: Vec<Turn>,
    /// Those that alternate. Each has a frame's worth of rows.
    channels: usize,
    takes_pairs: bool,
    gives_pairs: bool,
}

/// Where a beat lies, and perhaps its opposite.
struct Located {
    /// The key to the banks, for each of the two.
    keys: Vec<Signal>,
    sides: Option<Sides>,
    /// For each bank. They are registered, and so ready a step after the rest.
    rows: Vec<Signal>,
}

#[derive(Clone, Copy)]
struct Sides {
    own: Signal,
    lies_reversed: Signal,
}

impl Sides {
    /// Exchanges the side with the lowest bit of the bank, if the frame lies reversed.
    fn turn(self, b: &mut Builder, banks: BufferWords) -> BufferWords {
        let half = banks.len() / 2;
        let other = |bank: usize| if half == 1 || bank % 2 == bank / half { bank } else { bank ^ 1 ^ half };
        (0..banks.len())
            .map(|bank| choose(b, self.lies_reversed, &banks[other(bank)], &banks[bank]))
            .collect()
    }

    /// Exchanges the two halves, if the beat's own side is the second.
    fn cross(self, b: &mut Builder, ports: BufferWords) -> BufferWords {
        let half = ports.len() / 2;
        (0..ports.len()).map(|port| choose(b, self.own, &ports[port ^ half], &ports[port])).collect()
    }

    /// From the ports of a beat and then of its opposite, to the banks. A beat that is alone goes to both sides.
    fn spread(self, b: &mut Builder, beats: Vec<BufferWords>) -> BufferWords {
        let crossed = self.cross(b, [&beats[0][..], &beats[beats.len() - 1]].concat());
        self.turn(b, crossed)
    }
}

impl InPlace {
    pub fn new(order: &Order) -> Self {
        let (first, step) = (Turn::default(), Turn::of(order.permutation));
        let turns =
            std::iter::successors(Some(first), |&turn| Some(step.then(turn)).filter(|&next| next != first));
        let (takes_pairs, gives_pairs) = (order.takes_pairs, order.gives_pairs);
        Self {
            exchange: Exchange::new(order),
            turns: turns.collect(),
            channels: order.read.turns,
            takes_pairs,
            gives_pairs,
        }
    }

    fn has_sides(&self) -> bool {
        self.takes_pairs || self.gives_pairs
    }

    /// Locates a beat and perhaps its opposite, in the frame that comes `ahead` frames after the one at `time`.
    fn locate(&self, b: &mut Builder, beats: &[Signal], time: i64, ahead: usize, name: &str) -> Located {
        let (exchange, frames) = (self.exchange, self.turns.len());
        let frame = b.frame_count(time, frames, &format!("{name}_frame"));
        let turn = |frame: usize| self.turns[(frame + ahead) % frames];
        let row_bit = exchange.bank_bits + u32::from(self.has_sides());
        let (mut keys, mut rows) = (Vec::new(), Vec::new());
        for (&beat, role) in beats.iter().zip(["", "opposite_"]) {
            let key = self.key(b, beat, frame, &turn);
            keys.push(b.name(key, &format!("{name}_{role}key")));
            let row = |bank: usize| {
                let lane = exchange.lane(b, key, bank);
                let address =
                    b.select_with(frame, frames, |b, frame| exchange.address(b, turn(frame), beat, lane));
                vec![b.bits(address, row_bit, exchange.bank_bits + exchange.beat_bits - row_bit)]
            };
            rows.push((0..exchange.banks()).map(row).collect::<BufferWords>());
        }
        let sides = self.has_sides().then(|| {
            let ends = [0, exchange.beat_bits - 1].map(|bit| b.bit(beats[0], bit));
            let own = b.parity(&ends);
            let lies_reversed =
                b.select_constant(frame, (0..frames).map(|frame| turn(frame).reversed.into()));
            Sides { own: b.name(own, &format!("{name}_side")), lies_reversed }
        });
        let rows = match sides {
            Some(sides) => sides.spread(b, rows),
            None => rows.remove(0),
        };
        let channel = (self.channels > 1).then(|| b.count(time, 1, self.channels));
        let register = |(bank, row): (usize, &Vec<Signal>)| {
            let row = channel.map_or(row[0], |channel| b.concat(&[row[0], channel]));
            b.register(row, &format!("{name}_row{bank}"))
        };
        Located { keys, sides, rows: rows.iter().enumerate().map(register).collect() }
    }

    fn key(&self, b: &mut Builder, beat: Signal, frame: Signal, turn: &dyn Fn(usize) -> Turn) -> Signal {
        let exchange = self.exchange;
        let key = exchange.key(b, Turn::default(), beat);
        if self.has_sides() && exchange.bank_bits > 0 {
            // The side has taken the beat's highest bit, so the key takes the next that is free.
            let mut bits = b.split(key);
            bits[0] = b.bit(beat, exchange.beat_bits - 1 - exchange.bank_bits);
            return b.concat(&bits);
        }
        let first = b.constant(0);
        let flips = b.select_with(frame, self.turns.len(), |b, frame| exchange.key(b, turn(frame), first));
        b.xor(key, flips)
    }

    fn switch(
        &self,
        b: &mut Builder,
        keys: &[Signal],
        beats: &[BufferWords],
        names: &[String],
        name: &str,
    ) -> Vec<BufferWords> {
        let roles = keys.iter().zip(beats).zip(["", "opposite_"]);
        roles
            .map(|((&key, ports), role)| crossbar(b, key, ports.clone(), names, &format!("{role}{name}")))
            .collect()
    }
}

impl Placement for InPlace {
    fn depth(&self) -> usize {
        self.channels << self.exchange.beat_bits >> u32::from(self.has_sides())
    }

    fn scatter(&self, b: &mut Builder, mut lanes: BufferWords, names: &[String]) -> Vec<MemoryPort> {
        b.note("Each frame is written where the one before is being read, so the layout changes from frame to frame.");
        let early = time_of(&lanes) - 1;
        let place = self.takes_pairs.then(|| PairPlace::at(b, early, "write"));
        let mut beats = Vec::new();
        if self.takes_pairs {
            // The opposite beat has the opposites in the opposite lanes.
            let opposites: BufferWords = lanes.drain(lanes.len() / 2..).rev().collect();
            beats.push(self.exchange.group(&opposites));
        }
        beats.insert(0, self.exchange.group(&lanes));
        let numbers = match &place {
            Some(place) => vec![place.beat, place.opposite],
            None => vec![b.count(early, self.channels, b.beats() / self.channels)],
        };
        let Located { keys, sides, rows } = self.locate(b, &numbers, early, 0, "write");
        let mut beats = self.switch(b, &keys, &beats, names, "into_bank");
        let time = time_of(&beats[0]);
        let (valid, rows) = (b.valid(time), delay_to(b, &rows, time));
        let (data, enables) = match sides {
            None => (beats.remove(0), vec![vec![valid]; rows.len()]),
            Some(sides) => {
                let enables = match place {
                    Some(place) => [b.and_not(valid, place.is_earlier), b.and(valid, place.is_later)],
                    None => [valid, b.constant(0)],
                };
                let enables = enables.map(|enable| vec![vec![enable]; self.exchange.banks()]);
                (sides.spread(b, beats), sides.spread(b, enables.into()))
            }
        };
        let ports = rows.into_iter().zip(enables).zip(data);
        ports.map(|((row, enable), data)| MemoryPort { row, enable: enable[0], data }).collect()
    }

    fn gather(&self, b: &mut Builder, cursor: &Cursor, names: &[String], read: Read) -> BufferWords {
        let time = b.origin() + i64::from(self.gives_pairs);
        let place = self.gives_pairs.then(|| PairPlace::at(b, time, "read"));
        let numbers = match &place {
            Some(place) => vec![place.beat, place.opposite],
            None => vec![cursor.beat(b, self.channels)],
        };
        let Located { keys, sides, rows } = self.locate(b, &numbers, time, 1, "read");
        let rows: Vec<_> = rows.iter().map(|&row| b.at(row, time + 1)).collect();
        let is_needed = sides.map_or(Vec::new(), |sides| {
            let needs = [b.constant(1), place.map_or(b.constant(0), |place| place.is_earlier)];
            let needs =
                sides.spread(b, needs.map(|needs| vec![vec![needs]; self.exchange.banks()]).into()).concat();
            needs
                .iter()
                .enumerate()
                .map(|(bank, &needs)| b.register(needs, &format!("needs_bank{bank}")))
                .collect()
        });
        let mut ports = read(b, &rows, &is_needed);
        if let Some(sides) = sides {
            let turned = sides.turn(b, ports);
            ports = sides.cross(b, turned);
        }
        let beats: Vec<BufferWords> = ports.chunks(self.exchange.banks()).map(Vec::from).collect();
        let mut beats = self.switch(b, &keys, &beats, names, "from_bank");
        if self.takes_pairs && self.exchange.banks() == 1 {
            let words = beats[0][0].iter().zip(names);
            beats[0][0] = words.map(|(&word, name)| b.register(word, &format!("from_bank_{name}"))).collect();
        }
        let mut lanes = self.exchange.ungroup(&beats[0]);
        lanes.extend(
            beats.get(1).into_iter().flat_map(|opposites| self.exchange.ungroup(opposites).into_iter().rev()),
        );
        lanes
    }
}
