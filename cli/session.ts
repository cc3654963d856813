/** How the commands run jobs: where, with what progress display, and how Ctrl-C stops them. */
import { duration } from "../runner/digits";
import { WorkerPool } from "../runner/pool";
import type { Progress } from "../runner/qsp";
import { runJobs, type RunOptions } from "../runner/run";
import type { Checked } from "../runner/source";
import { CommandError, EXIT } from "./exit";

export const pool = new WorkerPool(__filename);

async function progressBar() {
  if (!process.stderr.isTTY) return undefined;
  const { SingleBar } = await import("cli-progress");
  const bar = new SingleBar({
    format: "{bar} {percentage}% {text}",
    barsize: 24,
    clearOnComplete: true,
    linewrap: null,
  });
  return {
    update({ fraction, message, secondsLeft }: Progress) {
      const text = secondsLeft === undefined ? message : `${message}, about ${duration(Math.ceil(secondsLeft))} left`;
      if (!bar.isActive) bar.start(1000, 0, { text });
      bar.update(Math.floor(1000 * fraction), { text });
    },
    stop: () => bar.stop(),
  };
}

/** Starting a worker takes longer than finding a few levels on one coordinate. */
const isSmall = ({ analysis }: Checked) =>
  analysis.sweeps.length === 0 &&
  analysis.problem?.domain.coordinates.length === 1 &&
  analysis.solves.every(({ task }) => task?.name === "levels" && (task.count <= 200 || task.count === Infinity));

export async function runInTerminal(
  checked: Checked,
  options: Omit<RunOptions, "executor">,
  onInterrupt = "",
): Promise<void> {
  const bar = await progressBar();
  const interruption = new AbortController();
  const interrupt = () => interruption.abort(new CommandError(`Interrupted.${onInterrupt}`, EXIT.interrupted));
  const inline =
    isSmall(checked) &&
    new (await import("../runner/execute")).InlineExecutor().remember(checked.source, checked.analysis);
  // A handler cannot run while this thread solves, so an inline solve leaves Ctrl-C to the system.
  if (!inline) process.on("SIGINT", interrupt);
  try {
    await runJobs(checked, {
      ...options,
      executor: inline || pool,
      signal: interruption.signal,
      onProgress: bar?.update,
    });
  } finally {
    process.off("SIGINT", interrupt);
    bar?.stop();
  }
}
