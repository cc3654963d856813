/** Text -> syntax tree. A broken statement gets one error and keeps its name, and parsing goes on with the next. */
import { LIMITS } from "../../solvers/catalog/limits";
import { insertAt, Report, type Span } from "../diagnostics";
import { createLazy } from "../lazy";
import { BLOCK_WORDS, SOLVE_WORDS, type Block, type Entry, type Expression, type Header, type Let } from "./ast";
import type { Statement, Sweep, SyntaxTree } from "./ast";
import { bracketStep, cutIntoLines, type Line } from "./layout";
import { StatementParser } from "./statement-parser";
import { reportProductDomain } from "./product-domain";
import { explain, reportJuxtaposition, reportsTrailingPeriodic } from "./syntax-errors";
import * as T from "./tokens";
import { extentOf, is, spanOf, wordOf, type Token } from "./tokens";

const sharedParser = createLazy(() => new StatementParser());

const startsWith = (tokens: Token[], word: string) => tokens[0].image === word && !is(tokens[1], T.Equals, T.In);

function nestsTooDeeply(tokens: Token[]): boolean {
  let depth = 0;
  return tokens.some((token) => (depth += bracketStep(token)) > LIMITS.nesting);
}

class FileParser {
  readonly report = new Report();
  readonly statements: Statement[] = [];
  readonly lines: Token[][] = [];
  private block: Block | undefined;
  /** Lets and sweeps inside the open block: misplaced if it closes, and the sign of a lost brace if not. */
  private strays: (Let | Sweep)[] = [];

  constructor(private readonly text: string) {}

  read(tokens: Token[]): void {
    for (const line of cutIntoLines(tokens)) {
      if (this.report.isFull) return;
      if (line.tokens.length > 0) this.lines.push(line.tokens);
      if (line.brace && is(line.brace, T.OpenBrace)) this.open(line, line.brace);
      else {
        if (line.tokens.length > 0) this.statement(line.tokens);
        if (line.brace) this.close(line.brace);
      }
    }
    this.abandonBlock(this.text.length);
  }

  /** Applies one rule of the grammar; undefined after an error. */
  run<Node>(tokens: Token[], form: string, rule: (parser: StatementParser) => Node): Node | undefined {
    const parser = sharedParser();
    parser.input = tokens;
    parser.juxtapositions = [];
    let node: Node;
    try {
      if (nestsTooDeeply(tokens)) throw new RangeError();
      node = rule(parser);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      const message = `This statement nests more than ${LIMITS.nesting} levels deep. Split it into several lets.`;
      return this.report.error(spanOf(tokens[0]), "too-deep", message);
    }
    const error = parser.errors.at(0);
    if (error) {
      const index = tokens.indexOf(error.token);
      const wanted = /^Expecting token of type --> (\w+)/.exec(error.message)?.[1];
      return explain(this.report, tokens, index < 0 ? tokens.length : index, wanted, form);
    }
    if (parser.juxtapositions.some((pair) => reportsTrailingPeriodic(this.report, this.text, ...pair))) return;
    for (const [left, right] of parser.juxtapositions) reportJuxtaposition(this.report, this.text, left, right);
    return node;
  }

  private open({ tokens }: Line, brace: Token): void {
    const span = tokens.length > 0 ? extentOf(tokens) : spanOf(brace);
    this.abandonBlock(span.start);
    const header: Header = this.header(tokens, span) ?? {
      keyword: tokens.length > 0 ? wordOf(tokens[0]) : { text: "", ...span },
      task: is(tokens[1], T.Name) ? wordOf(tokens[1]) : undefined,
      ...span,
    };
    const { end } = spanOf(brace);
    this.block = {
      kind: "block",
      header,
      body: { start: end, end },
      entries: [],
      damaged: false,
      start: span.start,
      end,
    };
    this.statements.push(this.block);
  }

  private header(tokens: Token[], span: Span): Header | undefined {
    if (tokens.length === 0 || tokens.some((token) => is(token, T.Caret))) {
      return this.report.error(span, "syntax", "Braces open a block, such as domain { }. Group with round brackets.");
    }
    const form = tokens[0].image === "solve" ? 'solve TASK "label" { ... }' : `${tokens[0].image} { ... }`;
    const header = this.run(tokens, form, (parser) => parser.header());
    if (!header) return undefined;
    const { keyword, task, label } = header;
    const extra = task ?? label;
    if (!BLOCK_WORDS.includes(keyword.text)) {
      this.report.unknown(keyword, "unknown-block", "block", BLOCK_WORDS);
    } else if (keyword.text !== "solve" && extra) {
      this.report.error(extra, "syntax", `Write ${form}, with nothing before the brace.`);
    }
    return header;
  }

  private close(brace: Token): void {
    const { block } = this;
    if (!block) return this.report.error(spanOf(brace), "syntax", "This } closes nothing. Remove it.");
    block.body.end = brace.startOffset;
    block.end = brace.startOffset + 1;
    for (const stray of this.strays.splice(0)) {
      this.report.error(stray, "misplaced", `A ${stray.kind} belongs at the top level. Move it out of the block.`);
    }
    this.block = undefined;
  }

