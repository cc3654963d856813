/** Keeps the analysis of each open document, and watches the data files that it read. */
import { unwatchFile, watchFile } from "node:fs";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { check } from "../grammar/check";
import { NO_DATA, UNTRUSTED, type DataReader } from "../grammar/tables/data-files";
import { dataPath, folderReader } from "../runner/source";
import type { OpenFile } from "./open-file";

/** Polling also sees a file that does not exist yet, or lies outside the editor's workspace. */
const POLL_INTERVAL_MS = 400;

export class Workspace {
  private readonly files = new Map<string, OpenFile & { version: number; paths: Set<string> }>();
  private readonly watched = new Set<string>();
  isTrusted = true;

  constructor(private readonly onDataChange: (uri: string) => void) {}

  open(document: TextDocument): OpenFile {
    const known = this.files.get(document.uri);
    if (known?.version === document.version && known.document === document) return known;
    const paths = new Set<string>();
    const analysis = check(document.getText(), { readData: this.readerFor(document.uri, paths) });
    const file = { document, analysis, version: document.version, paths };
    this.files.set(document.uri, file);
    this.updateWatches();
    return file;
  }

  close(uri: string): void {
    this.files.delete(uri);
    this.updateWatches();
  }

  private readerFor(uri: string, paths: Set<string>): DataReader {
    if (!this.isTrusted) return UNTRUSTED;
    if (!uri.startsWith("file:")) return NO_DATA;
    return (name) => {
      const folder = dirname(fileURLToPath(uri));
      if (!name.includes("\0")) paths.add(dataPath(folder, name));
      return folderReader(folder)(name);
    };
  }

  private updateWatches(): void {
    const wanted = new Set([...this.files.values()].flatMap(({ paths }) => [...paths]));
    for (const path of this.watched) {
      if (wanted.has(path)) continue;
      unwatchFile(path);
      this.watched.delete(path);
    }
    for (const path of wanted) {
      if (this.watched.has(path)) continue;
      this.watched.add(path);
      watchFile(path, { interval: POLL_INTERVAL_MS, persistent: false }, () => this.refreshUsersOf(path));
    }
  }

  private refreshUsersOf(path: string): void {
    for (const [uri, file] of [...this.files]) {
      if (!file.paths.has(path)) continue;
      file.version = NaN;
      this.onDataChange(uri);
    }
  }
}
