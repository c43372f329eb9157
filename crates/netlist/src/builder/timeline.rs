//! Where in its frame the pipeline is, at any time.
//!
//! Counted in steps, a frame's beats follow one another without a gap, and any gap may separate two frames. So one
//! marker, which travels beside each frame's first beat, is all the control there is. It restarts a counter wherever
//! one is needed, and crosses a long delay by waiting for that counter.

use std::collections::{BTreeMap, HashMap};

use super::{Builder, Signal};
use crate::{ModuleId, Word};

/// Up to this many steps, a row of flip-flops carries the marker more cheaply than a timer.
const LONGEST_MARKER_CHAIN: i64 = 8;
/// The same where frames come too closely for a timer, and the alternative is a delay line.
const LONGEST_CROWDED_CHAIN: i64 = 32;
/// Up to this many steps, delaying an earlier counter's bits is cheaper than another counter.
const LONGEST_COUNT_DELAY: i64 = 2;

#[derive(Default)]
pub(super) struct Timeline {
    origin: Option<Signal>,
    /// The fewest steps from one frame's start to the next.
    spacing: i64,
    requests: Vec<Request>,
}

struct Request {
    time: i64,
    /// The divisor and modulus of a count, or `None` for the marker itself.
    digit: Option<(usize, usize)>,
    module: ModuleId,
    placeholder: Signal,
}

/// A time at which the marker is needed, with the binary counter that it restarts.
struct Station {
    module: ModuleId,
    counter_bits: u32,
}

impl Builder {
    /// Sets time 0: `marker` is high beside the first beat of each frame.
    pub fn begin_timeline(&mut self, marker: Signal) {
        self.timeline.origin = Some(marker);
    }

    /// The fewest steps from one frame's start to the next. It may be set at any time before finishing.
    pub fn set_frame_spacing(&mut self, spacing: usize) {
        self.timeline.spacing = spacing as i64;
    }

    /// High for one step, beside the first beat of each frame at `time`.
    pub fn marker(&mut self, time: i64) -> Signal {
        self.request(time, None, Word::BIT)
    }

    /// `beat / divisor % modulus` for the frames at `time`, which is at least 1. It runs on between frames.
    pub fn count(&mut self, time: i64, divisor: usize, modulus: usize) -> Signal {
        if modulus == 1 {
            return self.constant(0);
        }
        self.request(time, Some((divisor, modulus)), Word::index(modulus))
    }

    fn request(&mut self, time: i64, digit: Option<(usize, usize)>, word: Word) -> Signal {
        let placeholder = self.placeholder(word);
        self.timeline.requests.push(Request { time, digit, module: self.module, placeholder });
        placeholder.at(time)
    }

    /// High for `steps` steps from the start of each frame at `time`. They may not outlast the frame spacing.
    pub fn window(&mut self, time: i64, steps: usize, name: &str) -> Signal {
        if steps == 1 {
            return self.marker(time);
        }
        let opens = self.marker(time - 1).timeless();
        let closes = self.marker(time - 1 + steps as i64).timeless();
        let open = self.state(name, Word::BIT, Some(self.step), Some(0), |b, open| {
            let stays = b.and_not(open, closes);
            b.or(opens, stays)
        });
        open.at(time)
    }

    /// How many frames have come before the one at `time` since reset, modulo `modulus`.
    pub fn frame_count(&mut self, time: i64, modulus: usize, name: &str) -> Signal {
        if modulus == 1 {
            return self.constant(0);
        }
        let starts = self.marker(time - 1).timeless();
        let before_the_first = Some(modulus as i128 - 1);
        let count = self.state(name, Word::index(modulus), Some(self.step), before_the_first, |b, count| {
            let next = b.next_count(count, modulus);
            b.choose(starts, next, count)
        });
        count.at(time)
    }