  private abandonBlock(offset: number): void {
    const { block } = this;
    if (!block) return;
    block.end = block.body.end = this.strays.splice(0).at(0)?.start ?? offset;
    const fix = insertAt(block.entries.at(-1)?.end ?? block.body.start, "\n}", "Add }");
    const brace = { start: block.body.start - 1, end: block.body.start };
    this.report.error(brace, "unclosed-block", `This ${block.header.keyword.text} block is never closed. Add }.`, fix);
    this.block = undefined;
  }

  private statement(tokens: Token[]): void {
    if (is(tokens[0], T.Let) || startsWith(tokens, "sweep")) {
      const statement = this.definition(tokens);
      if (statement) this.statements.push(statement);
      if (statement && this.block) this.strays.push(statement);
    } else if (this.block) {
      const entry = this.entry(tokens, this.block);
      if (entry) this.block.entries.push(entry);
      if (!entry || entry.value.kind === "broken") this.block.damaged = true;
    } else {
      this.outsideBlocks(tokens);
    }
  }

  private definition(tokens: Token[]): Let | Sweep | undefined {
    if (!is(tokens[0], T.Let)) return this.run(tokens, "sweep name = list", (parser) => parser.introduced() as Sweep);
    const parsed = this.run(tokens, "let name = value, or let f(x) = value", (parser) => parser.definition());
    return parsed ?? (is(tokens[1], T.Name) ? { kind: "let", ...this.salvage(tokens, 1) } : undefined);
  }

  private salvage(tokens: Token[], nameIndex: number) {
    const span = extentOf(tokens);
    return { name: wordOf(tokens[nameIndex]), value: { kind: "broken", ...span } as Expression, ...span };
  }

  private entry(tokens: Token[], block: Block): Entry | undefined {
    if (!BLOCK_WORDS.includes(block.header.keyword.text)) return undefined;
    if (block.header.keyword.text === "domain") {
      const isProduct = reportProductDomain(this.report, this.text, tokens);
      const parsed = !isProduct && this.run(tokens, "x in [a, b]", (parser) => parser.coordinates());
      if (parsed) return parsed;
      const end = tokens.findIndex((token) => is(token, T.In, T.Equals));
      const names = tokens.slice(0, Math.max(1, end)).filter((token) => is(token, T.Name));
      return { kind: "coordinates", ...this.salvage(tokens, 0), names: names.map(wordOf) };
    }
    if (startsWith(tokens, "expect")) {
      return this.run(tokens, "expect quantity[index] = value within bound", (parser) => parser.expectation());
    }
    if (startsWith(tokens, "match"))
      return this.run(tokens, "match expression = value within sigma", (parser) => parser.measurement());
    if (startsWith(tokens, "with")) {
      const parsed = this.run(tokens, "with name = value", (parser) => parser.definition());
      const named = parsed ?? (is(tokens[1], T.Name) ? this.salvage(tokens, 1) : undefined);
      return named && { ...named, kind: "with" };
    }
    const kind = (["observe", "report"] as const).find((word) => startsWith(tokens, word));
    if (kind) {
      const parsed = this.run(tokens, `${kind} name = expression`, (parser) => parser.introduced() as Entry);
      return parsed ?? (is(tokens[1], T.Name) ? { kind, ...this.salvage(tokens, 1) } : undefined);
    }
    const parsed = this.run(tokens, "key = value", (parser) => parser.key());
    return parsed ?? (is(tokens[1], T.Equals) ? { kind: "key", ...this.salvage(tokens, 0) } : undefined);
  }

  private outsideBlocks(tokens: Token[]): void {
    const first = wordOf(tokens[0]);
    if (!is(tokens[0], T.Name)) {
      explain(this.report, tokens, 0, undefined, "let, units, domain, hamiltonian, equation, solve or sweep");
    } else if (is(tokens[1], T.Equals, T.OpenParen)) {
      this.report.error(first, "syntax", `Write let before ${first.text}.`, insertAt(first.start, "let ", "Add let"));
      this.statements.push({ kind: "let", ...this.salvage(tokens, 0) });
    } else if (BLOCK_WORDS.includes(first.text)) {
      const fix = insertAt(extentOf(tokens).end, " { }", "Add braces");
      this.report.error(extentOf(tokens), "syntax", `${first.text} needs a block. Add { } after it.`, fix);
    } else if (SOLVE_WORDS.includes(first.text)) {
      this.report.error(first, "misplaced", `${first.text} belongs inside a solve block.`);
    } else {
      this.report.unknown(first, "syntax", "statement", ["let", ...BLOCK_WORDS, "sweep"]);
    }
  }
}

export function parse(text: string): SyntaxTree {
  const parser = new FileParser(text);
  const tooLarge = text.length > LIMITS.fileSize;
  const tokens = tooLarge ? [] : T.tokenize(text);
  if (tooLarge) {
    const message = `The file has more than ${LIMITS.fileSize} characters. Put measured data in a table(...) file.`;
    parser.report.error({ start: 0, end: 1 }, "file-too-large", message);
  }
  parser.read(tokens);
  return { text, tokens, lines: parser.lines, statements: parser.statements, diagnostics: parser.report.diagnostics };
}
