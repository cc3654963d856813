/** Decides what the one panel shows, keeps it live, and acts on its buttons. */
import * as vscode from "vscode";
import { applyEdit, isLive, isProblem, settings } from "./documents";
import { saveImage } from "./export";
import type { FromPanel, PanelState } from "./panel/messages";
import { ResultsPanel, VIEW_TYPE } from "./results-panel";
import type { OpenProblem, Sessions } from "./sessions";
import { SnapshotStore } from "./snapshot-store";

/** Progress and sweep points arrive faster than the panel can draw them. */
const [REDRAW_MS, BUSY_REDRAW_MS] = [5, 200];

export class PanelController implements vscode.Disposable {
  /** The problem in the panel. */
  current: OpenProblem | undefined;
  private panel: ResultsPanel | undefined;
  private timer: NodeJS.Timeout | undefined;
  private readonly store: SnapshotStore;
  private readonly subscriptions: vscode.Disposable[];

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly sessions: Sessions,
  ) {
    this.store = new SnapshotStore(context.storageUri ?? context.globalStorageUri);
    this.subscriptions = [
      sessions.onDidChange((problem) => problem === this.current && this.scheduleRedraw()),
      sessions.onDidEdit((problem) => problem === this.current && void this.keepUp(problem)),
      vscode.window.onDidChangeActiveTextEditor((editor) => this.follow(editor?.document)),
      vscode.workspace.onDidChangeConfiguration(
        (event) => event.affectsConfiguration("qsp.live") && this.onLiveChange(),
      ),
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.scheduleRedraw()),
      vscode.window.registerWebviewPanelSerializer(VIEW_TYPE, {
        deserializeWebviewPanel: (panel, state) => this.restore(panel, state as PanelState | undefined),
      }),
    ];
  }

  show(problem: OpenProblem): void {
    if (this.panel && !this.panel.panel.visible) this.panel.panel.reveal(undefined, true);
    if (!this.panel)
      this.attach(ResultsPanel.create(this.context.extensionUri, (message) => void this.receive(message)));
    this.current = problem;
    this.redraw();
  }

  dispose(): void {
    clearTimeout(this.timer);
    vscode.Disposable.from(...this.subscriptions).dispose();
  }

  private attach(panel: ResultsPanel): void {
    this.panel = panel;
    panel.panel.onDidChangeViewState(
      ({ webviewPanel }) =>
        webviewPanel.visible &&
        this.current?.session.blocks.some(({ view }) => view.isStale) &&
        void this.keepUp(this.current),
    );
    panel.panel.onDidDispose(() => {
      if (this.panel === panel) [this.panel, this.current] = [undefined, undefined];
    });
  }

  /** An open panel shows the .qsp file that has the focus, unless it holds stored results. */
  private follow(document: vscode.TextDocument | undefined): void {
    if (
      !this.panel ||
      !isProblem(document) ||
      document === this.current?.document ||
      this.current?.session.heading.isStored
    )
      return;
    if (!["file", "untitled"].includes(document.uri.scheme)) return;
    this.current = this.sessions.ofDocument(document);
    this.redraw();
    void this.current.session.preview();
  }

  private keepUp({ session }: OpenProblem): Promise<void> | undefined {
    if (!this.panel?.panel.visible) return undefined;
    return isLive() ? session.solveLive() : session.preview();
  }

  private onLiveChange(): void {
    this.scheduleRedraw();
    if (this.current?.document) void this.keepUp(this.current);
  }

  private scheduleRedraw(): void {
    const isBusy = this.current?.session.blocks.some(({ view }) => view.progress?.message);
    if (!isBusy) clearTimeout(this.timer);
    if (!isBusy || !this.timer) this.timer = setTimeout(() => this.redraw(), isBusy ? BUSY_REDRAW_MS : REDRAW_MS);
  }

  private redraw(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (!this.current) return;
    const { uri, session, document } = this.current;
    const live = vscode.workspace.isTrusted ? isLive() : undefined;
    if (session.heading.isLive !== live) session.heading = { ...session.heading, isLive: live };
    this.panel?.show(session.view, { uri: uri.toString(), isFolder: !document });
    if (document && !session.isRunning) this.store.saveSoon(uri, session);
  }

  private async restore(webviewPanel: vscode.WebviewPanel, state: PanelState | undefined): Promise<void> {
    try {
      if (!state || this.panel) throw new Error("There is nothing to restore.");
      const uri = vscode.Uri.parse(state.uri);
      const problem = state.isFolder
        ? this.sessions.ofFolder(uri)
        : this.sessions.ofDocument(await vscode.workspace.openTextDocument(uri), await this.store.load(uri));
      this.attach(new ResultsPanel(webviewPanel, this.context.extensionUri, (message) => void this.receive(message)));
      this.current = problem;
      this.redraw();
      void problem.session.preview();
    } catch {
      // Its file is gone, or another panel has taken its place.
      webviewPanel.dispose();
    }
  }

  private async slide(
    problem: OpenProblem,
    { name, value, isFinal }: Extract<FromPanel, { kind: "slide" }>,
  ): Promise<void> {
    const moved = problem.document && problem.session.slide(name, value);
    if (!moved || !problem.document) return;
    // The edit comes back as a change of the document, but only if it changes the text.
    if (isFinal && moved.text !== problem.document.getText()) await applyEdit(problem.document, moved.edit);
    problem.session.refresh(isFinal ? undefined : moved.text);
    await (vscode.workspace.isTrusted ? problem.session.solveLive() : problem.session.preview());
  }

  private async receive(message: FromPanel): Promise<unknown> {
    const problem = this.current;
    if (!problem) return undefined;
    const { uri, session } = problem;
    const index =
      "id" in message && message.id ? session.blocks.findIndex(({ view }) => view.id === message.id) : undefined;
    const run = (command: string, ...args: unknown[]) => vscode.commands.executeCommand(`qsp.${command}`, ...args);
    if (index === -1) return undefined;
    switch (message.kind) {
      case "solve":
      case "compare":
        return run(message.kind, uri, index);
      case "pin":
        return run("pinResult", uri, index, message.quantity, message.index);
      case "export":
        return run("export", message.format);
      case "cancel":
        return session.cancel();
      case "live":
        return settings().update("live", message.isLive, settings().inspect("live")?.workspaceValue === undefined);
      case "slide":
        return this.slide(problem, message);
      case "point":
        return session.showPoint(session.blocks[index ?? 0], message.point);
      case "image":
        return saveImage(problem, message);
    }
  }
}
