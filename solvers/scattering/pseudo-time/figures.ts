/** The figures of a search for resonances: the poles and their trajectories, the states, and the Green's function. */
import type { PseudoTimeOptions } from "../../catalog/methods/pseudo-time";
import type { Formula } from "../../formula";
import { linspace, sortedUnique } from "../../kernels/arrays";
import { complex, distance } from "../../linear/complex-number";
import type { Figures } from "../../result";
import type { Plot } from "../../plot";
import { stepCost } from "./cost";
import { greenElement, projected } from "./green";
import type { Plan } from "./layout";
import { partners, polesAt, type Field, type Pole } from "./poles";
import type { Findings, Run } from "./search";
import { frameOf, MOST_SHOWN, statesOf, statesOn } from "./states";
import { GAP, inPlane, polesPlot } from "../../figures/poles";
import { stateFigures } from "../../figures/states";
import { wallsOf } from "./reference";

/** Multiples of the absorber's strength, by the operations that one more run may take. */
const TRAJECTORIES: [number, number[]][] = [
  [3e8, [1 / 8, 1 / 4, 1 / 2, 1, 2, 4, 8]],
  [2e10, [1 / 3, 1, 3]],
  [Infinity, [1]],
];
const EVEN_ENERGIES = 300;
/** In half widths, the energies that are added on each side of a resonance. */
const LINE_SHAPE = [0.15, 0.3, 0.5, 0.75, 1, 1.4, 2, 3, 5, 8, 14, 30, 100, 300, 1000];

/** Poles that the signal fixes, not those that only help to fit it. */
const resolved = (poles: Pole[], { kinetic }: Plan) =>
  poles.filter(({ energy, signalError }) => signalError < Math.max(-0.3 * energy.im, 1e-4 * kinetic));

/** The poles at each strength of the absorber, on the coarsest grid. */
function polesByStrength(plan: Plan, run: Run, field: Field): Pole[][] {
  const { grid, steps, setting } = run;
  const [, factors] = TRAJECTORIES.find(([most]) => steps * stepCost(grid, setting.vectors) < most) ?? [0, []];
  return factors.map((factor) => {
    if (factor === 1) return resolved(run.poles, plan);
    const recursion = run.restart(undefined, factor);
    const shorter = polesAt(grid, recursion.signal(Math.ceil(0.85 * steps)), field, []);
    return resolved(polesAt(grid, recursion.signal(steps), field, shorter), plan);
  });
}

function trajectoriesPlot({ plan, runs, poles }: Findings, field: Field, thresholds: number[]): Plot {
  const sets = polesByStrength(plan, runs[0], field);
  const links = sets
    .slice(1)
    .flatMap((set, index) =>
      partners(set, sets[index]).flatMap((partner, k) =>
        partner && distance(partner.energy, set[k].energy) < -set[k].energy.im
          ? [partner.energy, set[k].energy, GAP]
          : [],
      ),
    );
  const [low, high] = field.window;
  const depth = Math.max(1.3 * field.depth, 0.1 * plan.kinetic);
  const corners = [complex(low), complex(low, -field.depth), complex(high, -field.depth), complex(high)];
  const energiesOf = (list: Pole[]) => list.map(({ energy }) => energy);
  return polesPlot(plan.unit, field.window, { depth, thresholds }, [
    inPlane("window", corners, "dashed"),
    inPlane("trajectories", links, "line"),
    inPlane("as the absorber varies", energiesOf(sets.flat()), "markers"),
    inPlane("resonances", energiesOf(poles), "markers"),
  ]);
}

