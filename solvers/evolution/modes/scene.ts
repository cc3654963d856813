/** The animation of a packet on a plane region, and its states for export. */
import { coordinateArrays } from "../../figures/arrays";
import { contoursOf, mapPlot } from "../../figures/maps";
import { densityOf, type Wave } from "../../states/states";
import { headOf, type Scene } from "../figures/camera";
import type { ModeBasis } from "./basis";

export function sceneOn(basis: ModeBasis, energy: number): Scene<Wave> {
  const { problem, channels } = basis.pencil.space.plane;
  const canvas = basis.sampler.canvas();
  const waveOf = (psi: Float64Array) => basis.waveOf(psi, canvas.at);
  return {
    problem,
    shape: canvas.shape,
    arrays: () => coordinateArrays(problem, canvas),
    waveOf,
    shotOf: (psi) => (channels > 1 ? { re: densityOf(waveOf(psi), channels) } : waveOf(psi)),
    animation(frames) {
      const contours = contoursOf(problem, canvas, [basis.energies[0], energy]);
      const sheets = frames.map(({ name, shot }) => ({ name, ...shot }));
      return mapPlot(problem, canvas, { ...headOf(problem, frames, channels === 1), animated: true, contours }, sheets);
    },
  };
}
