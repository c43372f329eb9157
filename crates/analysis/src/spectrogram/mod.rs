//! The spectrum of a recording as a core sees it, gathered in constant memory for a picture.

mod axis;
mod picture;
mod waterfall;

use fftsmith_graph::{Network, Setting, SpecError, Window};
use waterfall::Waterfall;

use crate::measure::Analyzer;

/// Takes a core's results, and draws their power by frequency and over time.
pub struct Spectrogram {
    /// As it acts on one channel.
    network: Network,
    analyzer: Analyzer,
    /// Of each channel's signal, in samples a second.
    sample_rate: Option<f64>,
    frames: u64,
    /// For each channel, from the lowest frequency up. A tone at the input's full scale has a power of 1.
    sums: Vec<Vec<f64>>,
    /// These two are of the first channel.
    peaks: Vec<f64>,
    waterfall: Waterfall,
}

impl Spectrogram {
    /// `settings` are those that the frames take in turn, and `sample_rate` is that of the input's stream.
    pub fn new(core: &Network, settings: &[Setting], sample_rate: Option<f64>) -> Result<Self, SpecError> {
        let refuse = |rule: &str, remedy: &str| Err(SpecError::new("--plot", rule, remedy));
        if core.config.field.is_some() || core.config.convolve || settings[0].inverse {
            return refuse("only a forward FFT puts out a spectrum", "leave out --plot");
        }
        if settings.iter().any(|&setting| setting != settings[0]) {
            return refuse("the frames of one picture must be alike", "give --settings a single setting");
        }
        let (network, channels) = (core.with_setting(settings[0])?, core.config.channels.count());
        Ok(Self {
            analyzer: Analyzer::new(&network.config),
            network,
            sample_rate: sample_rate
                .filter(|rate| rate.is_normal() && *rate > 0.0)
                .map(|rate| rate / channels as f64),
            frames: 0,
            sums: vec![Vec::new(); channels],
            peaks: Vec::new(),
            waterfall: Waterfall::default(),
        })
    }

    /// Takes one whole frame of the output port, with its block exponent.
    pub fn add(&mut self, words: &[i64], exponent: u32) {
        let (config, channels) = (&self.network.config, self.sums.len());
        let (scale, unit) = (f64::from(exponent).exp2(), self.full_scale());
        for (channel, sums) in self.sums.iter_mut().enumerate() {
            let own =
                words.chunks(config.output().words_per_point()).skip(channel).step_by(channels).flatten();
            let mut powers = self
                .analyzer
                .powers(&own.map(|&word| config.input().value(word) * scale).collect::<Vec<_>>());
            // One infinity or NaN would otherwise blank the whole picture.
            powers.iter_mut().for_each(|power| *power = if power.is_finite() { *power / unit } else { 0.0 });
            powers.rotate_right(negative_bins(&self.network));
            sums.resize(powers.len(), 0.0);
            sums.iter_mut().zip(&powers).for_each(|(sum, power)| *sum += power);
            if channel == 0 {
                self.peaks.resize(powers.len(), 0.0);
                self.peaks.iter_mut().zip(&powers).for_each(|(peak, &power)| *peak = power.max(*peak));
                self.waterfall.add(&powers);
            }
        }
        self.frames += 1;
    }

    /// The power that a tone at the input's full scale has in its bin.
    fn full_scale(&self) -> f64 {
        let (config, spectrometer) = (&self.network.config, &self.network.config.spectrometer);
        let height = if config.float.is_some() { 1.0 } else { f64::from(config.input_width - 1).exp2() };
        // Half of a real tone is in its mirror image.
        let bin =
            height * config.points() as f64 * spectrometer.window.as_ref().map_or(1.0, Window::tone_gain);
        let shift = f64::from(self.network.shift) * if spectrometer.has_power { 1.0 } else { 2.0 };
        bin * bin * spectrometer.summed as f64 / shift.exp2()
    }

    /// The picture, in SVG, under a title. `None` until there has been a frame.
    pub fn svg(&self, title: &str) -> Option<String> {
        (self.frames > 0).then(|| picture::draw(self, title))
    }
}

fn negative_bins(network: &Network) -> usize {
    if network.config.samples_per_point() == 1 { network.config.size / 2 } else { 0 }
}
