//! Building the valid bits and beat counters that logic has asked for, sharing what can be shared.

use std::collections::{BTreeMap, HashMap};

use super::names::bit_range;
use super::timeline::{End, Request, Sizes, Track};
use super::{Builder, Segment, Signal};
use crate::{Cell, Direction, ModuleId, Word};

/// Up to this many steps, delaying an earlier counter's bits is cheaper than another counter.
const LONGEST_COUNT_DELAY: i64 = 2;

/// Control runs ahead of its data by no more than this. A valid bit from further back has nothing to do with that.
const EARLIEST_VALID_PORT: i64 = 8;

/// The control of one segment, as far as it is built.
struct SegmentControl {
    segment: Segment,
    track: Track,
    /// For each stage: what its names for this segment start with, and the time that they count from.
    stems: HashMap<ModuleId, (String, i64)>,
    valid: BTreeMap<i64, Signal>,
    /// These two are by time, divisor and modulus. A role is the name that a count was given where it was asked for.
    roles: HashMap<(i64, usize, usize), String>,
    counters: HashMap<(i64, usize, usize), Signal>,
}

/// The span of a count whose bits are those of a binary counter.
fn binary_span(request: &Request) -> Option<usize> {
    request.digit.map(|(divisor, modulus)| divisor * modulus).filter(|span| span.is_power_of_two())
}

/// What tells `count / divisor % modulus` from the count.
pub(super) fn digit_suffix(divisor: usize, modulus: usize) -> String {
    match divisor {
        _ if (divisor * modulus).is_power_of_two() => {
            format!("_{}", bit_range(divisor.ilog2(), modulus.ilog2()))
        }
        1 => format!("_mod{modulus}"),
        _ => format!("_div{divisor}_mod{modulus}"),
    }
}

/// The name of a signal's copy that is so many steps later.
fn timed_name(name: &str, later: i64) -> String {
    match later {
        0 => name.into(),
        1.. => format!("{name}_d{later}"),
        _ => format!("{name}_early{}", -later),
    }
}

impl Builder {
    pub(super) fn place_control(&mut self, is_live: &[bool]) {
        let mut requests = std::mem::take(&mut self.requests);
        // A valid bit that nothing reads still says which module that stretch of its row belongs in.
        requests.retain(|request| request.digit.is_none() || is_live[request.placeholder.node]);
        requests.sort_by_key(|request| (request.segment, request.time));
        let (step, mut main_segments) = (self.step, HashMap::new());
        for requests in requests.chunk_by(|a, b| a.segment == b.segment) {
            self.segment = requests[0].segment;
            let track = self.track().clone();
            self.step = track.step;
            let valid = BTreeMap::from([(track.origin, track.valid)]);
            let mut stems = HashMap::new();
            for request in requests {
                // The first segment that comes into a stage is its main one.
                let is_main = request.module != track.stage
                    && *main_segments.entry(request.module).or_insert(request.segment) == request.segment;
                let side = if request.module == track.stage { "" } else { "in_" };
                let stem = if is_main || track.name.is_empty() {
                    String::new()
                } else {
                    format!("{side}{}_", track.name)
                };
                stems.entry(request.module).or_insert_with(|| {
                    let mut ports = self.valid_ports.iter();
                    let entry =
                        ports.find(|port| (port.module, port.segment) == (request.module, request.segment));
                    let first = entry.map_or(request.time, |port| port.time);
                    (stem, if request.module == track.stage { track.origin } else { first })
                });
            }
            let role = |request: &Request| {
                let (divisor, modulus) = request.digit.filter(|digit| digit.1 > 2)?;
                Some((
                    (request.time, divisor, modulus),
                    self.nodes[request.placeholder.node].cell.name.clone()?,
                ))
            };
            let roles = requests.iter().filter_map(role).collect();
            SegmentControl { segment: self.segment, track, stems, valid, roles, counters: HashMap::new() }
                .place(self, requests);
        }
        self.step = step;
    }
}

