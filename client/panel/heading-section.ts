/** The top of the panel: the file, its commands and its typeset operator. */
import katex from "katex";
import type { Heading } from "../../runner/view";
import { button, element, fill } from "./dom";
import { host, send } from "./host";

function formula(latex: string, isMain: boolean): HTMLElement {
  const node = element("span", { class: isMain ? "operator" : "definition" });
  // Display style without display mode, so that a long formula may break across lines.
  katex.render(isMain ? `\\displaystyle ${latex}` : latex, node, {
    throwOnError: false,
    strict: "ignore",
    trust: false,
  });
  return node;
}

export class HeadingSection {
  private readonly title = element("h1");
  private readonly solve = button("Solve", () => send({ kind: this.isRunning ? "cancel" : "solve" }));
  private readonly notice = element("p", { class: "message warning", role: "status" });
  private readonly formulas = element("div", { class: "formulas" });
  private typeset = "";
  private isRunning = false;
  readonly node = element(
    "header",
    {},
    element("div", { class: "row" }, this.title, host && element("span", { class: "tools" }, this.solve)),
    this.notice,
    this.formulas,
  );

  render({ file, formulas, notice }: Heading, isRunning: boolean): void {
    this.isRunning = isRunning;
    this.title.textContent = file;
    this.solve.textContent = isRunning ? "Cancel" : "Solve";
    this.notice.textContent = notice ?? "";
    this.notice.hidden = !notice;
    if (formulas.join() !== this.typeset)
      fill(this.formulas, ...formulas.map((latex, index) => formula(latex, index === 0)));
    this.typeset = formulas.join();
  }
}
