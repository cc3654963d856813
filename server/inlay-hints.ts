import type { InlayHint, Range } from "vscode-languageserver";
import { describe, NUMBER, same } from "../grammar/units/dimension";
import { valueText } from "./documentation";
import { overlaps, type OpenFile } from "./open-file";

const DIGITS = 6;

/** Each let's value in the units of the results, or the dimension of one that varies. Nothing repeats its own text. */
export function inlayHints(file: OpenFile, range: Range): InlayHint[] {
  const { analysis, document } = file;
  return [...analysis.evaluator.values].flatMap(([declaration, value]) => {
    if (declaration.kind !== "let" || !value || !overlaps(file, range, declaration.definition)) return [];
    const node = declaration.definition.value;
    const hint = (label: string) => [{ position: document.positionAt(node.end), label, paddingLeft: true }];
    if (value.kind === "scalar" && (value.re.value === undefined || value.im.value === undefined)) {
      return value.dimension && !same(value.dimension, NUMBER) ? hint(`: ${describe(value.dimension)}`) : [];
    }
    const text = valueText(analysis, value, DIGITS);
    const written = analysis.tree.text.slice(node.start, node.end);
    return !text || text === written || valueText(analysis, value, 15) === written ? [] : hint(`= ${text}`);
  });
}