impl SegmentControl {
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
            let Cell { module: asker, ref name, .. } = b.nodes[request.placeholder.node].cell;
            // A block that asked has its own word for it.
            let mut needs_port = asker != request.module && name.is_none();
            let signal = match (request.digit, binary_span(request)) {
                (None, _) => valid,
                (Some((divisor, modulus)), None) => self.counter(b, time, [divisor, modulus]),
                (Some((divisor, modulus)), Some(_)) => {
                    let (&counted, &span) = spans.range(..=time).next_back().expect("each has its counter");
                    let counter = self.counter(b, counted, [1, self.widened(span)]);
                    // It takes the whole counter, rather than a port for each of its bits.
                    if needs_port && time == counted {
                        (b.module, needs_port) = (asker, false);
                        b.name_port(asker, counter.node, "count".into());
                    }
                    let mut bits = b.bits(counter, divisor.ilog2(), modulus.ilog2());
                    if time > counted {
                        bits = *digits.entry((request.module, counted, divisor, modulus)).or_insert(bits);
                    }
                    let bits = b.at(bits, counted);
                    b.delay_to(bits, time)
                }
            };
            b.connect(request.placeholder, signal);
            if needs_port {
                let name = match request.digit {
                    None => "valid".into(),
                    Some((1, modulus)) if modulus == self.track.beats => "count".into(),
                    Some((divisor, modulus)) => format!("count{}", digit_suffix(divisor, modulus)),
                };
                b.name_port(asker, request.placeholder.node, name);
            }
        }
        self.name_valid_ports(b);
    }

    fn name_valid_ports(&self, b: &mut Builder) {
        let ports = std::mem::take(&mut b.valid_ports);
        for port in ports.iter().filter(|port| port.segment == self.segment) {
            for (time, valid) in self.valid.range(port.time - EARLIEST_VALID_PORT..=port.time).rev() {
                let is_own = b.nodes[b.resolve(valid.node)].cell.module == port.module;
                if is_own == (port.direction == Direction::Output) {
                    b.name_port(port.module, valid.node, timed_name(&port.name, time - port.time));
                }
            }
        }
        b.valid_ports = ports;
    }

    /// A name in the present stage.
    fn name(&self, b: &Builder, what: &str, time: i64) -> String {
        let (stem, first) = self.stems.get(&b.module).map_or(("", time), |(stem, first)| (stem, *first));
        timed_name(&format!("{stem}{what}"), time - first)
    }

    fn valid_at(&mut self, b: &mut Builder, time: i64) -> Signal {
        let (&known, &valid) = self.valid.last_key_value().expect("there is the origin");
        (known + 1..=time).fold(valid, |valid, time| {
            let later = b.flip_flop(valid, Some(b.step), Some(0), &self.name(b, "valid", time));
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
    fn counter(&mut self, b: &mut Builder, time: i64, [divisor, modulus]: [usize; 2]) -> Signal {
        if modulus == 1 {
            return b.constant(0);
        }
        let is_plain = divisor == 1 && (modulus.is_power_of_two() || modulus == self.track.beats);
        let has_rival =
            || self.counters.keys().any(|&(at, by, other)| (at, by) == (time, 1) && other != modulus);
        let what = match self.roles.get(&(time, divisor, modulus)) {
            Some(role) => role.clone(),
            None if is_plain
                && (modulus == self.track.beats || self.track.beats.is_power_of_two() && !has_rival()) =>
            {
                "beat".into()
            }
            None => format!("beat{}", digit_suffix(divisor, modulus)),
        };
        let name = self.name(b, &what, time);
        if let Some(&known) = self.counters.get(&(time, divisor, modulus)) {
            if b.nodes[known.node].cell.module != b.module {
                b.port(known, &format!("in_{name}"));
            }
            return known;
        }
        let fine = self.counter(b, time, [1, divisor]);
        let enable = b.on(self.valid[&time]);
        let counter = b.state(&name, Word::index(modulus), Some(enable), Some(0), |b, count| {
            let (carries, next) = (b.is_at_last(fine, divisor), b.next_count(count, modulus));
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
                let beat = self.counter(b, time, [1, self.track.beats]);
                b.is_last_count(beat, self.segment)
            }
        }
    }
}
