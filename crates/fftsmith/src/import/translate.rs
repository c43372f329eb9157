//! From the settings of AMD's core to the spec of one that takes its place.

use std::fmt::Display;

use fftsmith_graph::{List, Network, Xfft, limits};

use super::Customization;
use crate::spec::options_of;
use crate::{Core, Error, Result, Spec};

/// The settings that count, with AMD's defaults.
pub(super) const DEFAULTS: [(&str, &str); 15] = [
    ("transform_length", "1024"),
    ("channels", "1"),
    ("implementation_options", "automatically_select"),
    ("run_time_configurable_transform_length", "false"),
    ("data_format", "fixed_point"),
    ("input_width", "16"),
    ("phase_factor_width", "16"),
    ("scaling_options", "scaled"),
    ("aclken", "false"),
    ("aresetn", "false"),
    ("ovflo", "false"),
    ("xk_index", "false"),
    ("throttle_scheme", "nonrealtime"),
    ("output_ordering", "bit_reversed_order"),
    ("cyclic_prefix_insertion", "false"),
];

/// The starts of the names of settings that change neither a port nor, but for its low bits, a result.
const INNER: [&str; 7] = [
    "component_name",
    "target_",
    "rounding_modes",
    "memory_options",
    "number_of_stages",
    "complex_mult_type",
    "butterfly_type",
];

/// AMD's architectures in the order of their numbers, each with the layout of its schedule and its butterflies.
const ARCHITECTURES: [(&str, (Xfft, Option<u32>)); 4] = [
    ("radix_4_burst_io", (Xfft::Radix4, Some(4))),
    ("radix_2_burst_io", (Xfft::Radix2, Some(1))),
    ("pipelined_streaming_io", (Xfft::Pipelined, None)),
    ("radix_2_lite_burst_io", (Xfft::Radix2, Some(1))),
];

/// The derived widths of ports, in which 1 stands for no port.
const PORT_WIDTHS: [(&str, &str); 5] = [
    ("c_s_axis_config_tdata_width", "s_axis_config_tdata"),
    ("c_s_axis_data_tdata_width", "s_axis_data_tdata"),
    ("c_m_axis_data_tdata_width", "m_axis_data_tdata"),
    ("c_m_axis_data_tuser_width", "m_axis_data_tuser"),
    ("c_m_axis_status_tdata_width", "m_axis_status_tdata"),
];

const CONFIG_QUEUE_OF_VERSION_8: i64 = 16;

fn refusal(key: &str, value: &str, rule: impl Display, remedy: impl Display) -> Error {
    Error::failure(format!("{} is {value:?}: {rule}", key.escape_debug()), remedy)
}

impl Customization {
    /// The spec of the replacement, with the options of `flags` in place of the file's.
    pub fn spec(&self, flags: Spec) -> Result<Spec> {
        self.check_others()?;
        let given = flags.inner();
        let own = self.own_spec(given.xfft, given.name.as_deref())?;
        self.check_ports(&own)?;
        let mut spec = own.with(options_of(&given));
        if given.butterflies.is_none() && spec.inner().arch != Some(fftsmith_graph::Arch::Iterative) {
            spec = spec.with([("butterflies".into(), serde_json::Value::Null)].into_iter().collect());
        }
        // AMD's twiddles stop short of 1, and so have one more bit of fraction than ours of the same width.
        let least = self.number("phase_factor_width")?.saturating_add(1).min(*limits::TWIDDLE_WIDTH.end());
        let widths = Network::new(&spec.inner())?.twiddle_widths;
        if given.twiddle_width.is_some() || widths.iter().all(|&width| width >= least) {
            return Ok(spec);
        }
        spec.set("twiddle_width", List(widths.into_iter().map(|width| width.max(least)).collect()))
    }

    fn own_spec(&self, arch: Option<Xfft>, name: Option<&str>) -> Result<Spec> {
        let size = self.number("transform_length")?;
        let name = name.or(self.name.as_deref()).or(self.settings.get("component_name").map(String::as_str));
        let name = name
            .ok_or_else(|| Error::usage("it does not name the core", "give the module's name with --name"))?;
        let is_float = self.one_of("data_format", &[("fixed_point", false), ("floating_point", true)])?;
        let scalings = [
            ("scaled", Some("runtime_shift")),
            ("unscaled", None),
            ("block_floating_point", Some("block_float")),
        ];
        let scaling = if is_float { None } else { self.one_of("scaling_options", &scalings)? };
        let order = self
            .one_of("output_ordering", &[("natural_order", "natural"), ("bit_reversed_order", "reversed")])?;
        let has_schedule = is_float || scaling == Some("runtime_shift");
        let (arch, butterflies) = self.architecture(arch, has_schedule || order == "reversed")?;

        let mut spec = Spec::new()
            .set("name", name)?
            .set("size", size)?
            .set("xfft", arch)?
            .set("output_order", order)?;
        let channels = self.number("channels")?;
        if channels != 1 {
            spec = spec.set("channels", channels)?;
        }
        if self.version.as_deref() == Some("8.0") {
            spec = spec.set("config_queue", CONFIG_QUEUE_OF_VERSION_8)?;
        }
        spec = spec.set("runtime_size", self.is_on("run_time_configurable_transform_length")?)?;
        spec = spec.set("clock_enable", self.is_on("aclken")?)?.set("no_reset", !self.is_on("aresetn")?)?;
        spec = spec.set(
            "realtime",
            self.one_of("throttle_scheme", &[("nonrealtime", false), ("realtime", true)])?,
        )?;
        if let Some(butterflies) = butterflies {
            spec = spec.set("arch", "iterative")?.set("butterflies", butterflies)?;
        }
        if self.is_on("cyclic_prefix_insertion")? {
            spec = spec.set("cyclic_prefix", "runtime")?;
        }
        spec = match (is_float, scaling) {
            (true, _) => spec.set("float", 32)?,
            (false, None) => spec.set("input_width", self.number("input_width")?)?,
            (false, Some(scaling)) => {
                let width = self.number("input_width")?;
                spec.set("input_width", width)?.set("output_width", width)?.set(scaling, true)?
            }
        };
        let fields = [
            ("index", self.is_on("xk_index")?),
            ("exponent", scaling == Some("block_float")),
            ("overflow", has_schedule && self.is_on("ovflo")?),
        ];
        let fields: Vec<_> = fields.into_iter().filter(|field| field.1).map(|field| field.0).collect();
        if fields.is_empty() { Ok(spec) } else { spec.set("tuser", fields.join(",")) }
    }

