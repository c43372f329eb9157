//! The top module's instances as a picture in text, which shows in any editor and in any viewer of Markdown.

use std::collections::BTreeSet;

use fftsmith_netlist::{ModuleId, Netlist};

/// An instance, with those that it takes samples from.
struct DrawnBlock<'a> {
    module: ModuleId,
    name: &'a str,
    summary: &'a str,
    sources: BTreeSet<ModuleId>,
}

/// A box for each stage that has logic, from the top down. A stage that no samples pass has no arrows.
pub(crate) fn block_diagram(netlist: &Netlist) -> Vec<String> {
    let (modules, borders) = (&netlist.modules, netlist.borders());
    let stage_of = |module: ModuleId| module.outwards(modules).last();
    let block = |index: usize| {
        let (module, border) = (&modules[index], &borders[index]);
        let is_sample = |id: &&_| module.port_names.get(*id).is_some_and(|(_, name)| is_part(name));
        let sources =
            border.inputs.iter().filter(is_sample).filter_map(|&id| stage_of(netlist.graph[id].module));
        let summary = module
            .purpose
            .split_inclusive(['\n'])
            .next()
            .unwrap_or_default()
            .split(". ")
            .next()
            .unwrap_or_default();
        let summary = summary.trim_end().trim_end_matches('.');
        let is_shown = module.parent == ModuleId::TOP && !border.outputs.is_empty();
        is_shown.then(|| DrawnBlock {
            module: ModuleId(index),
            name: &module.name,
            summary,
            sources: sources.collect(),
        })
    };
    let mut blocks: Vec<_> = (1..modules.len()).filter_map(block).collect();
    let feeding: BTreeSet<_> = blocks.iter().flat_map(|block| block.sources.clone()).collect();
    blocks.sort_by_key(|block| block.sources.is_empty() && !feeding.contains(&block.module));

    let width = blocks.iter().map(|block| block.name.len()).max().unwrap_or(0);
    let edge = format!("+{}+", "-".repeat(width + 2));
    let mut lines = Vec::new();
    for (place, block) in blocks.iter().enumerate() {
        let above = place.checked_sub(1).map(|place| blocks[place].module);
        let others = block.sources.iter().filter(|&&source| Some(source) != above);
        let others: Vec<_> = others.map(|source| modules[source.0].name.as_str()).collect();
        let arrow = if above.is_some_and(|above| block.sources.contains(&above)) { "v" } else { "" };
        let from =
            if others.is_empty() { String::new() } else { format!("  <-- from {}", others.join(" and ")) };
        lines
            .extend(above.map(|_| format!("{arrow:>middle$}", middle = width / 2 + 3).trim_end().to_owned()));
        lines.extend([
            format!("{edge}{from}"),
            format!("| {:^width$} |  {}", block.name, block.summary),
            edge.clone(),
        ]);
    }
    lines
}

/// Whether a port has a part of a sample, by its name.
fn is_part(name: &str) -> bool {
    ["_re", "_value", "_power"].iter().any(|part| name.ends_with(part))
}
