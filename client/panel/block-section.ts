/** The part of the panel that shows one solve block. */
import { duration } from "../../runner/digits";
import type { Outcome } from "../../runner/job";
import { parametersText, settingsText } from "../../runner/table";
import type { BlockView } from "../../runner/view";
import type { FullResult, Plot } from "../../solvers/result";
import { button, element, fill } from "./dom";
import { Figure } from "./figure";
import { host, send } from "./host";
import { resultTable } from "./result-table";

function convergencePlot({ rounds }: FullResult): Plot<string>[] {
  const shown = rounds.filter(({ excess }) => excess > 0 && excess < Infinity);
  if (shown.length === 0) return [];
  const x = Float64Array.from(shown, ({ size }) => size);
  const y = Float64Array.from(shown, ({ excess }) => excess);
  const across = Float64Array.of(0.9 * Math.min(...x), 1.1 * Math.max(...x));
  return [
    {
      kind: "curves",
      title: "Convergence",
      x: { label: "size of the discretisation", unit: "" },
      y: { label: "largest error / allowed error", unit: "", log: true },
      series: [
        { name: "tolerance", x: across, y: Float64Array.of(1, 1), style: "background" },
        ...(shown.length > 1 ? [{ name: "rounds", x, y }] : []),
        { name: "rounds", x, y, style: "markers" },
      ],
    },
  ];
}

function messagesOf({ result, failure, verdicts }: Outcome): HTMLElement[] {
  const failed = verdicts.filter(({ passed }) => !passed);
  const passed = verdicts.length - failed.length;
  return [
    ...(failure ? [element("p", { class: "message error", role: "alert" }, failure.message)] : []),
    ...(result?.warnings ?? []).map(({ message }) => element("p", { class: "message warning" }, message)),
    ...failed.map(({ message }) => element("p", { class: "message error" }, `expect failed: ${message}`)),
    ...(passed > 0
      ? [element("p", { class: "detail passed" }, `✓ ${passed} expect${passed > 1 ? "s" : ""} passed`)]
      : []),
  ];
}

export class BlockSection {
  private readonly title = element("h2");
  private readonly status = element("span", { role: "status" });
  private readonly progress = element("progress", { max: 1, "aria-label": "Progress" });
  private readonly detail = element("p", { class: "detail" });
  private readonly note = element("p", { class: "message" });
  private readonly messages = element("div");
  private readonly values = element("div");
  private readonly figure = new Figure();
  private readonly solution = element(
    "div",
    { class: "solution" },
    this.detail,
    this.messages,
    this.figure.node,
    this.values,
  );
  private plots: Plot<string>[] = [];
  private shown: Outcome | undefined;
  readonly node: HTMLElement;

  constructor(public view: BlockView) {
    const { id } = view;
    const actions =
      host &&
      element(
        "span",
        { class: "tools" },
        button("Solve", () => send({ kind: "solve", id }), { class: "quiet" }),
      );
    const header = element("div", { class: "row" }, this.title, this.status, actions);
    this.node = element("section", {}, header, this.progress, this.note, this.solution);
  }

  render(): void {
    const { title, outcome, progress, previews, isStale, note } = this.view;
    const state = progress
      ? "solving"
      : isStale && outcome
        ? "out of date"
        : outcome?.failure
          ? "failed"
          : (outcome?.result?.status ?? "");
    this.title.textContent = title;
    this.status.textContent = progress?.message ? `${state}: ${progress.message}` : state;
    this.status.className = `status ${state.replaceAll(" ", "-")}`;
    this.progress.style.visibility = progress ? "visible" : "hidden";
    if (progress && !progress.fraction) this.progress.removeAttribute("value");
    else this.progress.value = progress?.fraction ?? 0;
    this.note.textContent = note ?? "";
    this.note.hidden = !note;
    this.solution.classList.toggle("stale", !!isStale && !previews);
    if (outcome !== this.shown) this.renderOutcome((this.shown = outcome));
    this.figure.show(previews ?? this.plots, !!previews);
  }

  redraw(): void {
    void this.figure.redraw();
  }

  dispose(): void {
    this.figure.dispose();
  }

  private renderOutcome(outcome: Outcome | undefined): void {
    const result = outcome?.result;
    const where = parametersText(outcome?.parameters ?? {});
    const method = result && `${result.method}(${settingsText(result.settings)}) in ${duration(result.seconds)}`;
    fill(this.detail, where && element("strong", {}, `At ${where}. `), method);
    fill(this.messages, ...(outcome ? messagesOf(outcome) : []));
    fill(this.values, ...(result ? resultTable(result) : []));
    this.plots = result ? [...(result.figures?.plots ?? []), ...convergencePlot(result)] : [];
  }
}
