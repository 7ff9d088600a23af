//! `.mcf` files in the editor: what they are tied to, and the question that each one asks.

use std::path::Path;

use procalg_analysis::{File, Language, Tie};
use procalg_spec::Code;
use procalg_syntax::read_assertion;
use rustc_hash::FxHashSet;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::Url;

use super::basis::Basis;
use super::commands::{Call, Target};
use super::edits::Change;
use super::workspace::Workspace;
use super::{errors, uris};
use crate::commands::assertion::attachment;
use crate::commands::{graph, query, with_defaults};
use crate::files::{self, Pick};

#[derive(Clone, Debug, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct FormulaFile {
    pub formula_uri: Url,
}

/// A formula file and a process to check it on. It is an argument for `procalg.query`.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Property {
    formula_uri: Url,
    uri: Url,
    #[serde(skip_serializing_if = "Option::is_none")]
    module: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    process: Option<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct Ties {
    /// The first gives the names in the formula their meaning.
    ties: Vec<Property>,
    /// The specifications that the user may pick, the nearest first.
    specifications: Vec<Url>,
}

// A request whose formula may stand in a file.
#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Filed<Request> {
    /// A `.mcf` file, in place of `formula`.
    pub formula_uri: Option<Url>,
    #[serde(flatten)]
    pub request: Request,
}

pub type Query = Filed<query::Request>;

/// The parts of a request that a formula file bears on.
pub struct Fields<'a> {
    formula: &'a mut Option<String>,
    source: &'a mut Option<String>,
    process: Option<&'a str>,
    values: &'a mut Vec<String>,
}

impl<'a> From<&'a mut query::Request> for Fields<'a> {
    fn from(request: &'a mut query::Request) -> Self {
        Self {
            formula: &mut request.formula,
            source: &mut request.source,
            process: request.process.as_deref(),
            values: &mut request.bounds.values,
        }
    }
}

impl<'a> From<&'a mut graph::Request> for Fields<'a> {
    fn from(request: &'a mut graph::Request) -> Self {
        Self {
            formula: &mut request.formula,
            source: &mut request.source,
            process: request.process.as_deref(),
            values: &mut request.bounds.values,
        }
    }
}

impl Property {
    pub fn pick(&self) -> Pick {
        Pick {
            formula: uris::to_path(&self.formula_uri),
            specification: uris::to_path(&self.uri),
            module: self.module.clone(),
            process: self.process.clone(),
        }
    }
}

pub async fn ties(call: Call, FormulaFile { formula_uri }: FormulaFile) -> Result<Ties> {
    call.read(Some(formula_uri.clone()), move |workspace| {
        let (db, formula) = (&workspace.db, required(workspace, &formula_uri)?);
        let property = |tie: &Tie| {
            Some(Property {
                formula_uri: formula_uri.clone(),
                uri: workspace.uri(tie.specification)?,
                module: tie.module.clone(),
                process: tie.process.clone(),
            })
        };
        let path = |file| Path::new(&**db.path(file));
        let shared = |file| {
            let pairs = path(file).components().zip(path(formula).components());
            pairs.take_while(|(left, right)| left == right).count()
        };
        let mut all = db.files();
        all.retain(|&it| !db.is_formula(it));
        all.sort_by_key(|&it| (std::cmp::Reverse(shared(it)), path(it)));
        Ok(Ties {
            ties: db.ties(formula).iter().filter_map(property).collect(),
            specifications: Vec::from_iter(all.into_iter().filter_map(|it| workspace.uri(it))),
        })
    })
    .await
}

impl<Request: Send + 'static> Filed<Request>
where
    for<'a> Fields<'a>: From<&'a mut Request>,
{
    /// The request with the text of the file, which joins the answer's basis.
    pub fn read(
        self,
        call: &Call,
        target: Target,
    ) -> impl Future<Output = Result<Request>> + use<Request> {
        let (uri, mut request, own) = (self.formula_uri, self.request, call.clone());
        call.read(uri.clone(), move |workspace| {
            let Some(uri) = uri else {
                return Ok(request);
            };
            let fields = Fields::from(&mut request);
            if fields.formula.is_some() {
                let message = "Give either `formula` or `formulaUri`.".to_owned();
                return Err(errors::refused(Code::Usage, message));
            }
            let (db, file) = (&workspace.db, required(workspace, &uri)?);
            own.rest_on_texts(workspace, Basis::of_files(db, [file]));
            *fields.formula = Some(db.text(file).to_string());
            *fields.source = Some(db.path(file).to_string());
            let asserted = asserted_values(workspace, file, &target, fields.process);
            if let Some((language, asserted)) = asserted {
                *fields.values = with_defaults(language, fields.values, &asserted);
            }
            Ok(request)
        })
    }
}

