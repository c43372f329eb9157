//! What stands round the transform of a spectrometer: a window or a filter bank before it, and a power after it.

use super::within;
use crate::{Spec, SpecError, Window, WindowChoice, limits};

#[derive(Clone, Debug, PartialEq)]
pub struct Spectrometer {
    pub window: Option<Window>,
    /// Whether each result is re² + im² of its bin.
    pub has_power: bool,
    /// The frames of one *integration*, whose powers are added up into one frame of results.
    pub summed: usize,
}

impl Spectrometer {
    pub(super) fn new(spec: &Spec, size: usize, channels: usize) -> Result<Self, SpecError> {
        let taps = match &spec.prototype {
            Some(prototype) => taps_of(prototype, spec, size)?,
            None => within("taps", spec.taps, limits::TAPS)?.unwrap_or(1) as usize,
        };
        if taps * size * channels > limits::HISTORY {
            let rule =
                format!("the taps may span at most {} samples, of all channels together", limits::HISTORY);
            return Err(SpecError::value("taps", taps, rule, &[limits::HISTORY / (size * channels)]));
        }
        let window = match &spec.prototype {
            Some(prototype) => Some(Window::prototype(prototype.clone(), taps, size)),
            None => (spec.window.is_some() || taps > 1).then(|| Window::new(spec.window.clone(), taps, size)),
        };
        window.iter().try_for_each(|window| check_window(window, spec))?;
        let summed = within("accumulate", spec.accumulate, limits::ACCUMULATE)?.unwrap_or(1) as usize;
        Ok(Self { window, has_power: spec.power, summed })
    }

    /// Whether the core has any of this.
    pub fn is_present(&self) -> bool {
        self.window.is_some() || self.has_power
    }

    /// The frames that go into each spectrum.
    pub fn taps(&self) -> usize {
        self.window.as_ref().map_or(1, Window::taps)
    }

    /// Whether a result depends on more than one frame.
    pub fn remembers(&self) -> bool {
        self.taps() > 1 || self.summed > 1
    }

    /// Whether results come out for the frame that has this number, counted from 0 after a reset.
    pub fn puts_out(&self, frame: usize) -> bool {
        (frame + 1).is_multiple_of(self.summed)
    }

    /// The bits that the results gain when the input doubles.
    pub fn degree(&self) -> u32 {
        1 + u32::from(self.has_power)
    }

    /// The bits that they gain in an integration.
    pub(crate) fn summed_bits(&self) -> u32 {
        self.summed.next_power_of_two().ilog2()
    }

    /// Writes these options into a spec.
    pub(super) fn record(&self, spec: Spec) -> Spec {
        let above_one = |count: usize| (count > 1).then_some(count as i64);
        let choice = self.window.as_ref().and_then(Window::choice).cloned();
        let (prototype, window, taps) = match self.window.as_ref().is_some_and(Window::is_prototype) {
            true => (choice, None, None),
            false => (None, choice, above_one(self.taps())),
        };
        Spec { window, taps, prototype, power: self.has_power, accumulate: above_one(self.summed), ..spec }
    }
}

/// The frames that a prototype spans.
fn taps_of(prototype: &WindowChoice, spec: &Spec, size: usize) -> Result<usize, SpecError> {
    let refuse =
        |rule: String, remedy: String| Err(SpecError::new(format!("--prototype {prototype}"), rule, remedy));
    let WindowChoice::Listed(values) = prototype else {
        let remedy = format!("give --prototype @FILE, or try --taps 4 --window {prototype}");
        return refuse("it must be a filter's coefficients".into(), remedy);
    };
    let (taps, most) = (values.len().div_ceil(size), *limits::TAPS.end() as usize);
    match spec.taps {
        _ if spec.window.is_some() => {
            refuse("it is used as it is, with no window".into(), "leave out --window".into())
        }
        _ if taps > most || taps == 0 => refuse(
            format!("it may span 1 to {most} frames of {size}"),
            "shorten it, or give a larger --size".into(),
        ),
        _ if values.len() != taps * size => refuse(
            format!("their number must be a multiple of --size {size}"),
            format!("pad --prototype with zeros to {}", taps * size),
        ),
        Some(given) if given != taps as i64 => {
            refuse(format!("they make {taps} taps"), "leave out --taps".into())
        }
        _ => Ok(taps),
    }
}

fn check_window(window: &Window, spec: &Spec) -> Result<(), SpecError> {
    let (Some(choice), taps, size) = (window.choice(), window.taps(), window.size()) else { return Ok(()) };
    let flag = if window.is_prototype() { "--prototype" } else { "--window" };
    let refuse = |rule: String, remedy: &str| Err(SpecError::new(format!("{flag} {choice}"), rule, remedy));
    match choice {
        WindowChoice::CosineSum { .. } => Ok(()),
        WindowChoice::Kaiser(beta) if limits::KAISER_BETA.contains(beta) => Ok(()),
        WindowChoice::Kaiser(beta) => {
            let (least, most) = limits::KAISER_BETA.into_inner();
            let remedy = format!("try --window kaiser:{}", beta.clamp(least, most));
            refuse(format!("beta must be from {least} to {most}"), &remedy)
        }
        WindowChoice::File(_) => {
            refuse("the file has not been read".into(), "give --window its coefficients")
        }
        WindowChoice::Listed(values) => {
            let peak = values.iter().fold(0.0, |peak, value| value.abs().max(peak));
            if spec.runtime_size {
                refuse("they suit one size alone".into(), "name a window, or leave out --runtime-size")
            } else if values.len() > limits::LISTED_WINDOW {
                refuse(
                    format!("it may have at most {}", limits::LISTED_WINDOW),
                    "name a window, as in --window hann",
                )
            } else if values.len() != taps * size {
                let of_taps = if taps > 1 { format!(" with --taps {taps}") } else { String::new() };
                let rule = format!("--size {size}{of_taps} takes {}", taps * size);
                refuse(rule, "give --window that many, or change the size")
            } else if !limits::WINDOW_PEAK.contains(&peak) {
                let (least, most) = (limits::WINDOW_PEAK.start, limits::WINDOW_PEAK.end);
                let rule = format!("the largest is {peak}, and it must be at least {least} and below {most}");
                refuse(rule, &format!("scale the coefficients of {flag} to a peak of 1"))
            } else if taps > 1 && window.gains().power == 0.0 {
                refuse(
                    "it is zero wherever the filter's sinc is not".into(),
                    "name a window, as in --window hann",
                )
            } else {
                Ok(())
            }
        }
    }
}
