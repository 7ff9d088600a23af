//! Draws a transition system. States stand in rows by their distance from the initial one, with the
//! labels in the rows between. An arrow bends in each row that it crosses.

use std::collections::VecDeque;
use std::io::{self, Write};

use procalg_spec::{Code, Control, Failure, Outcome};

use super::layout::Layout;
use super::roles::roles;
use super::unwritable;
use crate::{Lts, StateId, Step};

const MAX_STATES: usize = 2000;
const MAX_TRANSITIONS: usize = 10_000;
const MAX_BENDS: usize = 200_000;

const RADIUS: f64 = 17.0;
const LOOP_WIDTH: f64 = 28.0;
const LETTER_WIDTH: f64 = 7.3;
const LINE_HEIGHT: f64 = 14.0;
const MARGIN: f64 = 12.0;

type Point = [f64; 2];

/// All steps from one state to another.
struct Arrow<'a> {
    labels: Vec<&'a str>,
    /// Nodes of the layout: the source, the bend with the labels, more bends, and the target. A loop
    /// has only its state.
    route: Vec<usize>,
}

struct Picture<'a> {
    lts: &'a Lts,
    labels: &'a [String],
    /// Its first nodes are the states.
    layout: Layout,
    arrows: Vec<Arrow<'a>>,
    /// The middle of each row, and then the bottom of the picture.
    rows: Vec<f64>,
}

pub(super) fn write(lts: &Lts, out: &mut dyn Write, control: &Control) -> Outcome<()> {
    if lts.state_count() > MAX_STATES || lts.transition_count() > MAX_TRANSITIONS {
        return Err(too_large(
            lts,
            &format!("the most are {MAX_STATES} and {MAX_TRANSITIONS}"),
        ));
    }
    let labels = lts.label_texts(control)?;
    let mut picture = Picture {
        lts,
        labels: &labels,
        layout: Layout::default(),
        arrows: Vec::new(),
        rows: Vec::new(),
    };
    for depth in depths(lts) {
        picture.layout.add(2 * depth, [RADIUS; 2]);
    }
    for source in lts.states() {
        let mut steps = lts.steps(source).to_vec();
        steps.sort_by_key(|step| step.target);
        for parallel in steps.chunk_by(|one, other| one.target == other.target) {
            control.check()?;
            picture.add_arrow(source, parallel);
            if picture.layout.nodes.len() > MAX_BENDS {
                return Err(too_large(lts, "the arrows are too long"));
            }
        }
    }
    picture.layout.arrange(control)?;
    picture.place_rows();
    picture.write_shapes(out).map_err(unwritable)?;
    for arrow in &picture.arrows {
        control.check()?;
        picture.write_labels(arrow, out).map_err(unwritable)?;
    }
    writeln!(out, "</svg>").map_err(unwritable)
}

fn too_large(lts: &Lts, reason: &str) -> Failure {
    let (states, transitions) = (lts.state_count(), lts.transition_count());
    let message = format!(
        "{states} states and {transitions} transitions are too many to draw; {reason}. \
         Reduce the system first, or write .dot"
    );
    Failure::new(Code::PictureLimit, message)
}

/// States that cannot be reached stand in the first row.
fn depths(lts: &Lts) -> Vec<usize> {
    let mut depths = vec![None; lts.state_count()];
    let mut pending = VecDeque::from([(lts.initial, 0)]);
    while let Some((state, depth)) = pending.pop_front() {
        if depths[state.index()].is_none() {
            depths[state.index()] = Some(depth);
            pending.extend(lts.steps(state).iter().map(|step| (step.target, depth + 1)));
        }
    }
    depths.into_iter().map(Option::unwrap_or_default).collect()
}

