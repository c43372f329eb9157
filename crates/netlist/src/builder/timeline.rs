//! Where in its frame the pipeline is, at any time.
//!
//! Counted in steps, a frame's beats follow one another without a gap, and any gap may separate two frames. So one
//! marker, which travels beside each frame's first beat, is all the control there is. It restarts a counter wherever
//! one is needed, and crosses a long delay by waiting for that counter.

use std::collections::{BTreeMap, HashMap};

use super::stations::{Route, is_binary, plan};
use super::{Builder, Signal};
use crate::{ModuleId, Word};

#[derive(Default)]
pub(super) struct Timeline {
    origin: Option<Signal>,
    /// The fewest steps from one frame's start to the next.
    spacing: i64,
    requests: Vec<Request>,
}

pub(super) struct Request {
    pub time: i64,
    /// The divisor and modulus of a count, or `None` for the marker itself.
    pub digit: Option<(usize, usize)>,
    pub module: ModuleId,
    placeholder: Signal,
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
            let marker = station.route.map_or(origin, |(route, from)| {
                let (marker, counter) = built[&from];
                match route {
                    Route::Row => (from + 1..=time).fold(marker, |marker, time| {
                        self.flip_flop(marker, Some(self.step), Some(0), &format!("first_t{time}"))
                    }),
                    Route::Timer => self.time_marker(marker, counter, time - from, &format!("first_t{time}")),
                    Route::DelayLine => {
                        self.delay_markers(marker, (time - from) as usize, &format!("first_t{time}"))
                    }
                }
            });
            let counter =
                self.counter(marker, None, 1 << station.counter_bits, &format!("beat_t{}", time + 1));
            built.insert(time, (marker, counter));
        }

        let (mut digits, mut counters) = (HashMap::new(), HashMap::new());
        for (request, source) in requests.iter().zip(sources) {
            self.module = request.module;
            let (marker, counter) = built[&source];
            let signal = match request.digit {
                None => marker,
                Some((divisor, modulus)) if is_binary(divisor, modulus) => {
                    let (low, count) = (divisor.ilog2(), modulus.ilog2());
                    let mut bits = self.bits(counter, low, count).at(source + 1);
                    if request.time > source + 1 {
                        let place = if count == 1 {
                            format!("bit{low}")
                        } else {
                            format!("bits{}to{low}", low + count - 1)
                        };
                        let name = format!("beat_t{}_{place}", source + 1);
                        bits = *digits
                            .entry((source + 1, divisor, modulus))
                            .or_insert_with(|| self.name(bits, &name));
                    }
                    self.delay_to(bits, request.time)
                }
                Some((divisor, modulus)) => {
                    let time = request.time;
                    let fine = *counters.entry((time, 1, divisor)).or_insert_with(|| {
                        self.counter(marker, None, divisor, &format!("beat_t{time}_mod{divisor}"))
                    });
                    *counters.entry((time, divisor, modulus)).or_insert_with(|| {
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

    fn time_marker(&mut self, marker: Signal, counter: Signal, steps: i64, name: &str) -> Signal {
        let (step, awaited) = (Some(self.step), i128::from(steps - 2));
        let low_bits = self.resize(counter, Word::holding(0, awaited));
        let reached = self.is(low_bits, awaited);
        let reached = self.name(reached, &format!("{name}_due"));
        let waiting = self.state(&format!("{name}_waiting"), Word::BIT, step, Some(0), |b, waiting| {
            let stays = b.and_not(waiting, reached);
            b.or(marker, stays)
        });
        let arrives = self.and(waiting, reached);
        self.flip_flop(arrives, step, Some(0), name)
    }
}
