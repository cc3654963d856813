/** `expect` lines as tests: file, then block, then line. */
import { basename } from "node:path";
import * as vscode from "vscode";
import { blocksOf } from "../grammar/syntax/ast";
import { parse } from "../grammar/syntax/parse";
import type { Outcome } from "../runner/job";
import { parametersText, titleOf } from "../runner/table";
import { isProblem, rangeIn } from "./documents";
import type { OpenProblem, Sessions } from "./sessions";

const LONGEST_LABEL = 80;
const EDIT_DELAY_MS = 300;
const PATTERN = "**/*.qsp";
/** Stored runs keep a copy of their problem. */
const IS_SNAPSHOT = /[\\/]runs[\\/][0-9a-f]+[\\/]problem\.qsp$/;

const childrenOf = (item: vscode.TestItem) => [...item.children].map(([, child]) => child);
const leavesOf = (item: vscode.TestItem): vscode.TestItem[] =>
  item.id.includes("#expect") ? [item] : childrenOf(item).flatMap(leavesOf);

/** Ids end in "#block 2" and "#expect 2 0". */
const indicesOf = ({ id }: vscode.TestItem) => id.slice(id.lastIndexOf("#")).split(" ").slice(1).map(Number);

/** In a sweep a line passes if it does at every point. */
function report(run: vscode.TestRun, item: vscode.TestItem, outcomes: Outcome[]): void {
  const [, line] = indicesOf(item);
  const faulty = outcomes.find(({ verdicts }) => !verdicts.at(line)?.passed);
  if (!faulty) return run.passed(item, 1000 * outcomes.reduce((sum, { result }) => sum + (result?.seconds ?? 0), 0));
  const where = parametersText(faulty.parameters);
  const message = new vscode.TestMessage(
    `${where && `At ${where}: `}${(faulty.failure ?? faulty.verdicts[line]).message}`,
  );
  if (item.uri && item.range) message.location = new vscode.Location(item.uri, item.range);
  if (faulty.failure) run.errored(item, message);
  else run.failed(item, message);
}

