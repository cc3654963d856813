/** Prints the results of `solve` and `collect`, and finds their exit status. */
import { hasErrors } from "../grammar/diagnostics";
import { findingsOf } from "../runner/document";
import { jsonChunks } from "../runner/exports/json";
import type { RunRecord } from "../runner/exports/run-record";
import { parametersText } from "../runner/table";
import { blankBlocks } from "../runner/view";
import { EXIT, statusOf, worse } from "./exit";
import { diagnosticPrinter, printable, resultText, writeOut } from "./print";

/** When the results are in a folder, a terminal gets only this many of each kind of entry. */
const MOST_SHOWN = 100;

/** `file` is the name for diagnostics. `folder` is where the full results are, if they were stored. */
export async function present(record: RunRecord, file: string, json = false, folder?: string): Promise<number> {
  const { analysis } = record;
  const print = diagnosticPrinter(file, analysis.tree.text);
  const titles = blankBlocks(analysis).map(({ title }) => title);
  const most = folder ? MOST_SHOWN : Infinity;
  const counts = { results: 0, findings: 0, missing: 0, total: 0 };
  const notes = analysis.diagnostics.map(print);
  let status: number = hasErrors(analysis.diagnostics) ? EXIT.failed : EXIT.fine;

  function* tables() {
    for (const outcome of record.outcomes()) {
      const { result, failure, block, parameters } = outcome;
      status = worse(status, statusOf(outcome));
      counts.total++;
      if (failure?.code === "missing-point") {
        if (counts.missing++ < most)
          notes.push(printable(`missing: ${titles[block]} ${parametersText(parameters).replace(/^./, "at $&")}\n`));
        continue;
      }
      for (const finding of findingsOf(outcome, analysis.solves[block].block.header))
        if (counts.findings++ < most) notes.push(print(finding));
      if (result && !json && counts.results++ < most) yield (counts.results > 1 ? "\n" : "") + resultText(result);
    }
  }
  await writeOut(tables());
  if (json) await writeOut(jsonChunks(record));
  else {
    const hidden = Object.entries(counts).filter(([kind, count]) => kind !== "total" && count > most);
    const more = hidden.map(
      ([kind, count]) =>
        `Only ${most} of ${count} ${kind === "missing" ? "missing points" : kind} are shown; results.json has them all.\n`,
    );
    const summary =
      counts.missing > 0
        ? [`${counts.missing} of ${counts.total} points are missing. Solve or submit again to run only those.\n`]
        : [];
    process.stderr.write(
      [...notes, ...more, ...summary, ...(folder ? [printable(`The results are in ${folder}.\n`)] : [])].join(""),
    );
  }
  return status;
}
