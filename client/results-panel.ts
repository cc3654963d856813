/** The side panel. It holds no state of its own: whatever it shows can be posted again. */
import * as vscode from "vscode";
import { page } from "../runner/exports/html";
import type { BlockView, Heading, View } from "../runner/view";
import type { FromPanel, PanelState, ToPanel } from "./panel/messages";

export const VIEW_TYPE = "qsp.results";

/** What the panel already has of a block. */
interface Sent {
  block: BlockView;
  pointCount: number;
}

/** Only the fields that changed. Sweep points are only ever appended to their list. */
function changesTo(block: BlockView, sent: Sent | undefined): ToPanel[] {
  if (!sent) return [{ kind: "block", block }];
  const keys = [...new Set([...Object.keys(block), ...Object.keys(sent.block)])] as (keyof BlockView)[];
  const changed = keys.filter((key) => block[key] !== sent.block[key]);
  const points = block.points === sent.block.points ? block.points?.slice(sent.pointCount) : undefined;
  if (changed.length === 0 && !points?.length) return [];
  const fields = Object.fromEntries(changed.map((key) => [key, block[key]]));
  return [
    {
      kind: "update",
      id: block.id,
      fields,
      cleared: changed.filter((key) => block[key] === undefined),
      points: points?.length ? points : undefined,
    },
  ];
}

export class ResultsPanel {
  private readonly sent = new Map<string, Sent>();
  private sentHeading: { heading: Heading; order: string } | undefined;
  private latest: { view: View; state: PanelState } | undefined;
  private isReady = false;

  static create(extension: vscode.Uri, onMessage: (message: FromPanel) => void): ResultsPanel {
    const column = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
    const panel = vscode.window.createWebviewPanel(VIEW_TYPE, "QSP", column, { retainContextWhenHidden: true });
    return new ResultsPanel(panel, extension, onMessage);
  }

  constructor(
    readonly panel: vscode.WebviewPanel,
    extension: vscode.Uri,
    onMessage: (message: FromPanel) => void,
  ) {
    const { webview } = panel;
    const assets = vscode.Uri.joinPath(extension, "dist");
    const asset = (name: string) => webview.asWebviewUri(vscode.Uri.joinPath(assets, name)).toString();
    webview.options = { enableScripts: true, localResourceRoots: [assets] };
    webview.onDidReceiveMessage((message: FromPanel) =>
      message.kind === "ready" ? this.onReady() : onMessage(message),
    );
    webview.html = page("QSP", webview.cspSource, (nonce) => ({
      head: `<link rel="stylesheet" href="${asset("panel.css")}">`,
      body: `<script nonce="${nonce}" src="${asset("panel.js")}"></script>`,
    }));
  }

  show(view: View, state: PanelState): void {
    if (state.uri !== this.latest?.state.uri) this.forget();
    this.latest = { view, state };
    this.panel.title = `QSP: ${view.heading.file}`;
    if (!this.isReady) return;
    const { heading, blocks } = view;
    const order = blocks.map(({ id }) => id);
    const isSame = heading === this.sentHeading?.heading && order.join("\n") === this.sentHeading.order;
    const messages: ToPanel[] = isSame ? [] : [{ kind: "heading", heading, order, state }];
    messages.push(...blocks.flatMap((block) => changesTo(block, this.sent.get(block.id))));
    this.sentHeading = { heading, order: order.join("\n") };
    this.sent.clear();
    for (const block of blocks) this.sent.set(block.id, { block: { ...block }, pointCount: block.points?.length ?? 0 });
    if (messages.length > 0) void this.panel.webview.postMessage(messages);
  }

  private forget(): void {
    this.sent.clear();
    this.sentHeading = undefined;
  }

  /** The page loads anew when the panel is moved to another window. */
  private onReady(): void {
    this.isReady = true;
    this.forget();
    if (this.latest) this.show(this.latest.view, this.latest.state);
  }
}
