//! Building the valid bits and beat counters that logic has asked for, sharing what can be shared.

use std::collections::{BTreeMap, HashMap};

use super::timeline::{End, Request, Sizes, Track};
use super::{Builder, Signal};
use crate::Word;

/// Up to this many steps, delaying an earlier counter's bits is cheaper than another counter.
const LONGEST_COUNT_DELAY: i64 = 2;

/// The control of one segment, as far as it is built.
struct Control {
    track: Track,
    valid: BTreeMap<i64, Signal>,
    /// By time, divisor and modulus.
    counters: HashMap<(i64, usize, usize), Signal>,
}

/// The span of a count whose bits are those of a binary counter.
fn binary_span(request: &Request) -> Option<usize> {
    request.digit.map(|(divisor, modulus)| divisor * modulus).filter(|span| span.is_power_of_two())
}

impl Builder {
    pub(super) fn place_control(&mut self, is_live: &[bool]) {
        let mut requests = std::mem::take(&mut self.requests);
        // A valid bit that nothing reads still says which module that stretch of its row belongs in.
        requests.retain(|request| request.digit.is_none() || is_live[request.placeholder.node]);
        requests.sort_by_key(|request| (request.segment, request.time));
        let step = self.step;
        for requests in requests.chunk_by(|a, b| a.segment == b.segment) {
            self.segment = requests[0].segment;
            let track = self.track().clone();
            self.step = track.step;
            let valid = BTreeMap::from([(track.origin, track.valid)]);
            Control { track, valid, counters: HashMap::new() }.place(self, requests);
        }
        self.step = step;
    }
}

impl Control {
    /// The requests are in the order of their times.
    fn place(mut self, b: &mut Builder, requests: &[Request]) {
        // One binary counter serves the requests of a few neighbouring times, and is as wide as the widest needs.
        let mut spans = BTreeMap::<i64, usize>::new();
        for (time, span) in requests.iter().filter_map(|request| Some((request.time, binary_span(request)?)))
        {
            let near = spans
                .last_key_value()
                .map(|(&last, _)| last)
                .filter(|last| time - last <= LONGEST_COUNT_DELAY);
            let widest = spans.entry(near.unwrap_or(time)).or_insert(1);
            *widest = span.max(*widest);
        }
        // A valid bit belongs to the first module that needs it or a later one, so that the row never doubles back.
        let mut owners: Vec<_> = requests.iter().map(|request| request.module).collect();
        (1..owners.len()).rev().for_each(|later| owners[later - 1] = owners[later - 1].min(owners[later]));
        let mut digits = HashMap::new();
        for (request, owner) in requests.iter().zip(owners) {
            b.module = owner;
            let (time, valid) = (request.time, self.valid_at(b, request.time));
            b.module = request.module;
            let signal = match (request.digit, binary_span(request)) {
                (None, _) => valid,
                (Some((divisor, modulus)), None) => self.counter(b, time, divisor, modulus),
                (Some((divisor, modulus)), Some(_)) => {
                    let (&counted, &span) = spans.range(..=time).next_back().expect("each has its counter");
                    let counter = self.counter(b, counted, 1, self.widened(span));
                    let (low, count) = (divisor.ilog2(), modulus.ilog2());
                    let mut bits = b.bits(counter, low, count);
                    if time > counted {
                        let place = if count == 1 {
                            format!("bit{low}")
                        } else {
                            format!("bits{}to{low}", low + count - 1)
                        };
                        let name = format!("{}_{place}", self.name("beat", counted));
                        bits =
                            *digits.entry((counted, divisor, modulus)).or_insert_with(|| b.name(bits, &name));
                    }
                    let bits = b.at(bits, counted);
                    b.delay_to(bits, time)
                }
            };
            b.connect(request.placeholder, signal);
        }
    }

    fn name(&self, what: &str, time: i64) -> String {
        match self.track.name.as_str() {
            "" => format!("{what}_t{time}"),
            segment if time == self.track.origin => format!("{segment}_{what}"),
            segment => format!("{segment}_{what}_d{}", time - self.track.origin),
        }
    }

    fn valid_at(&mut self, b: &mut Builder, time: i64) -> Signal {
        let (&known, &valid) = self.valid.last_key_value().expect("there is the origin");
        (known + 1..=time).fold(valid, |valid, time| {
            let later = b.flip_flop(valid, Some(b.step), Some(0), &self.name("valid", time));
            *self.valid.entry(time).or_insert(later)
        })
    }

    /// Whether a count over this many beats starts again with each frame by itself.
    fn fits_every_frame(&self, span: usize) -> bool {
        self.track.sizes.map_or(self.track.beats, |sizes| sizes.shortest).is_multiple_of(span)
    }

    /// A counter that has to find the end of a frame by its own count must span the longest.
    fn widened(&self, span: usize) -> usize {
        let counts_to_the_end = matches!(self.track.sizes, Some(Sizes { end: End::Counted { .. }, .. }));
        if counts_to_the_end && !self.fits_every_frame(span) { self.track.beats } else { span }
    }

    /// `beat / divisor % modulus`, in a register of its own.
    fn counter(&mut self, b: &mut Builder, time: i64, divisor: usize, modulus: usize) -> Signal {
        if modulus == 1 {
            return b.constant(0);
        }
        if let Some(&known) = self.counters.get(&(time, divisor, modulus)) {
            return known;
        }
        let beat = self.name("beat", time);
        let name = match (divisor, modulus.is_power_of_two()) {
            (1, true) => beat,
            (1, false) => format!("{beat}_mod{modulus}"),
            _ => format!("{beat}_by{divisor}_mod{modulus}"),
        };
        let fine = self.counter(b, time, 1, divisor);
        let enable = b.on(self.valid[&time]);
        let counter = b.state(&name, Word::index(modulus), Some(enable), Some(0), |b, count| {
            let (carries, next) = (b.is(fine, divisor as i128 - 1), b.next_count(count, modulus));
            let next = b.choose(carries, next, count);
            if self.fits_every_frame(divisor * modulus) {
                return next;
            }
            let is_last = self.is_last(b, time, count);
            let goes_on = b.not(is_last);
            b.mask(goes_on, next)
        });
        self.counters.insert((time, divisor, modulus), counter);
        counter
    }

    /// `count` is that of the counter that asks.
    fn is_last(&mut self, b: &mut Builder, time: i64, count: Signal) -> Signal {
        match self.track.sizes.map(|sizes| sizes.end) {
            Some(End::Flagged(is_last)) => b.delay_to(is_last, time).timeless(),
            Some(End::Counted { last, known }) => {
                let is_reached = b.equal(count, last);
                b.and(known, is_reached)
            }
            None => {
                let beat = self.counter(b, time, 1, self.track.beats);
                b.is(beat, self.track.beats as i128 - 1)
            }
        }
    }
}
