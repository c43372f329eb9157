use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use fftsmith_analysis::Spectrogram;
use fftsmith_signals::{AtomicFile, Format, Numbers, WriteOptions, Writer, refuse_overwrite};
use fftsmith_sim::cycle::{self, Simulator, Waveform};
use fftsmith_sim::harness::{Capture, Harness, Observer};

use super::document::Document;
use super::flags::{EngineFlag, SpecFlags};
use super::input::InputFlags;
use super::results::Results;
use super::{console, extension, progress};
use crate::simulate::{Trace, output_kind};
use crate::{Core, Error, Result};

/// One core runs the cycle engine, so it gains nothing by a batch that outgrows the cache.
const CYCLE_BATCH_WORDS: usize = 1 << 13;

/// Run a file of samples through a core's exact arithmetic
#[derive(Args)]
#[command(mut_arg("input", |input| input.required(true)))]
pub struct Simulate {
    /// The file for the results, in the format that its extension names; - is standard output
    #[arg(short, long, value_name = "FILE", required_unless_present = "plot")]
    output: Option<PathBuf>,

    /// Draw the results as a spectrum in dBFS, with a waterfall if there are many frames
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,

    /// The simulator; both give the same results [default: stage]
    #[arg(long)]
    engine: Option<EngineFlag>,

    /// Also write the values after every step of the network, as CSV
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,

    /// Also write a waveform, from the cycle engine
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,

    #[command(flatten)]
    input: InputFlags,

    /// The output's format [default: by its extension; CSV for a pipe]
    #[arg(long, value_name = "FORMAT", hide_possible_values = true, help_heading = "Sample files")]
    output_format: Option<Format>,

    /// What the output's numbers stand for [default: by its format]
    #[arg(long, value_name = "KIND", help_heading = "Sample files")]
    output_numbers: Option<Numbers>,

    #[command(flatten)]
    spec: SpecFlags,
}

impl Simulate {
    pub fn run(self) -> Result<()> {
        let engine = self.engine()?;
        self.trace.iter().try_for_each(|path| extension::check("--trace", path, "CSV", &["csv", "txt"]))?;
        self.vcd.iter().try_for_each(|path| extension::check("--vcd", path, "a waveform", &["vcd"]))?;
        self.plot.iter().try_for_each(|path| extension::check("--plot", path, "a picture", &["svg"]))?;
        let core = Core::new(&self.spec.spec()?)?;
        let mut framer = self.input.open(&core.model)?.expect("the flag is required");
        let readers = framer.sources();
        let inputs = readers
            .iter()
            .flat_map(|reader| reader.files())
            .chain(self.spec.files())
            .cloned()
            .collect::<Vec<_>>();
        let sample_rate = readers[0].sample_rate();
        self.check_outputs(&inputs)?;
        let spectrogram =
            self.plot.as_ref().map(|_| Spectrogram::new(core.network(), framer.settings(), sample_rate));
        let spectrogram = spectrogram.transpose()?;
        let plot =
            self.plot.as_ref().map(|path| Document::create(path, &self.spec, Some(&framer))).transpose()?;
        let writer =
            self.output.as_ref().map(|path| self.writer(path, &core, inputs, sample_rate)).transpose()?;
        let (mut results, mut past) = (Results::new(&core, writer, spectrogram), core.model.reset());
        let bar = progress::samples(readers[0].total_samples());

        let mut trace_file = self.trace.as_deref().map(AtomicFile::create).transpose()?;
        let mut vcd_file = self.vcd.as_deref().map(AtomicFile::create).transpose()?;
        let trace_failed =
            |error| Error::io("write", self.trace.as_deref().expect("there is a trace"))(error);
        let trace = trace_file.as_mut().map(|file| Trace::new(&core.model, BufWriter::new(file)));
        let mut trace = trace.transpose().map_err(trace_failed)?;
        let mut harness =
            (engine == EngineFlag::Cycle).then(|| harness(&core, vcd_file.as_mut())).transpose()?;

        if engine == EngineFlag::Cycle {
            framer.batch_words = CYCLE_BATCH_WORDS;
        }
        while let Some(batch) = framer.next_batch()? {
            trace.iter_mut().try_for_each(|trace| trace.write(&batch)).map_err(trace_failed)?;
            let capture = match &mut harness {
                Some(harness) => harness.send(&batch.operands(), &batch.settings).map(|()| harness.take())?,
                None => core.results(&mut past, &batch),
            };
            results.write(&batch.settings, framer.padding() > 0, capture)?;
            bar.set_position(framer.samples());
        }
        if let Some(rest) = harness.map(drain).transpose()? {
            results.write(&[], false, rest)?;
        }
        drop(bar);

        trace.map(Trace::finish).transpose().map_err(trace_failed)?;
        InputFlags::describe(&framer);
        fftsmith_emit::zero_bits_remark(core.network()).iter().for_each(console::note);
        let picture = results.finish(&self.input.name())?;
        plot.zip(picture).map(|(file, picture)| file.save(&picture)).transpose()?;
        Ok(trace_file.into_iter().chain(vcd_file).try_for_each(AtomicFile::commit)?)
    }

