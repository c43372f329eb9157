//! What a core has on its ports besides samples, and how it is clocked and reset.

use super::{Vendor, within};
use crate::{Arch, Coding, Spec, SpecError, Target, UserField, UserFields, limits};

/// The options of a core's ports. None of them changes how a result is computed.
#[derive(Clone, Debug, PartialEq)]
pub struct Streams {
    pub input_coding: Coding,
    /// The fields of `m_axis_tuser`, from bit 0 up.
    pub tuser: Vec<UserField>,
    pub tag_width: Option<u32>,
    pub resync: bool,
    pub clock_enable: bool,
    pub has_reset: bool,
    /// Whether either operand of a streaming convolution may lead by a whole frame.
    pub operand_buffer: bool,
    /// What the core's latency is padded to.
    pub latency: Option<usize>,
    pub vendor: Option<Vendor>,
}

impl Streams {
    pub(super) fn new(spec: &Spec, vendor: Option<Vendor>) -> Result<Self, SpecError> {
        if spec.no_reset && spec.target == Some(Target::Asic) {
            return Err(SpecError::new(
                "--no-reset with --target asic",
                "an ASIC's registers have no value at power-up",
                "leave out --no-reset",
            ));
        }
        if spec.operand_buffer && !spec.convolve {
            return Err(SpecError::new(
                "--operand-buffer",
                "it needs --convolve",
                "add --convolve, or leave out --operand-buffer",
            ));
        }
        let tag_width = within("tag-width", spec.tag_width, limits::TAG_WIDTH)?.map(|bits| bits as u32);
        Ok(Self {
            input_coding: spec.input_coding.unwrap_or(Coding::Signed),
            tuser: tuser(spec)?,
            tag_width,
            resync: spec.resync,
            clock_enable: spec.clock_enable,
            has_reset: !spec.no_reset,
            // An iterative core loads each operand into a memory of its own anyway.
            operand_buffer: spec.operand_buffer && spec.arch != Some(Arch::Iterative),
            latency: within("latency", spec.latency, limits::LATENCY)?.map(|cycles| cycles as usize),
            vendor,
        })
    }

    /// Writes these options into a spec.
    pub(super) fn record(&self, spec: Spec) -> Spec {
        let spec = Spec {
            input_coding: Some(self.input_coding).filter(|&coding| coding != Coding::Signed),
            tuser: (!self.tuser.is_empty()).then(|| UserFields(self.tuser.clone())),
            tag_width: self.tag_width.map(i64::from),
            resync: self.resync,
            clock_enable: self.clock_enable,
            no_reset: !self.has_reset,
            operand_buffer: self.operand_buffer,
            latency: self.latency.map(|cycles| cycles as i64),
            ..spec
        };
        match self.vendor {
            Some(vendor) => vendor.record(spec),
            None => spec,
        }
    }
}

fn tuser(spec: &Spec) -> Result<Vec<UserField>, SpecError> {
    let Some(given) = &spec.tuser else {
        let exponent = (spec.xfft.is_some() && spec.block_float).then_some(UserField::Exponent);
        return Ok(exponent.or(spec.tag_width.map(|_| UserField::Tag)).into_iter().collect());
    };
    let refuse = |rule: String, remedy: String| Err(SpecError::new(format!("--tuser {given}"), rule, remedy));
    for (place, &field) in given.0.iter().enumerate() {
        let (rule, needed) = match field {
            _ if given.0[..place].contains(&field) => {
                return refuse(format!("it names {field} twice"), format!("name {field} once in --tuser"));
            }
            UserField::Overflow if spec.modulus.is_some() => {
                return refuse("residues never overflow".into(), "leave overflow out of --tuser".into());
            }
            UserField::Overflow if spec.xfft.is_some() && spec.block_float => {
                let rule = "AMD's status channel holds an exponent or an overflow, not both";
                return refuse(rule.into(), "leave overflow out of --tuser".into());
            }
            UserField::Exponent if !spec.block_float => {
                ("only block floating point has an exponent", "--block-float")
            }
            UserField::Tag if spec.tag_width.is_none() => ("a tag needs a width", "--tag-width 8"),
            _ => continue,
        };
        return refuse(rule.into(), format!("add {needed}, or leave {field} out of --tuser"));
    }
    if spec.tag_width.is_some() && !given.0.contains(&UserField::Tag) {
        return refuse(
            "the tag of --tag-width would never come out".into(),
            format!("try --tuser {given},tag"),
        );
    }
    if spec.xfft.is_some() && spec.block_float && !given.0.contains(&UserField::Exponent) {
        return refuse("the exponent would never come out".into(), format!("try --tuser {given},exponent"));
    }
    Ok(given.0.clone())
}
