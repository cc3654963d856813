import { expect, test } from "vitest";
import { format } from "../../grammar/format";
import { parse } from "../../grammar/syntax/parse";

const formatted = (text) => format(parse(text));

test("spacing and indentation", () => {
  const messy = `

# Wells.\t
let   V (x,a)=- a*x ^ - 2+1/2eV# tail
let long=1+
# between
2



domain{x in[ -inf,inf ];y in interval(0,1,left=neumann)}
hamiltonian {
potential=[
[1,2],
      [2,1]
]
      }
solve   levels"a  b"{
\texpect energy [0]=1within 1e-3
}`;
  expect(formatted(messy)).toBe(`# Wells.
let V(x, a) = -a * x^-2 + 1/2 eV  # tail
let long = 1 +
  # between
  2

domain { x in [-inf, inf]; y in interval(0, 1, left = neumann) }
hamiltonian {
  potential = [
    [1, 2],
    [2, 1]
  ]
}
solve levels "a  b" {
  expect energy[0] = 1 within 1e-3
}
`);
});

test("line ends stay", () => expect(formatted("let a=1\r\nlet b=2")).toBe("let a = 1\r\nlet b = 2\r\n"));

test("a file with a syntax error is left alone", () => expect(formatted("let a=(1")).toBeUndefined());
