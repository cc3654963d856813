/** A slider and a number field for each numeric `let`. */
import type { Slider } from "../../runner/view";
import { arrange, element, fill } from "./dom";
import { send } from "./host";
import { superscripted } from "./result-table";

/** A slider that is held sends its value at most this often. */
const SEND_MS = 50;

class SliderRow {
  private readonly range: HTMLInputElement;
  private readonly field: HTMLInputElement;
  private readonly unit = element("span", { class: "detail" });
  private timer: number | undefined;
  private isHeld = false;
  readonly nodes: HTMLElement[];

  constructor(private readonly name: string) {
    const release = () => this.isHeld && this.commit(this.range.valueAsNumber);
    this.range = element("input", {
      type: "range",
      "aria-label": name,
      oninput: () => this.preview(),
      onchange: release,
      onpointerup: release,
      onblur: release,
    });
    this.field = element("input", {
      type: "number",
      step: "any",
      "aria-label": `Value of ${name}`,
      onchange: () => this.commit(this.field.valueAsNumber),
    });
    this.nodes = [element("span", {}, name), this.range, this.field, this.unit];
  }

  render({ value, unit }: Slider): void {
    fill(this.unit, ...superscripted(unit));
    if (this.isHeld) return;
    this.field.value = String(Number(value.toPrecision(12)));
    const [low, high] = [Number(this.range.min), Number(this.range.max)];
    // The range stays put while the value is well inside it, and otherwise runs from 0 to twice the value.
    if (
      !(value >= low && value <= high && (value === 0 || Math.abs(value) < 0.99 * Math.max(-low, high))) ||
      low === high ||
      (value !== 0 && Math.abs(value) < 0.01 * (high - low))
    ) {
      const reach = Number((2 * value).toPrecision(2));
      const step = Number(`1e${Math.floor(Math.log10(Math.abs(reach) || 1)) - 2}`);
      Object.assign(this.range, { min: reach ? Math.min(0, reach) : -1, max: reach ? Math.max(0, reach) : 1, step });
    }
    this.range.valueAsNumber = value;
  }

  private preview(): void {
    this.isHeld = true;
    this.field.value = this.range.value;
    this.timer ??= window.setTimeout(() => {
      this.timer = undefined;
      send({ kind: "slide", name: this.name, value: this.range.valueAsNumber, isFinal: false });
    }, SEND_MS);
  }

  private commit(value: number): void {
    clearTimeout(this.timer);
    [this.timer, this.isHeld] = [undefined, false];
    if (Number.isFinite(value)) send({ kind: "slide", name: this.name, value, isFinal: true });
  }
}

export class Sliders {
  private rows = new Map<string, SliderRow>();
  readonly node = element("div", { class: "sliders", role: "group", "aria-label": "Parameters" });

  render(sliders: Slider[]): void {
    this.rows = new Map(sliders.map(({ name }) => [name, this.rows.get(name) ?? new SliderRow(name)]));
    this.node.hidden = sliders.length === 0;
    arrange(
      this.node,
      [...this.rows.values()].flatMap(({ nodes }) => nodes),
    );
    for (const slider of sliders) this.rows.get(slider.name)?.render(slider);
  }
}
