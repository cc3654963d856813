import { FoldingRangeKind, type FoldingRange } from "vscode-languageserver";
import { simpleStatements } from "../grammar/syntax/ast";
import { Comment, is, Newline } from "../grammar/syntax/tokens";
import type { OpenFile } from "./open-file";

/** Blocks, statements of several lines, and runs of comment lines. A closing bracket's line stays in view. */
export function foldingRanges({ document, analysis: { tree } }: OpenFile): FoldingRange[] {
  const lineOf = (offset: number) => document.positionAt(offset).line;
  const spans = [...tree.statements.filter(({ kind }) => kind === "block"), ...simpleStatements(tree)];
  const ranges: FoldingRange[] = spans.map(({ start, end }) => {
    const closesAlone = /\n\s*[})\]]$/.test(tree.text.slice(Math.max(start, end - 100), end));
    return { startLine: lineOf(start), endLine: lineOf(end) - Number(closesAlone) };
  });
  let run: FoldingRange | undefined;
  tree.tokens.forEach((token, index) => {
    if (!is(token, Comment) || (index > 0 && !is(tree.tokens[index - 1], Newline))) return;
    const line = lineOf(token.startOffset);
    if (run?.endLine === line - 1) run.endLine = line;
    else ranges.push((run = { startLine: line, endLine: line, kind: FoldingRangeKind.Comment }));
  });
  return ranges.filter(({ startLine, endLine }) => endLine > startLine).sort((a, b) => a.startLine - b.startLine);
}
