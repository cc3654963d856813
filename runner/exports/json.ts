import { RESULT_FORMAT } from "../../solvers/result";
import { findingsOf, locator, publicResult } from "../document";
import type { RunRecord } from "./run-record";

/** A JSON list, an item at a time. */
export function* jsonList<Item>(items: Iterable<Item>, entriesOf: (item: Item) => unknown[]): Generator<string> {
  let separator = "";
  yield "[";
  for (const item of items) {
    for (const entry of entriesOf(item)) {
      yield separator + JSON.stringify(entry);
      separator = ",\n";
    }
  }
  yield "]";
}

/** The document of `documentOf`, written without holding it in memory. */
export function* jsonChunks({ analysis, outcomes }: RunRecord): Generator<string> {
  const locate = locator(analysis.tree.text);
  function* findings() {
    yield analysis.diagnostics;
    for (const outcome of outcomes()) yield findingsOf(outcome, analysis.solves[outcome.block].block.header);
  }
  yield `{"format":${RESULT_FORMAT},\n"diagnostics":`;
  yield* jsonList(findings(), (list) => list.map(locate));
  yield ',\n"results":';
  yield* jsonList(outcomes(), ({ result }) => (result ? [publicResult(result)] : []));
  yield "}\n";
}
