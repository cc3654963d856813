import { axesOf, type Problem } from "../../problem";
import type { MethodDescriptor } from "../descriptors";

export function needsTensorGrid(problem: Problem): string | undefined {
  const { length } = axesOf(problem);
  return problem.system.kind === "hamiltonian" && length >= 1 && length <= 3
    ? undefined
    : "needs a hamiltonian on a product of up to three coordinates";
}

export const GRID_METHODS: MethodDescriptor[] = [];
