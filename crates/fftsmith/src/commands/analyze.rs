use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::builder::Resettable;
use clap::{Args, ValueEnum};
use fftsmith_analysis::{Analysis, Shape, Stimulus, analyze, report};
use fftsmith_signals::Reader;

use super::document::Document;
use super::flags::{JsonFlag, SpecFlags};
use super::input::InputFlags;
use super::{extension, progress};
use crate::analyze::measure;
use crate::simulate::{Framer, parse_settings};
use crate::{Core, Error, Result};

/// Measure a core's fixed-point error, on a built-in stimulus or on a file
#[derive(Args)]
#[command(mut_arg("settings", |settings| settings.requires(Resettable::Reset)))]
pub struct Analyze {
    /// Also write the figures and their charts as one web page
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,

    /// Fail if the SQNR is below this
    #[arg(long, value_name = "DB", allow_negative_numbers = true)]
    min_sqnr: Option<f64>,

    /// Fail if the worst SFDR over a set of tones is below this
    #[arg(long, value_name = "DB", allow_negative_numbers = true)]
    min_sfdr: Option<f64>,

    #[command(flatten)]
    json: JsonFlag,

    #[command(flatten)]
    input: InputFlags,

    #[command(flatten)]
    stimulus: StimulusFlags,

    #[command(flatten)]
    spec: SpecFlags,
}

#[derive(Args)]
#[group(conflicts_with = "input")]
struct StimulusFlags {
    /// What to feed the core, without --input [default: noise; with --bins, tones]
    #[arg(long, value_name = "KIND", help_heading = "Stimulus")]
    stimulus: Option<StimulusKind>,

    /// Its peak, from full scale [default: -6.02, which is half; for a square wave, 0]
    #[arg(long, value_name = "DBFS", allow_negative_numbers = true, help_heading = "Stimulus")]
    level: Option<f64>,

    /// The bins of the tones, which need not be whole [default: two odd ones]
    #[arg(
        long,
        value_name = "K,…",
        value_delimiter = ',',
        allow_hyphen_values = true,
        help_heading = "Stimulus"
    )]
    bins: Vec<f64>,

    /// How many frames [default: 2^18 samples, and at least 2 frames]
    #[arg(long, value_name = "FRAMES", help_heading = "Stimulus")]
    count: Option<NonZeroUsize>,

    /// Picks the noise, the phases and the positions [default: 0]
    #[arg(long, value_name = "N", help_heading = "Stimulus")]
    seed: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum StimulusKind {
    /// Uniform and white
    Noise,
    /// Of equal height, with new phases in each frame
    Tones,
    /// One sample in each frame
    Impulse,
    /// The worst case: it takes one bin as high as any input can
    Square,
}

impl StimulusFlags {
    fn stimulus(&self) -> Result<Stimulus> {
        let shape = match (self.stimulus, self.bins.is_empty()) {
            (None | Some(StimulusKind::Noise), true) => Shape::Noise,
            (None | Some(StimulusKind::Tones), _) => Shape::Tones(self.bins.clone()),
            (Some(StimulusKind::Impulse), true) => Shape::Impulse,
            (Some(StimulusKind::Square), true) => Shape::Square,
            (_, false) => {
                return Err(Error::usage(
                    "--bins: only tones have bins",
                    "use --stimulus tones, or leave out --bins",
                ));
            }
        };
        Ok(Stimulus { shape, level_db: self.level, seed: self.seed.unwrap_or(0), frames: self.count })
    }
}

impl Analyze {
    pub fn run(self) -> Result<()> {
        let floors = [("sqnr", self.min_sqnr), ("sfdr", self.min_sfdr)];
        if let Some((figure, _)) = floors.iter().find(|(_, least)| least.is_some_and(f64::is_nan)) {
            return Err(Error::usage(
                format!("--min-{figure} NaN: it must be a number of decibels"),
                format!("try --min-{figure} 70"),
            ));
        }
        self.report
            .iter()
            .try_for_each(|path| extension::check("--report", path, "a web page", &["html", "htm"]))?;
        let core = Core::new(&self.spec.spec()?)?;
        let framer = self.input.open(&core.model)?;
        // Before the long work, so that a wrong name costs no time.
        let page = self
            .report
            .as_ref()
            .map(|path| Document::create(path, &self.spec, framer.as_ref()))
            .transpose()?;
        let analysis = match framer {
            Some(framer) => self.of_file(&core, framer)?,
            None => self.of_stimulus(&core)?,
        };
        self.json.print(&analysis, || analysis.to_string().trim_end().into())?;
        page.map(|page| page.save(&report(&core.hardware, &analysis))).transpose()?;

        let measured = [("SQNR", analysis.worst_sqnr_db()), ("worst SFDR", analysis.lowest_sfdr_db())];
        for ((figure, least), (name, decibels)) in floors.into_iter().zip(measured) {
            if let Some(least) = least.filter(|&least| decibels < least) {
                return Err(Error::failure(
                    format!("the {name} is {decibels:.2} dB, which is below --min-{figure} {least}"),
                    format!("`fftsmith explore --{figure} {least}` looks for a cheap core that reaches it"),
                ));
            }
        }
        Ok(())
    }

    fn of_file(&self, core: &Core, mut framer: Framer<Reader>) -> Result<Analysis> {
        let bar = progress::samples(framer.sources()[0].total_samples());
        let analysis = measure(core, &mut framer, &self.input.name(), |samples| bar.set_position(samples))?;
        drop(bar);
        InputFlags::describe(&framer);
        Ok(analysis)
    }

    fn of_stimulus(&self, core: &Core) -> Result<Analysis> {
        let network = core.network();
        let settings = match self.input.settings.as_deref() {
            None => network.settings(),
            list => parse_settings(network, list)?,
        };
        let bar = progress::samples(Some(0));
        let show = |done, all| {
            bar.set_length(all);
            bar.set_position(done);
        };
        Ok(analyze(network, &settings, &self.stimulus.stimulus()?, &show)?)
    }
}