    /// Takes `value` beside a frame's first beat, and shows it from that frame's start at the later `time` until the
    /// next one's. `spacing` is at most the frame spacing.
    pub fn hold_for_frame(&mut self, mut value: Signal, time: i64, spacing: usize, name: &str) -> Signal {
        loop {
            let starts = self.marker(value.time());
            let enable = self.and(starts, self.step);
            let held = self.flip_flop(value, Some(enable), None, name);
            if value.time() + 1 >= time {
                return held.at(value.time() + 1);
            }
            value = held.at((value.time() + spacing as i64).min(time - 1));
        }
    }

    /// Builds control logic backwards from its deadline: `build` describes it from counts at time 0, and the whole
    /// is then moved so that its results arrive at `time`, or as soon after it as a count exists.
    pub fn just_in_time(&mut self, time: i64, build: impl FnOnce(&mut Self) -> Vec<Signal>) -> Vec<Signal> {
        let first = self.timeline.requests.len();
        let results = build(self);
        let results = self.align(&results);
        let latency = results.iter().find_map(|result| result.time).unwrap_or(0);
        let earliest = self.timeline.requests[first..].iter().map(|request| request.time).min().unwrap_or(0);
        let shift = (time - latency).max(1 - earliest);
        for request in &mut self.timeline.requests[first..] {
            request.time += shift;
        }
        results
            .into_iter()
            .map(|result| Signal { time: result.time.map(|own| own + shift), ..result })
            .collect()
    }

    /// Builds the markers and counters that live logic has asked for.
    pub(super) fn place_timeline(&mut self, is_live: &[bool]) {
        let Some(origin) = self.timeline.origin else { return };
        let mut requests = std::mem::take(&mut self.timeline.requests);
        requests.retain(|request| is_live[request.placeholder.node]);
        requests.sort_by_key(|request| request.time);
        let (stations, sources) = plan(&requests, self.timeline.spacing);

        let mut built = BTreeMap::<i64, (Signal, Signal)>::new();
        for (&time, station) in &stations {
            self.module = station.module;
            let marker = match built.last_key_value() {
                None => origin,
                Some((&earlier, &(marker, counter))) => self.pass_marker(marker, counter, earlier, time),
            };
            let counter =
                self.counter(marker, None, 1 << station.counter_bits, &format!("beat_t{}", time + 1));
            built.insert(time, (marker, counter));
        }

        let mut digits = HashMap::new();
        for (request, source) in requests.iter().zip(sources) {
            self.module = request.module;
            let (marker, counter) = built[&source];
            let signal = match request.digit {
                None => marker,
                Some((divisor, modulus)) if is_binary(divisor, modulus) => {
                    *digits.entry((request.time, divisor, modulus)).or_insert_with(|| {
                        let (low, count) = (divisor.ilog2(), modulus.ilog2());
                        let bits = self.bits(counter, low, count).at(source + 1);
                        let bits = self.name(bits, &format!("beat_t{}_from{low}", source + 1));
                        self.delay_to(bits, request.time)
                    })
                }
                Some((divisor, modulus)) => {
                    let time = request.time;
                    let fine = *digits.entry((time, 1, divisor)).or_insert_with(|| {
                        self.counter(marker, None, divisor, &format!("beat_t{time}_mod{divisor}"))
                    });
                    *digits.entry((time, divisor, modulus)).or_insert_with(|| {
                        let carries = self.is(fine.timeless(), divisor as i128 - 1);
                        self.counter(
                            marker,
                            Some(carries),
                            modulus,
                            &format!("beat_t{time}_by{divisor}_mod{modulus}"),
                        )
                    })
                }
            };
            self.connect(request.placeholder, signal);
        }
    }

    /// Counts steps, or those with `carries` high, from 0 on the step after `marker`.
    fn counter(&mut self, marker: Signal, carries: Option<Signal>, modulus: usize, name: &str) -> Signal {
        if modulus == 1 {
            return self.constant(0);
        }
        self.state(name, Word::index(modulus), Some(self.step), None, |b, count| {
            let next = b.next_count(count, modulus);
            let next = carries.map_or(next, |carries| b.choose(carries, next, count));
            let zero = b.constant_in(0, count.word);
            b.choose(marker, zero, next)
        })
    }

