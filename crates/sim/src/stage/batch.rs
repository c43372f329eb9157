//! Several frames side by side, so that one vector holds the same word of each and any stride is as good as another.

use super::integer::Integer;

/// One position of `LANES` frames: re and im, or a residue.
pub(super) type Point<W, const PARTS: usize, const LANES: usize> = [[W; LANES]; PARTS];

/// The words of a cache line of a frame. Frames are transposed in tiles this long.
const TILE: usize = 8;
const CACHE_LINE: usize = 64;

/// A batch of frames, whose vectors each lie within a cache line.
#[derive(Default)]
pub(super) struct Batch<W, const PARTS: usize, const LANES: usize> {
    words: Vec<W>,
    first: usize,
    points: usize,
}

impl<W: Integer, const PARTS: usize, const LANES: usize> Batch<W, PARTS, LANES> {
    /// Makes it this long. What it held is lost.
    pub fn reset(&mut self, points: usize) -> &mut [Point<W, PARTS, LANES>] {
        let needed = points * PARTS * LANES + CACHE_LINE;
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

    /// Takes a frame for each lane.
    #[inline(always)]
    pub fn load(&mut self, frames: [&[i64]; LANES]) {
        let vectors = self.reset(frames[0].len() / PARTS).as_flattened_mut();
        let (tiles, rest) = vectors.as_chunks_mut::<TILE>();
        for (index, tile) in tiles.iter_mut().enumerate() {
            scatter(tile, &frames, index * TILE);
        }
        scatter(rest, &frames, tiles.len() * TILE);
    }

    /// Writes out as many lanes as `frames` has room for.
    #[inline(always)]
    pub fn store(&self, frames: &mut [i64]) {
        let (tiles, rest) = self.points().as_flattened().as_chunks::<TILE>();
        let length = self.points * PARTS;
        let lanes = frames.len() / length;
        for (index, tile) in tiles.iter().enumerate() {
            gather(tile, &mut frames[index * TILE..], lanes, length);
        }
        gather(rest, &mut frames[tiles.len() * TILE..], lanes, length);
    }
}

#[inline(always)]
fn scatter<W: Integer, const LANES: usize>(tile: &mut [[W; LANES]], frames: &[&[i64]; LANES], start: usize) {
    for (lane, frame) in frames.iter().enumerate() {
        let words = &frame[start..][..tile.len()];
        for (vector, word) in tile.iter_mut().zip(words) {
            vector[lane] = word.cast();
        }
    }
}

#[inline(always)]
fn gather<W: Integer, const LANES: usize>(
    tile: &[[W; LANES]],
    frames: &mut [i64],
    lanes: usize,
    length: usize,
) {
    for lane in 0..lanes.min(LANES) {
        for (word, vector) in frames[lane * length..][..tile.len()].iter_mut().zip(tile) {
            *word = vector[lane].cast();
        }
    }
}
