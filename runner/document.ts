/** The JSON document of `--json` and `results.json`. */
import type { Analysis } from "../grammar/check";
import type { Diagnostic, Span } from "../grammar/diagnostics";
import { LineIndex } from "../grammar/text";
import { RESULT_FORMAT, type FullResult, type Result } from "../solvers/result";
import type { Outcome } from "./job";
import type { Diagnostic as PublicDiagnostic } from "./qsp";
import { parametersText } from "./table";

/** `file` comes only from `qsp check`, which takes several. */
export type LocatedDiagnostic = PublicDiagnostic & { file?: string };

export interface ResultDocument {
  format: number;
  diagnostics: LocatedDiagnostic[];
  results: Result[];
}

export type Finding = Omit<Diagnostic, "fixes">;

export function locator(text: string): (finding: Finding) => LocatedDiagnostic {
  const lines = new LineIndex(text);
  return ({ severity, code, message, start, end }) => {
    const last = lines.position(end);
    return { severity, code, message, ...lines.position(start), endLine: last.line, endColumn: last.column };
  };
}

/** A failed solve, as an error on its block; each failed `expect`, as a warning on its line. */
export function findingsOf({ failure, verdicts, parameters }: Outcome, { start, end }: Span): Finding[] {
  const where = parametersText(parameters);
  const at = (message: string) => (where ? `At ${where}: ${message}` : message);
  if (failure) return [{ severity: "error", code: failure.code, message: at(failure.message), start, end }];
  return verdicts
    .filter(({ passed }) => !passed)
    .map((verdict) => ({
      severity: "warning",
      code: "expect-failed",
      message: at(verdict.message),
      start: verdict.start,
      end: verdict.end,
    }));
}

export function publicResult(full: FullResult): Result {
  const { rounds, figures, ...result } = full;
  return result;
}

/** Outcomes are in file order. */
export function documentOf(analysis: Analysis, outcomes: readonly Outcome[]): ResultDocument {
  const findings = outcomes.flatMap((outcome) => findingsOf(outcome, analysis.solves[outcome.block].block.header));
  return {
    format: RESULT_FORMAT,
    diagnostics: [...analysis.diagnostics, ...findings].map(locator(analysis.tree.text)),
    results: outcomes.flatMap(({ result }) => (result ? [publicResult(result)] : [])),
  };
}
