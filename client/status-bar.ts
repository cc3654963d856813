import * as vscode from "vscode";
import { isProblem } from "./documents";
import type { Session } from "./session";
import type { Sessions } from "./sessions";

function describe(session: Session | undefined): [text: string, tooltip: string, command: string] {
  if (session?.isRunning) return ["$(sync~spin) QSP: solving", "Cancel", "qsp.cancel"];
  const fresh = session && !session.isBroken ? session.blocks.filter((block) => session.isFresh(block)) : [];
  const outcomes = fresh.flatMap((block) => block.outcomes);
  if (outcomes.length === 0 || session?.blocks.some(({ view }) => view.isStale))
    return ["$(play) QSP: Solve", "Solve this file", "qsp.solve"];
  const shown = (text: string): [string, string, string] => [text, "Show the results", "qsp.showPanel"];
  if (outcomes.some(({ failure }) => failure)) return shown("$(error) QSP: failed");
  if (outcomes.some(({ result }) => result?.status === "unconverged")) return shown("$(warning) QSP: unconverged");
  if (outcomes.some(({ verdicts }) => verdicts.some(({ passed }) => !passed)))
    return shown("$(warning) QSP: expect failed");
  return shown("$(check) QSP: converged");
}

export function showStatusBar(sessions: Sessions): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("qsp.status", vscode.StatusBarAlignment.Left);
  item.name = "QSP";
  const update = () => {
    const document = vscode.window.activeTextEditor?.document;
    if (!isProblem(document)) return item.hide();
    const [text, tooltip, command] = describe(sessions.find(document.uri)?.session);
    if (text !== item.text) Object.assign(item, { text, tooltip, command });
    item.show();
  };
  update();
  return vscode.Disposable.from(item, sessions.onDidChange(update), vscode.window.onDidChangeActiveTextEditor(update));
}
