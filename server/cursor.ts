/** Where the cursor stands, read from the tokens before it, so that it works in a statement that is still being typed. */
import { contains, type Span } from "../grammar/diagnostics";
import type { Block, SyntaxTree } from "../grammar/syntax/ast";
import { bracketStep, cutIntoLines } from "../grammar/syntax/layout";
import * as T from "../grammar/syntax/tokens";
import { is, spanOf, type Token } from "../grammar/syntax/tokens";

export interface Call {
  name: string;
  /** The argument that the cursor is in: its position, and its name if it has one. */
  index: number;
  argument?: string;
  /** The names of the arguments before it. */
  named: string[];
}

export interface Cursor {
  block?: Block;
  /** The word under the cursor; empty between words. */
  word: Span & { text: string };
  /** The tokens of the statement before that word. */
  before: Token[];
  /** The calls that are open there, the innermost last. */
  calls: Call[];
}

function openCalls(tokens: Token[]): Call[] {
  const open: (Call | undefined)[] = [];
  tokens.forEach((token, index) => {
    const call = open.at(-1);
    if (bracketStep(token) < 0) open.pop();
    else if (bracketStep(token) > 0) {
      const isCall = is(token, T.OpenParen) && is(tokens[index - 1], T.Name);
      open.push(isCall ? { name: tokens[index - 1].image, index: 0, named: [] } : undefined);
    } else if (call && is(token, T.Comma)) {
      if (call.argument) call.named.push(call.argument);
      call.index++;
      call.argument = undefined;
    } else if (call && is(token, T.Equals)) call.argument = tokens[index - 1].image;
  });
  return open.filter((call) => call !== undefined);
}

const isWord = (token: Token) => is(token, T.Name) || T.KEYWORDS.has(token.image);

/** Undefined inside a comment, or unless `inText` is set, inside quotes or a number. */
export function cursorAt(
  { tokens, statements, lines }: SyntaxTree,
  offset: number,
  inText = false,
): Cursor | undefined {
  let count = tokens.findIndex((token) => token.startOffset >= offset);
  if (count < 0) count = tokens.length;
  const last = tokens.at(count - 1);
  const touched = count > 0 && last && spanOf(last).end >= offset ? last : undefined;
  if (is(touched, T.Comment)) return undefined;
  if (touched && !inText) {
    const isOpenText = is(touched, T.Stray) && touched.image.length > 0 && /^["“]/.test(touched.image);
    if (isOpenText || is(touched, T.Numeral) || (is(touched, T.Quoted) && spanOf(touched).end > offset))
      return undefined;
  }
  const next = tokens.at(count);
  const current =
    touched && isWord(touched) ? touched : next?.startOffset === offset && isWord(next) ? next : undefined;
  const word = current ? T.wordOf(current) : { text: "", start: offset, end: offset };

  // Cut again from the statement before, with a stand-in for the word, to see whether it continues that statement.
  const from = lines.findLast(([first]) => first.startOffset < word.start)?.[0].startOffset ?? 0;
  const [standIn] = T.tokenize("_");
  const earlier = tokens.filter(({ startOffset }) => startOffset >= from && startOffset < word.start);
  const before = [...cutIntoLines([...earlier, standIn])].at(-1)?.tokens.slice(0, -1) ?? [];
  const block = statements.find((each): each is Block => each.kind === "block" && contains(each.body, offset));
  return { block, word, before, calls: openCalls(before) };
}
