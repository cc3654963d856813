/** What a block's result depends on, as text: it changes exactly when the block must be solved again. */
import { createHash } from "node:crypto";
import type { Span } from "../grammar/diagnostics";
import type { Statement } from "../grammar/syntax/ast";
import type { Checked } from "../runner/source";

/** One for each solve block of a file without errors. Comments, spacing and unused lets do not count. */
export function fingerprints({ analysis, source }: Checked): string[] {
  const { tree, evaluator, solves } = analysis;
  const within = <T>(items: T[], startOf: (item: T) => number, { start, end }: Span) =>
    items.filter((item) => start <= startOf(item) && startOf(item) < end);
  const references = [...evaluator.references.values()];
  const shared = tree.statements.filter(
    (each) => each.kind === "sweep" || (each.kind === "block" && each.header.keyword.text !== "solve"),
  );
  return solves.map(({ block }) => {
    const needed = new Set<Statement>([...shared, block]);
    for (const statement of needed) {
      for (const { declaration } of within(references, ({ start }) => start, statement)) {
        if (declaration?.kind === "let") needed.add(declaration.definition);
      }
    }
    const hash = createHash("sha256").update(String(analysis.units.fileHasUnits));
    for (const statement of needed) {
      const lines = within(tree.lines, ([first]) => first.startOffset, statement);
      hash.update(JSON.stringify(lines.map((tokens) => tokens.map(({ image }) => image))));
    }
    for (const bytes of source.data.values()) hash.update(bytes);
    return hash.digest("hex");
  });
}
