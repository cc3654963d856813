import { DiagnosticSeverity, type Diagnostic as ProtocolDiagnostic } from "vscode-languageserver";
import type { Diagnostic } from "../grammar/diagnostics";
import { rangeOf, type OpenFile } from "./open-file";

export const toProtocol = (file: OpenFile, diagnostic: Diagnostic): ProtocolDiagnostic => ({
  range: rangeOf(file, diagnostic),
  severity: diagnostic.severity === "error" ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning,
  code: diagnostic.code,
  source: "qsp",
  message: diagnostic.message,
});

export const diagnosticsOf = (file: OpenFile): ProtocolDiagnostic[] =>
  file.analysis.diagnostics.map((diagnostic) => toProtocol(file, diagnostic));
