//! Floating point on the ports: each frame is scaled by its largest exponent into codes, and its results back.

use fftsmith_graph::{Float, Network};

use super::Frames;

/// Frames of floats, as the network takes them.
pub(super) struct Normalized<'a> {
    network: &'a Network,
    float: Float,
    pub codes: Vec<i64>,
    /// Each frame's largest exponent field.
    largest: Vec<u32>,
}

impl<'a> Normalized<'a> {
    pub fn new(network: &'a Network, float: Float, words: &[i64]) -> Self {
        let (input, mut codes, mut all) = (network.input, Vec::with_capacity(words.len()), Vec::new());
        for frame in words.chunks(input.words()) {
            // A prefix is dropped unseen.
            let (prefix, kept) = frame.split_at(input.prefix * input.words_per_point());
            let largest = kept.iter().map(|&word| float.exponent(word)).max().unwrap_or(1);
            let is_valid = largest < float.special_exponent();
            let per_code = 2f64.powi(-float.code_exponent(largest));
            codes.extend(prefix.iter().map(|_| 0));
            codes.extend(
                kept.iter()
                    .map(|&word| if is_valid { (float.value(word) * per_code).round() as i64 } else { 0 }),
            );
            all.push(largest);
        }
        Self { network, float, codes, largest: all }
    }

    /// Turns the network's results into floats.
    pub fn restore(&self, results: &mut Frames) {
        let (float, length) = (self.float, self.network.output.words());
        for (frame, (words, &largest)) in results.words.chunks_mut(length).zip(&self.largest).enumerate() {
            if largest == float.special_exponent() {
                words.fill(float.nan());
                continue;
            }
            let lowest_bit = 2f64.powi(float.code_exponent(largest));
            for (position, parts) in words.chunks_mut(2).enumerate() {
                parts.iter_mut().for_each(|word| *word = float.word(*word as f64 * lowest_bit));
                if parts.iter().any(|&word| float.exponent(word) == float.special_exponent()) {
                    results.overflows.push(frame * length / 2 + position);
                }
            }
        }
    }
}
