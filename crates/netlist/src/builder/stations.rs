//! Planning the timeline: where the marker is needed, how it gets there, and which counters serve whom.

use std::collections::BTreeMap;

use super::timeline::Request;
use crate::{ModuleId, Word};

/// Up to this many steps, a row of flip-flops carries the marker more cheaply than a timer.
const LONGEST_ROW: i64 = 8;
/// The same where frames come too closely for a timer, and the alternative is a delay line.
const LONGEST_CROWDED_ROW: i64 = 32;
/// Up to this many steps, delaying an earlier counter's bits is cheaper than another counter.
const LONGEST_COUNT_DELAY: i64 = 2;

/// A time at which the marker is needed, with the binary counter that it restarts.
pub(super) struct Station {
    pub module: ModuleId,
    pub counter_bits: u32,
    /// How the marker comes, and from which station. It starts at time 0.
    pub route: Option<(Route, i64)>,
}

#[derive(Clone, Copy)]
pub(super) enum Route {
    Row,
    /// By waiting for that station's counter. A timer serves one frame at a time, so it waits a frame spacing at most.
    Timer,
    DelayLine,
}

pub(super) fn is_binary(divisor: usize, modulus: usize) -> bool {
    (divisor * modulus).is_power_of_two()
}

/// The stations, and the one that serves each request. The requests are in the order of their times.
pub(super) fn plan(requests: &[Request], spacing: i64) -> (BTreeMap<i64, Station>, Vec<i64>) {
    let mut needed = BTreeMap::from([(0, (ModuleId::TOP, 0))]);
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
        let (module, counter_bits) = needed.entry(time).or_insert((request.module, 0));
        if *module == ModuleId::TOP || *counter_bits == 0 && bits > 0 {
            *module = request.module;
        }
        *counter_bits = bits.max(*counter_bits);
        sources.push(time);
    }

    let mut stations = BTreeMap::new();
    for (time, (module, counter_bits)) in needed {
        let route = route_to(&mut stations, time, module, spacing);
        stations.insert(time, Station { module, counter_bits, route });
    }
    (stations, sources)
}

/// Finds the way to a time after all the stations so far, adding whatever it needs on the way.
fn route_to(
    stations: &mut BTreeMap<i64, Station>,
    time: i64,
    module: ModuleId,
    spacing: i64,
) -> Option<(Route, i64)> {
    loop {
        let last = *stations.last_key_value()?.0;
        if time - last <= LONGEST_ROW || spacing <= LONGEST_ROW && time - last <= LONGEST_CROWDED_ROW {
            return Some((Route::Row, last));
        }
        if spacing <= LONGEST_ROW {
            return Some((Route::DelayLine, last));
        }
        let reached = time.min(last + spacing);
        let counting = stations.range(reached - spacing..).rfind(|(_, station)| station.counter_bits > 0);
        let from = counting.map_or(last, |(&from, _)| from);
        let station = stations.get_mut(&from)?;
        station.counter_bits = station.counter_bits.max(Word::holding(0, (reached - from - 2).into()).bits);
        if station.module == ModuleId::TOP {
            station.module = module;
        }
        if reached == time {
            return Some((Route::Timer, from));
        }
        stations.insert(reached, Station { module, counter_bits: 0, route: Some((Route::Timer, from)) });
    }
}
