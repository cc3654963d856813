import { basename, dirname } from "node:path";
import * as vscode from "vscode";
import { hasErrors } from "../grammar/diagnostics";
import { WorkerPool } from "../runner/pool";
import { everyPlace, runJobs } from "../runner/run";
import { checkSource, folderReader } from "../runner/source";
import { viewOf, withoutArrays } from "../runner/view";
import { createLanguageClient } from "./language-client";
import { ResultsPanel } from "./results-panel";

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const bundle = context.asAbsolutePath("dist/qsp.js");
  const pool = new WorkerPool(bundle);
  const client = createLanguageClient(bundle);
  let panel: ResultsPanel | undefined;
  let running = new AbortController();
  let current: vscode.TextDocument | undefined;

  async function solve(target?: vscode.Uri | string, block?: number): Promise<void> {
    const document = target
      ? await vscode.workspace.openTextDocument(vscode.Uri.parse(target.toString()))
      : vscode.window.activeTextEditor?.document;
    if (document?.languageId !== "qsp") return void vscode.window.showErrorMessage("Open a .qsp file to solve it.");
    current = document;
    running.abort();
    const run = (running = new AbortController());
    const checked = checkSource(document.getText(), folderReader(dirname(document.fileName)));
    const view = viewOf(basename(document.fileName), checked.analysis, []);
    if (!panel) {
      panel = ResultsPanel.create(context.extensionUri, ({ kind }) =>
        kind === "cancel" ? running.abort() : void solve(current?.uri),
      );
      panel.panel.onDidDispose(() => (panel = undefined));
    }
    const show = () => run === running && panel?.show(view, { uri: document.uri.toString(), isFolder: false });
    if (hasErrors(checked.analysis.diagnostics)) view.heading.notice = "The file has errors.";
    show();
    if (view.heading.notice) return;
    const options = { location: vscode.ProgressLocation.Notification, title: "Solving", cancellable: true };
    await vscode.window.withProgress(options, async (progress, token) => {
      token.onCancellationRequested(() => run.abort());
      await runJobs(checked, {
        executor: pool,
        places: block === undefined ? undefined : everyPlace([block], 1),
        figures: true,
        signal: run.signal,
        onProgress: ({ message }) => progress.report({ message }),
        onOutcome(outcome) {
          view.blocks[outcome.block].outcome = withoutArrays(outcome);
          show();
        },
      }).catch((error) => run.signal.aborted || Promise.reject(error));
    });
  }

  context.subscriptions.push(pool, client, vscode.commands.registerCommand("qsp.solve", solve));
  await client.start();
}
