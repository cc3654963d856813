/**
 * Every basis here is a tree of functions of one variable: each function of the first axis has its own family on the
 * second, and so on. A basis function is the product along a path, such as cos(m t) R_mj(r). Sums over the basis then
 * go one axis at a time (Orszag, J. Comput. Phys. 37, 1980).
 */
import type { Rule as PlainRule } from "../../../numerics/orthogonal";
import { remembered } from "../../../remembered";

/** The nodes of a product grid, axis by axis. Values on it have the last axis varying fastest. */
export type Nodes = readonly Float64Array[];

export interface Tree {
  /** One per function. A finer basis only appends functions, so that coefficients carry over. */
  degrees: number[];
  /** One row per function, one column per node. */
  values: Float64Array;
  slopes: Float64Array;
  children?: Tree[];
  /** From this index on the functions are far from orthogonal and share one child, so they may be mixed. */
  mixableFrom?: number;
  isFourier?: boolean;
  /** Set if the nodes of a Fourier series lie in mirror pairs, which halves the work of its sums. */
  isMirrored?: boolean;
}

export interface Rule extends PlainRule {
  /** At a Robin end, a node of no weight: the ratio of the inward slope to the value. */
  faces?: Float64Array;
}

/** Functions that carry the boundary values. Summing samples against `duals` gives their coefficients. */
export interface Lift {
  tree(nodes: Nodes): Tree;
  nodes: Nodes;
  duals: Tree;
  /** Which samples lie on a wall, and which functions reach one. All do if these are left out. */
  walls?: { samples: boolean[]; functions: boolean[] };
}

/** A basis of one size, with its quadrature. */
export interface Space {
  rules: Rule[];
  tree(nodes: Nodes): Tree;
  lift(): Lift;
}

export const nodesOf = (rules: readonly Rule[]): Nodes => rules.map(({ nodes }) => nodes);

export const singlePoint = (point: readonly number[]): Nodes => point.map((value) => Float64Array.of(value));

export function emptyTree(degrees: number[], nodes: Float64Array): Tree {
  const length = degrees.length * nodes.length;
  const both = new Float64Array(2 * length);
  return { degrees, values: both.subarray(0, length), slopes: both.subarray(length) };
}

export const branching = (tree: Tree, childOf: (degree: number) => Tree): Tree => ({
  ...tree,
  children: tree.degrees.map(childOf),
});

/** The product of the axes' functions. */
export const productTree = (axes: Tree[]): Tree => axes.reduceRight((child, axis) => branching(axis, () => child));

/** The basis without its tables: how many functions each branch holds. */
export interface Layout {
  size: number;
  degrees: number[];
  children?: Layout[];
}

export function layoutOf(tree: Tree): Layout {
  const visit = remembered(({ degrees, children }: Tree): Layout => {
    const below = children?.map(visit);
    return { degrees, children: below, size: below?.reduce((sum, { size }) => sum + size, 0) ?? degrees.length };
  });
  return visit(tree);
}

/** Copies coefficients to another size of the same basis. Those that are new are zero. */
export function carryOver(from: Layout, to: Layout, coefficients: Float64Array): Float64Array {
  const out = new Float64Array(to.size);
  const copy = (a: Layout, b: Layout, source: number, target: number) => {
    for (let i = 0; i < Math.min(a.degrees.length, b.degrees.length); i++) {
      if (a.children && b.children) {
        copy(a.children[i], b.children[i], source, target);
        source += a.children[i].size;
        target += b.children[i].size;
      } else out[target + i] = coefficients[source + i];
    }
  };
  copy(from, to, 0, 0);
  return out;
}

/** For each axis, the norm of the coefficients whose degree along it is above `cuts`. */
export function tailNorms(layout: Layout, vectors: readonly Float64Array[], cuts: readonly number[]): number[] {
  const squares = new Float64Array(layout.size);
  for (const vector of vectors) for (let i = 0; i < squares.length; i++) squares[i] += vector[i] ** 2;
  const tails = cuts.map(() => 0);
  let next = 0;
  const sumBelow = ({ degrees, children }: Layout, axis: number): number =>
    degrees.reduce((sum, degree, i) => {
      const part = children ? sumBelow(children[i], axis + 1) : squares[next++];
      if (degree > cuts[axis]) tails[axis] += part;
      return sum + part;
    }, 0);
  sumBelow(layout, 0);
  return tails.map(Math.sqrt);
}
