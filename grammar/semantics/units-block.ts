/** The `units` block. */
import type { Block } from "../syntax/ast";
import { ENERGY, LENGTH, MASS, TEMPERATURE, TIME } from "../units/dimension";
import { ResultUnits, type BaseUnits } from "../units/result-units";
import type { Reader } from "./reader";

export const UNIT_KEYS = new Map([
  ["energy", ENERGY],
  ["length", LENGTH],
  ["time", TIME],
  ["mass", MASS],
  ["temperature", TEMPERATURE],
]);

export function readUnits(reader: Reader, block: Block | undefined): ResultUnits {
  const { evaluator } = reader;
  const chosen: Partial<BaseUnits> = {};
  for (const [what, { value: node }] of block ? reader.keys(block, [...UNIT_KEYS.keys()]) : []) {
    const given = { value: evaluator.evaluateUnit(node), node, what: `The unit of ${what}` };
    const size = reader.number(given, UNIT_KEYS.get(what), { positive: true });
    const name = evaluator.text
      .slice(node.start, node.end)
      .replace(/\s+/g, " ")
      .replace(/^cm(⁻¹|\*\*-1|\^\(-1\)|\^−1)$/, "cm^-1");
    if (size !== undefined) chosen[what as keyof BaseUnits] = { name, size };
  }
  return new ResultUnits(evaluator.firstUnit !== undefined, chosen);
}
