/** The operator of one coordinate on a joined Lobatto mesh, with its varying coefficients, as a banded matrix. */
import type { Spike } from "../../model/spikes";
import { WALL } from "../../model/walls";
import { dot, tabulate } from "../../kernels/arrays";
import type { Element } from "../../numerics/element";
import { OutOfReach, SolveError } from "../../result";
import { mended, type Survey } from "../../survey/line/survey";
import { Envelope } from "../../linear/envelope";
import { LobattoMesh, piecesBetween, type PlacedPiece } from "./lobatto";
import { NEXT_PLACE } from "../../numerics/thresholds";

export interface Piece {
  from: number;
  to: number;
  rule: Element;
  /** At the nodes; `mass` is the quadrature weight times w, and `stiffness` the weight times p. */
  U: Float64Array;
  mass: Float64Array;
  stiffness: Float64Array;
  /** Each node's row in the matrix; -1 where the state is held at zero. */
  rows: Int32Array;
}

function samplePiece(survey: Survey, { from, to, rule, points, weights }: PlacedPiece): Omit<Piece, "rows"> {
  const { operator, poles } = survey;
  const width = to - from;
  const nodes = points.slice();
  const walls: number[] = [];
  for (const [index, edge, direction] of [
    [0, from, 1],
    [rule.size - 1, to, -1],
  ]) {
    if (Math.abs(rule.nodes[index]) !== 1) continue;
    const pole = poles.find(({ at }) => Math.abs(at - edge) <= NEXT_PLACE * Math.abs(at));
    if (pole?.isWall) walls.push(index);
    // Just inside, so that each side of a jump gets its own value, and an integrable pole a typical one.
    nodes[index] =
      edge + direction * (pole ? width / rule.size ** 2 / 4 : NEXT_PLACE * width + 4 * Number.EPSILON * Math.abs(edge));
  }
  const [U, p, w] = [operator.U, operator.p, operator.w].map((evaluator) => evaluator.sample([nodes]));
  for (let i = 0; i < rule.size; i++) {
    if (!(U[i] > -Infinity)) U[i] = mended(survey, nodes[i], i < rule.size - 1 ? width : -width);
  }
  for (const index of walls) U[index] = Infinity;
  return {
    from,
    to,
    rule,
    U,
    mass: tabulate(rule.size, (i) => w[i] * weights[i]),
    stiffness: tabulate(rule.size, (i) => (p[i] * rule.weights[i] * 2) / width),
  };
}

export class JoinedMesh {
  readonly pieces: Piece[];
  /** The number of unknowns. */
  readonly size: number;
  private readonly mesh: LobattoMesh;
  /** A Robin end or a delta function adds this times y^2 to the energy. */
  private readonly springs: { piece: Piece; node: number; strength: number }[] = [];

  constructor(
    private readonly survey: Survey,
    readonly edges: readonly number[],
    degree: number,
  ) {
    const { operator } = survey;
    const { axis } = operator;
    const last = edges.length - 2;
    const isRing = axis.kind === "periodic";
    const kinds = [edges[0] === axis.from, edges[last + 1] === axis.to].map((isEnd, side) =>
      isRing ? "free" : isEnd ? survey.ends[side].kind : "wall",
    );
    const sampled: Omit<Piece, "rows">[] = [];
    this.mesh = new LobattoMesh(
      piecesBetween(edges, degree),
      kinds.map((kind) => (isRing ? "joined" : kind === "wall" ? "held" : kind === "bounded" ? "pole" : "free")),
      (piece) => {
        const { U } = sampled[sampled.push(samplePiece(survey, piece)) - 1];
        return [...U.keys()].filter((i) => U[i] > WALL);
      },
    );
    this.size = this.mesh.size;
    this.pieces = sampled.map((piece, e) => ({ ...piece, rows: this.mesh.pieces[e].nodes }));
    this.pieces.forEach((piece) => this.requireSound(piece));

    for (const spike of operator.spikes) this.addSpike(spike);
    for (const side of [0, 1]) {
      const { value, slope } = operator.ends[side];
      if (isRing || kinds[side] === "wall" || value === 0 || slope === 0) continue;
      const strength = ((side ? 1 : -1) * operator.p.at(side ? axis.to : axis.from) * value) / slope;
      const piece = this.pieces[side * last];
      if (kinds[side] === "free" && piece.rows[side * degree] >= 0)
        this.springs.push({ piece, node: side * degree, strength });
      else if (strength)
        throw new SolveError(
          "singular-end",
          `A robin end needs regular coefficients at ${operator.place(edges[side * (last + 1)])}.`,
        );
    }
  }

  /** On the nearest node, which is a join unless the user has pinned a single piece. */
  private addSpike({ at, strength }: Spike): void {
    const found = at < this.edges[0] ? undefined : this.pieces.find(({ to }) => at <= to);
    if (!found) return;
    const distances = found.rule.placed(found.from, found.to).map((x) => Math.abs(x - at));
    const node = distances.indexOf(Math.min(...distances));
    if (found.rows[node] >= 0) this.springs.push({ piece: found, node, strength });
  }