    /// A delay line cannot be reset, so what it puts out is ignored until it has been refilled.
    fn delay_markers(&mut self, marker: Signal, steps: usize, name: &str) -> Signal {
        let step = Some(self.step);
        let delayed = self.delay_line(name, &[("line", marker)], steps - 1)[0];
        let age =
            self.state(&format!("{name}_age"), Word::index(steps), step, Some(0), |b, age| b.offset(age, 1));
        let refilled = self.state(&format!("{name}_refilled"), Word::BIT, step, Some(0), |b, refilled| {
            let is_full = b.is(age, steps as i128 - 2);
            b.or(refilled, is_full)
        });
        let arrives = self.and(refilled, delayed);
        self.flip_flop(arrives, step, Some(0), name)
    }

    fn pass_marker(&mut self, mut marker: Signal, counter: Signal, from: i64, to: i64) -> Signal {
        let step = Some(self.step);
        if to - from > LONGEST_CROWDED_CHAIN && !needs_timer(to - from, self.timeline.spacing) {
            return self.delay_markers(marker, (to - from) as usize, &format!("first_t{to}"));
        }
        if !needs_timer(to - from, self.timeline.spacing) {
            for time in from + 1..=to {
                marker = self.flip_flop(marker, step, Some(0), &format!("first_t{time}"));
            }
            return marker;
        }
        let awaited = i128::from(to - from - 2);
        let low_bits = self.resize(counter, Word::holding(0, awaited));
        let reached = self.is(low_bits, awaited);
        let reached = self.name(reached, &format!("first_t{to}_due"));
        let waiting = self.state(&format!("first_t{to}_waiting"), Word::BIT, step, Some(0), |b, waiting| {
            let stays = b.and_not(waiting, reached);
            b.or(marker, stays)
        });
        let arrives = self.and(waiting, reached);
        self.flip_flop(arrives, step, Some(0), &format!("first_t{to}"))
    }
}

fn is_binary(divisor: usize, modulus: usize) -> bool {
    (divisor * modulus).is_power_of_two()
}

/// A timer serves one frame at a time, so it cannot wait for longer than the frame spacing.
fn needs_timer(distance: i64, spacing: i64) -> bool {
    distance > LONGEST_MARKER_CHAIN && distance <= spacing
}

/// The stations, and the one that serves each request.
fn plan(requests: &[Request], spacing: i64) -> (BTreeMap<i64, Station>, Vec<i64>) {
    let mut stations = BTreeMap::from([(0, Station { module: ModuleId::TOP, counter_bits: 0 })]);
    let mut sources = Vec::new();
    let mut last_counter = None;
    for request in requests {
        let (time, bits) = match request.digit {
            None => (request.time, 0),
            Some((divisor, modulus)) if is_binary(divisor, modulus) => {
                let near = last_counter.filter(|earlier| request.time - 1 - earlier <= LONGEST_COUNT_DELAY);
                (*last_counter.insert(near.unwrap_or(request.time - 1)), (divisor * modulus).ilog2())
            }
            Some(_) => (request.time - 1, 0),
        };
        assert!(time >= 0, "control logic was asked for before the frame starts");
        let station = stations.entry(time).or_insert(Station { module: request.module, counter_bits: 0 });
        if station.module == ModuleId::TOP {
            station.module = request.module;
        }
        station.counter_bits = station.counter_bits.max(bits);
        sources.push(time);
    }

    let times: Vec<i64> = stations.keys().copied().collect();
    for pair in times.windows(2) {
        let (mut from, module) = (pair[0], stations[&pair[1]].module);
        while from < pair[1] && spacing > LONGEST_MARKER_CHAIN {
            let distance = (pair[1] - from).min(spacing);
            let station = stations.entry(from).or_insert(Station { module, counter_bits: 0 });
            if needs_timer(distance, spacing) {
                station.counter_bits = station.counter_bits.max(Word::holding(0, (distance - 2).into()).bits);
                if station.module == ModuleId::TOP {
                    station.module = module;
                }
            }
            from += distance;
        }
    }
    (stations, sources)
}
