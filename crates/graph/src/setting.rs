//! Cores whose size, direction, shift or prefix is set for each frame.

use std::fmt;

use crate::{Channels, Config, Decimation, Direction, Network, Scaling, SpecError, design, limits};

/// All that can differ between the frames of one core.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Setting {
    pub size: usize,
    pub inverse: bool,
    /// These two are `None` unless the core takes them at run time.
    pub shift: Option<u32>,
    pub prefix: Option<usize>,
    /// `inverse` and `shift` are those of channel 0. See [`Setting::of_channel`] for the others.
    pub departures: Departures,
}

/// How each channel departs from channel 0, in a core that [sets them separately](Config::separate_channels).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Departures {
    /// A bit for each channel that goes the other way.
    opposite: u16,
    more_shift: [i8; limits::XFFT_CHANNELS],
}

impl Setting {
    /// With the core's own shift and prefix.
    pub fn plain(size: usize, inverse: bool) -> Self {
        Self { size, inverse, shift: None, prefix: None, departures: Departures::default() }
    }

    pub fn is_alike_for_all_channels(self) -> bool {
        self.departures == Departures::default()
    }

    /// What one channel is set to.
    pub fn of_channel(self, channel: usize) -> Self {
        let Some(&more) = self.departures.more_shift.get(channel) else { return self };
        Self {
            inverse: self.inverse ^ (self.departures.opposite >> channel & 1 == 1),
            shift: self.shift.map(|shift| shift.saturating_add_signed(more.into())),
            departures: Departures::default(),
            ..self
        }
    }

    /// The same, but that a channel from 1 up has the direction and the shift of `own`.
    pub fn with_channel(mut self, channel: usize, own: Self) -> Self {
        let Departures { opposite, more_shift } = &mut self.departures;
        *opposite = *opposite & !(1 << channel) | u16::from(own.inverse != self.inverse) << channel;
        more_shift[channel] = own.shift.unwrap_or(0) as i8 - self.shift.unwrap_or(0) as i8;
        self
    }
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.size, if self.inverse { "i" } else { "" })?;
        self.shift.iter().try_for_each(|shift| write!(f, ":shift={shift}"))?;
        self.prefix.iter().try_for_each(|prefix| write!(f, ":prefix={prefix}"))?;
        let last =
            (1..limits::XFFT_CHANNELS).rfind(|&channel| self.of_channel(channel) != self.of_channel(0));
        (1..=last.unwrap_or(0)).try_for_each(|channel| write!(f, "/{}", self.of_channel(channel)))
    }
}

impl Config {
    /// How many times a setting halves the full size.
    pub fn halvings(&self, setting: Setting) -> u32 {
        (self.size / setting.size).ilog2()
    }

    /// The shift of a frame that is halved so many times, and so fills the output as one of the full size does with
    /// `shift`. Each halving takes off a bit, or two of a power, for as long as there are any.
    pub fn short_shift(&self, shift: u32, halvings: u32) -> u32 {
        let degree = self.spectrometer.degree();
        shift - degree * halvings.min(shift / degree)
    }

    /// The bits that the results of such a frame have yet to lose. Each pass that it leaves out would have dropped one.
    pub fn undropped_bits(&self, halvings: u32) -> u32 {
        if self.shares_datapath() { self.spectrometer.degree() * halvings } else { 0 }
    }

    /// The fixed core that acts as one channel of this one does with a setting.
    pub fn with_setting(&self, setting: Setting) -> Config {
        let [input, output] = self.sides(setting);
        let mut fixed = Config {
            input_order: input.order,
            output_order: output.order,
            size: setting.size,
            runtime_size: false,
            direction: if setting.inverse { Direction::Inverse } else { Direction::Forward },
            cyclic_prefix: setting.prefix.unwrap_or(self.cyclic_prefix).min(setting.size),
            runtime_prefix: false,
            channels: Channels::ONE,
            ..self.clone()
        };
        if let Some(window) = &mut fixed.spectrometer.window {
            *window = window.halved(self.halvings(setting));
        }
        if fixed.scaling == Scaling::Runtime {
            fixed.scaling = Scaling::Fixed;
        }
        if setting.inverse && self.mirrors_orders() {
            fixed.decimation = match self.decimation {
                Decimation::Time => Decimation::Frequency,
                Decimation::Frequency => Decimation::Time,
            };
        }
        fixed
    }
}

impl Network {
    /// Every size and direction that the core takes, each with its usual shift and no run-time prefix. The first holds
    /// after reset, and a fixed core has just that one.
    pub fn settings(&self) -> Vec<Setting> {
        let config = &self.config;
        let directions: &[bool] = match config.direction {
            Direction::Forward => &[false],
            Direction::Inverse => &[true],
            Direction::Runtime => &[false, true],
        };
        let setting = |halvings: u32, inverse: bool| Setting {
            size: config.size >> halvings,
            inverse,
            shift: (config.scaling == Scaling::Runtime).then(|| config.short_shift(self.shift, halvings)),
            prefix: config.runtime_prefix.then_some(0),
            departures: Departures::default(),
        };
        (0..=config.most_halvings())
            .flat_map(|halvings| directions.iter().map(move |&inverse| setting(halvings, inverse)))
            .collect()
    }

