/** How the amplitudes of a state on a product of axes lie in a tensor. */
import { tabulate } from "../../kernels/arrays";
import type { Row } from "../../spaces/axis/lobatto";
import type { Wave } from "../../states/states";

/** A tensor is row-major and interleaved, with the channel first. `places` gives each amplitude's entry in it. */
export function spread(psi: Float64Array, places: Int32Array, entries: number): Float64Array {
  const tensor = new Float64Array(2 * entries);
  for (let i = 0; i < places.length; i++) {
    tensor[2 * places[i]] = psi[2 * i];
    tensor[2 * places[i] + 1] = psi[2 * i + 1];
  }
  return tensor;
}

export function gather(tensor: Float64Array, places: Int32Array): Float64Array {
  const psi = new Float64Array(2 * places.length);
  for (let i = 0; i < places.length; i++) {
    psi[2 * i] = tensor[2 * places[i]];
    psi[2 * i + 1] = tensor[2 * places[i] + 1];
  }
  return psi;
}

/** Each entry's amplitude; -1 where it has none. */
export function amplitudesAt(places: Int32Array, entries: number): Int32Array {
  const amplitudes = new Int32Array(entries).fill(-1);
  for (let i = 0; i < places.length; i++) amplitudes[places[i]] = i;
  return amplitudes;
}

export function tensorOf(waves: Wave[]): Float64Array {
  const points = waves[0].re.length;
  const tensor = new Float64Array(2 * waves.length * points);
  waves.forEach(({ re, im }, channel) => {
    for (let i = 0, at = 2 * channel * points; i < points; i++, at += 2) {
      tensor[at] = re[i];
      if (im) tensor[at + 1] = im[i];
    }
  });
  return tensor;
}

/** The inverse of `tensorOf`, with the channels one after another. */
export function waveIn(tensor: Float64Array): Required<Wave> {
  const [re, im] = [0, 1].map((part) => tabulate(tensor.length / 2, (i) => tensor[2 * i + part]));
  return { re, im };
}

/** Applies rows along an axis of a tensor that has `inner` numbers after each of that axis's `length` entries. */
export function along(rows: Row[], tensor: Float64Array, length: number, inner: number): Float64Array {
  const out = new Float64Array((tensor.length / length) * rows.length);
  for (let slab = 0, target = 0; slab < tensor.length; slab += length * inner) {
    for (let r = 0; r < rows.length; r++, target += inner) {
      const { indices, coefficients } = rows[r];
      for (let k = 0; k < indices.length; k++) {
        const source = slab + indices[k] * inner;
        const factor = coefficients[k];
        for (let i = 0; i < inner; i++) out[target + i] += factor * tensor[source + i];
      }
    }
  }
  return out;
}
