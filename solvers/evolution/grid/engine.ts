/** The memory of the wave kernel, and the records that tell it what to do (see kernels/assembly/waves.shared.ts). */
import binary from "../../kernels/generated/waves.shared";
import { compileKernel, Workspace } from "../../kernels/workspace";
import type { Complex } from "../../linear/complex-number";
import { Crew } from "./crew";

interface Kernel {
  runAlone(job: number, scratch: number): void;
  share(board: number, scratch: number): void;
  overlap(a: number, b: number, n: number, conjugate: boolean, out: number): void;
  addProduct(n: number, field: number, x: number, out: number, isImaginary: boolean): void;
  addState(n: number, x: number, out: number): void;
  // prettier-ignore
  recur(n: number, field: number, older: number, old: number, image: number, sum: number, factor: number, weight: number): void;
}

const PASS_KINDS = { periodic: 0, odd: 1, even: 2, modes: 3, multiply: 4, kick: 5, mix: 6 } as const;

/** Parallel lines of a complex array. Distances are in complex numbers. */
export interface Lines {
  length: number;
  stride: number;
  count: number;
  perPlane: number;
  lineStep: number;
  planeStep: number;
}

/** The address of a pass's record. */
export type Pass = number;
export type Job = () => void;

/** Room for the records of passes and jobs. */
const RECORDS = 200_000;

/** The stages of a transform, the largest radix last. A power of two has those of waves/pairs.ts. */
function radicesOf(n: number): number[] {
  const radices: number[] = [];
  let rest = n;
  const take = (radix: number) => {
    radices.unshift(radix);
    rest /= radix;
  };
  if ((n & (n - 1)) === 0 && n >= 16) {
    take(4);
    if (Math.log2(n) % 2 === 1) take(2);
  } else while (rest % 8 === 0 && (rest % 16 !== 0 || rest % 32 === 0)) take(8);
  while (rest % 4 === 0) take(4);
  for (let prime = 2; rest > 1; prime++) while (rest % prime === 0) take(prime);
  return radices;
}

/** The signed frequency at each place of the spectrum, which the kernel leaves in digit-reversed order. */
export function frequenciesOf(n: number): Float64Array {
  let frequencies = [0];
  for (const radix of radicesOf(n).reverse()) {
    const inner = frequencies;
    frequencies = Array.from({ length: radix }, (_, digit) => inner.map((k) => digit + radix * k)).flat();
  }
  return Float64Array.from(frequencies, (k) => (2 * k > n ? k - n : k));
}

/** Stores a factor as the kernel multiplies by it. */
export function setEntry(table: Float64Array, index: number, re: number, im: number): void {
  table[4 * index] = table[4 * index + 1] = re;
  table[4 * index + 2] = -im;
  table[4 * index + 3] = im;
}

/** exp(-2 pi i k / n), from an angle of at most pi / 4 so that its symmetries hold to the last bit. */
function setRoot(table: Float64Array, index: number, k: number, n: number): void {
  const quarters = Math.round((4 * k) / n);
  const angle = (Math.PI * (4 * k - quarters * n)) / (2 * n);
  const turns = [Math.cos(angle), -Math.sin(angle), -Math.cos(angle), Math.sin(angle)];
  setEntry(table, index, turns[quarters % 4], turns[(quarters + 1) % 4]);
}

export class Engine extends Workspace<Kernel> {
  private readonly scratch: number;
  private readonly result: Float64Array;
  private crew?: Crew;

  /** `scratchSize` is what one thread needs for one line, in doubles. Work that is `scoped` must make no pass or job. */
  constructor(
    doubles: number,
    private readonly scratchSize: number,
    private readonly threads: number,
  ) {
    super(binary, doubles + threads * (scratchSize + 8) + RECORDS, true);
    this.scratch = this.array(scratchSize).byteOffset;
    this.result = this.array(2);
  }

  private record(words: number[]): number {
    const { buffer, byteOffset } = this.array(Math.ceil(words.length / 2));
    new Uint32Array(buffer, byteOffset, words.length).set(words);
    return byteOffset;
  }

  fourierPlan(n: number): number {
    const radices = radicesOf(n);
    let block = n;
    const stages = radices.flatMap((radix, index) => {
      const [span, outer] = [block / radix, radices[index - 1] ?? 1];
      const [roots, out, back] = [radix, block, (outer - 1) * block].map((entries) => this.array(4 * entries));
      for (let q = 0; q < radix; q++) {
        setRoot(roots, q, q, radix);
        for (let j = 0; j < span; j++) {
          setRoot(out, j * radix + q, j * q, block);
          const place = j + ((radix - q) % radix) * span;
          for (let part = 1; part < outer; part++) {
            setRoot(back, (part - 1) * block + j * radix + q, outer * block - place * part, outer * block);
          }
        }
      }
      block = span;
      return [radix, span, roots.byteOffset, out.byteOffset, back.byteOffset];
    });
    return this.record([radices.length, ...stages]);
  }

  pass(kind: keyof typeof PASS_KINDS, target: Float64Array, lines: Lines, operands: number[]): Pass {
    const { length, stride, count, perPlane, lineStep, planeStep } = lines;
    const geometry = [length, 16 * stride, count, perPlane, 16 * lineStep, 16 * planeStep];
    return this.record([PASS_KINDS[kind], target.byteOffset, ...geometry, ...operands, 0]);
  }

  /** Each chunk runs its share of every pass in turn, so no pass may need the lines of another chunk. */
  job(passes: Pass[], chunks: number): Job {
    const job = this.record([chunks, passes.length, ...passes]);
    const { kernel } = this;
    const share = (board: number) => kernel.share(board, this.scratch);
    return () => (this.crew && chunks > 1 ? this.crew.run(job, chunks, share) : kernel.runAlone(job, this.scratch));
  }

  /** The sum of conj(a) b, or of a b. */
  overlap(a: Float64Array, b: Float64Array, conjugate = true): Complex {
    this.kernel.overlap(a.byteOffset, b.byteOffset, a.length / 2, conjugate, this.result.byteOffset);
    return { re: this.result[0], im: this.result[1] };
  }

  /** Runs `work` with every thread at hand. */
  withThreads<T>(work: () => T): T {
    if (this.threads < 2) return work();
    const scratches = Array.from({ length: this.threads - 1 }, () => this.array(this.scratchSize).byteOffset);
    const crew = new Crew(compileKernel(binary), this.memory, this.array(8).byteOffset, scratches);
    this.crew = crew;
    try {
      return work();
    } finally {
      crew.dismiss();
      this.crew = undefined;
    }
  }
}
