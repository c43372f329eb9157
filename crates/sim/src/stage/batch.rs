//! Several frames side by side, so that one vector holds the same word of each and any stride is as good as another.

use std::hint::black_box;

use super::integer::Integer;

/// One position of `LANES` frames: re and im, or a residue.
pub(super) type Point<W, const PARTS: usize, const LANES: usize> = [[W; LANES]; PARTS];

/// Frames are transposed in tiles of this many words from each.
const TILE: usize = 128;
const CACHE_LINE: usize = 64;

/// A batch of frames, whose vectors each lie within a cache line.
#[derive(Default)]
pub(super) struct Batch<W, const PARTS: usize, const LANES: usize> {
    /// From `first` on: the frames, and then two tiles for transposing.
    words: Vec<W>,
    first: usize,
    points: usize,
}

impl<W: Integer, const PARTS: usize, const LANES: usize> Batch<W, PARTS, LANES> {
    const TILES: usize = if LANES == 1 { 0 } else { 2 * TILE * LANES };

    /// Makes it this long. What it held is lost.
    pub fn reset(&mut self, points: usize) -> &mut [Point<W, PARTS, LANES>] {
        let needed = points * PARTS * LANES + Self::TILES + CACHE_LINE;
        if self.words.len() < needed {
            self.words = vec![W::ZERO; needed];
            self.first = self.words.as_ptr().align_offset(CACHE_LINE) % CACHE_LINE;
        }
        self.points = points;
        self.points_mut()
    }

    pub fn points(&self) -> &[Point<W, PARTS, LANES>] {
        &self.words[self.first..].as_chunks().0.as_chunks().0[..self.points]
    }

    pub fn points_mut(&mut self) -> &mut [Point<W, PARTS, LANES>] {
        &mut self.words[self.first..].as_chunks_mut().0.as_chunks_mut().0[..self.points]
    }

    /// Room for two tiles, and the frames' vectors.
    #[inline(always)]
    fn parts(&mut self) -> ([&mut [W]; 2], &mut [[W; LANES]]) {
        let (frames, tiles) = self.words[self.first..].split_at_mut(self.points * PARTS * LANES);
        (tiles[..Self::TILES].split_at_mut(Self::TILES / 2).into(), frames.as_chunks_mut().0)
    }

    /// Takes a frame for each lane.
    #[inline(always)]
    pub fn load(&mut self, frames: [&[i64]; LANES]) {
        const { assert!(matches!(LANES, 1 | 8 | 16)) };
        self.reset(frames[0].len() / PARTS);
        let ([rows, spare], vectors) = self.parts();
        if LANES == 1 {
            return convert(vectors.as_flattened_mut(), frames[0]);
        }
        let (tiles, rest) = vectors.as_chunks_mut::<TILE>();
        for (start, tile) in (0..).step_by(TILE).zip(tiles.iter_mut()) {
            for (row, frame) in rows.chunks_exact_mut(TILE).zip(frames) {
                convert(row, &frame[start..][..TILE]);
            }
            interleave::<W, 4>(spare, rows);
            match LANES {
                16 => interleave::<W, 4>(tile.as_flattened_mut(), spare),
                _ => interleave::<W, 2>(tile.as_flattened_mut(), spare),
            }
        }
        for (lane, frame) in frames.iter().enumerate() {
            rest.iter_mut()
                .zip(&frame[tiles.len() * TILE..])
                .for_each(|(vector, word)| vector[lane] = word.cast());
        }
    }

    /// Writes out as many lanes as `frames` has room for. With `sources`, it takes the points from those positions.
    #[inline(always)]
    pub fn store(&mut self, frames: &mut [i64], sources: Option<&[u32]>) {
        let length = sources.map_or(self.points, <[_]>::len) * PARTS;
        let ([rows, spare], vectors) = self.parts();
        let points = vectors.as_chunks::<PARTS>().0;
        let tiled = if LANES == 1 { 0 } else { length - length % TILE };
        for start in (0..tiled).step_by(TILE) {
            let tile = match sources {
                None => vectors[start..][..TILE].as_flattened(),
                Some(sources) => {
                    gather(rows.as_chunks_mut().0.as_chunks_mut().0, points, &sources[start / PARTS..]);
                    &*rows
                }
            };
            match LANES {
                16 => deal::<W, 4>(spare, tile),
                _ => deal::<W, 2>(spare, tile),
            }
            deal::<W, 4>(rows, spare);
            for (frame, row) in frames.chunks_exact_mut(length).zip(rows.chunks_exact(TILE)) {
                convert(&mut frame[start..][..TILE], row);
            }
        }
        for (lane, frame) in frames.chunks_exact_mut(length).enumerate() {
            let rest = frame[tiled..].as_chunks_mut::<PARTS>().0.iter_mut();
            let of_lane = |point: &Point<W, PARTS, LANES>| point.map(|vector| vector[lane].cast());
            match sources {
                None if LANES == 1 => convert(frame, vectors.as_flattened()),
                None => rest.zip(&points[tiled / PARTS..]).for_each(|(words, point)| *words = of_lane(point)),
                Some(sources) => rest
                    .zip(&sources[tiled / PARTS..])
                    .for_each(|(words, &source)| *words = of_lane(&points[source as usize])),
            }
        }
    }
}

/// Fills `to` with the points at the positions in `sources`.
#[inline(always)]
pub(super) fn gather<P: Copy>(to: &mut [P], from: &[P], sources: &[u32]) {
    for (point, &source) in to.iter_mut().zip(sources) {
        *point = from[source as usize];
    }
}

/// Here and below the length is hidden, or the compiler would unroll the loop into single words.
#[inline(always)]
fn convert<To: Integer, From: Integer>(to: &mut [To], from: &[From]) {
    to.iter_mut().zip(black_box(from)).for_each(|(to, from)| *to = from.cast());
}

/// Takes words from `WAYS` equal parts in turn. Twice over that transposes, and compilers make good vector code of it.
#[inline(always)]
fn interleave<W: Integer, const WAYS: usize>(to: &mut [W], from: &[W]) {
    let groups = black_box(to).as_chunks_mut::<WAYS>().0;
    let parts: [_; WAYS] = std::array::from_fn(|part| &from[part * groups.len()..][..groups.len()]);
    for (index, group) in groups.iter_mut().enumerate() {
        *group = std::array::from_fn(|part| parts[part][index]);
    }
}

/// Undoes [`interleave`].
#[inline(always)]
fn deal<W: Integer, const WAYS: usize>(to: &mut [W], from: &[W]) {
    let groups = black_box(from).as_chunks::<WAYS>().0;
    let mut chunks = to.chunks_exact_mut(groups.len());
    let mut parts: [_; WAYS] = std::array::from_fn(|_| chunks.next().expect("both are equally long"));
    for (index, group) in groups.iter().enumerate() {
        parts.iter_mut().zip(group).for_each(|(part, &word)| part[index] = word);
    }
}
