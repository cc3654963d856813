/** Go to definition and find references. */
import type { Location } from "vscode-languageserver";
import type { Analysis } from "../grammar/check";
import { contains, type Span } from "../grammar/diagnostics";
import type { Declaration } from "../grammar/semantics/scope";
import * as T from "../grammar/syntax/tokens";
import { rangeOf, type OpenFile } from "./open-file";

export interface Occurrence extends Span {
  declaration: Declaration;
}

/** Names in statements that an error kept the checker from reading, bound by their spelling. */
function unread({ tree, diagnostics, evaluator }: Analysis): Occurrence[] {
  const faulty = tree.statements.filter((statement) => diagnostics.some(({ start }) => contains(statement, start)));
  return tree.lines.flatMap((tokens) => {
    if (!faulty.some((statement) => contains(statement, tokens[0].startOffset)) || tokens[0].image === "solve")
      return [];
    const equals = tokens.findIndex((token) => T.is(token, T.Equals, T.In));
    const parameters = T.is(tokens[0], T.Let) ? tokens.slice(2, equals).map(({ image }) => image) : [];
    return tokens.flatMap((token, index) => {
      const word = T.wordOf(token);
      const declaration = evaluator.scope.get(word.text);
      const isKey = T.is(tokens[index + 1], T.Equals) || (tokens[0].image === "method" && index === 2);
      const isUse = index > equals && T.is(token, T.Name) && !isKey && !parameters.includes(token.image);
      return declaration && isUse && !evaluator.references.has(word.start) ? [{ ...word, declaration }] : [];
    });
  });
}

/** Every use of a declared name, in the order of the text. In `p_x`, the `x` is a use of the coordinate. */
export function occurrences(analysis: Analysis): Occurrence[] {
  const { references, scope, implicit } = analysis.evaluator;
  const read = [...references.values()].flatMap(({ declaration, text, start, end }) => {
    const coordinate =
      !declaration && text.startsWith("p_") && implicit.has(text) ? scope.get(text.slice(2)) : undefined;
    return coordinate
      ? [{ start: start + 2, end, declaration: coordinate }]
      : declaration
        ? [{ start, end, declaration }]
        : [];
  });
  return [...read, ...unread(analysis)].sort((a, b) => a.start - b.start);
}

/** The uses of whatever is declared at an offset, its declaration among them. */
export function usesAt(analysis: Analysis, offset: number): Occurrence[] {
  const all = occurrences(analysis);
  const target = all.findLast((each) => contains(each, offset))?.declaration;
  return all.filter(({ declaration }) => declaration === target);
}

const locationOf = (file: OpenFile, span: Span): Location => ({ uri: file.document.uri, range: rangeOf(file, span) });

export function definitionAt(file: OpenFile, offset: number): Location | null {
  const use = usesAt(file.analysis, offset).at(0);
  return use ? locationOf(file, use.declaration.name) : null;
}

export const referencesAt = (file: OpenFile, offset: number, includeDeclaration: boolean): Location[] =>
  usesAt(file.analysis, offset)
    .filter(({ start, declaration }) => includeDeclaration || start !== declaration.name.start)
    .map((use) => locationOf(file, use));
