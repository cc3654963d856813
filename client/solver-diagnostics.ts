/** The warnings and failures of a solve, as diagnostics on its block for as long as the block is unchanged. */
import * as vscode from "vscode";
import type { Outcome } from "../runner/job";
import { parametersText } from "../runner/table";
import { rangeIn } from "./documents";
import type { OpenProblem, Sessions } from "./sessions";

/** One for each code; in a sweep, that of its first point, with the count of the others. */
function diagnosticsOf(outcomes: Outcome[], range: vscode.Range): vscode.Diagnostic[] {
  const byCode = new Map<string, { message: string; isError: boolean; count: number }>();
  for (const { failure, result, parameters } of outcomes) {
    for (const { code, message } of failure ? [failure] : (result?.warnings ?? [])) {
      const where = parametersText(parameters);
      const known = byCode.get(code) ?? {
        message: where ? `At ${where}: ${message}` : message,
        isError: !!failure,
        count: 0,
      };
      byCode.set(code, { ...known, count: known.count + 1 });
    }
  }
  return [...byCode].map(([code, { message, isError, count }]) => {
    const severity = isError ? vscode.DiagnosticSeverity.Error : vscode.DiagnosticSeverity.Warning;
    const text = count > 1 && outcomes.length > 1 ? `${message} (and at ${count - 1} more points)` : message;
    return Object.assign(new vscode.Diagnostic(range, text, severity), { code, source: "qsp solver" });
  });
}

export function showSolverDiagnostics(sessions: Sessions): vscode.Disposable {
  const collection = vscode.languages.createDiagnosticCollection("qsp solver");
  const update = ({ document, session }: OpenProblem) => {
    if (!document || session.isRunning) return;
    const solves = session.checked?.source.text === document.getText() ? session.checked.analysis.solves : [];
    const diagnostics = solves.flatMap(({ block }, index) =>
      session.isFresh(session.blocks[index])
        ? diagnosticsOf(session.blocks[index].outcomes, rangeIn(document, block.header))
        : [],
    );
    collection.set(document.uri, diagnostics);
  };
  return vscode.Disposable.from(
    collection,
    sessions.onDidChange(update),
    sessions.onDidClose(({ uri }) => collection.delete(uri)),
  );
}
