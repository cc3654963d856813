/** Independent oscillators of unit mass. `spreads` holds each one's <x^2>. */
export function oscillators(frequencies, kT) {
  const halves = frequencies.map((omega) => omega / (2 * kT));
  const sum = (term) => halves.reduce((total, x) => total + term(x), 0);
  const logZ = sum((x) => -x - Math.log1p(-Math.exp(-2 * x)));
  return {
    partition: Math.exp(logZ),
    free_energy: -kT * logZ,
    energy: sum((x) => (kT * x) / Math.tanh(x)),
    heat_capacity: sum((x) => (x / Math.sinh(x)) ** 2),
    spreads: halves.map((x, k) => 1 / (2 * frequencies[k] * Math.tanh(x))),
  };
}

/** The plain sum over a list of levels. */
export function summed(levels, kT) {
  const weights = levels.map((energy) => Math.exp((levels[0] - energy) / kT));
  const total = weights.reduce((a, b) => a + b);
  const mean = (valueOf) => weights.reduce((sum, weight, k) => sum + weight * valueOf(levels[k], k), 0) / total;
  const energy = mean((level) => level);
  return {
    partition: total * Math.exp(-levels[0] / kT),
    energy,
    heat_capacity: mean((level) => ((level - energy) / kT) ** 2),
    mean,
  };
}
