import { hasErrors } from "../grammar/diagnostics";
import { findingsOf } from "../runner/document";
import type { Outcome } from "../runner/job";
import { inFileOrder } from "../runner/run";
import { CommandError, EXIT, statusOf, worse } from "./exit";
import { loadFile, problemFiles } from "./files";
import { diagnosticPrinter, printable, writeOut } from "./print";
import { runInTerminal } from "./session";

interface Tally {
  passed: number;
  failed: number;
  status: number;
}

async function testFile(file: string, threads: number | undefined): Promise<Tally> {
  const checked = loadFile(file);
  const { analysis } = checked;
  const print = diagnosticPrinter(file, analysis.tree.text);
  const notes = analysis.diagnostics.map(print);
  const tally: Tally = hasErrors(analysis.diagnostics)
    ? { passed: 0, failed: 1, status: EXIT.failed }
    : { passed: 0, failed: 0, status: EXIT.fine };
  const faulty: Outcome[] = [];
  const onOutcome = (outcome: Outcome) => {
    const passed = outcome.verdicts.filter((verdict) => verdict.passed).length;
    const status = statusOf(outcome);
    tally.passed += passed;
    tally.failed += Math.max(outcome.verdicts.length - passed, Number(status !== EXIT.fine));
    tally.status = worse(tally.status, status);
    if (status !== EXIT.fine) faulty.push(outcome);
  };
  if (tally.status === EXIT.fine) await runInTerminal(checked, { threads, onOutcome });
  for (const outcome of faulty.sort(inFileOrder)) {
    const { header } = analysis.solves[outcome.block].block;
    const unconverged = outcome.result?.warnings.find(({ code }) => code === "unconverged");
    if (unconverged)
      notes.push(print({ ...findingsOf({ ...outcome, failure: unconverged }, header)[0], severity: "warning" }));
    notes.push(...findingsOf(outcome, header).map(print));
  }
  await writeOut([printable(`${tally.status === EXIT.fine ? "ok  " : "FAIL"} ${file}\n`), ...notes]);
  return tally;
}

export async function testCommand(paths: string[], { threads }: { threads?: number }): Promise<number> {
  const files = paths.flatMap(problemFiles);
  if (files.length === 0) throw new CommandError(`There is no .qsp file in ${paths.join(", ")}.`);
  const total: Tally = { passed: 0, failed: 0, status: EXIT.fine };
  for (const file of files) {
    const { passed, failed, status } = await testFile(file, threads);
    total.passed += passed;
    total.failed += failed;
    total.status = worse(total.status, status);
  }
  await writeOut([`${total.passed} passed, ${total.failed} failed\n`]);
  return total.status;
}
