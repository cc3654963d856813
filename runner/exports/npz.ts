import { zipSync } from "fflate";
import { dump } from "npyjs";
import { pointCount } from "../../grammar/semantics/sweeps";
import type { SampledArray } from "../../solvers/result";
import { inResultUnit } from "../job";
import type { RunRecord } from "./run-record";

type Arrays = Map<string, SampledArray<string>>;

function npy({ shape, values, imag }: SampledArray<string>): Uint8Array {
  if (!imag) return new Uint8Array(dump(values, shape, { dtype: "f8" }));
  const pairs = new Float64Array(2 * values.length);
  values.forEach((value, index) => ((pairs[2 * index] = value), (pairs[2 * index + 1] = imag[index])));
  return new Uint8Array(dump(pairs, shape, { dtype: "c16" }));
}

/** A block's quantities over the grid of the sweeps, with NaN where a point has fewer values, or none. */
function quantityArrays({ analysis, outcomes }: RunRecord, block: number): Arrays {
  const grid = analysis.sweeps.map(({ values }) => values.length);
  const lengths = new Map<string, number>();
  for (const { result } of outcomes(block)) {
    for (const [name, { values }] of Object.entries(result?.quantities ?? {}))
      lengths.set(name, Math.max(values.length, lengths.get(name) ?? 0));
  }
  const arrays: Arrays = new Map();
  for (const { result, point } of outcomes(block)) {
    for (const [name, { unit, values, imag, errors }] of Object.entries(result?.quantities ?? {})) {
      const length = lengths.get(name) ?? 0;
      const blank = () => new Float64Array(length * pointCount(analysis.sweeps)).fill(NaN);
      const arrayOf = (key: string) =>
        arrays.get(key) ??
        (arrays.set(key, { unit, shape: [...grid, length], values: blank() }).get(key) as SampledArray<string>);
      arrayOf(name).values.set(values, point * length);
      if (imag) (arrayOf(name).imag ??= blank()).set(imag, point * length);
      if (errors) arrayOf(`${name}.error`).values.set(errors, point * length);
    }
    for (const [name, array] of Object.entries(result?.figures?.arrays ?? {}))
      arrays.set(lengths.has(name) ? `${name}.grid` : name, array);
  }
  return arrays;
}

/** Keys are `BLOCK/name`, with blocks counted from 0, and `sweep/name`. `units` holds the unit of each, as JSON. */
export function npzChunks(record: RunRecord): Uint8Array[] {
  const { sweeps, solves } = record.analysis;
  const arrays: [string, SampledArray<string>][] = [
    ...sweeps.map(({ name, unit, values }): [string, SampledArray<string>] => [
      `sweep/${name}`,
      {
        unit: unit.name,
        shape: [values.length],
        values: Float64Array.from(values, (value) => inResultUnit(value, unit)),
      },
    ]),
    ...solves.flatMap((_, block) =>
      [...quantityArrays(record, block)].map(([name, array]): [string, SampledArray<string>] => [
        `${block}/${name}`,
        array,
      ]),
    ),
  ];
  const units = JSON.stringify(Object.fromEntries(arrays.map(([name, { unit }]) => [name, unit])));
  const asciiUnits = units.replace(
    /[^ -~]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  const files = [
    ...arrays.map(([name, array]) => [`${name}.npy`, npy(array)]),
    ["units.npy", new Uint8Array(dump([asciiUnits], [1]))],
  ];
  return [zipSync(Object.fromEntries(files), { level: 0 })];
}
