//! `procalg initial`.

use std::path::PathBuf;

use procalg_rewrite::InitialEvent;

use super::options::Modules;
use super::output::{BOLD, DIM, NOTICE, complain, say};
use super::stop::Within;
use super::terminal::Terminal;
use super::{Ending, Reader, progress};
use crate::commands::counted;
use crate::commands::initial::{self, Algebra, Domain, Request};

/// List the elements of each sort, to show junk and confusion
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  procalg initial booleans.psf
  procalg initial naturals.psf --limit 5 --finite")]
pub struct Arguments {
    /// The specification
    file: PathBuf,
    #[command(flatten)]
    request: Request,

    /// Show the sorts that each sort depends on
    #[arg(long)]
    dependencies: bool,

    /// Follow the work on standard error
    #[arg(long, value_name = "EVENTS", value_delimiter = ',')]
    show: Vec<Events>,

    #[command(flatten)]
    modules: Modules,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Events {
    Segments,
    Functions,
    Rewrites,
    Elements,
}

impl Arguments {
    pub(super) fn run(self, reader: Reader) -> Ending {
        let flat = self.modules.flatten(&self.file)?;
        let request = self.request;
        let control = progress::control();
        let mut follow = |event| show_event(event, &self.show);
        let answer = match self.show.is_empty() {
            true => initial::run(&flat, &request, &Terminal::default(), &control),
            false => initial::run_showing_events(
                &flat,
                &request,
                Some(&mut follow),
                &Terminal::default(),
                &control,
            ),
        };
        reader.tell(&answer.within(&flat)?, |answer| {
            if answer.sorts.is_empty() {
                say!("the specification has no sorts");
            }
            for (name, algebra) in &answer.sorts {
                show_algebra(name, algebra, self.dependencies);
            }
            if let Some(domains) = &answer.domains {
                show_domains(domains);
            }
        });
        Ok(true)
    }
}

fn show_event(event: InitialEvent, wanted: &[Events]) {
    let (kind, line) = match event {
        InitialEvent::Segment(number) => (Events::Segments, format!("segment {number}")),
        InitialEvent::Function { name, combinations } => {
            let combinations = counted(combinations as usize, "combination");
            (Events::Functions, format!("  {name}: {combinations}"))
        }
        InitialEvent::Rewrite { term, normal_form } => {
            (Events::Rewrites, format!("    {term} -> {normal_form}"))
        }
        InitialEvent::Element { sort, element } => {
            (Events::Elements, format!("    new in {sort}: {element}"))
        }
    };
    if wanted.contains(&kind) {
        complain(line);
    }
}

fn show_algebra(name: &str, algebra: &Algebra, with_dependencies: bool) {
    let bound = if algebra.complete { "" } else { "at least " };
    say!(
        "{BOLD}{name}{BOLD:#}: {bound}{}",
        counted(algebra.elements.len(), "element")
    );
    if with_dependencies && !algebra.depends_on.is_empty() {
        say!("  {DIM}depends on {}{DIM:#}", algebra.depends_on.join(", "));
    }
    for warning in &algebra.warnings {
        say!("  {NOTICE}warning{NOTICE:#}: {warning}");
    }
    for element in &algebra.elements {
        match algebra.junk.contains(element) {
            true => say!("  {element}  {NOTICE}junk{NOTICE:#}"),
            false => say!("  {element}"),
        }
    }
}

fn show_domains(domains: &[Domain]) {
    say!("\n{BOLD}Finiteness{BOLD:#}");
    let widths = domains.iter().map(|domain| domain.name.chars().count());
    let width = widths.max().unwrap_or(0);
    for domain in domains {
        let summed = if domain.summed {
            "; a sum or merge ranges over it"
        } else {
            ""
        };
        say!(
            "  {:4} {:width$}  {}{summed}",
            domain.kind,
            domain.name,
            domain.extent
        );
    }
}