/** Off the middle of the well, so that it has a part of every symmetry. */
function gaussianInWell({ survey: { surface, wells }, region }: Plan): Formula {
  const [leaf] = surface.formulas;
  // The lowest "well" may be a far stretch of the tail, so the Gaussian is kept inside the region.
  const isInside = (point: readonly number[]) =>
    point.every((x, axis) => x >= region[axis].from && x <= region[axis].to);
  const well = wells.find((each) => isInside(each.position));
  const position = well?.position ?? region.map(({ from, to }) => (from + to) / 2);
  const widths = region.map(({ from, to }, axis) => {
    const width = well?.widths[axis] ?? Infinity;
    return Math.max(Math.min(width, (to - from) / 4), (to - from) / 1000);
  });
  return surface.axes.reduce((probe, { name, kind, from, to }, axis) => {
    const x = leaf.variable(name);
    const offset = x.minus(position[axis] + widths[axis]);
    const away =
      kind === "periodic"
        ? offset
            .times(Math.PI / (to - from))
            .apply("sin")
            .times((to - from) / Math.PI)
        : offset;
    const bell = away
      .over(2 * widths[axis])
      .apply("pow", 2)
      .apply("neg")
      .apply("exp");
    return wallsOf(surface.axes[axis]).reduce(
      (all, wall) => all.times(x.minus(wall).over(widths[axis])),
      probe.times(bell),
    );
  }, leaf.constant(1));
}

function greenFigures({ plan, run, runs, poles }: Findings, field: Field, { bra, ket }: PseudoTimeOptions): Figures {
  const { problem } = plan.survey.surface;
  const given = [bra, ket].flatMap((state) => (state?.kind === "function" ? [state.components[0].re] : []));
  const probes = given.length > 0 ? [...new Set(given)] : [gaussianInWell(plan)];
  const [low, high] = field.window;
  const shapes = poles.flatMap(({ energy, errors }) =>
    [...LINE_SHAPE, ...LINE_SHAPE.map((k) => -k)].map((k) => energy.re + k * Math.max(-energy.im, 10 * errors[0])),
  );
  const x = sortedUnique([
    ...linspace(low, high, EVEN_ENERGIES + 1),
    ...shapes.filter((each) => each > low && each < high),
  ]);
  const [fine, coarse] = [run, runs[0]].map(({ grid, steps, restart }) => {
    const recursion = restart(probes.map((probe) => projected(grid, problem, probe)));
    return Array.from(x, greenElement(grid, recursion, Math.ceil(1.5 * steps), field));
  });
  const [re, im] = [Float64Array.from(fine, ({ re }) => re), Float64Array.from(fine, ({ im }) => im)];
  const [energy, unit, shape] = [plan.unit, problem.unit({ energy: -1 }), [x.length]];
  // A diagonal element has a positive imaginary part, whose peaks span many decades.
  const isDiagonal = probes.length === 1;
  const plots: Plot[] = [
    {
      kind: "curves",
      title: "Green's function",
      x: { label: "energy", unit: energy },
      y: { label: "⟨bra| G |ket⟩", unit, log: true },
      series: [
        { name: "|Re G|", x, y: re.map((value) => Math.abs(value) || NaN), style: "dashed" },
        {
          name: isDiagonal ? "Im G" : "|Im G|",
          x,
          y: im.map((value, i) => (Math.abs(value) > distance(fine[i], coarse[i]) ? Math.abs(value) : NaN)),
        },
      ],
    },
  ];
  return {
    plots,
    arrays: {
      green_energy: { unit: energy, shape, values: x },
      green: { unit, shape, values: re, imag: im },
      green_error: { unit, shape, values: Float64Array.from(fine, (value, i) => distance(value, coarse[i])) },
    },
  };
}

export function resonanceFigures(
  findings: Findings,
  field: Field,
  thresholds: number[],
  options: PseudoTimeOptions,
): Figures {
  const { plan, run, poles } = findings;
  const drawn = poles.slice(0, MOST_SHOWN[plan.region.length]);
  const states = statesOn(plan, run.grid, drawn, statesOf(run, drawn));
  const parts = [
    stateFigures(states, { title: "Resonances", noun: "resonance", top: plan.top, ...frameOf(plan, run.grid) }),
    greenFigures(findings, field, options),
  ];
  return {
    plots: [trajectoriesPlot(findings, field, thresholds), ...parts.flatMap(({ plots }) => plots)],
    arrays: { ...parts[0].arrays, ...parts[1].arrays },
  };
}
