/** Loads a SIMD kernel with a memory of fixed size, so that arrays in it stay valid for as long as they are held. */
import { remembered } from "../remembered";
import { requireMemory } from "./memory";

const PAGE = 65536;
const ALIGNMENT = 64;
/** The kernels' own constants live in the first page. */
const RESERVED = PAGE;

export const compileKernel = remembered((base64: string) => new WebAssembly.Module(Buffer.from(base64, "base64")));

/** Pass an array to a kernel as its `byteOffset`. */
export class Workspace<Kernel> {
  readonly kernel: Kernel;
  readonly memory: WebAssembly.Memory;
  private used = RESERVED;

  /** Room for `doubles` numbers, and for the padding of a thousand arrays. `shared` suits a NAME.shared kernel. */
  constructor(
    base64: string,
    readonly doubles: number,
    shared = false,
  ) {
    requireMemory(doubles, "This mesh");
    const pages = Math.ceil((RESERVED + 8 * doubles) / PAGE) + 1;
    this.memory = new WebAssembly.Memory({ initial: pages, maximum: pages, shared });
    this.kernel = new WebAssembly.Instance(compileKernel(base64), { env: { memory: this.memory } }).exports as Kernel;
  }

  /** A zeroed array. */
  array(length: number): Float64Array {
    const array = new Float64Array(this.memory.buffer, this.used, length);
    this.used += Math.ceil((8 * length) / ALIGNMENT) * ALIGNMENT;
    return array.fill(0);
  }

  copy(values: ArrayLike<number>): Float64Array {
    const array = this.array(values.length);
    array.set(values);
    return array;
  }

  /** Runs `work`, then frees the arrays that it took. */
  scoped<T>(work: () => T): T {
    const mark = this.used;
    try {
      return work();
    } finally {
      this.used = mark;
    }
  }
}

/** The largest workspace that is kept between calls: 32 MB. */
export const KEPT_DOUBLES = 4e6;

/** For kernels that are called often on small inputs. `work` must not return arrays of the space. */
export function scratchSpace<Kernel>(base64: string) {
  // One for each depth of nested calls.
  const kept: Workspace<Kernel>[] = [];
  let depth = 0;
  return <T>(doubles: number, work: (space: Workspace<Kernel>) => T): T => {
    if (doubles > KEPT_DOUBLES) return work(new Workspace<Kernel>(base64, doubles));
    if (depth === kept.length) kept.push(new Workspace<Kernel>(base64, KEPT_DOUBLES));
    const space = kept[depth++];
    try {
      return space.scoped(() => work(space));
    } finally {
      depth--;
    }
  };
}
