//! Writes a transition system for Graphviz to draw.

use std::io::Write;

use procalg_spec::{Control, Outcome};

use super::roles::{Role, roles};
use super::{report_written, unwritable};
use crate::{LabelId, Lts};

pub(super) fn write(lts: &Lts, out: &mut dyn Write, control: &Control) -> Outcome<()> {
    let start = "digraph lts {\n  node [shape=circle, style=filled, fillcolor=white];";
    writeln!(out, "{start}").map_err(unwritable)?;
    let labels: Vec<String> = lts.label_texts(control)?.into_iter().map(escaped).collect();
    for (state, role) in lts.states().zip(roles(lts)) {
        report_written(lts, state, control)?;
        let source = state.index();
        let written = match role {
            Role::Ordinary => writeln!(out, "  {source};"),
            _ => writeln!(out, "  {source} [fillcolor=\"{}\"];", role.colour()),
        };
        written.map_err(unwritable)?;
        for step in lts.steps(state) {
            control.check()?;
            let (label, target) = (&labels[step.label.index()], step.target.index());
            let style = if step.label == LabelId::TAU {
                ", style=dashed"
            } else {
                ""
            };
            let written = writeln!(out, "  {source} -> {target} [label=\"{label}\"{style}];");
            written.map_err(unwritable)?;
        }
    }
    writeln!(out, "}}").map_err(unwritable)
}

/// Graphviz reads `&#27;` in a label as the character with that number.
fn escaped(text: String) -> String {
    let text = text.replace('\\', "\\\\").replace('"', "\\\"");
    text.replace('&', "&amp;")
}
