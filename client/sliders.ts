/** The lets that a slider can move, and the edits that moving them makes. */
import type { Analysis } from "../grammar/check";
import type { Span } from "../grammar/diagnostics";
import { numberIn } from "../grammar/semantics/values";
import { descendants, type Expression } from "../grammar/syntax/ast";
import { NUMBER, same } from "../grammar/units/dimension";
import type { Slider } from "../runner/view";

const MOST_SLIDERS = 40;

/** The plain number that scales the whole expression: the 1.868 of `1.868 / angstrom`. */
function leadingNumber(node: Expression): (Span & { value: number }) | undefined {
  if (node.kind === "number") return node;
  if (node.kind === "quantity") return leadingNumber(node.amount);
  if (node.kind === "unary" && node.operator === "-") {
    const inner = leadingNumber(node.operand);
    return inner && { start: node.start, end: inner.end, value: -inner.value };
  }
  if (node.kind !== "binary") return undefined;
  if (node.operator === "*" || node.operator === "/") return leadingNumber(node.left);
  const [base, exponent] = [node.left, node.right].map((each) =>
    each.kind === "number" || each.kind === "unary" ? leadingNumber(each) : undefined,
  );
  return node.operator === "^" && base && exponent?.end === node.end
    ? { ...node, value: base.value ** exponent.value }
    : undefined;
}

/** Each let that is a real number and depends on no other. The span is the text that its slider rewrites. */
export function slidersOf({ evaluator, sweeps, tree }: Analysis): (Slider & Span)[] {
  const sliders = [...evaluator.scope.values()].flatMap((declaration) => {
    const value = evaluator.values.get(declaration);
    const number = numberIn(value);
    const name = declaration.name.text;
    if (
      declaration.kind !== "let" ||
      value?.kind !== "scalar" ||
      !Number.isFinite(number) ||
      sweeps.some((sweep) => sweep.name === name)
    )
      return [];
    const node = declaration.definition.value;
    if (descendants(node).some(({ start }) => evaluator.references.get(start)?.declaration)) return [];
    const isPure =
      same(value.dimension ?? NUMBER, NUMBER) && !descendants(node).some(({ kind }) => kind === "quantity");
    const moved = isPure ? { ...node, value: number as number } : leadingNumber(node);
    return moved
      ? [
          {
            name,
            value: moved.value,
            unit: tree.text.slice(moved.end, node.end).trim(),
            start: moved.start,
            end: moved.end,
          },
        ]
      : [];
  });
  return sliders.slice(0, MOST_SLIDERS);
}