export class TestExplorer implements vscode.Disposable {
  private readonly controller = vscode.tests.createTestController("qsp", "QSP");
  private readonly subscriptions: vscode.Disposable[];
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly sessions: Sessions) {
    const { controller } = this;
    controller.resolveHandler = (item) => (item ? undefined : this.discover());
    controller.refreshHandler = () => this.discover();
    controller.createRunProfile(
      "Run",
      vscode.TestRunProfileKind.Run,
      (request, token) => this.run(request, token),
      true,
    );
    const watcher = vscode.workspace.createFileSystemWatcher(PATTERN);
    const onEdit = ({ document }: vscode.TextDocumentChangeEvent) => {
      if (!isProblem(document)) return;
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.read(document), EDIT_DELAY_MS);
    };
    this.subscriptions = [
      controller,
      watcher,
      watcher.onDidCreate((uri) => this.readFile(uri)),
      watcher.onDidChange((uri) => this.readFile(uri)),
      watcher.onDidDelete((uri) => controller.items.delete(uri.toString())),
      vscode.workspace.onDidOpenTextDocument((document) => this.read(document)),
      vscode.workspace.onDidCloseTextDocument(
        ({ uri, isUntitled }) => isUntitled && controller.items.delete(uri.toString()),
      ),
      vscode.workspace.onDidChangeTextDocument(onEdit),
    ];
    vscode.workspace.textDocuments.forEach((document) => this.read(document));
  }

  /** Marks the lines of the blocks that a Solve has just finished. */
  publish({ document, session }: OpenProblem): void {
    const file = document && session.checked?.source.text === document.getText() ? this.read(document) : undefined;
    const items = (file ? leavesOf(file) : []).filter((item) => session.isComplete(session.blocks[indicesOf(item)[0]]));
    if (items.length === 0) return;
    const run = this.controller.createTestRun(
      new vscode.TestRunRequest(items, [], undefined, false, true),
      "Solve",
      false,
    );
    for (const item of items) report(run, item, session.blocks[indicesOf(item)[0]].outcomes);
    run.end();
  }

  dispose(): void {
    clearTimeout(this.timer);
    vscode.Disposable.from(...this.subscriptions).dispose();
  }

  private async discover(): Promise<void> {
    for (const uri of await vscode.workspace.findFiles(PATTERN, "**/node_modules/**")) await this.readFile(uri);
  }

  private async readFile(uri: vscode.Uri): Promise<void> {
    if (!IS_SNAPSHOT.test(uri.fsPath))
      await vscode.workspace.openTextDocument(uri).then(
        (document) => this.read(document),
        () => undefined,
      );
  }

  private read(document: vscode.TextDocument): vscode.TestItem | undefined {
    const { controller } = this;
    const { uri } = document;
    if (!isProblem(document) || !["file", "untitled"].includes(uri.scheme)) return undefined;
    const text = document.getText();
    const file =
      controller.items.get(uri.toString()) ??
      controller.createTestItem(uri.toString(), basename(document.fileName), uri);
    const item = (id: string, label: string, range: vscode.Range, children: vscode.TestItem[] = []) => {
      const made = Object.assign(controller.createTestItem(`${file.id}#${id}`, label, uri), { range });
      made.children.replace(children);
      return made;
    };
    const blocks = blocksOf(parse(text), "solve").flatMap(({ header, entries }, block) => {
      const lines = entries
        .filter(({ kind }) => kind === "expect")
        .map((entry, line) =>
          item(
            `expect ${block} ${line}`,
            text.slice(entry.start, entry.end).replace(/\s+/g, " ").slice(0, LONGEST_LABEL),
            rangeIn(document, entry),
          ),
        );
      const title = titleOf({ task: header.task?.text ?? "solve", label: header.label?.text ?? null });
      return lines.length > 0 ? [item(`block ${block}`, title, rangeIn(document, header), lines)] : [];
    });
    file.children.replace(blocks);
    if (blocks.length > 0) controller.items.add(file);
    else controller.items.delete(file.id);
    return file;
  }

  private async run(request: vscode.TestRunRequest, token: vscode.CancellationToken): Promise<void> {
    const run = this.controller.createTestRun(request);
    const excluded = new Set(request.exclude?.flatMap(leavesOf).map(({ id }) => id));
    const roots = request.include ?? [...this.controller.items].map(([, item]) => item);
    const wanted = roots.flatMap(leavesOf).filter(({ id }) => !excluded.has(id));
    wanted.forEach((item) => run.enqueued(item));
    try {
      for (const uri of new Set(wanted.map((item) => String(item.uri)))) {
        if (!token.isCancellationRequested)
          await this.runFile(
            run,
            wanted.filter((item) => String(item.uri) === uri),
            token,
          );
      }
    } finally {
      run.end();
    }
  }

  private async runFile(run: vscode.TestRun, items: vscode.TestItem[], token: vscode.CancellationToken): Promise<void> {
    const { session } = this.sessions.ofDocument(await vscode.workspace.openTextDocument(items[0].uri as vscode.Uri));
    if (session.isBroken)
      return items.forEach((item) => run.errored(item, new vscode.TestMessage(session.heading.notice ?? "")));
    const blockOf = (item: vscode.TestItem) => session.blocks.at(indicesOf(item)[0]);
    const cancelling = token.onCancellationRequested(() => session.cancel());
    items.forEach((item) => run.started(item));
    await session.solve([...new Set(items.flatMap((item) => blockOf(item) ?? []))]).finally(() => cancelling.dispose());
    for (const item of items) {
      const block = blockOf(item);
      if (block && session.isComplete(block)) report(run, item, block.outcomes);
      else run.skipped(item);
    }
  }
}
