/** The bundle's entry: the `qsp` command, or a solver worker when a pool starts it. */
import { isMainThread, parentPort, workerData } from "node:worker_threads";
import { SOLVER_ROLE } from "../runner/protocol";

async function main(): Promise<void> {
  if (!isMainThread && parentPort && workerData === SOLVER_ROLE)
    return (await import("../runner/worker")).serveJobs(parentPort);
  // `qsp solve | head` closes the pipe early, which is no fault.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
  process.exitCode = await (await import("./program")).runProgram(process.argv);
}

void main();
