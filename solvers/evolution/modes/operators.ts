/** Operators between eigenstates. The Hamiltonian that they belong to is diagonal; any other part is a full matrix. */
import { Compressed } from "../../linear/compressed";
import { scaled } from "../../model/formulas/complex";
import { gathered, orderOf, type Term } from "../../model/terms";
import type { Budget } from "../../numerics/budget";
import { lazy } from "../../states/states";
import { sparseOperator, type Operator } from "../motion/space";
import type { ModeBasis } from "./basis";

/** An operator is applied without its matrix until it has been this many times for each mode: then that costs less. */
const USES_PER_MODE = 0.05;

const isSame = (a: Term, b: Term) =>
  (["left", "right", "row", "column"] as const).every((key) => a[key] === b[key]) &&
  (["re", "im"] as const).every((part) => a.coefficient[part] === b.coefficient[part]);

/** The terms less the Hamiltonian of the modes, if they hold its kinetic energy. */
function beyond(own: readonly Term[], terms: Term[]): Term[] | undefined {
  const isHeld = (term: Term) => terms.some((each) => isSame(each, term));
  if (!own.some((term) => orderOf(term) === 2 && isHeld(term))) return undefined;
  const others = terms.filter((term) => !own.some((each) => isSame(each, term)));
  const negated = own
    .filter((term) => !isHeld(term))
    .map((term) => ({ ...term, coefficient: scaled(term.coefficient, -1) }));
  return gathered([...others, ...negated]);
}

export function operatorOn(basis: ModeBasis, given: Term[], subject: string, budget: Budget): Operator {
  const { size, energies, pencil } = basis;
  const terms = gathered(given);
  const difference = beyond(pencil.space.plane.terms, terms);
  const diagonal = energies.map((energy) => (difference ? energy : 0));
  const forms = basis.formsOf(difference ?? terms, subject);
  const isFull = forms.some(Boolean);
  const stored = lazy(() => {
    const [re, im] = basis.matrixOf(forms);
    const matrix = Compressed.of(size, (add) => {
      for (let j = 0; j < size; j++) {
        for (let k = isFull ? 0 : j, end = isFull ? size : j + 1; k < end; k++)
          add(j, k, (re?.[j * size + k] ?? 0) + (j === k ? diagonal[j] : 0), im?.[j * size + k] ?? 0);
      }
    });
    uses = Infinity;
    return sparseOperator(matrix, budget);
  });
  let uses = 0;
  return {
    apply(x, out) {
      if (!isFull || ++uses > USES_PER_MODE * size) return stored().apply(x, out);
      basis.apply(forms, x).forEach((value, i) => (out[i] = value + diagonal[i >> 1] * x[i]));
    },
    bounds: () => stored().bounds(),
    resolvents: (shifts) => stored().resolvents?.(shifts) ?? [],
  };
}
