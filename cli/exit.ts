import type { Outcome } from "../runner/job";

export const EXIT = { fine: 0, failed: 1, usage: 2, doubtful: 3, interrupted: 130 } as const;

/** Stops a command with a message and an exit status. */
export class CommandError extends Error {
  constructor(
    message: string,
    readonly status: number = EXIT.failed,
  ) {
    super(message);
  }
}

export function statusOf({ result, verdicts }: Outcome): number {
  if (!result) return EXIT.failed;
  return result.status === "unconverged" || verdicts.some(({ passed }) => !passed) ? EXIT.doubtful : EXIT.fine;
}

/** A failure outranks a doubt. */
export const worse = (a: number, b: number): number =>
  a === EXIT.failed || b === EXIT.failed ? EXIT.failed : Math.max(a, b);
