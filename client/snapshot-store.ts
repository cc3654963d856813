/** Keeps what the panel shows across a reload of the window. It is a cache: losing it costs only a solve. */
import { mkdirSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";
import type * as vscode from "vscode";
import { version } from "../package.json";
import { writeAtomically } from "../runner/atomic-write";
import type { Snapshot } from "./session";

/** Live results follow one another quickly, and only the last needs keeping. */
const QUIET_MS = 400;

export class SnapshotStore {
  private timer: NodeJS.Timeout | undefined;
  private readonly path: string;

  constructor(private readonly folder: vscode.Uri) {
    this.path = join(folder.fsPath, "panel.bin");
  }

  saveSoon(uri: vscode.Uri, { heading, blocks }: Snapshot): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      try {
        mkdirSync(this.folder.fsPath, { recursive: true });
        writeAtomically(this.path, [serialize({ version, uri: uri.toString(), heading, blocks })], false);
      } catch (error) {
        console.warn("QSP could not keep the panel for a reload:", error);
      }
    }, QUIET_MS);
  }

  async load(uri: vscode.Uri): Promise<Snapshot | undefined> {
    const stored = await readFile(this.path)
      .then((bytes) => deserialize(bytes) as Snapshot & { version: string; uri: string })
      .catch(() => undefined);

    return stored?.version === version && stored.uri === uri.toString() ? stored : undefined;
  }
}
