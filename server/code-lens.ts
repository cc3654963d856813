import type { CodeLens } from "vscode-languageserver";
import { rangeOf, type OpenFile } from "./open-file";

const LENSES = [
  { title: "Solve", command: "qsp.solve" },
  { title: "Compare methods", command: "qsp.compare" },
  { title: "Pin result", command: "qsp.pinResult" },
];

/** The commands take the document's URI and the index of the block. */
export const codeLenses = (file: OpenFile): CodeLens[] =>
  file.analysis.solves.flatMap(({ block }, index) =>
    LENSES.map((lens) => ({
      range: rangeOf(file, block.header),
      command: { ...lens, arguments: [file.document.uri, index] },
    })),
  );
