/** Threads that help with the jobs of one kernel memory. They sleep between jobs, and end with the thread that made them. */
import { Worker } from "node:worker_threads";

/** A look at the board takes a few nanoseconds, so this is about the gap between two jobs. */
const SPINS = 4000;
const [UNTAKEN, UNFINISHED, JOB] = [0, 1, 2];
const DISMISSED = -1;

const HELPER = `
const { module, memory, address, scratch } = require("node:worker_threads").workerData;
const { share } = new WebAssembly.Instance(module, { env: { memory } }).exports;
const board = new Int32Array(memory.buffer, address, 3);
while (Atomics.load(board, ${UNTAKEN}) !== ${DISMISSED}) {
  share(address, scratch);
  for (let spin = 0; spin < ${SPINS} && Atomics.load(board, ${UNTAKEN}) === 0; spin++);
  Atomics.wait(board, ${UNTAKEN}, 0);
}`;

export class Crew {
  private readonly board: Int32Array;

  /** One helper starts for each scratch area. Jobs do not wait for them: whoever is awake takes the next chunk. */
  constructor(
    module: WebAssembly.Module,
    memory: WebAssembly.Memory,
    private readonly address: number,
    scratches: number[],
  ) {
    this.board = new Int32Array(memory.buffer, address, 3);
    for (const scratch of scratches) {
      const worker = new Worker(HELPER, { eval: true, execArgv: [], workerData: { module, memory, address, scratch } });
      // A helper that cannot start leaves its chunks to the others.
      worker.on("error", () => {}).unref();
    }
  }

  run(job: number, chunks: number, share: (board: number) => void): void {
    const { board } = this;
    Atomics.store(board, JOB, job);
    Atomics.store(board, UNFINISHED, chunks);
    Atomics.store(board, UNTAKEN, chunks);
    Atomics.notify(board, UNTAKEN);
    share(this.address);
    for (let spin = 0, left; (left = Atomics.load(board, UNFINISHED)) !== 0; spin++) {
      if (spin > SPINS) Atomics.wait(board, UNFINISHED, left);
    }
  }

  dismiss(): void {
    Atomics.store(this.board, UNTAKEN, DISMISSED);
    Atomics.notify(this.board, UNTAKEN);
  }
}