impl<'a> Picture<'a> {
    fn add_arrow(&mut self, source: StateId, steps: &[Step]) {
        let labels: Vec<&str> = steps
            .iter()
            .map(|step| self.labels[step.label.index()].as_str())
            .collect();
        let letters = labels.iter().map(|label| label.chars().count()).max();
        let width = LETTER_WIDTH * letters.unwrap_or(0) as f64;
        let (source, target) = (source.index(), steps[0].target.index());
        let mut route = vec![source];
        if source == target {
            self.layout.nodes[source].extent[1] += LOOP_WIDTH + width;
            return self.arrows.push(Arrow { labels, route });
        }
        let [from, to] = [source, target].map(|state| self.layout.nodes[state].layer);
        let layers: Vec<usize> = match to < from {
            true => (to + 1..from).rev().collect(),
            false => (from + 1..to.max(from + 2)).collect(),
        };
        for layer in layers {
            route.push(
                self.layout
                    .add(layer, [0.0, if route.len() == 1 { width } else { 0.0 }]),
            );
        }
        route.push(target);
        for pair in route.windows(2) {
            let is_between_bends = pair[0].min(pair[1]) >= self.lts.state_count();
            let weight = if is_between_bends {
                4.0
            } else if to > from {
                1.0
            } else {
                0.3
            };
            self.layout.link(pair[0], pair[1], weight);
        }
        self.arrows.push(Arrow { labels, route });
    }

    /// A row is as high as its longest list of labels, and higher where arrows run far sideways.
    fn place_rows(&mut self) {
        let nodes = &self.layout.nodes;
        let mut heights = vec![2.0 * RADIUS + 4.0; self.layout.layer_count()];
        let mut raise = |node: usize, height: f64| {
            let row = &mut heights[nodes[node].layer];
            *row = row.max(height);
        };
        for Arrow { labels, route } in &self.arrows {
            raise(
                route[route.len().min(2) - 1],
                LINE_HEIGHT * (2 * labels.len() + 1) as f64,
            );
            for pair in route.windows(2) {
                let between = pair[usize::from(nodes[pair[0]].layer.is_multiple_of(2))];
                raise(
                    between,
                    ((nodes[pair[0]].x - nodes[pair[1]].x).abs() / 3.0).min(400.0),
                );
            }
        }
        let mut top = 0.0;
        for height in heights {
            self.rows.push(top + height / 2.0);
            top += height;
        }
        self.rows.push(top);
    }

    fn point(&self, node: usize) -> Point {
        let node = &self.layout.nodes[node];
        [node.x, self.rows[node.layer]]
    }

