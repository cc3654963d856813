/**
 * The factorisations of exp(-i dt H) collected by Goldstein and Baye, Phys. Rev. E 70 (2004). A step is a palindrome of
 *
 *   drift a:     psi <- exp(-i a dt H0) psi, and the clock s moves on by a dt
 *   kick v, d:   psi <- exp(-i v dt [V(s) - d dt^2 |grad V(s)|^2 / m]) psi
 *
 * In the Magnus forms V(s) is a weighted sum of V at the nodes of a quadrature over the whole step.
 */
import type { SchemeName } from "../../catalog/methods/evolution";

export interface Kick {
  v: number;
  d: number;
  /** The times at which V is taken, in steps from the start of this one, and their weights, which sum to 1. */
  nodes: { time: number; weight: number }[];
}

/** A kick and the drift after it; either may be absent. */
export interface Stage {
  kick?: Kick;
  drift: number;
}

export interface Scheme {
  name: SchemeName;
  order: number;
  stages: Stage[];
  usesGradient: boolean;
}

type Move = { a: number } | { v: number; d?: number };

/** `half` runs up to and including the middle move. */
function palindrome(name: SchemeName, order: number, half: Move[]): Scheme {
  const stages: Stage[] = [];
  let time = 0;
  for (const move of [...half, ...half.slice(0, -1).reverse()]) {
    if ("v" in move) stages.push({ kick: { v: move.v, d: move.d ?? 0, nodes: [{ time, weight: 1 }] }, drift: 0 });
    else {
      if (stages.length === 0) stages.push({ drift: 0 });
      stages[stages.length - 1].drift = move.a;
      time += move.a;
    }
  }
  return { name, order, stages, usesGradient: half.some((move) => "d" in move) };
}

/** W1 = sum mean V and dt W2 = sum tilt V over the nodes. The outer kicks are by W1 / 6 +- dt W2. */
function magnus(name: SchemeName, rule: [time: number, mean: number, tilt: number][]): Scheme {
  const kick = (v: number, d: number, sign: number): Kick => ({
    v,
    d,
    nodes: rule.map(([time, mean, tilt]) => ({ time, weight: mean + (sign * tilt) / v })),
  });
  const stages = [
    { kick: kick(1 / 6, 0, 1), drift: 1 / 2 },
    { kick: kick(2 / 3, 1 / 48, 0), drift: 1 / 2 },
    { kick: kick(1 / 6, 0, -1), drift: 0 },
  ];
  return { name, order: 4, stages, usesGradient: true };
}

function omelyan4(): Scheme {
  const [a0, v0, v1] = [0.1921125277429464, 0.05851872613455621, 0.2852162240687091];
  return palindrome("omelyan4", 4, [
    { v: v0, d: 0.0074157438028263 },
    { a: a0 },
    { v: v1 },
    { a: 1 / 2 - a0 },
    { v: 1 - 2 * (v0 + v1), d: 0.0077671727069509 },
  ]);
}

function goldsteinBaye(): Scheme {
  const [a0, a1, v0, v1] = [0.1097059723948682, 0.4140632267310831, 0.2693315848935301, 1.131980348651556];
  return palindrome("goldstein_baye", 6, [
    { a: a0 },
    { v: v0, d: 0.00320874409999945 },
    { a: a1 },
    { v: v1 },
    { a: 1 / 2 - a0 - a1 },
    { v: 1 - 2 * (v0 + v1), d: 0.00734839179486908 },
  ]);
}

/** Omelyan, Mryglod and Folk, Comput. Phys. Commun. 151 (2003). */
function omelyan6(): Scheme {
  const [a1, a2, a3] = [0.2465881872786138, 0.6047073875057809, -0.4009869039788007];
  const [b1, b2, b3] = [1 / 12, 0.397767585954844, -0.03933369314462574];
  return palindrome("omelyan6", 6, [
    { v: b1 },
    { a: a1 },
    { v: b2 },
    { a: a2 },
    { v: b3 },
    { a: a3 },
    { v: 1 / 2 - (b1 + b2 + b3) },
    { a: 1 - 2 * (a1 + a2 + a3) },
  ]);
}

const ROOT_THREE = Math.sqrt(3);

export const SCHEMES: Record<SchemeName, Scheme> = {
  strang: palindrome("strang", 2, [{ v: 1 / 2 }, { a: 1 }]),
  chin_chen: palindrome("chin_chen", 4, [{ v: 1 / 6 }, { a: 1 / 2 }, { v: 2 / 3, d: 1 / 48 }]),
  omelyan4: omelyan4(),
  magnus_simpson: magnus("magnus_simpson", [
    [0, 1 / 6, 1 / 12],
    [1 / 2, 2 / 3, 0],
    [1, 1 / 6, -1 / 12],
  ]),
  magnus_gauss: magnus("magnus_gauss", [
    [(3 - ROOT_THREE) / 6, 1 / 2, ROOT_THREE / 12],
    [(3 + ROOT_THREE) / 6, 1 / 2, -ROOT_THREE / 12],
  ]),
  goldstein_baye: goldsteinBaye(),
  omelyan6: omelyan6(),
};

/**
 * The stages of a step that another follows, and of one that follows another: the moves that meet between them are
 * of one kind, and merge into the earlier step if drifts and the later if kicks.
 */
export function joinedStages({ stages }: Scheme, isFirst: boolean, isLast: boolean): Stage[] {
  const joined = [...stages];
  const [head, tail] = [stages[0], stages[stages.length - 1]];
  if (head.kick && tail.kick) {
    const nodes = [
      ...tail.kick.nodes.map(({ time, weight }) => ({ time: time - 1, weight: weight / 2 })),
      ...head.kick.nodes.map(({ time, weight }) => ({ time, weight: weight / 2 })),
    ];
    const kick = { ...head.kick, v: 2 * head.kick.v, nodes: nodes.length > 2 ? nodes : head.kick.nodes };
    if (!isFirst) joined[0] = { ...head, kick };
    if (!isLast) joined.pop();
  } else {
    if (!isLast) joined[joined.length - 1] = { ...tail, drift: 2 * tail.drift };
    if (!isFirst) joined.shift();
  }
  return joined;
}
