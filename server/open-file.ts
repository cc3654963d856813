import type { Range, TextEdit } from "vscode-languageserver";
import type { TextDocument } from "vscode-languageserver-textdocument";
import type { Analysis } from "../grammar/check";
import type { Span } from "../grammar/diagnostics";

/** A document with its analysis: what every feature takes. */
export interface OpenFile {
  document: TextDocument;
  analysis: Analysis;
}

export const rangeOf = ({ document }: OpenFile, { start, end }: Span): Range => ({
  start: document.positionAt(start),
  end: document.positionAt(end),
});

export const editOf = (file: OpenFile, span: Span, newText: string): TextEdit => ({
  range: rangeOf(file, span),
  newText,
});

export function overlaps({ document }: OpenFile, range: Range, span: Span): boolean {
  return span.start <= document.offsetAt(range.end) && document.offsetAt(range.start) <= span.end;
}
