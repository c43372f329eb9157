//! An `.xci` file: XML up to Vivado 2021, and JSON since.

use roxmltree::Node;
use serde_json::Value;

use super::{Customization, name_and_version, unreadable};
use crate::Result;

pub(super) fn from_xml(root: Node) -> Result<Customization> {
    let mut core = instance(root)?;
    for (reference, value) in values(root) {
        match reference.split_once('.') {
            Some(("param_value", key)) => core.settings.insert(key.into(), value),
            Some(("modelparam_value", key)) => core.derived.insert(key.into(), value),
            _ => None,
        };
    }
    core.whole()
}

pub(super) fn from_json(document: &Value) -> Result<Customization> {
    let instance = &document["ip_inst"];
    let (ip, version) = name_and_version(
        instance["component_reference"].as_str().ok_or_else(|| unreadable("it names no IP"))?,
    );
    let table = |name: &str| {
        let entries = instance["parameters"][name].as_object().into_iter().flatten();
        entries
            .map(|(key, entry)| (key.to_lowercase(), fftsmith_emit::flag_value(&entry[0]["value"])))
            .collect()
    };
    let core = Customization::of(ip, version, instance["xci_name"].as_str())?;
    Customization { settings: table("component_parameters"), derived: table("model_parameters"), ..core }
        .whole()
}

/// The core that an element of IP-XACT, the standard behind the XML forms, is an instance of.
pub(super) fn instance(node: Node) -> Result<Customization> {
    let component = elements(node, "componentRef").next().ok_or_else(|| unreadable("it names no IP"))?;
    let name = elements(node, "instanceName").next().and_then(|name| name.text()).map(str::trim);
    Customization::of(attribute(component, "name").unwrap_or_default(), attribute(component, "version"), name)
}

/// Each value within an element, by its reference in lower case.
pub(super) fn values(node: Node) -> impl Iterator<Item = (String, String)> {
    elements(node, "configurableElementValue").map(|element| {
        let reference = attribute(element, "referenceId").unwrap_or_default();
        (reference.to_lowercase(), element.text().unwrap_or_default().trim().into())
    })
}

/// These two ignore namespaces.
pub(super) fn elements<'a, 'i>(node: Node<'a, 'i>, name: &str) -> impl Iterator<Item = Node<'a, 'i>> {
    node.descendants().filter(move |node| node.tag_name().name() == name)
}

pub(super) fn attribute<'a>(node: Node<'a, '_>, name: &str) -> Option<&'a str> {
    node.attributes().find(|attribute| attribute.name() == name).map(|attribute| attribute.value())
}
