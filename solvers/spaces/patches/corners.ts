/**
 * The exponent of each marked vertex: near it a solution goes as r^exponent. In a wedge of angle w that is pi / w, or
 * half of it between two kinds of boundary. Where the diffusion jumps, it is the lowest eigenvalue of the problem in the
 * angle (Kellogg, Applicable Anal. 4, 1974). It only guides the grading, so two digits will do.
 */
import { diffusionOf } from "../../model/operator";
import { cross } from "./geometry/points";
import { pointOn, type Edge, type Point } from "./mesh";
import type { Plane } from "./plane";

/** In the coordinates that make its diffusion isotropic. */
interface Wedge {
  angle: number;
  diffusion: number;
  first: Edge;
  last: Edge;
}

/** Of r^2 log r, which a jump of the potential or the source leaves at a corner; and the most that is worth knowing. */
const [MILD, MILDEST] = [2, 4];
/** A logarithm has none, but its effect elsewhere falls at least as fast as this one's. */
const AT_SOURCE = 0.8;
const SCAN_STEP = 0.02;
/** An exponent this near to a whole number is one, but for the rounding of the angles. */
const WHOLE = 1e-9;
/** Diffusions within this share of each other change no exponent in its first two digits. */
const EVEN = 0.01;
/** The angle below which a wedge is a cusp. */
const CLOSED = 1e-3;

function wedgesOf(plane: Plane): Wedge[][] {
  const { mesh } = plane;
  const tensor = diffusionOf(plane.problem);
  const fans = mesh.vertices.map((): Wedge[] => []);
  mesh.triangles.forEach(({ vertices, edges, zone }, index) =>
    vertices.forEach((vertex, i) => {
      if (mesh.vertices[vertex].marks.length === 0) return;
      const [first, last] = [edges[i], edges[(i + 2) % 3]].map((edge) => mesh.edges[edge]);
      const [u, v] = [first, last].map((edge): Point => {
        const [{ dx, dy }, sign] = edge.from === vertex ? [pointOn(mesh, edge, 0), 1] : [pointOn(mesh, edge, 1), -1];
        return { x: sign * dx, y: sign * dy };
      });
      const inside = plane.maps[index].moveTo([0, 1, 2].map((k) => (k === i ? 0.998 : 0.001)));
      const [[a, b], [c, d]] = tensor.map((row) => row.map((entry) => plane.valueAt(entry, zone, inside)));
      const diffusion = Math.sqrt(a * d - (b + c) ** 2 / 4);
      const along = d * u.x * v.x - ((b + c) / 2) * (u.x * v.y + u.y * v.x) + a * u.y * v.y;
      const angle = Math.atan2(diffusion * Math.abs(cross(u, v)), along);
      fans[vertex].push({ angle, diffusion, first, last });
    }),
  );
  return fans.map((fan) => {
    const ordered = [fan.find(({ first }) => first.right === undefined) ?? fan[0]];
    for (let k = 1; k < fan.length; k++) ordered.push(fan.find(({ first }) => first === ordered[k - 1].last) ?? fan[k]);
    return fan.length > 0 ? ordered : [];
  });
}

/** Carries the value and the flux of r^exponent f(angle) across the wedges. */
const carried = (fan: Wedge[], exponent: number, start: number[]) =>
  fan.reduce(([value, flux], { angle, diffusion }) => {
    const [cos, sin] = [Math.cos(exponent * angle), Math.sin(exponent * angle)];
    return [value * cos + (flux * sin) / diffusion, flux * cos - value * sin * diffusion];
  }, start);

/** `ends` says whether the first and the last edge are held. A closed fan has none. */
function exponentOf(fan: Wedge[], ends: boolean[] | undefined): number {
  const isEven = fan.every(({ diffusion }) => Math.abs(diffusion / fan[0].diffusion - 1) < EVEN);
  const angle = fan.reduce((sum, wedge) => sum + wedge.angle, 0);
  if (isEven) return ends ? Math.PI / angle / (ends[0] === ends[1] ? 1 : 2) : MILD;
  const mismatch = (exponent: number) =>
    ends
      ? carried(fan, exponent, ends[0] ? [0, 1] : [1, 0])[ends[1] ? 0 : 1]
      : carried(fan, exponent, [1, 0])[0] + carried(fan, exponent, [0, 1])[1] - 2;
  let exponent = SCAN_STEP;
  while (exponent < 1 && mismatch(exponent) * mismatch(SCAN_STEP / 100) > 0) exponent += SCAN_STEP;
  return exponent;
}

/** Undefined where nothing is singular. With a source or boundary values, even a right angle is. */
export function exponentsOf(plane: Plane, hasData: boolean): (number | undefined)[] {
  const isSimple = (edge: Edge) =>
    !edge.curve &&
    edge.kind !== "interface" &&
    !(edge.kind === "boundary" && edge.condition.kind === "flux" && edge.condition.rate.value !== 0);
  const isUniform = plane.terms.every(({ coefficient: { re, im } }) => re.variables.length + im.variables.length === 0);
  return wedgesOf(plane).map((fan, vertex) => {
    const { marks } = plane.mesh.vertices[vertex];
    if (fan.length === 0) return undefined;
    // Layers in an outward cusp would be so thin that rounding swamps them, and no power of r is singular there.
    if (marks.includes("cusp") && fan.every(({ angle }) => angle < CLOSED)) return undefined;
    const rim = [fan[0].first, fan[fan.length - 1].last];
    const own = exponentOf(fan, rim[0] === rim[1] ? undefined : rim.map((edge) => plane.isHeld(edge))) || MILD;
    if (marks.includes("source") || marks.includes("pole"))
      return Math.min(own, marks.includes("pole") ? 1 : AT_SOURCE);
    const isWhole = Math.abs(own - Math.round(own)) < WHOLE;
    if (isWhole && isUniform && !hasData && fan.every(({ first, last }) => isSimple(first) && isSimple(last)))
      return undefined;
    // Boundary values that jump have no power of r at all, and act much as a source does.
    return Math.min(own, hasData && marks.includes("change") ? AT_SOURCE : MILDEST);
  });
}
