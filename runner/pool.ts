/** Solver workers that stay warm between jobs. Cancelling a job ends its worker; so does a crash, and nothing else. */
import { Worker, type ResourceLimits } from "node:worker_threads";
import type { Warning } from "../solvers/result";
import type { Executor, Job, Listener, Outcome } from "./job";
import { SOLVER_ROLE, type Reply, type Request } from "./protocol";
import type { Source } from "./source";

interface Member {
  worker: Worker;
  /** The source that the worker holds. */
  source?: Source;
}

function crash(error: unknown): Warning {
  if ((error as NodeJS.ErrnoException).code === "ERR_WORKER_OUT_OF_MEMORY") {
    return {
      code: "out-of-memory",
      message: "The solver ran out of memory. Ask for fewer values, or a looser tolerance.",
    };
  }
  return {
    code: "worker-crashed",
    message: `The solver stopped unexpectedly (${error instanceof Error ? error.message : `exit code ${error}`}).`,
  };
}

/** It starts a worker for each job that finds none idle; the caller decides how many jobs run at once. */
export class WorkerPool implements Executor {
  private readonly idle = new Set<Member>();
  private isDisposed = false;

  /** `script` is the bundle that holds the solvers. */
  constructor(
    private readonly script: string,
    private readonly resourceLimits: ResourceLimits = { stackSizeMb: 8 },
  ) {}

  /** Starts a worker ahead of need. */
  warmUp(): void {
    if (this.idle.size === 0) this.release(this.start());
  }

  run(source: Source, job: Job, listener: Listener = {}, signal?: AbortSignal): Promise<Outcome> {
    if (signal?.aborted) return Promise.reject(signal.reason);
    const member = [...this.idle].at(-1) ?? this.start();
    const { worker } = member;
    this.idle.delete(member);
    worker.ref();
    return new Promise((resolve, reject) => {
      const stopListening = () => {
        worker.off("message", onReply).off("error", onCrash).off("exit", onCrash);
        signal?.removeEventListener("abort", onAbort);
      };
      const onReply = (reply: Reply) => {
        if (reply.kind === "progress") return listener.progress?.(reply.message, reply.fraction);
        if (reply.kind === "preview") return listener.preview?.(reply.plots);
        stopListening();
        this.release(member);
        resolve(reply.outcome);
      };
      const onCrash = (error: unknown) => {
        stopListening();
        resolve({ block: job.block, point: job.point, parameters: {}, failure: crash(error), verdicts: [] });
      };
      const onAbort = () => {
        stopListening();
        void worker.terminate();
        reject(signal?.reason);
      };
      worker.on("message", onReply).on("error", onCrash).on("exit", onCrash);
      signal?.addEventListener("abort", onAbort);
      worker.postMessage({ source: member.source === source ? undefined : source, job } satisfies Request);
      member.source = source;
    });
  }

  /** Ends the idle workers but for a few, after a sweep has started many. */
  shrink(keep = 1): void {
    for (const member of [...this.idle].slice(keep)) {
      this.idle.delete(member);
      void member.worker.terminate();
    }
  }

  dispose(): void {
    this.isDisposed = true;
    this.shrink(0);
  }

  private start(): Member {
    const member = {
      worker: new Worker(this.script, { workerData: SOLVER_ROLE, resourceLimits: this.resourceLimits, execArgv: [] }),
    };
    const forget = () => this.idle.delete(member);
    member.worker.on("error", forget).on("exit", forget);
    return member;
  }

  private release(member: Member): void {
    member.worker.unref();
    if (this.isDisposed) void member.worker.terminate();
    else this.idle.add(member);
  }
}
