import * as vscode from "vscode";
import { LanguageClient, TransportKind } from "vscode-languageclient/node";

export function createLanguageClient(bundle: string): LanguageClient {
  const server = { module: bundle, args: ["lsp"], transport: TransportKind.ipc };
  return new LanguageClient("qsp", "QSP", server, {
    documentSelector: [{ language: "qsp" }],
    initializationOptions: () => ({ trusted: vscode.workspace.isTrusted }),
  });
}