/// The `@values` of the first assertion that asks the formula of this process, and their language.
fn asserted_values(
    workspace: &Workspace,
    formula: File,
    target: &Target,
    process: Option<&str>,
) -> Option<(Language, Vec<String>)> {
    let (db, file) = (&workspace.db, workspace.file(&target.uri)?);
    let (language, holder) = (db.language(file), Path::new(&**db.path(file)));
    procalg_ide::assertions(db, file)
        .into_iter()
        .find_map(|it| {
            let path = attachment::path_in(language, &it.text, holder)?;
            let kind = read_assertion(language, &it.text)?;
            let is_same = workspace.file_at(&path.to_string_lossy()) == Some(formula)
                && kind.processes().first()?.text == process.unwrap_or("init")
                && (target.module.is_none() || target.module == it.module);
            is_same.then_some((language, it.values))
        })
}

/// The title of a lens that checks the file, and what it asks. While the file is untied, a client
/// that cannot let the user pick gets one for each specification beside it.
pub fn checks(workspace: &Workspace, file: File, uri: &Url) -> Vec<(String, Target, Query)> {
    const MAX_LENSES: usize = 5;
    let db = &workspace.db;
    let mut ties = db.ties(file).to_vec();
    if ties.is_empty() && workspace.settings.show_results {
        let beside = files::specifications_beside(db, file).into_iter();
        ties.extend(beside.map(Tie::to_whole));
    }
    let check = |tie: Tie| {
        let name = db.file_name(tie.specification);
        let title = match &tie.process {
            Some(process) => format!("Check on {process} of {name}"),
            None => format!("Check on {name}"),
        };
        let target = Target::new(workspace.uri(tie.specification)?, tie.module);
        let request = query::Request {
            process: tie.process,
            ..Default::default()
        };
        let formula_uri = Some(uri.clone());
        let query = Query {
            formula_uri,
            request,
        };
        Some((title, target, query))
    };
    let shown = ties.into_iter().take(MAX_LENSES);
    shown.filter_map(check).collect()
}

/// A warning if a rename is made in only some of the specifications that share a formula with the
/// old name in it.
pub fn shared(workspace: &Workspace, changes: &[Change]) -> Option<String> {
    let db = &workspace.db;
    let first = changes
        .iter()
        .find_map(|it| Some((db.file(&it.path)?, it.range)))?;
    let old = &db.text(first.0)[first.1];
    let edited = FxHashSet::from_iter(changes.iter().filter_map(|it| db.file(&it.path)));
    let sources = Vec::from_iter(edited.iter().copied().filter(|&it| !db.is_formula(it)));
    let reached = FxHashSet::from_iter(sources.iter().flat_map(|&it| db.dependents(it)));
    let is_renamed =
        |tie: &&Tie| edited.contains(&tie.specification) || reached.contains(&tie.specification);
    db.files().into_iter().find_map(|file| {
        let (renamed, others): (Vec<_>, Vec<_>) = db.ties(file).iter().partition(is_renamed);
        let [own, other] = [renamed.first()?, others.first()?].map(|it| db.file_name(it.specification));
        let mut uses = db.index(file).occurrences.iter();
        let name = db.file_name(file);
        uses.any(|it| &db.text(file)[it.range] == old).then(|| {
            format!("{name} is about both {own} and {other}. Rename `{old}` in {other} too, so that it fits both.")
        })
    })
}

/// It follows a rename, so that a view can ask its question again.
fn required(workspace: &Workspace, uri: &Url) -> Result<File> {
    let file = workspace.file_once_at(&uris::to_path(uri));
    let Some(file) = file.filter(|&it| workspace.db.is_formula(it)) else {
        let name = uris::short_name(uri);
        let message = format!("`{name}` is not a formula file that is open or can be read.");
        return Err(errors::refused(Code::UnknownDocument, message));
    };
    match workspace.db.unreadable(file) {
        Some(reason) => Err(errors::from_failure(reason)),
        None => Ok(file),
    }
}
