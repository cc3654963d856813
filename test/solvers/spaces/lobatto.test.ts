import { expect, test } from "vitest";
import { dot } from "../../../solvers/kernels/arrays";
import { lowestEigenpairs } from "../../../solvers/linear/symmetric-eigen";
import { DIRICHLET } from "../../../solvers/problem";
import { denseOf, LobattoMesh } from "../../../solvers/spaces/axis/lobatto";
import { MeasuredMesh } from "../../../solvers/spaces/axis/measured-mesh";
import { piecewiseMesh } from "../../../solvers/spaces/axis/piecewise-mesh";

const piecesOn = (to) =>
  [0, 0.1, 0.45].map((from, e) => ({ from: from * to, to: [0.1, 0.45, 1][e] * to, degree: 10 + 3 * e }));
const FREE = { value: 0, slope: 1 };
const squares = (...roots) => roots.map((root) => root ** 2);

test.each([
  ["walls", { kind: "interval", to: Math.PI, left: DIRICHLET, right: DIRICHLET }, [1, 4, 9]],
  ["a wall and a free end", { kind: "interval", to: Math.PI, left: DIRICHLET, right: FREE }, squares(0.5, 1.5, 2.5)],
  // u = x + 1 has no energy.
  ["Robin ends", { kind: "interval", to: 1, left: { value: 1, slope: -1 }, right: { value: 1, slope: -2 } }, [0]],
  ["a ring", { kind: "periodic", to: 2 * Math.PI }, [0, 1, 1, 4, 4]],
  ["an angle", { kind: "angle", to: Math.PI, m: 0 }, [0, 2, 6]],
  ["a disk", { kind: "polar", to: 1, m: 0 }, squares(2.404825557695773, 5.520078110286311)],
  ["a ball", { kind: "radial", to: 1, l: [1] }, squares(4.493409457909064)],
])("the Laplacian has its known levels with %s", (_, axis, levels) => {
  const { laplacian, positions } = piecewiseMesh({ name: "x", from: 0, ...axis }, piecesOn(axis.to), [], false);
  const { values } = lowestEigenpairs(laplacian, positions.length, { count: levels.length, vectors: false });
  expect([...values]).toEqual(levels.map((level) => expect.closeTo(level, 8)));
});

test("a polynomial is interpolated, and its squared slope integrated, exactly", () => {
  const axis = { name: "x", kind: "interval", from: 0, to: 1, left: FREE, right: FREE } as const;
  const mesh = new MeasuredMesh(axis, piecesOn(1), ["free", "free"]);
  const { roots, size } = mesh;
  const vector = mesh.positions().map((x, i) => roots[i] * x ** 5);
  expect(dot(denseOf([mesh.rowAt(0.3, roots)], size).values, vector)).toBeCloseTo(0.3 ** 5, 14);
  const slopes = mesh.slopeRows().map(({ indices, coefficients }) => {
    return indices.reduce((sum, node, k) => sum + coefficients[k] * vector[node], 0);
  });
  expect(dot(slopes, slopes)).toBeCloseTo(25 / 9, 12);
});

test("a point in a wall is held in both pieces that share it", () => {
  const pieces = [0, 1].map((from) => ({ from, to: from + 1, degree: 2 }));
  const mesh = new LobattoMesh(pieces, ["free", "held"], ({ from }) => (from === 1 ? [0] : []));
  expect(mesh.pieces.map(({ nodes }) => [...nodes].join())).toEqual(["0,1,-1", "-1,2,-1"]);
});
