import { randomBytes } from "node:crypto";
import {
  closeSync,
  existsSync,
  fchmodSync,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";

export type Chunks = Iterable<string | Uint8Array>;

const BATCH_CHARACTERS = 1 << 16;

function writeChunks(descriptor: number, chunks: Chunks): void {
  let batch = "";
  for (const chunk of chunks) {
    if (typeof chunk === "string" && (batch += chunk).length < BATCH_CHARACTERS) continue;
    writeFileSync(descriptor, batch);
    batch = "";
    if (typeof chunk !== "string") writeFileSync(descriptor, chunk);
  }
  writeFileSync(descriptor, batch);
}

/**
 * A reader sees the old file or the whole new one, whenever the writer dies. An existing file keeps its permissions,
 * and a link stays a link. `durable` also survives a power cut, at the price of a disk flush.
 */
export function writeAtomically(path: string, chunks: Chunks, durable = true): void {
  const exists = existsSync(path);
  const target = exists ? realpathSync(path) : path;
  const temporary = join(dirname(target), `.${basename(target)}.${randomBytes(6).toString("hex")}.tmp`);
  const descriptor = openSync(temporary, "wx");
  try {
    try {
      if (exists) fchmodSync(descriptor, statSync(target).mode);
      writeChunks(descriptor, chunks);
      if (durable) fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(temporary, target);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}
