/**
 * The Hamiltonian on a complex path, on a joined Lobatto mesh.
 * With the complex weights w_i = J_i lambda_i of the points z_i it is the banded symmetric matrix
 *
 *     H_ij = sum_k w_k f_i'(z_k) f_j'(z_k) / (2m sqrt(w_i w_j)) + V(z_i) delta_ij.
 */
import { complexEigenpairs } from "../../linear/complex-eigen";
import { complexMatrix, solveLinear } from "../../linear/complex-matrix";
import { complex, minus, over, plus, scaled, times, type Complex } from "../../linear/complex-number";
import { FLOPS, type Budget } from "../../numerics/budget";
import { LobattoMesh, pointsInside } from "../../spaces/axis/lobatto";
import type { Channels } from "../channels/channels";
import type { Start } from "../channels/closed-end";
import { isOpenEnd, type Route } from "../channels/route";
import { stepsAlong, type Step, type Waves } from "../channels/track";
import { maximumOf } from "../../kernels/arrays";
import { NEXT_PLACE } from "../../numerics/thresholds";

/** Operations for each cubed row of a diagonalisation, and for each row and squared width of a determinant. Estimates. */
const COST = { eigenvalues: 100, determinant: 20 };

export interface Layout {
  steps: Step[];
  /** u' / u in each channel at the two ends; undefined at a wall. */
  slopes: (number[] | undefined)[];
}

/** A radial function with a mild potential is a power series, and needs no grading toward the origin. */
function mergedAtOrigin(channels: Channels, steps: Step[], waves: Waves): Step[] | undefined {
  const { edges, l, anchors } = channels;
  if (!edges[0].isSingular || edges[0].at !== 0 || !Number.isInteger(l)) return undefined;
  const isMild = ({ piece }: Step) => {
    const k = Math.sqrt(Math.max(0, piece.track.waveNumber(piece, waves) ** 2 - piece.track.summaryOf(piece).barrier));
    return !piece.track.ray && k * piece.to < 0.5 && !(piece.to > anchors[0]);
  };
  const count = steps.findIndex((step) => !isMild(step));
  if (count < 2) return undefined;
  const piece = { track: steps[0].piece.track, from: 0, to: steps[count - 1].piece.to, nodes: [] };
  return [{ piece, isForward: true }, ...steps.slice(count)];
}

export function layoutOf(channels: Channels, route: Route, waves: Waves): Layout {
  const slopeOf = ({ values, slopes }: Start) =>
    values[0] === 0 ? undefined : slopes.map((slope, c) => slope / values[c]);
  const slopes = route.ends.map((end) => (isOpenEnd(end) ? undefined : slopeOf(end)));
  // A sliver between two marks that differ by rounding would only spoil the matrix.
  const steps = stepsAlong(route.legs, waves).filter(
    ({ piece: { from, to } }) => to - from > NEXT_PLACE * Math.abs(to) || channels.junctions.has(from),
  );
  const merged = mergedAtOrigin(channels, steps, waves);
  return merged ? { steps: merged, slopes: [undefined, slopes[1]] } : { steps, slopes };
}

/** The number of points of a layout whose meshes have `order` points each. */
export const pointsOf = ({ steps, slopes }: Layout, order: number): number =>
  steps.length * (order - 1) + 1 - slopes.filter((each) => !each).length;

export class ScaledHamiltonian {
  readonly size: number;
  /** Entries (i, i) to (i, i + width - 1) of each row of w H, interleaved. */
  private readonly band: Float64Array;
  private readonly width: number;
  private readonly weights: Complex[] = [];

