/**
 * Where the steps fall. The run is cut into panels on which every time-dependent factor of the potential is close to a
 * polynomial, and each panel gets several steps: a short pulse then has its own steps, however long the run.
 */
import { TIME, type Formula } from "../formula";
import { dot, largestMagnitude, sortedUnique } from "../kernels/arrays";
import { realParts } from "../model/formulas/complex";
import { element } from "../numerics/element";
import { findBreakpoints, findFeatures } from "../model/formulas/features";
import { lowerBound } from "../numerics/roots";
import { OutOfReach } from "../result";
import { writtenTerms } from "../model/operator";
import type { Problem } from "../problem";
import type { Range } from "../survey/space/profile";
import { partsIn, SLACK } from "./accuracy";
import { crestsOf } from "./crests";
import { SAME_TIME } from "./propagator";
import { separated } from "../model/formulas/products";

export interface Segment {
  from: number;
  to: number;
  steps: number;
  /** How many of the times to report fall at its end. */
  reports: number;
}

// These thresholds are empirical.
/** A panel resolves a drive if the last coefficients on so many nodes are below this share of its range. */
const [NODES, RESOLVED] = [16, 1e-8];
/** So many roundings of a drive's size, and of the time, are noise in its values. */
const NOISE = { ofValue: 100, ofTime: 1e3 };
/** Between the nodes, a fit may miss by this many times its last coefficients. */
const BETWEEN_NODES = 10;
/** No panel is cut below this share of its time, or near t = 0 of that share of the run: a singularity never resolves. */
const [SHORTEST, EARLIEST] = [1e-11, 1e-6];
const STEPS_PER_PANEL = 4;
const MOST_PANELS = 200_000;
/** Points of the box at which a potential that does not separate is followed in time. */
const STATIONS = 9;
/** A crest is probed at these shares of its spacing, so that neither flank of a pulse goes unseen. */
const FLANKS = [0, ...[1, 2, 3, 4, 5, 6, 7, 8].flatMap((k) => [4 ** -k, -(4 ** -k)])];

function drivesOf(problem: Problem, box: readonly Range[]): Formula[] {
  const drives = realParts(
    writtenTerms(problem).flatMap(({ coefficient, at }) => (at?.variable === TIME ? [] : [coefficient])),
  )
    .flatMap((part) => separated(part, TIME))
    .flatMap(({ own, other, isMixed }) => {
      if (!isMixed) return [own];
      return Array.from({ length: STATIONS }, (_, k) => {
        const share = (axis: number) => (0.5 + (k + 0.01) * Math.sqrt([2, 3, 5][axis])) % 1;
        const at = box.map(({ from, to }, axis) => [
          problem.domain.coordinates[axis],
          from + (to - from) * share(axis),
        ]);
        return other.substitute(Object.fromEntries(at));
      });
    });
  return [...new Set(drives)].filter((drive) => drive.dependsOn(TIME));
}

/** The edges of the panels, from 0 to the end of the run. */
export function panelsOf(problem: Problem, box: readonly Range[], end: number): Float64Array {
  const drives = end > 0 ? drivesOf(problem, box) : [];
  const rule = element(NODES);
  const followed = drives.map((drive) => {
    const marked = findFeatures([drive], TIME, { from: 0, to: end }, [0]).probes;
    const onCrests = crestsOf(drive, TIME, marked).flatMap(({ at, spacing }) =>
      FLANKS.map((share) => at + share * spacing),
    );
    const probes = sortedUnique([...marked, ...onCrests.filter((time) => time > 0 && time < end)]);
    const evaluator = drive.compile([TIME]);
    const values = evaluator.sample([probes]);
    const finite = values.filter(Number.isFinite).sort();
    const range = finite[finite.length - 1] - finite[0];
    const allowed = RESOLVED * range + NOISE.ofValue * Number.EPSILON * largestMagnitude(finite);
    return { probes, evaluator, values, allowed, jumps: findBreakpoints([drive], TIME, probes) };
  });
  const isResolved = (from: number, to: number) =>
    followed.every(({ probes, evaluator, values, allowed }) => {
      const atNodes = evaluator.sample([rule.placed(from, to)]);
      // The rounding of t itself is noise in a drive that changes fast.
      const noise = (NOISE.ofTime * Number.EPSILON * to * (Math.max(...atNodes) - Math.min(...atNodes))) / (to - from);
      if (rule.coefficientsNear(NODES - 1, atNodes) > allowed + noise) return false;
      const margin = SLACK * (to - from) + SAME_TIME * to;
      for (let k = lowerBound(probes, from + margin); probes[k] < to - margin; k++) {
        const fitted = dot(rule.cardinals((2 * probes[k] - from - to) / (to - from)), atNodes);
        if (Math.abs(fitted - values[k]) > BETWEEN_NODES * (allowed + noise)) return false;
      }
      return true;
    });
  const edges = [0];
  const divide = (from: number, to: number) => {
    if (edges.length > MOST_PANELS) {
      throw new OutOfReach(
        "too-long",
        "The potential changes too often during the run to be followed. Shorten the run.",
      );
    }
    if (to - from < SHORTEST * Math.max(to, EARLIEST * end) || isResolved(from, to)) return void edges.push(to);
    divide(from, (from + to) / 2);
    divide((from + to) / 2, to);
  };
  for (const stop of sortedUnique([...followed.flatMap(({ jumps }) => jumps), end]))
    divide(edges[edges.length - 1], stop);
  return Float64Array.from(edges);
}

/** Steps of at most `step` that land on every time to report, and follow the panels if there are any. */
export function segmentsOf(times: number[], step: number, panels: Float64Array = Float64Array.of(0)): Segment[] {
  const segments: Segment[] = [{ from: 0, to: 0, steps: 0, reports: 0 }];
  const extend = (to: number) => {
    const from = segments[segments.length - 1].to;
    if (to - from <= SAME_TIME * to) return;
    const panel = lowerBound(panels, (from + to) / 2);
    const width = panels.length > 2 && panel < panels.length ? panels[panel] - panels[panel - 1] : Infinity;
    const steps = partsIn(to - from, Math.min(step, width / STEPS_PER_PANEL));
    segments.push({ from, to, steps, reports: 0 });
  };
  let edge = 1;
  for (const time of times) {
    for (; panels[edge] < time * (1 - SAME_TIME); edge++) extend(panels[edge]);
    extend(time);
    segments[segments.length - 1].reports++;
  }
  return segments;
}
