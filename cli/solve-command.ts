import { mkdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { hasErrors } from "../grammar/diagnostics";
import { documentOf, findingsOf } from "../runner/document";
import type { Outcome } from "../runner/job";
import { inFileOrder } from "../runner/run";
import { EXIT, statusOf, worse } from "./exit";
import { loadFile } from "./files";
import { diagnosticPrinter, resultText, writeOut } from "./print";
import { runInTerminal } from "./session";

export interface SolveOptions {
  json?: boolean;
  out?: string;
  set?: Record<string, string>;
  threads?: number;
  estimate: boolean;
}

export async function solveCommand(file: string, { json, out, set, threads, estimate }: SolveOptions): Promise<number> {
  const checked = loadFile(file, set);
  const { analysis } = checked;
  const outcomes: Outcome[] = [];
  const isSound = !hasErrors(analysis.diagnostics);
  if (isSound)
    await runInTerminal(checked, { threads, estimate, figures: !!out, onOutcome: (outcome) => outcomes.push(outcome) });
  outcomes.sort(inFileOrder);
  if (out && isSound) {
    const { htmlReport } = await import("../runner/exports/html");
    const { viewOf } = await import("../runner/view");
    mkdirSync(out, { recursive: true });
    writeFileSync(join(out, "report.html"), htmlReport(viewOf(basename(file), analysis, outcomes), __dirname));
  }
  if (json) await writeOut([`${JSON.stringify(documentOf(analysis, outcomes))}\n`]);
  else {
    const findings = outcomes.flatMap((outcome) => findingsOf(outcome, analysis.solves[outcome.block].block.header));
    await writeOut([outcomes.flatMap(({ result }) => (result ? [resultText(result)] : [])).join("\n")]);
    process.stderr.write(
      [...analysis.diagnostics, ...findings].map(diagnosticPrinter(file, analysis.tree.text)).join(""),
    );
  }
  return outcomes.map(statusOf).reduce(worse, isSound ? EXIT.fine : EXIT.failed);
}
