//! Places and remedies in the terms of the command line.

use procalg_spec::{Excerpt, Remedy, ValuesOf};

use crate::commands::simulation::{self, Start};
use crate::commands::{Lines, Place, Replay, Shell, SourceCache};

#[derive(Clone, Default)]
pub struct Terminal {
    lines: SourceCache<Lines>,
}

pub type Session = simulation::Session<Terminal>;
pub type View = simulation::View<Place>;
pub type History<'a> = simulation::History<'a, Terminal>;
pub type StepView = simulation::StepView<Place>;
pub type MenuEntry = simulation::MenuEntry<Place>;
pub type Component = simulation::Component<Place>;

impl Shell for Terminal {
    type Place = Place;

    fn place(&self, Excerpt { source, start, end }: &Excerpt) -> Option<Place> {
        let lines = self.lines.get(source, |_| Some(Lines::new(&source.text)))?;
        Some(lines.place(source.path.as_deref()?, *start..*end))
    }

    fn place_text(place: &Place) -> String {
        place.to_string()
    }

    fn advice(remedy: &Remedy) -> Option<String> {
        let advice = match remedy {
            Remedy::RaiseStateLimit => "raise the limit with --max-states",
            Remedy::RaiseMemoryLimit => "raise the limit with --max-memory",
            Remedy::RaiseSystemLimit => "`ulimit` or the control group leaves room for no more",
            Remedy::RaiseStepLimit => "raise the limit with --max-steps",
            Remedy::RaiseTimeLimit => "raise the limit with --timeout",
            Remedy::RaiseElementLimit => "raise the limit with --limit",
            Remedy::ListValues(ValuesOf::Sort(sort)) => {
                &format!("list the values to try with `--values {sort}=t1,t2`")
            }
            Remedy::ListValues(ValuesOf::Inputs) => "list the values to try, as in `--values 0,1`",
            Remedy::ListValues(ValuesOf::SomeVariable) => "list the values to try with `--values`",
            Remedy::NameProcess => "name one with `--process`",
            Remedy::StreamTrace => "without `--json`, `--trace` prints one of any length",
            Remedy::CompareSides => "`compare -e rooted-weak` shows how they differ",
            Remedy::RunLocally => "leave out `--workers` to search on this machine",
            Remedy::NameSilentLabel => "`--internal tau` makes it a visible action",
        };
        Some(advice.to_owned())
    }

    fn option(name: &str) -> String {
        format!("--{name}")
    }

    fn option_with(name: &str, value: &str) -> String {
        let has_any = |signs: &str| value.contains(|it| signs.contains(it));
        let word = if value
            .chars()
            .all(|it| it.is_alphanumeric() || "=,-_".contains(it))
        {
            value.to_owned()
        } else if value.contains('\'') && !has_any("$`!\\") {
            format!("\"{}\"", value.replace('"', "\\\""))
        } else {
            format!("'{}'", value.replace('\'', "'\\''"))
        };
        format!("`--{name} {word}`")
    }

    fn replay(&self, start: Start) -> Replay {
        Replay::new(start, None)
    }
}
