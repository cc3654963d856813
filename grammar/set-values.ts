/** `--set name=value`: rewrites a let in the text, so that the result is an ordinary file with the same line numbers. */
import { listed, type Span } from "./diagnostics";
import { parse } from "./syntax/parse";

export class BadSetting extends Error {}

/** A let that is also swept takes the one value, and its sweep goes. */
export function setValues(text: string, values: Readonly<Record<string, string | number>>): string {
  if (Object.keys(values).length === 0) return text;
  const { statements } = parse(text);
  const lets = statements.filter((each) => each.kind === "let").filter(({ parameters }) => !parameters);
  const edits: (Span & { text: string })[] = [];
  for (const [name, value] of Object.entries(values)) {
    const target = lets.find((each) => each.name.text === name);
    if (!target) {
      const names = lets.map((each) => each.name.text);
      throw new BadSetting(
        `The file has no let named ${name}. ${names.length > 0 ? `It has ${listed(names, "and")}.` : ""}`.trim(),
      );
    }
    const trial = parse(`let ${name} = ${value}`);
    if (trial.diagnostics.length > 0 || /[\r\n;#]/.test(String(value))) {
      throw new BadSetting(`The value of ${name} is not one expression. ${trial.diagnostics[0]?.message ?? ""}`.trim());
    }
    edits.push(
      target.value.kind === "broken" ? { ...target, text: trial.text } : { ...target.value, text: String(value) },
    );
    for (const sweep of statements)
      if (sweep.kind === "sweep" && sweep.name.text === name) edits.push({ ...sweep, text: "" });
  }
  return edits
    .sort((a, b) => b.start - a.start)
    .reduce((result, edit) => {
      const lineBreaks = text.slice(edit.start, edit.end).replace(/[^\r\n]/g, "");
      return result.slice(0, edit.start) + edit.text + lineBreaks + result.slice(edit.end);
    }, text);
}
