/** Puts a rejected statement into words: what is wrong at this token, and what to write instead. */
import { insertAt, replaceWith, type Report, type Span } from "../diagnostics";
import { bracketStep } from "./layout";
import * as T from "./tokens";
import { is, spanOf, type Token } from "./tokens";

const STRAY_ADVICE = new Map([
  ["&&", "Write and."],
  ["||", "Write or."],
  ["!", "Write not for a negation, or # for a comment."],
  ["%", "Comments start with #."],
  ["|", "Write abs(x) for an absolute value."],
  ["√", "Write sqrt(x)."],
  [":", "Write = between a key and its value."],
  ["\\", "A line goes on by itself after an operator, or inside brackets."],
  ["\ufffd", "The file's encoding lost a character here; type it again."],
]);

function unclosedBracket(tokens: Token[]): Token | undefined {
  const open: Token[] = [];
  for (const token of tokens) {
    if (bracketStep(token) > 0) open.push(token);
    else if (bracketStep(token) < 0) open.pop();
  }
  return open.at(-1);
}

const closerOf = (open: Token) => (is(open, T.OpenParen) ? ")" : "]");

function explainStray(report: Report, token: Token): undefined {
  const span = spanOf(token);
  if (/^["“']/.test(token.image))
    return report.error(span, "unclosed-string", 'This text has no closing quote. Add ".');
  const code = `U+${token.image.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}`;
  const shown = /^[\p{L}\p{N}\p{P}\p{S}]+$/u.test(token.image) ? token.image : code;
  const advice = STRAY_ADVICE.get(token.image) ?? "Remove it.";
  return report.error(span, "unexpected-character", `The character ${shown} has no meaning here. ${advice}`);
}

function explainEnd(report: Report, tokens: Token[], wanted: string | undefined, form: string): undefined {
  const last = tokens[tokens.length - 1];
  const { end } = spanOf(last);
  const open = unclosedBracket(tokens);
  if (is(last, T.Continuing)) return report.error(spanOf(last), "syntax", `A value is missing after ${last.image}.`);
  if (open) {
    const closer = closerOf(open);
    const message = `This ${open.image} is never closed. Add ${closer}.`;
    return report.error(spanOf(open), "unclosed-bracket", message, insertAt(end, closer, `Add ${closer}`));
  }
  if (wanted === "then" || wanted === "else") {
    return report.error(spanOf(last), "syntax", `${wanted} is missing. Write if condition then a else b.`);
  }
  if (wanted === "within" && tokens[0].image === "match")
    return report.error(spanOf(last), "syntax", "A match needs its standard deviation. Add within, and then that.");
  if (wanted === "within") {
    const message = "An expect needs a bound. Add within 1e-8, or the error you accept.";
    return report.error(spanOf(last), "syntax", message, insertAt(end, " within 1e-8", "Add a bound"));
  }
  return report.error(spanOf(last), "syntax", `This statement ends too early. Write ${form}.`);
}

/** `index` is that of the rejected token, or past the end. `wanted` names the token the parser needed, if just one. */
export function explain(report: Report, tokens: Token[], index: number, wanted: string | undefined, form: string) {
  const [token, previous] = [tokens.at(index), index > 0 ? tokens[index - 1] : undefined];
  if (!token) return explainEnd(report, tokens, wanted, form);
  if (is(token, T.Stray)) return explainStray(report, token);

  const span = spanOf(token);
  const say = (message: string) => report.error(span, "syntax", message);
  const open = unclosedBracket(tokens.slice(0, index));
  const isValueBegun = tokens.slice(0, index).some((each) => is(each, T.Equals, T.In));
  if (is(token, T.Divide) && is(previous, T.Divide)) return say("Comments start with #, not //.");
  if (!previous && is(token, T.Divide) && is(tokens[1], T.Divide, T.Times)) return say("Comments start with #.");
  if (!previous && is(token, T.Additive, T.Multiplicative)) {
    return say(`A statement cannot start with ${token.image}. To go on, put it at the end of the line before.`);
  }
  if (wanted === "Name" && T.KEYWORDS.has(token.image)) return say(`${token.image} is a keyword. Choose another name.`);
  if (bracketStep(token) < 0 && !is(previous, T.Continuing, T.Comma, T.OpenParen)) {
    if (!open) return say(`This ${token.image} closes nothing. Remove it, or add the opening bracket.`);
    if (closerOf(open) !== token.image)
      return say(`This ${token.image} closes a ${open.image}. Write ${closerOf(open)}.`);
  }
  if (is(token, T.Semicolon)) return say("Separate items with commas; a matrix is a list of rows, [[a, b], [c, d]].");
  if (is(token, T.Comma) && !open && isValueBegun) {
    if (is(previous, T.Numeral) && is(tokens[index + 1], T.Numeral)) {
      return say("Write decimals with a point (1.5), and lists in square brackets.");
    }
    return report.error(span, "syntax", "Separate statements with ; or a new line.", replaceWith(span, ";"));
  }
  if (is(token, T.Comma) && is(open, T.OpenParen) && wanted === "CloseParen" && isValueBegun) {
    return say("Lists and ranges take square brackets: [a, b].");
  }
  if (is(token, T.Equals) && (wanted === "then" || wanted === "CloseParen")) {
    return report.error(span, "syntax", "Write == to compare two values.", replaceWith(span, "=="));
  }
  if (
    is(token, T.Equals, T.In) &&
    previous &&
    is(previous, T.Name) &&
    isValueBegun &&
    !is(tokens[index - 2], T.Equals)
  ) {
    const fix = insertAt(spanOf(tokens[index - 2]).end, ";", "Add ;");
    return report.error(spanOf(previous), "syntax", `Put ; or a new line before ${previous.image}.`, fix);
  }
  if (previous && is(previous, T.Continuing))
    return say(`A value is missing between ${previous.image} and ${token.image}.`);
  if (wanted === "then" || wanted === "else") return say(`${wanted} is missing. Write if condition then a else b.`);
  return say(`Unexpected ${token.image}. Write ${form}.`);
}

/** `[a, b] periodic` is a ring, and no product. Returns whether it was that. */
export function reportsTrailingPeriodic(report: Report, text: string, left: Span, right: Span): boolean {
  const ends = /^[[(](.+,.+)[\])]$/.exec(text.slice(left.start, left.end))?.[1];
  if (!ends || text.slice(right.start, right.end) !== "periodic") return false;
  const span = { start: left.start, end: right.end };
  report.error(span, "syntax", `Write a ring as periodic(${ends}).`, replaceWith(span, `periodic(${ends})`));
  return true;
}

export function reportJuxtaposition(report: Report, text: string, left: Span, right: Span): void {
  const short = (span: Span) => (span.end - span.start > 24 ? "(...)" : text.slice(span.start, span.end));
  const fix = { title: "Insert *", start: left.end, end: right.start, text: "*" };
  const keepsComments = /^\s*$/.test(text.slice(left.end, right.start));
  report.error(
    { start: left.start, end: right.end },
    "missing-operator",
    `There is no implicit multiplication: write ${short(left)}*${short(right)}.`,
    keepsComments ? fix : { ...fix, end: left.end },
  );
}
