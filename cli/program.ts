/** The commands and their options. Each command loads only when it runs, since start-up is most of a small solve. */
import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { version } from "../package.json";
import { CommandError, EXIT } from "./exit";

function wholeNumber(text: string): number {
  if (/^[1-9]\d{0,6}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number, 1 or more.");
}

function setting(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^\s*([^=\s]+)\s*=(.*\S.*)$/s.exec(text) ?? [];
  if (name) return { ...earlier, [name]: value.trim() };
  throw new InvalidArgumentError('Write name=value, as in --set "depth=4.6 eV".');
}

const threads = () => new Option("--threads <n>", "worker threads (default: every core)").argParser(wholeNumber);
const json = () => new Option("--json", "print one JSON document");
const set = () => new Option("--set <name=value>", "replace a let; may be repeated").argParser(setting);
const noEstimate = () => new Option("--no-estimate", "skip the finer run that gives pinned options their errors");

export async function runProgram(argv: string[]): Promise<number | undefined> {
  let status: number | undefined;
  const program = new Command("qsp")
    .description("Solves quantum and elliptic problems written in .qsp files, with an error estimate on every number.")
    .version(version)
    .showHelpAfterError("Run qsp --help for the commands and their options.")
    .exitOverride();

  program
    .command("check")
    .description("report the errors in files")
    .argument("<file...>")
    .addOption(json())
    .action(
      async (files, options) => void (status = await (await import("./check-command")).checkCommand(files, options)),
    );
  program
    .command("solve")
    .description("solve every block of a file")
    .argument("<file>")
    .addOption(json())
    .option("--out <dir>", "write the results there; a sweep saves each point, and resumes")
    .addOption(set())
    .addOption(threads())
    .addOption(noEstimate())
    .action(
      async (file, options) => void (status = await (await import("./solve-command")).solveCommand(file, options)),
    );
  program
    .command("test")
    .description("run every expect in files and folders")
    .argument("<path...>")
    .addOption(threads())
    .action(
      async (paths, options) => void (status = await (await import("./test-command")).testCommand(paths, options)),
    );
  program
    .command("lsp")
    .description("run the language server")
    .option("--stdio", "talk over standard input and output (the default)")
    .addOption(new Option("--node-ipc").hideHelp())
    .addOption(new Option("--clientProcessId <pid>").hideHelp())
    .action(async ({ nodeIpc }) => (await import("../server/server")).startServer(nodeIpc === true));

  try {
    await program.parseAsync(argv);
    return status;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.fine : EXIT.usage;
    if (!(error instanceof CommandError)) throw error;
    process.stderr.write(`qsp: ${error.message}\n`);
    return error.status;
  }
}
