/** Builds elements from text alone, so that no label or file name is ever read as markup. */
type Child = Node | string | false | undefined;
type Attributes = Record<string, string | number | boolean | undefined | ((event: Event) => void)>;

const present = (children: Child[]) => children.filter((child): child is Node | string => !!child);

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name.slice(2), value);
    else if (value !== undefined && value !== false) node.setAttribute(name, value === true ? "" : String(value));
  }
  node.append(...present(children));
  return node;
}

export const fill = (node: Element, ...children: Child[]): void => node.replaceChildren(...present(children));

export const button = (text: string, onclick: () => void, attributes: Attributes = {}): HTMLButtonElement =>
  element("button", { type: "button", onclick, ...attributes }, text);

/** Keeps the choice if it is still there. The options are left alone when unchanged, so an open list stays open. */
export function setOptions(select: HTMLSelectElement, labels: readonly string[]): void {
  if (labels.length === select.length && labels.every((label, index) => select.options[index].value === label)) return;
  const [chosen, index] = [select.value, select.selectedIndex];
  fill(select, ...labels.map((label) => element("option", { value: label }, label)));
  select.selectedIndex = labels.includes(chosen)
    ? labels.indexOf(chosen)
    : Math.max(0, Math.min(index, labels.length - 1));
}

export const labelled = (text: string, control: HTMLElement, ...after: Child[]): HTMLLabelElement =>
  element("label", {}, element("span", {}, text), control, ...after);

/** Puts exactly these children in this order, and moves none that is already in place, which would lose its focus. */
export function arrange(parent: Element, children: Element[]): void {
  for (const child of [...parent.children]) if (!children.includes(child)) child.remove();
  children.forEach(
    (child, index) => parent.children[index] === child || parent.insertBefore(child, parent.children[index] ?? null),
  );
}
