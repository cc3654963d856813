import type { Analysis } from "../../grammar/check";
import type { Outcome } from "../job";

/** What an export is made from. */
export interface RunRecord {
  /** The name of the .qsp file. */
  file: string;
  analysis: Analysis;
  /** In file order, of one block or of all. It is walked more than once, and may come from disk. */
  outcomes(block?: number): Iterable<Outcome>;
}

/** `outcomes` must be in file order. */
export const recordOf = (file: string, analysis: Analysis, outcomes: readonly Outcome[]): RunRecord => ({
  file,
  analysis,
  outcomes: (block) => (block === undefined ? outcomes : outcomes.filter((outcome) => outcome.block === block)),
});
