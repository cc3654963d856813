import { format } from "../grammar/format";
import { parse } from "../grammar/syntax/parse";
import { DataError } from "../grammar/tables/data-files";
import { decodeText, encodeLike } from "../grammar/text";
import { writeAtomically } from "../runner/atomic-write";
import { EXIT, worse } from "./exit";
import { problemFiles, readBytes } from "./files";
import { diagnosticPrinter, printable } from "./print";

interface FormatOptions {
  check?: boolean;
  stdout?: boolean;
}

function refuse(message: string): number {
  process.stderr.write(printable(`${message}\n`));
  return EXIT.failed;
}

function formatFile(file: string, { check, stdout }: FormatOptions): number {
  const bytes = readBytes(file);
  const tree = parse(decodeText(bytes));
  const text = format(tree);
  if (text === undefined)
    return refuse(`${tree.diagnostics.map(diagnosticPrinter(file, tree.text)).join("")}${file} is left as it is.`);
  if (stdout) process.stdout.write(text);
  if (stdout || text === tree.text) return EXIT.fine;
  if (check) return refuse(`${file} is not formatted.`);
  const encoded = encodeLike(bytes, text);
  if (!encoded) return refuse(`${file} is left as it is, since its encoding is unclear. Save it as UTF-8.`);
  writeAtomically(file, [encoded]);
  return EXIT.fine;
}

export function formatCommand(paths: string[], options: FormatOptions): number {
  const statuses = paths.flatMap(problemFiles).map((file) => {
    try {
      return formatFile(file, options);
    } catch (error) {
      if (!(error instanceof DataError) && !(error as NodeJS.ErrnoException).syscall) throw error;
      return refuse(`Cannot format ${file}: ${(error as Error).message}.`);
    }
  });
  return statuses.reduce(worse, EXIT.fine);
}
