/** Where a predicate stops holding between `inside` and `outside`, to the last bit. Returns the first point outside. */
export function boundaryOf(holds: (x: number) => boolean, inside: number, outside: number): number {
  for (;;) {
    // Halving toward zero would take a thousand steps.
    const straddles = inside < 0 !== outside < 0 && inside !== 0 && outside !== 0;
    const touchesZero = (inside === 0 || outside === 0) && Math.abs(inside + outside) > 1e-250;
    const middle = straddles ? 0 : touchesZero ? (inside + outside) * 1e-25 : inside + (outside - inside) / 2;
    if (middle === inside || middle === outside || Math.abs(outside - inside) <= 1e-250) {
      return inside === 0 && Math.abs(outside) <= 1e-250 ? 0 : outside;
    }
    if (holds(middle)) inside = middle;
    else outside = middle;
  }
}

/** The zeros of f at which it changes sign between ascending points, given its values there. */
export function signChanges(
  f: (x: number) => number,
  points: Float64Array,
  values: Float64Array,
  most = Infinity,
): number[] {
  const brackets: [number, number][] = [];
  for (let i = 0, last = -1; i < points.length; i++) {
    if (!values[i]) continue;
    if (last >= 0 && values[last] < 0 !== values[i] < 0) brackets.push([last, i]);
    last = i;
  }
  if (brackets.length > most) return [];
  return brackets.map(([low, high]) => boundaryOf((x) => f(x) * Math.sign(values[low]) > 0, points[low], points[high]));
}

/** The index of the first of the ascending values that is at least x. */
export function lowerBound(values: ArrayLike<number>, x: number): number {
  let [low, high] = [0, values.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (values[middle] < x) low = middle + 1;
    else high = middle;
  }
  return low;
}
