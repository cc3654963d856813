import { describe, expect, test } from "vitest";
import { LIMITS } from "../../solvers/catalog/limits";
import { scalarPotential } from "../../solvers/model/operator";
import { analysed, diagnose, sequence } from "../support";

const DOMAIN = "domain { x in [0, 1] }\n";
const SYSTEM = `${DOMAIN}hamiltonian { potential = x }\n`;
const withPotential = (potential) => `${DOMAIN}hamiltonian { potential = ${potential} }`;
const withUnits = (potential) => `domain { x in [0, 1 nm] }\nhamiltonian { mass = me; potential = ${potential} }`;
const solving = (body, task = "levels") => `${SYSTEM}solve ${task} { ${body} }`;

describe("one mistake gives one diagnostic, at its place", () => {
  // prettier-ignore
  test.each([
    [withPotential("2 x"), "missing-operator", "2 x", /write 2\*x/],
    ["domain { x in [0, 2*pi] periodic }\nhamiltonian { potential = cos(x) }", "syntax", "[0, 2*pi] periodic", /periodic\(0, 2\*pi\)/],
    [withPotential("2x"), "missing-operator", "2x", /write 2\*x/],
    [withPotential("3(x + 1)"), "missing-operator", "3(x + 1)", /write 3\*\(x \+ 1\)/],
    [withPotential("2 sin(x)"), "missing-operator", "2 sin(x)", /2\*sin\(x\)/],
    [withPotential("2π"), "missing-operator", "2π", /2\*π/],
    [withPotential("x(1 - x)"), "not-a-function", "x", /x\*\(/],
    [`let depth = 1\n${withPotential("dpeth * x")}`, "unknown-name", "dpeth", /Did you mean depth\?/],
    [withPotential("Exp(x)"), "unknown-name", "Exp", /Did you mean exp\?/],
    [withPotential("e^x"), "unknown-name", "e", /exp\(x\)/],
    ...["constructor", "__proto__", "toString", "process"].map((name) => [withPotential(`${name}(x)`), "unknown-name", name, /Unknown function/]),
    [withPotential("(x + 1"), "unclosed-bracket", "(", /Add \)/],
    [withPotential("x + 1)"), "syntax", ")", /closes nothing/],
    [withPotential("x +"), "syntax", "+", /missing after \+/],
    [withPotential("if x < 1 then 2"), "syntax", "2", /else is missing/],
    [withPotential("if x = 1 then 2 else 3"), "syntax", "=", /==/],
    [withPotential("if 0 < x < 1 then 2 else 3"), "wrong-type", "0 < x < 1", /a < x and x < b/],
    [withPotential("|x|"), "unexpected-character", "|", /abs/],
    [withPotential("1,5 * x"), "syntax", ",", /decimals with a point/],
    [withPotential("[[1, x], [2, 1]]"), "not-symmetric", "2", /row 2, column 1/],
    [withPotential("sqrt(-1) * x"), "not-a-number", "sqrt(-1)", /with i/],
    [withPotential("x / 0"), "division-by-zero", "x / 0", /zero/],
    [withPotential("exp(x, 2)"), "argument-count", "exp(x, 2)", /1 argument, not 2/],
    [withPotential("p_x^2"), "bad-dependence", "p_x^2", /momentum.*to kinetic/],
    [`let V(x) = x\n${withPotential("V")}`, "wrong-type", "V", /Call it: V\(x\)/],
    [withUnits("1 eV + x"), "dimension-mismatch", "1 eV + x", /energy \+ length\. A factor of energy\/length/],
    [withUnits("x^2"), "dimension-mismatch", "x^2", /must be energy, but is length\^2/],
    [withUnits("1 eV * exp(x)"), "dimension-mismatch", "exp(x)", /pure number, but is length/],
    [withUnits("300 K"), "dimension-mismatch", "300 K", /kB/],
    [withUnits("1 ev"), "unknown-unit", "ev", /Did you mean eV\?/],
    [`let m = 1 amu\nlet a = 2 m`, "ambiguous-unit", "m", /2\*m/],
    [`let v = 3 m / s`, "unknown-name", "s", /1 s/],
    [`let f(y) = 1 eV + 1 nm + y`, "dimension-mismatch", "1 eV + 1 nm", /energy \+ length/],
    [`let f(y) = y + nothing`, "unknown-name", "nothing", /let nothing/],
    ["domain { x in [0, 1 nm] }\nhamiltonian { potential = 0 }", "missing-key", "hamiltonian", /mass/],
    ["let a = b\nlet b = a", "recursion", "a", /a -> b -> a/],
    ["let f(n) = n * f(n - 1)", "recursion", "f(n - 1)", /f -> f/],
    ["let a = 1\nlet a = 2", "duplicate-name", "a", /already/],
    ["let in = 1", "syntax", "in", /keyword/],
    ["a = 1", "syntax", "a", /Write let/],
    ["let a = 1\n  + 2", "syntax", "+", /end of the line before/],
    ["// note", "syntax", "/", /#/],
    ["domian { x in [0, 1] }", "unknown-block", "domian", /domain\?/],
    ["domain { x in [1, 0] }", "bad-domain", "0", /greater/],
    ["domain { x in (0, 1) }", "syntax", ",", /square brackets/],
    ["domain { r in radial(l = -0.5) }", "bad-value", "-0.5", /at least 0/],
    ["domain { x in disk(1) }", "bad-domain", "x in disk(1)", /\(x, y\) in disk/],
    ["domain { x in interval(0, inf, right = neumann) }", "bad-domain", "neumann", /infinite end/],
    [`${DOMAIN}hamiltonian { mass = 1 potential = x }`, "syntax", "potential", /; or a new line/],
    [`${DOMAIN}hamiltonian { mass = 1, potential = x }`, "syntax", ",", /;/],
    [`${DOMAIN}hamiltonian { mass = t }`, "bad-dependence", "t", /only on x/],
    [`${DOMAIN}hamiltonian { mass = -1 }`, "bad-value", "-1", /positive/],
    [`${DOMAIN}hamiltonian { coulomb = 1 }`, "misplaced", "coulomb", /radial/],
    [`${DOMAIN}hamiltonian { potental = x }`, "unknown-key", "potental", /potential\?/],
    [`${DOMAIN}hamiltonian { potential = x\nsolve levels { }`, "unclosed-block", "{", /Add }/],
    [`${DOMAIN}solve levels { }`, "missing-system", "solve levels", /hamiltonian/],
    [`${withPotential("x * t")}\nsolve levels { }`, "task-misfit", "solve levels", /solve evolution/],
    [`${withPotential("i * x")}\nsolve levels { }`, "task-misfit", "solve levels", /complex/],
    [solving("", "level"), "unknown-task", "level", /levels\?/],
    [solving("count = 0"), "bad-value", "0", /at least 1/],
    [solving("count = 1; count = 2"), "duplicate-key", "count", /twice/],
    [solving("points = 20"), "unknown-key", "points", /method = lagrange_mesh\(points/],
    [solving("method = lagrange"), "unknown-method", "lagrange", /lagrange_mesh/],
    [solving("method = lagrange_mesh(mesh = hermit)"), "bad-value", "hermit", /hermite\?/],
    [solving("method = lagrange_mesh(mesh = hermite)"), "bad-option", "lagrange_mesh(mesh = hermite)", /sine/],
    [solving("method = splitting"), "method-misfit", "splitting", /not levels\..*lagrange_mesh/],
    [solving("expect enrgy[0] = 1 within 1"), "unknown-quantity", "enrgy", /energy\?/],
    [solving("expect energy[0] = 1"), "syntax", "1", /bound/],
    [solving("observe energy = x"), "duplicate-name", "energy", /already reports/],
    [solving("observe a = x * p_x"), "not-hermitian", "x * p_x", /\(x \* p_x \+ p_x \* x\) \/ 2/],
    [solving("initial = x", "evolution"), "missing-key", "solve evolution", /needs times/],
    [`${SYSTEM}sweep g = [1, 2]`, "unknown-name", "g", /let g/],
    ["let a = 1 eV\nsweep a = [1, 2]", "dimension-mismatch", "1", /must be energy/],
  ])("%j", (text, code, place, message) => {
    const [first, ...others] = diagnose(text);
    expect([first?.code, first?.text], first?.message).toEqual([code, place]);
    expect(first.message).toMatch(message);
    expect(others.filter((other) => other.code !== code)).toEqual([]);
  });
});

test("a broken statement hides no other mistake, and causes none", () => {
  const text = `let a = (1 + \nlet b = a * * 2\nlet c = b + missing\n${DOMAIN}hamiltonian {\n  mass = (2\n  potential = a * y\n}\nsolve levels { cont = 1 }`;
  expect(diagnose(text).map((each) => each.text)).toEqual(["+", "*", "missing", "(", "y", "cont"]);
});

test("a constant that makes a file one with units is named", () => {
  expect(diagnose(withPotential("c * x^2")).at(-1).message).toMatch(/constant c makes this a file with units/);
});

describe("limits", () => {
  const doubling = [
    "let f0(y) = sin(y)",
    ...sequence(60, (n) => `let f${n + 1}(y) = f${n}(y + 1) * f${n}(2 * y)`),
  ].join("\n");
  const lists = ["let a0 = [1, 1]", ...sequence(60, (n) => `let a${n + 1} = [a${n}, a${n}]`), "let b = -a60"].join(
    "\n",
  );
  test.each([
    ["file-too-large", "#".repeat(LIMITS.fileSize + 1)],
    ["too-deep", `let a = ${"(".repeat(5000)}1${")".repeat(5000)}`],
    ["too-deep", `let a = ${"-".repeat(100_000)}1`],
    ["too-deep", `let a = ${"2^".repeat(50_000)}1`],
    ["too-deep", sequence(5000, (n) => `let a${n} = a${n + 1}`).join("\n") + "\nlet a5000 = 1"],
    ["expression-too-large", `${doubling}\n${withPotential("f60(x)")}`],
    ["expression-too-large", doubling],
    ["expression-too-large", lists],
    ["bad-value", "let a = range(0, 1, 1e9)"],
    ["list-too-long", `let a = [${"1,".repeat(LIMITS.listLength + 1)}]`],
    ["sweep-too-large", "let a = 1; let b = 1; sweep a = range(0, 1, 2000); sweep b = range(0, 1, 2000)"],
  ])("%s %#", (code, text) => expect(diagnose(text).map((each) => each.code)).toContain(code));

  test("long but real input is within them", () => {
    const sum = sequence(5000, (n) => `cos(${n + 1} * x)`).join(" + ");
    const chain = ["let a0 = 1", ...sequence(2000, (n) => `let a${n + 1} = a${n} + 1`)].join("\n");
    const { diagnostics, problem } = analysed(`${chain}\n${withPotential(`a2000 + ${sum}`)}`);
    expect(diagnostics).toEqual([]);
    expect(scalarPotential(problem).compile(["x"]).at(0)).toBe(7001);
  });
});
