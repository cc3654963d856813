import { FolderError } from "../runner/results-folder";
import { CommandError } from "./exit";

const FULL = ["ENOSPC", "EDQUOT", "EFBIG"];

/** Runs work on a results folder, and words what the file system can throw at it. */
export async function onFolder<T>(folder: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof FolderError) throw new CommandError(error.message);
    const { code, syscall, message } = error as NodeJS.ErrnoException;
    if (!code || !syscall) throw error;
    if (!FULL.includes(code)) throw new CommandError(`Cannot use the folder ${folder}: ${message}`);
    throw new CommandError(
      `There is no space left to write in ${folder}. The finished points are kept: free some, and run the same command again.`,
    );
  }
}