  /** `orders` holds the number of points of each mesh. */
  constructor(
    { count: n, inertia, junctions }: Channels,
    { steps, slopes }: Layout,
    orders: number[],
    private readonly budget: Budget,
  ) {
    const mesh = new LobattoMesh(
      orders.map((order) => ({ from: -1, to: 1, degree: order - 1 })),
      slopes.map((slope) => (slope ? "free" : "held")),
    );
    this.size = mesh.size * n;
    this.width = maximumOf(orders) * n;
    this.band = new Float64Array(2 * this.size * this.width);
    const add = (row: number, column: number, { re, im }: Complex) => {
      if (column < row) return;
      this.band[2 * (row * this.width + column - row)] += re;
      this.band[2 * (row * this.width + column - row) + 1] += im;
    };
    const jacobians = steps.map(({ piece: { track, from, to }, isForward }) =>
      scaled(track.direction, (isForward ? to - from : from - to) / 2),
    );
    const samples = steps.map(({ piece: { track, from, to }, isForward }, e) => {
      const points = pointsInside({ from, to, rule: mesh.pieces[e].rule });
      return track.sample(isForward ? points : points.reverse());
    });
    // The unknowns are the values of u, which is continuous. The equation is that of u / sqrt(mu): see medium.ts.
    const massAt = (e: number, node: number) => samples[e].mass?.[mesh.pieces[e].nodes.indexOf(node)] ?? 1;
    mesh.stiffness(
      mesh.pieces.map(({ weights }) => weights),
      (i, j, value, e) => {
        const own = over(complex(value / (inertia * Math.sqrt(massAt(e, i) * massAt(e, j)))), jacobians[e]);
        for (let c = 0; c < n; c++) add(i * n + c, j * n + c, own);
      },
    );
    steps.forEach(({ piece: { track, from } }, e) => {
      const { rule, nodes } = mesh.pieces[e];
      const { potential, barrier, mass } = samples[e];
      const junction = track.ray || nodes[0] < 0 ? undefined : junctions.get(from);
      for (let at = 0; junction && at < n * n; at++) {
        const { ratio, bend, strength } = junction;
        const own = complex(strength[2 * at] + (at % (n + 1) === 0 ? bend / inertia : 0), strength[2 * at + 1]);
        add(nodes[0] * n + Math.floor(at / n), nodes[0] * n + (at % n), scaled(own, 1 / (ratio * (mass?.[0] ?? 1))));
      }
      nodes.forEach((node, i) => {
        const weight = scaled(jacobians[e], rule.weights[i]);
        for (let at = 0; at < n * n && node >= 0; at++) {
          const [row, column] = [node * n + Math.floor(at / n), node * n + (at % n)];
          const own = complex(potential[2 * (i * n * n + at)], potential[2 * (i * n * n + at) + 1]);
          const local = inertia * (mass?.[i] ?? 1);
          const centrifugal = row === column ? complex(barrier[2 * i] / local, barrier[2 * i + 1] / local) : complex(0);
          add(row, column, times(weight, plus(own, centrifugal)));
          if (row === column) this.weights[row] = plus(this.weights[row] ?? complex(0), weight);
        }
      });
    });
    const last = this.size - n;
    slopes[0]?.forEach((slope, c) => add(c, c, complex(slope / (inertia * massAt(0, 0)))));
    slopes[1]?.forEach((slope, c) =>
      add(last + c, last + c, complex(-slope / (inertia * massAt(steps.length - 1, mesh.size - 1)))),
    );
  }

  /** log det(H - E) up to a constant, by the banded factorisation L D L^T. */
  logDeterminant(energy: Complex): Complex {
    const { size, width } = this;
    this.budget.spend((COST.determinant * size * width ** 2) / FLOPS);
    const a = this.band.slice();
    const log = complex(0);
    for (let k = 0; k < size; k++) {
      const row = 2 * k * width;
      const pivot = minus(complex(a[row], a[row + 1]), times(energy, this.weights[k]));
      log.re += Math.log(Math.hypot(pivot.re, pivot.im));
      log.im = (log.im + Math.atan2(pivot.im, pivot.re)) % (2 * Math.PI);
      for (let i = 1; i < width && k + i < size; i++) {
        if (a[row + 2 * i] === 0 && a[row + 2 * i + 1] === 0) continue;
        const { re, im } = over(complex(a[row + 2 * i], a[row + 2 * i + 1]), pivot);
        for (let j = i, target = 2 * (k + i) * width; j < width; j++, target += 2) {
          a[target] -= re * a[row + 2 * j] - im * a[row + 2 * j + 1];
          a[target + 1] -= re * a[row + 2 * j + 1] + im * a[row + 2 * j];
        }
      }
    }
    return log;
  }

  /** From those of (H - shift)^-1, which the huge entries of fine meshes do not spoil. */
  eigenvalues(shift: Complex): Complex[] {
    const { size, width, band, weights } = this;
    this.budget.spend((COST.eigenvalues * size ** 3) / FLOPS);
    const shifted = complexMatrix(size, size, (i, j) => {
      const at = 2 * (Math.min(i, j) * width + Math.abs(i - j));
      const own = Math.abs(i - j) < width ? complex(band[at], band[at + 1]) : complex(0);
      return i === j ? minus(own, times(shift, weights[i])) : own;
    });
    const { solution } = solveLinear(
      shifted,
      complexMatrix(size, size, (i, j) => (i === j ? weights[i] : complex(0))),
    );
    return solution ? complexEigenpairs(solution).map(({ value }) => plus(shift, over(complex(1), value))) : [shift];
  }
}
