//! Where values live: one block of bytes that Rust and the compiled code both address.

use fftsmith_netlist::Word;

const CACHE_LINE: usize = 64;

/// A single value, or the column of a memory. Each entry is its word's value, extended to the entry's size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct StateSlot {
    pub offset: usize,
    pub word: Word,
    /// A power of two, so that a mask keeps any address inside.
    pub entries: usize,
    /// The bytes from one entry to the next.
    pub stride: usize,
}

impl StateSlot {
    /// Narrow memories take half the room, which keeps more of them in the cache.
    pub fn entry_bytes(self) -> usize {
        match self.word.bits {
            ..=32 if self.entries > 1 => 4,
            ..=64 => 8,
            _ => 16,
        }
    }

    pub fn write(self, state: &mut [u8], entry: usize, value: i128) {
        let value = self.word.wrap(value);
        let bytes = &mut state[self.offset + entry * self.stride..][..self.entry_bytes()];
        match bytes.len() {
            4 => bytes.copy_from_slice(&(value as i32).to_ne_bytes()),
            8 => bytes.copy_from_slice(&(value as i64).to_ne_bytes()),
            _ => bytes.copy_from_slice(&value.to_ne_bytes()),
        }
    }

    /// A single value.
    pub fn read(self, state: &[u8]) -> i128 {
        match self.entry_bytes() {
            8 => self.word.wrap(self.read_narrow(state).into()),
            _ => i128::from_ne_bytes(self.bytes(state)),
        }
    }

    /// A single value of at most 64 bits.
    #[inline]
    pub fn read_narrow(self, state: &[u8]) -> i64 {
        i64::from_ne_bytes(self.bytes(state))
    }

    /// A single value of at most 64 bits, which must fit the word.
    #[inline]
    pub fn write_narrow(self, state: &mut [u8], value: i64) {
        state[self.offset..self.offset + 8].copy_from_slice(&value.to_ne_bytes());
    }

    #[inline]
    fn bytes<const N: usize>(self, state: &[u8]) -> [u8; N] {
        state[self.offset..self.offset + N].try_into().expect("the slice has N bytes")
    }
}

/// Hands out places, one after another.
#[derive(Default)]
pub(super) struct StateLayout {
    pub bytes: usize,
}

impl StateLayout {
    pub fn single(&mut self, word: Word) -> StateSlot {
        self.rows([word], 1)[0]
    }

    /// What each address of a [`memory`](Self::memory) of these words takes.
    pub fn row_bytes(words: impl IntoIterator<Item = Word>) -> usize {
        Self::default().memory(words, Word::BIT).first().map_or(0, |column| column.stride)
    }

    /// A column for each word, with an entry for every address, so that one past the memory's end touches nothing else.
    pub fn memory(&mut self, words: impl IntoIterator<Item = Word>, address: Word) -> Vec<StateSlot> {
        // Memories that move in step, a power of two apart, would all compete for one set of the cache.
        self.bytes = self.bytes.saturating_add(CACHE_LINE);
        self.rows(words, 2usize.saturating_pow(address.bits))
    }

    /// The entries of one address lie side by side, so that they miss the cache once between them.
    fn rows(&mut self, words: impl IntoIterator<Item = Word>, entries: usize) -> Vec<StateSlot> {
        let mut columns: Vec<_> =
            words.into_iter().map(|word| StateSlot { offset: 0, word, entries, stride: 0 }).collect();
        let stride: usize = columns.iter().map(|column| column.entry_bytes()).sum();
        // A layout that saturates is refused as too large before any of it is used.
        let start = self.bytes.checked_next_multiple_of(8).unwrap_or(usize::MAX);
        let mut offset = start;
        for column in &mut columns {
            (column.offset, column.stride) = (offset, stride);
            offset = offset.saturating_add(column.entry_bytes());
        }
        self.bytes = start.saturating_add(entries.saturating_mul(stride));
        columns
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_row_holds_each_word_in_4_8_or_16_bytes() {
        assert_eq!(StateLayout::row_bytes([1, 32, 33, 64, 65, 128].map(Word::signed)), 2 * (4 + 8 + 16));
        assert_eq!(StateLayout::row_bytes([]), 0);
    }
}