    fn engine(&self) -> Result<EngineFlag> {
        match (self.engine, &self.vcd) {
            (Some(EngineFlag::Stage), Some(_)) => Err(Error::usage(
                "--vcd with --engine stage: only the cycle engine has a clock",
                "leave out --engine, or use --trace for the values after every stage",
            )),
            (_, Some(_)) => Ok(EngineFlag::Cycle),
            (engine, None) => Ok(engine.unwrap_or(EngineFlag::Stage)),
        }
    }

    /// Fails if anything would be written over an input or over another output.
    fn check_outputs(&self, inputs: &[PathBuf]) -> Result<()> {
        let outputs: Vec<_> =
            [&self.output, &self.trace, &self.vcd, &self.plot].into_iter().flatten().collect();
        for (index, output) in outputs.iter().enumerate() {
            refuse_overwrite(output, inputs)?;
            let is_device = output.metadata().is_ok_and(|data| !data.is_file());
            if !is_device && outputs[..index].iter().any(|other| resolved(other) == resolved(output)) {
                let message = format!("{} is named for two outputs", output.display());
                return Err(Error::usage(message, "give each output a file of its own"));
            }
        }
        Ok(())
    }

    fn writer(
        &self,
        path: &Path,
        core: &Core,
        inputs: Vec<PathBuf>,
        sample_rate: Option<f64>,
    ) -> Result<Writer> {
        let network = core.network();
        let options = WriteOptions {
            format: self.output_format.or(self.input.format.filter(|_| path.as_os_str() == "-")),
            numbers: self.output_numbers,
            sample_rate,
            max_exponent: network.config.scaling.has_exponent().then(|| network.estimate().block_exponent),
            inputs,
        };
        Ok(Writer::create(path, output_kind(network), &options)?)
    }
}

/// One name for a file that may not be there yet.
fn resolved(path: &Path) -> PathBuf {
    let in_folder =
        || Some(std::path::absolute(path).ok()?.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}

struct Vcd<W: Write>(Option<Waveform<BufWriter<W>>>);

impl<W: Write> Observer for Vcd<W> {
    fn observe(&mut self, simulator: &mut Simulator, _: bool) -> Result<(), cycle::Error> {
        let recorded: io::Result<()> = self.0.iter_mut().try_for_each(|waveform| waveform.record(simulator));
        Ok(recorded?)
    }
}

fn harness<W: Write>(core: &Core, vcd: Option<W>) -> Result<Harness<'_, Vcd<W>>> {
    let netlist = &core.hardware.netlist;
    let mut simulator = Simulator::new(netlist)?;
    let waveform = vcd.map(|out| Waveform::new(netlist, &mut simulator, core.name(), BufWriter::new(out)));
    Ok(Harness::new(&core.hardware, simulator, Vcd(waveform.transpose()?), 0)?)
}

/// The results that are still inside after the last input.
fn drain<W: Write>(mut harness: Harness<Vcd<W>>) -> Result<Capture> {
    harness.drain()?;
    harness.observer.0.take().map(Waveform::finish).transpose().map_err(cycle::Error::from)?;
    Ok(harness.take())
}
