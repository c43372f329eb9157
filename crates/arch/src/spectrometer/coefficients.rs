//! The ROMs of a window. A symmetric one keeps the first half of each frame, and reads it backwards for the second.

use fftsmith_graph::Window;
use fftsmith_netlist::{Builder, Signal, Word};

use crate::layout::Layout;

/// A table of no more rows than this costs less than the multiplexers that would halve it.
const MOST_UNFOLDED_ROWS: usize = 16;

/// The coefficient of one tap for one of a beat's samples, from beat to beat.
struct CoefficientColumn {
    name: String,
    /// For each size that a frame can have, the largest first.
    codes: Vec<Vec<i128>>,
}

/// Where a beat is in the table.
#[derive(Clone, Copy)]
struct TablePlace {
    row: Signal,
    /// Which of the columns' sizes its frame has.
    size: Signal,
}

/// The coefficients of each beat, by tap and then by sample. Each position has `per_position` samples.
pub fn look_up(
    b: &mut Builder,
    window: &Window,
    fraction_bits: u32,
    layout: Layout,
    per_position: usize,
) -> Vec<Vec<Signal>> {
    let (samples, rows, time) = (layout.lanes * per_position, b.beats() / layout.turns, b.origin());
    let mut place = TablePlace { row: b.count(time, layout.turns, rows), size: b.constant(0) };
    let mut sizes = 1;
    if let Some((halvings, shortest)) = b.halvings(time).zip(b.shortest_frame()) {
        let count = (rows / shortest).ilog2() as usize + 1;
        // A short frame takes every so many coefficients. With several lanes, those are in other lanes' columns.
        if samples == 1 {
            let row = b.select_with(halvings, count, |b, halvings| b.shift_left(place.row, halvings as u32));
            let row = b.resize(row, place.row.word);
            place.row = b.register(row, "row_at_full_size");
        } else {
            (place.size, sizes) = (halvings, count);
        }
    }
    let codes: Vec<_> =
        (0..sizes).map(|halvings| window.halved(halvings as u32).codes(fraction_bits)).collect();
    let column = |(tap, sample): (usize, usize)| {
        let of_size = |codes: &Vec<i64>| {
            let frame =
                codes.chunks(codes.len() / window.taps()).nth(tap).expect("there is one for each tap");
            frame[sample..].iter().step_by(samples).map(|&code| code.into()).collect()
        };
        let parts = [("tap", tap, window.taps()), ("sample", sample, samples)];
        let name: Vec<_> =
            parts.iter().filter(|part| part.2 > 1).map(|(what, which, _)| format!("{what}{which}")).collect();
        CoefficientColumn {
            name: if name.is_empty() { "value".into() } else { name.join("_") },
            codes: codes.iter().map(of_size).collect(),
        }
    };
    let places = (0..window.taps()).flat_map(|tap| (0..samples).map(move |sample| (tap, sample)));
    let columns: Vec<_> = places.map(column).collect();

    // A periodic window mirrors about a sample, and leaves its first without a partner. Others mirror about a gap.
    let mirrors = |&unpaired: &usize| {
        codes.iter().all(|codes| codes[unpaired..].iter().eq(codes[unpaired..].iter().rev()))
    };
    let factors = match [0, 1].into_iter().find(mirrors).filter(|_| rows > MOST_UNFOLDED_ROWS) {
        Some(unpaired) => folded(b, &columns, samples, place, unpaired),
        None => table(b, "coefficient", &columns.iter().collect::<Vec<_>>(), place, |codes| codes),
    };
    factors.chunks(samples).map(Vec::from).collect()
}

/// Looks up the part of each column that is `stored`. The parts for several sizes are powers of two, and each starts at
/// the address that is its own length.
fn table(
    b: &mut Builder,
    name: &str,
    columns: &[&CoefficientColumn],
    place: TablePlace,
    stored: impl Fn(&[i128]) -> &[i128],
) -> Vec<Signal> {
    let lengths: Vec<_> = columns[0].codes.iter().map(|codes| stored(codes).len()).collect();
    let (mut address, has_sizes) = (b.resize(place.row, Word::index(lengths[0])), lengths.len() > 1);
    if has_sizes {
        let start = b.select_constant(place.size, lengths.iter().copied());
        let start = b.name(start, &format!("{name}_table_start"));
        address = b.or(start, address);
    }
    let unused = if has_sizes { lengths[lengths.len() - 1] } else { 0 };
    let contents = columns.iter().map(|column| {
        let parts = column.codes.iter().rev().flat_map(|codes| stored(codes)).copied();
        (column.name.as_str(), std::iter::repeat_n(0, unused).chain(parts).collect())
    });
    b.lookup(name, address, contents.collect())
}

fn folded(
    b: &mut Builder,
    columns: &[CoefficientColumn],
    samples: usize,
    place: TablePlace,
    unpaired: usize,
) -> Vec<Signal> {
    b.note("The window is symmetric, so the table holds half a frame. The second half reads it backwards, with its columns mirrored.");
    let (TablePlace { row, size }, rows) = (place, columns[0].codes.iter().map(Vec::len));
    let (is_late, from_the_end) = if rows.len() == 1 && columns[0].codes[0].len().is_power_of_two() {
        (b.bit(row, row.word.bits - 1), b.not(row))
    } else {
        let last_early = b.select_constant(size, rows.clone().map(|rows| (rows - 1) / 2));
        let last = b.select_constant(size, rows.map(|rows| rows - 1));
        (b.less(last_early, row), b.sub_in(last, row, row.word))
    };
    let is_late = b.name(is_late, "is_second_half");

    // The columns that start with an unpaired coefficient mirror one row later, and their first row is not stored.
    let is_offset = |column: usize| unpaired == 1 && column.is_multiple_of(samples);
    let mut factors = vec![row; columns.len()];
    for (skipped, name) in [(0, "coefficient"), (1, "first_coefficient")] {
        let own: Vec<_> =
            (0..columns.len()).filter(|&column| usize::from(is_offset(column)) == skipped).collect();
        if own.is_empty() {
            continue;
        }
        let name = if own.len() == columns.len() { "coefficient" } else { name };
        let early = b.offset(row, -(skipped as i128));
        let folded_row = b.choose(is_late, from_the_end, early);
        let folded_row = b.resize(folded_row, Word::index(columns[0].codes[0].len().div_ceil(2)));
        let folded_row = b.register(folded_row, &format!("{name}_row"));
        let own_columns: Vec<_> = own.iter().map(|&column| &columns[column]).collect();
        let place = TablePlace { row: folded_row, size };
        let stored =
            table(b, name, &own_columns, place, |codes| &codes[skipped..(codes.len() + skipped).div_ceil(2)]);
        let is_first = if skipped == 1 { b.is(row, 0) } else { b.constant(0) };
        let is_first = b.name(is_first, "is_first_row");
        for (index, &column) in own.iter().enumerate() {
            let mirrored = b.choose(is_late, stored[own.len() - 1 - index], stored[index]);
            let first = b.constant(columns[column].codes[0][0]);
            let factor = if skipped == 1 { b.choose(is_first, first, mirrored) } else { mirrored };
            factors[column] = b.register(factor, &format!("factor_{}", columns[column].name));
        }
    }
    factors
}