    fn write_shapes(&self, out: &mut dyn Write) -> io::Result<()> {
        let right = self
            .layout
            .nodes
            .iter()
            .map(|node| node.x + node.extent[1])
            .fold(0.0, f64::max);
        let [width, height] =
            [right, self.rows[self.layout.layer_count()]].map(|it| it + 2.0 * MARGIN);
        let size = format!(r#"width="{width:.0}" height="{height:.0}""#);
        let view = format!(r#"viewBox="-{MARGIN} -{MARGIN} {width:.0} {height:.0}""#);
        writeln!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" {size} {view} font-family="monospace" font-size="12">"#
        )?;
        writeln!(
            out,
            r#"<marker id="head" viewBox="0 0 9 7" refX="9" refY="3.5" markerWidth="9" markerHeight="7" orient="auto">"#
        )?;
        writeln!(out, r##"<path d="M0 0L9 3.5L0 7z" fill="#444"/></marker>"##)?;
        writeln!(
            out,
            r#"<rect x="-{MARGIN}" y="-{MARGIN}" {size} fill="white"/>"#
        )?;
        for arrow in &self.arrows {
            let dashes = if arrow.labels == ["tau"] {
                r#" stroke-dasharray="4 3""#
            } else {
                ""
            };
            let curve = self.curve(&arrow.route);
            writeln!(
                out,
                r##"<path d="{curve}" fill="none" stroke="#444"{dashes} marker-end="url(#head)"/>"##
            )?;
        }
        for (state, role) in roles(self.lts).into_iter().enumerate() {
            let ([x, y], colour) = (self.point(state), role.colour());
            write!(
                out,
                r#"<circle cx="{x:.1}" cy="{y:.1}" r="{RADIUS}" fill="{colour}" stroke="black"/>"#
            )?;
            writeln!(
                out,
                r#"<text x="{x:.1}" y="{:.1}" text-anchor="middle">{state}</text>"#,
                y + 4.0
            )?;
        }
        Ok(())
    }

    fn write_labels(
        &self,
        Arrow { labels, route }: &Arrow<'_>,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let [x, y] = match **route {
            [source, bend, target] if self.point(source)[1] == self.point(target)[1] => {
                let [x, y] = self.point(bend);
                [x - 4.0, y + LINE_HEIGHT * (labels.len() as f64 / 2.0 + 0.2)]
            }
            [_, bend, ..] => self.point(bend),
            _ => [
                self.point(route[0])[0] + RADIUS + LOOP_WIDTH - 4.0,
                self.point(route[0])[1],
            ],
        };
        let first = y + 4.0 - LINE_HEIGHT * (labels.len() - 1) as f64 / 2.0;
        for (line, label) in labels.iter().enumerate() {
            let (x, y) = (x + 4.0, first + LINE_HEIGHT * line as f64);
            let text = label
                .replace('&', "&amp;")
                .replace('<', "&lt;")
                .replace('>', "&gt;");
            writeln!(
                out,
                r#"<text x="{x:.1}" y="{y:.1}" stroke="white" stroke-width="3" paint-order="stroke">{text}</text>"#
            )?;
        }
        Ok(())
    }

    /// The path data of an arrow: a cubic curve from each node of its route to the next.
    fn curve(&self, route: &[usize]) -> String {
        let spelt = |[x, y]: Point| format!("{x:.1} {y:.1}");
        if let [state] = *route {
            let [x, y] = self.point(state);
            let [above, below] = [-24.0, 24.0].map(|rise| [x + RADIUS + LOOP_WIDTH, y + rise]);
            let [start, end] = [above, below].map(|towards| rim([x, y], towards));
            return format!(
                "M{}C{}",
                spelt(start),
                [above, below, end].map(spelt).join(" ")
            );
        }
        let points: Vec<Point> = route.iter().map(|&node| self.point(node)).collect();
        let last = points.len() - 1;
        let handle = |at: usize, towards: usize| {
            let ([x, y], [other_x, other_y]) = (points[at], points[towards]);
            if at == 0 || at == last {
                [
                    x + ((other_x - x) / 3.0).clamp(-60.0, 60.0),
                    y + (other_y - y) * 0.6,
                ]
            } else if points[0][1] == points[last][1] {
                [(x + other_x) / 2.0, y]
            } else if at == 1 {
                [x, (y + other_y) / 2.0]
            } else {
                // Passes smoothly, but never swings out beyond a neighbour.
                let [ahead, behind] = [other_x - x, x - points[2 * at - towards][0]];
                let slope = ahead.clamp(behind.min(0.0), behind.max(0.0));
                [x + slope / 2.0, (y + other_y) / 2.0]
            }
        };
        let mut curve = format!("M{}", spelt(rim(points[0], handle(0, 1))));
        for (to, &point) in points.iter().enumerate().take(last + 1).skip(1) {
            let end = if to == last {
                rim(point, handle(to, to - 1))
            } else {
                point
            };
            curve.push('C');
            curve.push_str(
                &[handle(to - 1, to), handle(to, to - 1), end]
                    .map(spelt)
                    .join(" "),
            );
        }
        curve
    }
}

/// Where the circle of a state meets the line from its centre to a point.
fn rim([x, y]: Point, [to_x, to_y]: Point) -> Point {
    let scale = RADIUS / (to_x - x).hypot(to_y - y);
    [x + (to_x - x) * scale, y + (to_y - y) * scale]
}
