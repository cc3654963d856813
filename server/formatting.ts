import type { FormattingOptions, TextEdit } from "vscode-languageserver";
import { format } from "../grammar/format";
import { editOf, type OpenFile } from "./open-file";

export function formattingEdits(file: OpenFile, { insertSpaces, tabSize }: FormattingOptions): TextEdit[] {
  const { tree } = file.analysis;
  const text = format(tree, insertSpaces ? " ".repeat(tabSize) : "\t");
  return text === undefined || text === tree.text ? [] : [editOf(file, { start: 0, end: tree.text.length }, text)];
}