  private requireSound({ from, to, rule, U, mass, stiffness, rows }: Piece): void {
    const { operator, points } = this.survey;
    rows.forEach((row, i) => {
      if (row < 0) return void (U[i] = 0);
      if (mass[i] > 0 && stiffness[i] > 0 && mass[i] + stiffness[i] < Infinity) return;
      const x = rule.placed(from, to)[i];
      const place = operator.place(x);
      // The survey has left out only the points at which the arithmetic fails.
      if (x < points[0] || x > points[points.length - 1]) {
        const message = `The mesh must reach ${place}, where ${operator.coefficientsInWords} would overflow or underflow. Try method = steps.`;
        throw new OutOfReach("no-range", message);
      }
      throw new SolveError(
        "not-positive",
        `${operator.coefficientsInWords} must be positive and finite, which fails at ${place}.`,
      );
    });
  }

  /** The square roots of the diagonal overlap: a matrix eigenvector over these gives the state's values. */
  private norms(): Float64Array {
    return this.mesh.gathered(this.pieces.map(({ mass }) => mass)).map(Math.sqrt);
  }

  hamiltonian(): Envelope {
    const first = new Int32Array(this.size).fill(this.size);
    for (const { rows } of this.pieces) {
      const least = Math.min(...rows.filter((row) => row >= 0));
      for (const row of rows) if (row >= 0) first[row] = Math.min(first[row], least);
    }
    const H = new Envelope(first);
    const norms = this.norms();
    const add = (i: number, j: number, value: number) => {
      if (j <= i) H.entries[H.offsets[i] + j] += value / (norms[i] * norms[j]);
    };
    this.mesh.stiffness(
      this.pieces.map(({ stiffness }) => stiffness),
      add,
    );
    for (const { rows, U, mass } of this.pieces) rows.forEach((row, i) => row < 0 || add(row, row, mass[i] * U[i]));
    for (const { piece, node, strength } of this.springs) add(piece.rows[node], piece.rows[node], strength);
    return H;
  }

  /** Each eigenvector's values at the nodes, piece by piece. */
  valuesOf(vectors: Float64Array[]): Float64Array[][] {
    const norms = this.norms();
    return vectors.map((vector) =>
      this.pieces.map(({ rows }) => tabulate(rows.length, (i) => (rows[i] < 0 ? 0 : vector[rows[i]] / norms[rows[i]]))),
    );
  }

  /**
   * The Rayleigh quotient, from the squared slopes: unlike an eigenvalue of the matrix, it loses nothing to small
   * pieces.
   */
  energyOf(state: Float64Array[]): { energy: number; kinetic: number; rounding: number } {
    let [kinetic, potential, norm, magnitude, displacement] = [0, 0, 0, 0, 0];
    this.pieces.forEach(({ from, to, rule, U, mass, stiffness }, e) => {
      const values = state[e];
      let [pieceKinetic, piecePotential, pieceNorm] = [0, 0, 0];
      for (let i = 0; i < rule.size; i++) {
        const weight = mass[i] * values[i] ** 2;
        pieceKinetic += stiffness[i] * rule.slopeAt(i, values) ** 2;
        piecePotential += weight * U[i];
        pieceNorm += weight;
        // Far from the origin the nodes themselves are rounded, which moves U by its slope times that.
        const steepness =
          i > 1 && i < rule.size - 1 ? Math.abs(U[i] - U[i - 1]) / (rule.nodes[i] - rule.nodes[i - 1]) : 0;
        displacement += (weight * steepness * Math.abs(from)) / (to - from);
        magnitude += weight * Math.abs(U[i]);
      }
      kinetic += pieceKinetic;
      potential += piecePotential;
      norm += pieceNorm;
    });
    for (const { piece, node, strength } of this.springs) {
      const term = strength * state[this.pieces.indexOf(piece)][node] ** 2;
      potential += term;
      magnitude += Math.abs(term);
    }
    const rounding = Number.EPSILON * (8 * (kinetic + magnitude) + displacement);
    return { energy: (kinetic + potential) / norm, kinetic, rounding };
  }

  /** The slopes of states, at the nodes like their values. */
  slopesOf(states: Float64Array[][]): Float64Array[][] {
    return states.map((state) =>
      this.pieces.map(({ from, to, rule }, e) => state[e].map((_, i) => (2 * rule.slopeAt(i, state[e])) / (to - from))),
    );
  }

  /** The states at any points; zero outside the mesh. */
  sample(states: Float64Array[][], points: Float64Array): Float64Array[] {
    const samples = states.map(() => new Float64Array(points.length));
    points.forEach((x, index) => {
      const found = this.mesh.locate(x);
      if (found) states.forEach((state, k) => (samples[k][index] = dot(found.cardinals, state[found.piece])));
    });
    return samples;
  }
}
