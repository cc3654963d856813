/** The editor behind the panel. A report has none, and shows no control that needs one. */
import type { FromPanel } from "./messages";

interface Host {
  postMessage(message: FromPanel): void;
  setState(state: unknown): void;
}

declare const acquireVsCodeApi: (() => Host) | undefined;

export const host = typeof acquireVsCodeApi === "function" ? acquireVsCodeApi() : undefined;

export const send = (message: FromPanel): void => host?.postMessage(message);
