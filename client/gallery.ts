/** "New Problem": a gallery of the examples. */
import { readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import * as vscode from "vscode";
import { checkSource, folderReader } from "../runner/source";

const TOPICS = new Map([
  ["first", "First steps"],
  ["line", "Bound states on one coordinate"],
  ["grids", "Two and three dimensions, and thermal averages"],
  ["evolution", "Wave packets and spectra"],
  ["scattering", "Scattering and resonances"],
  ["elliptic", "Curved domains"],
  ["sweeps", "Sweeps"],
]);

const BLANK = `domain { x in [-inf, inf] }
hamiltonian { mass = 1; potential = x^2 / 2 }

solve levels {
  count = 5
}
`;

type Choice = vscode.QuickPickItem & { path?: string };

function choicesIn(examples: string): Choice[] {
  const folders = [...new Set([...TOPICS.keys(), ...readdirSync(examples)])].filter((name) =>
    readdirSync(examples).includes(name),
  );
  const listed = folders.flatMap((folder): Choice[] => {
    const files = readdirSync(join(examples, folder)).filter((name) => name.endsWith(".qsp"));
    const items = files.map((name) => {
      const path = join(examples, folder, name);
      const text = readFileSync(path, "utf8");
      const tasks = new Set([...text.matchAll(/^solve (\w+)/gm)].map(([, task]) => task));
      return {
        label: basename(name, ".qsp").replaceAll("-", " "),
        description: [...tasks].join(", "),
        detail: /^#\s*(.*)/.exec(text)?.[1],
        path,
      };
    });
    return [{ label: TOPICS.get(folder) ?? folder, kind: vscode.QuickPickItemKind.Separator }, ...items];
  });
  return [{ label: "blank", description: "levels", detail: "A harmonic oscillator to start from." }, ...listed];
}

/** An example with data files needs a folder, so it is saved with them; no file there is overwritten. */
async function saveWithData(
  path: string,
  text: string,
  data: Map<string, Uint8Array>,
): Promise<vscode.TextDocument | undefined> {
  const folder = vscode.workspace.workspaceFolders?.[0].uri;
  const target = await vscode.window.showSaveDialog({
    title: "Save the example beside its data",
    defaultUri: folder && vscode.Uri.joinPath(folder, basename(path)),
  });
  if (!target) return undefined;
  const edit = new vscode.WorkspaceEdit();
  edit.createFile(target, { overwrite: true, contents: Buffer.from(text) });
  for (const [name, contents] of data)
    edit.createFile(vscode.Uri.joinPath(target, "..", name), { ignoreIfExists: true, contents });
  await vscode.workspace.applyEdit(edit);
  return vscode.workspace.openTextDocument(target);
}

export async function newProblem(examples: string): Promise<void> {
  const options = {
    title: "New QSP problem",
    placeHolder: "Start from an example",
    matchOnDescription: true,
    matchOnDetail: true,
  };
  const choice = await vscode.window.showQuickPick(choicesIn(examples), options);
  if (!choice) return;
  const { path } = choice;
  const content = path ? readFileSync(path, "utf8") : BLANK;
  const { data } = checkSource(content, folderReader(dirname(path ?? examples))).source;
  const document =
    path && data.size > 0
      ? await saveWithData(path, content, data)
      : await vscode.workspace.openTextDocument({ language: "qsp", content });
  if (document) await vscode.window.showTextDocument(document, vscode.ViewColumn.One);
}
