//! A transition system as a picture: for Graphviz to lay out, or laid out here as SVG.

use std::io::Write;

use layout::backends::svg::SVGWriter;
use layout::core::base::Orientation;
use layout::core::color::Color;
use layout::core::geometry::Point;
use layout::core::style::{LineStyleKind, StyleAttr};
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use procalg_spec::{Control, Failure, Outcome};

use super::{report_written, unwritable};
use crate::{LabelId, Lts, StateId, Step};

const MAX_DRAWN_STATES: usize = 500;
const MAX_DRAWN_TRANSITIONS: usize = 1500;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Ordinary,
    Initial,
    Deadlock,
    Terminated,
}

impl Role {
    fn colour(self) -> u32 {
        match self {
            Self::Ordinary => 0xffffff,
            Self::Initial => 0xb7e4c7,
            Self::Deadlock => 0xf4a6a6,
            Self::Terminated => 0xd9d9d9,
        }
    }
}

fn roles(lts: &Lts) -> Vec<Role> {
    let mut roles = vec![Role::Ordinary; lts.state_count()];
    for step in &lts.steps {
        let role = &mut roles[step.target.index()];
        if lts.steps(step.target).is_empty() && *role != Role::Deadlock {
            *role = match step.label {
                LabelId::TERMINATE => Role::Terminated,
                _ => Role::Deadlock,
            };
        }
    }
    roles[lts.initial.index()] = Role::Initial;
    roles
}

pub(super) fn write_dot(lts: &Lts, out: &mut dyn Write, control: &Control) -> Outcome<()> {
    let start = "digraph lts {\n  node [shape=circle, style=filled, fillcolor=white];";
    writeln!(out, "{start}").map_err(unwritable)?;
    let escaped = |(_, text): (_, &str)| text.replace('\\', "\\\\").replace('"', "\\\"");
    let labels: Vec<String> = lts.labels.iter().map(escaped).collect();
    for (state, role) in lts.states().zip(roles(lts)) {
        report_written(lts, state, control)?;
        let source = state.index();
        let written = match role {
            Role::Ordinary => writeln!(out, "  {source};"),
            _ => writeln!(out, "  {source} [fillcolor=\"#{:06x}\"];", role.colour()),
        };
        written.map_err(unwritable)?;
        for step in lts.steps(state) {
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

pub(super) fn write_svg(lts: &Lts, out: &mut dyn Write, control: &Control) -> Outcome<()> {
    let (states, transitions) = (lts.state_count(), lts.transition_count());
    if states > MAX_DRAWN_STATES || transitions > MAX_DRAWN_TRANSITIONS {
        let message = format!(
            "{states} states and {transitions} transitions are too many to draw; the most are \
             {MAX_DRAWN_STATES} and {MAX_DRAWN_TRANSITIONS}. Reduce the system first, or write .dot"
        );
        return Err(Failure::limit("picture-limit", message));
    }
    control.check()?;
    let mut graph = VisualGraph::new(Orientation::TopToBottom);
    let nodes = lts.states().zip(roles(lts));
    let nodes: Vec<_> = nodes
        .map(|(state, role)| graph.add_node(node(state, role)))
        .collect();
    for source in lts.states() {
        let mut steps = lts.steps(source).to_vec();
        steps.sort_by_key(|step| step.target);
        for parallel in steps.chunk_by(|one, other| one.target == other.target) {
            let target = parallel[0].target;
            graph.add_edge(
                arrow(lts, parallel),
                nodes[source.index()],
                nodes[target.index()],
            );
        }
    }
    let mut svg = SVGWriter::new();
    graph.do_it(false, false, false, &mut svg);
    out.write_all(svg.finalize().as_bytes()).map_err(unwritable)
}

fn node(state: StateId, role: Role) -> Element {
    let mut look = StyleAttr::simple();
    look.line_width = 1;
    look.fill_color = Some(Color::new(role.colour() << 8 | 0xff));
    let shape = ShapeKind::new_circle(&state.index().to_string());
    Element::create(shape, look, Orientation::LeftToRight, Point::splat(36.0))
}

/// One arrow for all steps between two states.
fn arrow(lts: &Lts, steps: &[Step]) -> Arrow {
    let labels: Vec<&str> = steps
        .iter()
        .map(|step| lts.labels.text(step.label))
        .collect();
    let mut arrow = Arrow::simple(&labels.join(", "));
    arrow.look.line_width = 1;
    if labels == ["tau"] {
        arrow.line_style = LineStyleKind::Dashed;
    }
    arrow
}