    /// `given` settles an automatic choice. `matters` is whether the ports' meaning depends on it.
    fn architecture(&self, given: Option<Xfft>, matters: bool) -> Result<(Xfft, Option<u32>)> {
        let (key, automatic) = ("implementation_options", "automatically_select");
        if self.text(key) != automatic {
            return self.one_of(key, &ARCHITECTURES);
        }
        let number =
            self.derived.get("c_arch").and_then(|number| number.parse::<usize>().ok()?.checked_sub(1));
        // Only burst cores have several channels.
        let usual = if self.number("channels")? == 1 { Xfft::Pipelined } else { Xfft::Radix4 };
        let chosen = given.or((!matters).then_some(usual));
        let known = number
            .and_then(|number| ARCHITECTURES.get(number))
            .or(ARCHITECTURES.iter().find(|arch| Some(arch.1.0) == chosen));
        known.map(|arch| arch.1).ok_or_else(|| {
            let rule =
                "only Vivado knows its choice, on which the schedule's layout and the reversed order depend";
            refusal(
                key,
                automatic,
                rule,
                "import the .xci, or say which it chose: --xfft pipelined, radix-4 or radix-2",
            )
        })
    }

    /// Fails on any other setting that is switched on, since it may change the ports.
    fn check_others(&self) -> Result<()> {
        let is_known = |key: &str| {
            DEFAULTS.iter().any(|setting| setting.0 == key)
                || INNER.iter().any(|start| key.starts_with(start))
        };
        let is_off = |key: &str, value: &str| {
            matches!(value, "false" | "0") || key == "super_sample_rates" && value == "1"
        };
        match self.settings.iter().find(|(key, value)| !is_known(key) && !is_off(key, &value.to_lowercase()))
        {
            Some((key, value)) => Err(refusal(
                key,
                value,
                "this setting is not built",
                "switch it off in Vivado, and import that file",
            )),
            None => Ok(()),
        }
    }

    /// Fails unless the ports are as wide as the file says.
    fn check_ports(&self, spec: &Spec) -> Result<()> {
        let core = Core::new(spec).map_err(Error::into_failure)?;
        for (key, port) in PORT_WIDTHS {
            let bits = core.hardware.netlist.port(port).map_or(1, |port| port.bits());
            if let Some(stated) = self.derived.get(key).filter(|&stated| *stated != bits.to_string()) {
                let rule = format!("the file's settings give {bits}");
                return Err(refusal(
                    &key.to_uppercase(),
                    stated,
                    rule,
                    "have Vivado write the file again; if it stays so, please report it",
                ));
            }
        }
        Ok(())
    }

    fn text(&self, key: &str) -> String {
        if let Some(value) = self.settings.get(key) {
            return value.to_lowercase();
        }
        let default = DEFAULTS.iter().find(|setting| setting.0 == key).expect("it has a default").1;
        let (mut assumed, entry) = (self.assumed.borrow_mut(), format!("{key} {default}"));
        if !assumed.contains(&entry) {
            assumed.push(entry);
        }
        default.into()
    }

    fn one_of<T: Copy>(&self, key: &str, meanings: &[(&str, T)]) -> Result<T> {
        let value = self.text(key);
        meanings.iter().find(|meaning| meaning.0 == value).map(|meaning| meaning.1).ok_or_else(|| {
            let known: Vec<_> = meanings.iter().map(|meaning| meaning.0).collect();
            refusal(key, &value, "that is not built", format!("it may be {}", known.join(", ")))
        })
    }

    fn is_on(&self, key: &str) -> Result<bool> {
        self.one_of(key, &[("true", true), ("false", false), ("1", true), ("0", false)])
    }

    fn number(&self, key: &str) -> Result<i64> {
        let value = self.text(key);
        value.parse().map_err(|_| {
            refusal(key, &value, "it must be a whole number", "import the .xci that Vivado wrote")
        })
    }
}
