//! The methods of the protocol. Each hands its work on before its first `.await`.

use std::sync::{Arc, Mutex};

use procalg_spec::lock;
use serde_json::Value;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::request::{RegisterCapability, WorkspaceConfiguration};
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LanguageServer};

use super::commands::Commands;

use super::document::WAY_BACK;
use super::outbox::Outbox;
use super::requests::{assistance, colours, editing, navigation, structure};
use super::settings::{Abilities, GivenSettings};
use super::workspace::Workspace;
use super::{capabilities, lenses, uris};
use crate::files::Change;

#[derive(Clone)]
pub struct Handlers {
    commands: Arc<Commands>,
    given: Arc<Mutex<GivenSettings>>,
}

impl Handlers {
    pub fn new(client: Client) -> Self {
        Self {
            commands: Arc::new(Commands::new(Outbox::new(client))),
            given: Arc::default(),
        }
    }

    pub async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.commands.jobs.cancel(&params.token);
    }

    fn write(&self, change: impl FnOnce(&mut Workspace) + Send + 'static) {
        self.commands.worker.write(change);
    }

    /// `None` from the request means that there is nothing to say, as about an unknown document.
    async fn read<Params: Send + 'static, Answer: Send + 'static>(
        &self,
        request: fn(&Workspace, Params) -> Option<Answer>,
        params: Params,
    ) -> Result<Option<Answer>> {
        let worker = &self.commands.worker;
        worker.read(move |it| Ok(request(it, params))).await
    }

    fn configure(&self, change: &Value) {
        let mut given = lock(&self.given);
        for complaint in given.merge(change) {
            self.commands.outbox.show(MessageType::WARNING, complaint);
        }
        let settings = given.settings();
        lock(&self.commands.setup).0 = settings.clone();
        self.write(move |workspace| workspace.configure(settings));
    }

    /// The workspace folders must be known by now.
    fn warn_of_missing_folders(&self) {
        let outbox = self.commands.outbox.clone();
        self.commands.worker.touch(move |workspace| {
            for complaint in workspace.new_library_complaints() {
                outbox.show(MessageType::WARNING, complaint);
            }
        });
    }

    /// Asks a client that keeps its settings to itself.
    fn pull_settings(&self) {
        if !lock(&self.commands.setup).1.gives_settings {
            return;
        }
        let items = vec![ConfigurationItem {
            scope_uri: None,
            section: Some("procalg".to_owned()),
        }];
        let outbox = &self.commands.outbox;
        let answer = outbox.request::<WorkspaceConfiguration>(ConfigurationParams { items });
        let handlers = self.clone();
        tokio::spawn(async move {
            if let Ok(Ok(sections)) = answer.await {
                let given = sections.iter().filter(|section| section.is_object());
                given.for_each(|section| handlers.configure(section));
                handlers.warn_of_missing_folders();
            }
        });
    }

    fn changed_on_disk(&self, uris: Vec<Url>) {
        let change = Change::Paths(uris.iter().filter_map(uris::on_disk).collect());
        let worker = &self.commands.worker;
        worker.touch(move |workspace| workspace.changed_on_disk(change));
    }

    /// An edit must not wait for the watch to tell of a change.
    fn look_at(&self, document: &TextDocumentIdentifier) {
        let (worker, uri) = (&self.commands.worker, document.uri.clone());
        worker.touch(move |workspace| workspace.look_at(&uri));
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Handlers {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let abilities = Abilities::of(&params.capabilities);
        lock(&self.commands.setup).1 = abilities;
        self.write(move |workspace| workspace.abilities = abilities);
        self.configure(&params.initialization_options.unwrap_or_default());
        let roots: Vec<Url> = match params.workspace_folders {
            Some(folders) if !folders.is_empty() => folders.into_iter().map(|it| it.uri).collect(),
            _ => params.root_uri.into_iter().collect(),
        };
        self.write(move |workspace| workspace.change_roots(&roots, &[]));
        Ok(InitializeResult {
            capabilities: capabilities::capabilities(abilities),
            server_info: Some(ServerInfo {
                name: "procalg".to_owned(),
                version: Some(env!("CARGO_PKG_VERSION").to_owned()),
            }),
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        if lock(&self.commands.setup).1.watches_files {
            let outbox = &self.commands.outbox;
            outbox.request::<RegisterCapability>(capabilities::file_watchers());
        }
        self.warn_of_missing_folders();
        self.pull_settings();
    }

    async fn shutdown(&self) -> Result<()> {
        self.commands.jobs.cancel_all();
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        self.write(|workspace| workspace.open(params.text_document));
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let outbox = self.commands.outbox.clone();
        self.write(move |workspace| {
            if let Err(reason) = workspace.edit(&params) {
                let name = uris::short_name(&params.text_document.uri);
                let message =
                    format!("An edit of {name} is left out, because {reason}. {WAY_BACK}");
                outbox.show(MessageType::ERROR, message);
            }
        });
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        let worker = &self.commands.worker;
        worker.touch(move |workspace| workspace.save(&params.text_document.uri, params.text));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.write(move |workspace| workspace.close(&params.text_document.uri));
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        match params.settings {
            Value::Null => self.pull_settings(),
            settings => self.configure(&settings),
        }
        self.warn_of_missing_folders();
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let uris =
            |folders: Vec<WorkspaceFolder>| Vec::from_iter(folders.into_iter().map(|it| it.uri));
        let (added, removed) = (uris(params.event.added), uris(params.event.removed));
        self.write(move |workspace| workspace.change_roots(&added, &removed));
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        self.changed_on_disk(params.changes.into_iter().map(|it| it.uri).collect());
    }

    async fn did_rename_files(&self, params: RenameFilesParams) {
        for rename in &params.files {
            if let (Ok(old), Ok(new)) = (rename.old_uri.parse(), rename.new_uri.parse()) {
                let (old, new) = (uris::to_path(&old), uris::to_path(&new));
                let worker = &self.commands.worker;
                worker.touch(|workspace| workspace.history.note_rename(old, new));
            }
        }
        let names = params
            .files
            .iter()
            .flat_map(|it| [&it.old_uri, &it.new_uri]);
        self.changed_on_disk(names.filter_map(|name| name.parse().ok()).collect());
    }

    async fn did_delete_files(&self, params: DeleteFilesParams) {
        let files = params.files.iter();
        self.changed_on_disk(files.filter_map(|it| it.uri.parse().ok()).collect());
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        let token = params.work_done_progress_params.work_done_token;
        let answer = self
            .commands
            .execute(&params.command, params.arguments, token);
        answer.await.map(Some)
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.commands.worker.touch(Workspace::read_again);
        self.read(editing::prepare_rename, params)
            .await?
            .transpose()
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        self.commands.worker.touch(Workspace::read_again);
        let (worker, outbox) = (&self.commands.worker, self.commands.outbox.clone());
        let answer = worker.read(move |it| editing::rename(it, &outbox, params).transpose());
        answer.await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.read(lenses::lenses, params).await
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.read(assistance::hover, params).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.read(assistance::completion, params).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.read(assistance::signature_help, params).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.read(assistance::inlay_hints, params).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.look_at(&params.text_document);
        self.read(editing::quick_fixes, params).await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.look_at(&params.text_document);
        let (worker, outbox) = (&self.commands.worker, self.commands.outbox.clone());
        let answer = worker.read(move |it| editing::formatting(it, &outbox, params).transpose());
        answer.await
    }

    async fn on_type_formatting(
        &self,
        params: DocumentOnTypeFormattingParams,
    ) -> Result<Option<Vec<TextEdit>>> {
        self.read(editing::indentation, params).await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.read(navigation::definition, params).await
    }

    async fn goto_declaration(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.read(navigation::declaration, params).await
    }

    async fn goto_implementation(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.read(navigation::implementation, params).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.read(navigation::references, params).await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.read(navigation::highlights, params).await
    }

    async fn prepare_call_hierarchy(
        &self,
        params: CallHierarchyPrepareParams,
    ) -> Result<Option<Vec<CallHierarchyItem>>> {
        self.read(navigation::callables, params).await
    }

    async fn incoming_calls(
        &self,
        params: CallHierarchyIncomingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyIncomingCall>>> {
        self.read(navigation::incoming_calls, params).await
    }

    async fn outgoing_calls(
        &self,
        params: CallHierarchyOutgoingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyOutgoingCall>>> {
        self.read(navigation::outgoing_calls, params).await
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.read(structure::document_symbols, params).await
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<Vec<SymbolInformation>>> {
        self.read(structure::workspace_symbols, params).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.read(structure::folds, params).await
    }

    async fn selection_range(
        &self,
        params: SelectionRangeParams,
    ) -> Result<Option<Vec<SelectionRange>>> {
        self.read(structure::selections, params).await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.read(colours::full, params).await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        self.read(colours::range, params).await
    }
}
