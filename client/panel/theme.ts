/** Plot colours for the editor's theme. The line colours stay distinct with colour blindness (after Okabe and Ito). */
export interface Theme {
  text: string;
  faint: string;
  grid: string;
  background: string;
  font: string;
  lines: string[];
  /** Blue, through the background, to red. */
  diverging: [number, string][];
}

const ON_LIGHT = ["#0072b2", "#d55e00", "#009e73", "#b0559a", "#b8860b", "#3aa0d8", "#7a52cc", "#6b7f1a"];
const ON_DARK = ["#56b4e9", "#f08a3c", "#35c9a0", "#e08fc0", "#e6c84a", "#8fd3ff", "#b49cff", "#b5cc52"];

export function currentTheme(): Theme {
  const style = getComputedStyle(document.body);
  const variable = (name: string) => style.getPropertyValue(name).trim();
  const [red, green, blue] = style.color.match(/[\d.]+/g)?.map(Number) ?? [0, 0, 0];
  const isDark = red + green + blue > 384;
  const isHighContrast = document.body.className.includes("high-contrast");
  const scale = isDark
    ? ["#a8dcff", "#2a7fc4", "#1f1f1f", "#c4502a", "#ffd2a8"]
    : ["#08407a", "#5aa3d4", "#fafafa", "#e8845c", "#8a1414"];
  return {
    text: style.color,
    faint: `rgba(${red}, ${green}, ${blue}, ${isHighContrast ? 1 : 0.55})`,
    grid: `rgba(${red}, ${green}, ${blue}, ${isHighContrast ? 0.3 : 0.1})`,
    background: variable("--background"),
    font: style.fontFamily,
    lines: isDark ? ON_DARK : ON_LIGHT,
    diverging: scale.map((colour, index) => [index / 4, colour]),
  };
}

/** The editor switches themes by rewriting the classes and variables of the page. */
export function onThemeChange(redraw: () => void): void {
  const observer = new MutationObserver(redraw);
  observer.observe(document.body, { attributeFilter: ["class", "data-vscode-theme-id"] });
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
}
