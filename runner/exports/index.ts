import type { Chunks } from "../atomic-write";
import { csvChunks } from "./csv";
import { htmlChunks } from "./html";
import { jsonChunks } from "./json";
import { latexChunks } from "./latex";
import { npzChunks } from "./npz";
import type { RunRecord } from "./run-record";

/** By file extension. `assets` is the folder of the built panel. */
export const EXPORTERS = {
  json: jsonChunks,
  csv: csvChunks,
  npz: npzChunks,
  tex: latexChunks,
  html: htmlChunks,
} satisfies Record<string, (record: RunRecord, assets: string) => Chunks>;
