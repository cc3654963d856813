import type { SignatureHelp } from "vscode-languageserver";
import { cursorAt } from "./cursor";
import { signatureOf } from "./documentation";
import type { OpenFile } from "./open-file";

export function signatureHelpAt({ analysis }: OpenFile, offset: number): SignatureHelp | null {
  const cursor = cursorAt(analysis.tree, offset, true);
  const call = cursor?.calls.at(-1);
  const signature = cursor && call && signatureOf(analysis, call.name, cursor.block, cursor.before.at(0)?.image);
  if (!call || !signature) return null;
  const { parameters, summary } = signature;
  let start = call.name.length + 1;
  const ranges = parameters.map((parameter) => {
    const label: [number, number] = [start, start + parameter.length];
    start += parameter.length + ", ".length;
    return { label };
  });
  const named = parameters.findIndex((parameter) => parameter.split(" ")[0] === call.argument);
  return {
    signatures: [{ label: `${call.name}(${parameters.join(", ")})`, documentation: summary, parameters: ranges }],
    activeSignature: 0,
    activeParameter: named >= 0 ? named : Math.max(0, Math.min(call.index, parameters.length - 1)),
  };
}
