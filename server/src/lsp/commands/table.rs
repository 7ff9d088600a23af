//! The editor commands. Their names, their schema and the dispatch all come from this one list.

use std::sync::LazyLock;

use futures::FutureExt;
use futures::future::BoxFuture;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};

use super::Call;
use super::argument::{self, Fields};
use crate::lsp::basis::{self, Based};
use crate::lsp::dialogue::{self, Shown};
use crate::lsp::{
    assertions, errors, fixes, formula_files, proofs, questions, reports, simulations, tools,
};

pub static TABLE: LazyLock<Vec<Entry>> = LazyLock::new(|| {
    vec![
        lens("rewrite", tools::rewrite),
        lens("initial", tools::initial),
        lens("explore", tools::explore),
        lens("compare", tools::compare),
        lens("query", tools::query),
        plain("graph", tools::graph),
        plain("reduce", tools::reduce),
        plain("export", tools::export),
        plain("normalForm", tools::normal_form),
        lens("assertion.run", assertions::run),
        plain("assertions", reports::assertions),
        plain("processes", reports::processes),
        plain("readProcess", questions::read_process),
        plain("specification", questions::specification),
        plain("ties", formula_files::ties),
        plain("imports", reports::imports),
        plain("standing", basis::standing),
        plain("fix", fixes::apply),
        lens("simulation.start", simulations::start),
        plain("simulation.step", simulations::drive::<simulations::Step>),
        plain("simulation.undo", simulations::drive::<simulations::Undo>),
        plain("simulation.redo", simulations::drive::<simulations::Redo>),
        plain("simulation.reset", simulations::drive::<simulations::Reset>),
        plain("simulation.jump", simulations::drive::<simulations::Jump>),
        plain(
            "simulation.random",
            simulations::drive::<simulations::Random>,
        ),
        plain(
            "simulation.configure",
            simulations::drive::<simulations::Configuration>,
        ),
        plain("simulation.save", simulations::drive::<simulations::Save>),
        plain("simulation.replay", simulations::replay),
        plain("simulation.view", simulations::view),
        plain("simulation.snapshot", simulations::snapshot),
        plain("simulation.stop", simulations::stop),
        lens("proof.start", proofs::start),
        plain("proof.options", proofs::options),
        plain("proof.step", proofs::act::<proofs::Step>),
        plain("proof.sequence", proofs::act::<proofs::Sequence>),
        plain("proof.select", proofs::act::<proofs::Select>),
        plain("proof.claim", proofs::act::<proofs::Claim>),
        plain("proof.search", proofs::act::<proofs::Search>),
        plain("proof.undo", proofs::act::<proofs::Undo>),
        plain("proof.redo", proofs::act::<proofs::Redo>),
        plain("proof.replay", proofs::replay),
        plain("proof.save", proofs::save),
        plain("proof.export", proofs::export),
        plain("proof.snapshot", proofs::snapshot),
        plain("proof.stop", proofs::stop),
    ]
});

pub const PREFIX: &str = "procalg.";

pub struct Entry {
    /// After [`PREFIX`].
    pub name: &'static str,
    pub argument: fn(&mut SchemaGenerator) -> Schema,
    pub answer: fn(&mut SchemaGenerator) -> Schema,
    pub run: Box<dyn Fn(Call, Fields) -> Result<Running> + Send + Sync>,
}

type Running = BoxFuture<'static, Result<Value>>;

fn plain<Request, Answer, Work>(name: &'static str, run: fn(Call, Request) -> Work) -> Entry
where
    Request: DeserializeOwned + JsonSchema + 'static,
    Answer: Serialize + JsonSchema + 'static,
    Work: Future<Output = Result<Answer>> + Send + 'static,
{
    entry(name, run, |_, _| {})
}

/// A command whose outcome the server can show itself.
fn lens<Request, Answer, Work>(name: &'static str, run: fn(Call, Request) -> Work) -> Entry
where
    Request: DeserializeOwned + JsonSchema + 'static,
    Answer: Serialize + JsonSchema + Into<Shown> + 'static,
    Work: Future<Output = Result<Answer>> + Send + 'static,
{
    entry(name, run, |call, answer| {
        if call.is_shown {
            tokio::spawn(dialogue::show(call, answer.into()));
        }
    })
}

fn entry<Request, Answer, Work>(
    name: &'static str,
    run: fn(Call, Request) -> Work,
    show: fn(Call, Answer),
) -> Entry
where
    Request: DeserializeOwned + JsonSchema + 'static,
    Answer: Serialize + JsonSchema + 'static,
    Work: Future<Output = Result<Answer>> + Send + 'static,
{
    let run = move |call: Call, fields| {
        let request = argument::read(fields).map_err(|cause| {
            Error::invalid_params(format!("The argument of {PREFIX}{name} is wrong: {cause}."))
        })?;
        let work = run(call.clone(), request);
        let reply = work.map(move |answer| {
            let answer = answer?;
            let mut json = serde_json::to_value(&answer).map_err(errors::internal)?;
            let basis = Some(call.basis()).filter(|it| !it.is_empty());
            if let (Some(keys), Value::Object(more)) =
                (json.as_object_mut(), json!(Based { basis }))
            {
                keys.extend(more);
            }
            show(call, answer);
            Ok(json)
        });
        Ok(reply.boxed())
    };
    Entry {
        name,
        argument: Request::json_schema,
        answer: SchemaGenerator::subschema_for::<Answer>,
        run: Box::new(run),
    }
}
