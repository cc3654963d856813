/** The three questions that QSP asks of Slurm. No shell is involved, so paths and options stay text. */
import { spawnSync } from "node:child_process";
import { CommandError } from "./exit";

/** Slurm's default, for a cluster that does not let users read its configuration. */
const DEFAULT_ARRAY_SIZE = 1001;

function ask(command: string, args: string[]): string {
  const { status, stdout } = spawnSync(command, args, { encoding: "utf8", stdio: ["ignore", "pipe", "ignore"] });
  return status === 0 ? stdout : "";
}

/** The most tasks in one job array. */
export function arrayLimit(): number {
  const configuration = ask("scontrol", ["show", "config"]);
  const size = Number(/^MaxArraySize\s*=\s*(\d+)/m.exec(configuration)?.[1] ?? DEFAULT_ARRAY_SIZE);
  if (size === 0) throw new CommandError("This cluster has job arrays turned off (MaxArraySize = 0).");
  return Math.min(size, Number(/\bmax_array_tasks=(\d+)/.exec(configuration)?.[1] ?? Infinity));
}

/** The tasks of a job array that are waiting or running. */
export function activeTasks(job: string): number[] {
  const lines = ask("squeue", [
    "--noheader",
    "--array",
    `--jobs=${job}`,
    "--states=PENDING,CONFIGURING,RUNNING,SUSPENDED",
    "--format=%K",
  ]);
  return (lines.match(/^\d+/gm) ?? []).map(Number);
}

/** Returns the id of the job, and whether sbatch was content: with --wait it reports failed tasks. */
export function sbatch(args: string[]): { job: string | undefined; succeeded: boolean } {
  const { error, status, stdout } = spawnSync("sbatch", ["--parsable", ...args], {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
  });
  if (error)
    throw new CommandError(
      `Cannot run sbatch (${error.message}). Use qsp submit on a Slurm login node, or qsp solve --out here.`,
    );
  const job = /^(?:Submitted batch job )?(\d+)/m.exec(stdout)?.[1];
  if (status !== 0 && !job)
    throw new CommandError("sbatch refused the job; its reason is above. Nothing was submitted.");
  return { job, succeeded: status === 0 };
}

/** Slurm expands % in a log's path, and has no way to write a backslash there. */
export const logOption = (folder: string): string[] =>
  folder.includes("\\") ? [] : [`--output=${folder.replaceAll("%", "%%")}/task-%a.log`];

export const shellQuoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;
