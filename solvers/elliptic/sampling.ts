/** The vectors of a scheme, as `States`. */
import { flatCanvas } from "../figures/canvas";
import { linspace, outerProduct, pointCount, pointOf, sortedUnique, times } from "../kernels/arrays";
import { axesOf } from "../problem";
import { evaluate } from "../spaces/mapped/basis/transform";
import { singlePoint, type Nodes, type Space } from "../spaces/mapped/basis/tree";
import { Grid } from "../spaces/mapped/galerkin/grid";
import { cofactorsOf, positionAt } from "../spaces/mapped/geometry/chart";
import { locator } from "../spaces/mapped/geometry/locate";
import { drawingGrid, outlineOf, PIXELS, pixelsAround, rasteriser } from "../spaces/mapped/geometry/raster";
import { regionOf } from "../spaces/mapped/geometry/region";
import { dimensionsOf, type Scheme } from "../spaces/mapped/scheme";
import { cellsAround, ruleOn } from "../states/rules";
import { countOf, indicesIn, lazy, type Canvas, type Points, type Quadrature, type States } from "../states/states";

/** The points of the domain that a grid of reference coordinates maps to. They are sampled as fast as that grid. */
type Image = Points & { chart?: Scheme["chart"]; nodes?: Nodes };

/** An even grid on a product domain, to which a single interval adds points in each of its pieces. */
export function evenGrid({ operator: { problem }, axes }: Scheme): Nodes {
  const even = axesOf(problem).map(({ from, to }) => linspace(from, to, PIXELS[dimensionsOf(problem)]));
  if (even.length > 1) return even;
  const [{ edges }] = axes;
  return [sortedUnique([...even[0], ...edges.slice(1).flatMap((edge, k) => [...linspace(edges[k], edge, 12)])])];
}

export function canvasOf(scheme: Scheme): Canvas & { nodes: Nodes } {
  const [{ problem }, { chart }] = [scheme.operator, scheme];
  const nodes = problem.domain.kind === "region" ? drawingGrid(problem) : evenGrid(scheme);
  if (problem.domain.kind === "product") return { ...flatCanvas(nodes), nodes };
  const { position } = chart.sample(nodes, false);
  const pixels = pixelsAround(position);
  const at: Image = { coordinates: position, isGrid: false, chart, nodes };
  const [paint, outline] = [rasteriser(nodes, position, pixels), outlineOf(problem, regionOf(problem))];
  return { at, nodes, shape: nodes.map(({ length }) => length), pixels, paint, outline };
}

/** The quadrature of a basis. */
export function ruleOf({ chart }: Scheme, { position, volume, nodes }: Grid): Quadrature {
  const at: Image = { coordinates: position, isGrid: false, chart, nodes };
  return { at, weights: volume };
}

export function schemeStates(scheme: Scheme, space: Space, vectors: Float64Array[], energies: number[]): States {
  const { operator, chart } = scheme;
  const { problem } = operator;
  const [axes, locate] = [axesOf(problem), lazy(() => locator(problem, chart))];

  function onNodes(nodes: Nodes, which: readonly number[], along: number | undefined): Float64Array[] {
    const own = which.map((k) => vectors[k]);
    const rows = evaluate(space.tree(nodes), nodes, own, along !== undefined);
    if (along === undefined) return rows;
    const size = pointCount(nodes);
    const { jacobian } = chart.sample(nodes, true);
    if (!jacobian) return rows.map((row) => row.slice((along + 1) * size, (along + 2) * size));
    const { cofactors, determinant } = cofactorsOf(jacobian);
    return rows.map((row) =>
      determinant.map(
        (volume, q) => cofactors[along].reduce((sum, c, a) => sum + c[q] * row[(a + 1) * size + q], 0) / volume,
      ),
    );
  }

  function valuesAt(at: Image, which: readonly number[], along: number | undefined): Float64Array[] {
    const { coordinates, isGrid } = at;
    if (at.chart === chart && at.nodes) return onNodes(at.nodes, which, along);
    if (axes.length === 1 || (axes.length > 1 && isGrid)) {
      const nodes = axes.map(({ from, to }, a) => coordinates[a].map((x) => Math.max(from, Math.min(x, to))));
      const inside = outerProduct(nodes.map((own, a) => own.map((x, i) => Number(x === coordinates[a][i]))));
      return onNodes(nodes, which, along).map((row) => times(row, inside));
    }
    const rows = which.map(() => new Float64Array(countOf(at)));
    for (let q = 0; q < countOf(at); q++) {
      const place = locate()(isGrid ? pointOf(q, coordinates) : positionAt(coordinates, q));
      if (place) onNodes(singlePoint(place), which, along).forEach(([value], k) => (rows[k][q] = value));
    }
    return rows;
  }

  function rule() {
    if (axes.length === 0) return ruleOf(scheme, new Grid(operator, chart, space.rules));
    const cells = scheme.axes.map(({ edges, isFourier }, a) =>
      isFourier || scheme.nextEigenvalue
        ? cellsAround(axes[a], space.rules[a].nodes)
        : { edges, order: Math.ceil(space.rules[a].nodes.length / (edges.length - 1)) },
    );
    return ruleOn(problem, cells);
  }

  return {
    problem,
    energies,
    channels: 1,
    rule: lazy(rule),
    sample: (at, { along, which = indicesIn({ energies }) } = {}) => valuesAt(at, which, along).map((re) => ({ re })),
    canvas: axes.length === 0 ? lazy(() => canvasOf(scheme)) : undefined,
  };
}