    /// Any of the core's settings, for a test. `below` gives a random number that is less than its argument.
    pub fn any_setting(&self, mut below: impl FnMut(usize) -> usize) -> Setting {
        let (known, step) = (self.settings(), self.config.prefix_step());
        let usual = known[below(known.len())];
        // Faults gather at the ends of a range, so half of the values are there.
        let mut up_to = |most: usize| match below(4) {
            0 => 0,
            1 => most,
            _ => below(most + 1),
        };
        let most_shift = self.config.most_shift(usual.size) as usize;
        let first = Setting {
            shift: usual.shift.map(|_| up_to(most_shift) as u32),
            prefix: usual.prefix.map(|_| step * up_to(self.config.longest_prefix(usual.size) / step)),
            ..usual
        };
        (1..self.config.separate_channels()).fold(first, |setting, channel| {
            let (inverse, shift) = (up_to(1) == 1, usual.shift.map(|_| up_to(most_shift) as u32));
            setting.with_channel(channel, Setting { inverse, shift, ..usual })
        })
    }

    /// A short frame skips the first butterflies. As many of those as the shift has bits double it instead, so that
    /// its own shift is that much smaller and it fills the same output range.
    pub fn doubles_when_skipped(&self, stage: usize) -> bool {
        design::doubles_when_skipped(&self.config, stage, self.shift)
    }

    /// The setting of a name such as `64`, `1024i` or `2048:shift=6:prefix=144`, if the core has it. Channels that are
    /// set separately may each have a name, as in `64/64i`. Those that have none follow the first.
    pub fn setting(&self, name: &str) -> Result<Setting, SpecError> {
        let each = name.split('/').map(|own| self.setting_of_one(own)).collect::<Result<Vec<_>, _>>()?;
        let rule = match self.config.separate_channels() {
            1 if each.len() > 1 => "only the channels of a core with --xfft are set separately".into(),
            channels if each.len() > channels => format!("the core has {channels} channels"),
            _ if each.iter().any(|own| (own.size, own.prefix) != (each[0].size, each[0].prefix)) => {
                "all channels have one size and one prefix".into()
            }
            _ => return Ok((1..).zip(&each[1..]).fold(each[0], |all, (at, &own)| all.with_channel(at, own))),
        };
        Err(SpecError::new(format!("--settings {name:?}"), rule, format!("try {}", each[0])))
    }

    fn setting_of_one(&self, name: &str) -> Result<Setting, SpecError> {
        let refuse =
            |rule: String, remedy: String| SpecError::new(format!("--settings {name:?}"), rule, remedy);
        let mut parts = name.split(':').map(str::trim);
        let (known, first) = (self.settings(), parts.next().unwrap_or_default());
        let plain = |setting: &Setting| Setting::plain(setting.size, setting.inverse).to_string();
        // The first of a size is the forward one, unless the core has only the inverse.
        let is_named = |setting: &Setting| plain(setting) == first || setting.size.to_string() == first;
        let Some(mut setting) = known.iter().copied().find(is_named) else {
            let names: Vec<_> = known.iter().map(plain).collect();
            let mark =
                if known.iter().any(|setting| setting.inverse) { ", where i marks the inverse" } else { "" };
            let more =
                if known.len() == 1 { "; --runtime-size and --direction runtime give it more" } else { "" };
            let remedy = format!("it takes {}{mark}{more}", names.join(", "));
            return Err(refuse("the core has no such setting".into(), remedy));
        };
        let mut seen = Vec::new();
        for part in parts {
            let (key, value) =
                part.split_once('=').map_or((part, ""), |(key, value)| (key.trim(), value.trim()));
            let (is_taken, flag, most, step) = match key {
                _ if seen.contains(&key) => {
                    return Err(refuse(format!("it gives the {key} twice"), format!("give one {key}")));
                }
                "shift" => (
                    setting.shift.is_some(),
                    "--runtime-shift",
                    self.config.most_shift(setting.size) as usize,
                    1,
                ),
                "prefix" => (
                    setting.prefix.is_some(),
                    "--cyclic-prefix runtime",
                    self.config.longest_prefix(setting.size),
                    self.config.prefix_step(),
                ),
                _ => {
                    let remedy = format!("write it like {first}:shift=6 or {first}:prefix=16");
                    return Err(refuse(format!("a setting has no {key:?}"), remedy));
                }
            };
            if !is_taken {
                let remedy = format!("give the core {flag}, or leave out :{part}");
                return Err(refuse(format!("this core takes no {key} at run time"), remedy));
            }
            let number = value.parse::<i128>().ok();
            let nearest = number.unwrap_or(0).clamp(0, most as i128) as usize / step * step;
            if number != Some(nearest as i128) {
                let kind = if step == 1 { "a whole number".into() } else { format!("a multiple of {step}") };
                let rule = format!("the {key} must be {kind} from 0 to {most}");
                return Err(refuse(rule, format!("try {first}:{key}={nearest}")));
            }
            match key {
                "shift" => setting.shift = Some(nearest as u32),
                _ => setting.prefix = Some(nearest),
            }
            seen.push(key);
        }
        Ok(setting)
    }

    /// The fixed network that computes what one channel of this core does with one of its settings. The simulators run these.
    pub fn with_setting(&self, setting: Setting) -> Result<Network, SpecError> {
        let setting = self.setting(&setting.to_string())?;
        if !setting.is_alike_for_all_channels() {
            let (rule, remedy) = ("this looks at one channel", format!("try {}", setting.of_channel(0)));
            return Err(SpecError::new(format!("--settings {setting}"), rule, remedy));
        }
        if !self.config.takes_settings() {
            return Ok(self.of_one_channel());
        }
        Ok(Network::assemble(self.config.with_setting(setting), design::redesign(self, setting)))
    }
}
