/** The page of the panel, and the same page with everything inside it as a report. Neither can reach the network. */
import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { View } from "../view";

const escapeHtml = (text: string) => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

/** Plotly needs inline styles, and draws heat maps and PNG exports through data and blob images. */
export function page(
  title: string,
  styleSource: string,
  content: (nonce: string) => { head: string; body: string },
): string {
  const nonce = randomBytes(18).toString("base64");
  const { head, body } = content(nonce);
  const policy = `default-src 'none'; script-src 'nonce-${nonce}'; style-src ${styleSource} 'unsafe-inline'; font-src data:; img-src data: blob:; base-uri 'none'; form-action 'none'`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeHtml(title)}</title>
${head}
</head>
<body><main></main>${body}</body>
</html>
`;
}

/** JSON has neither typed arrays nor NaN, so arrays go as base64. */
function packArrays(_key: string, value: unknown): unknown {
  if (!(value instanceof Float64Array || value instanceof Float32Array)) return value;
  return {
    packedBytes: value.BYTES_PER_ELEMENT,
    base64: Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString("base64"),
  };
}

/** `assets` is the folder of the built panel. */
export function htmlReport(view: View, assets: string): string {
  const asset = (name: string) => readFileSync(join(assets, name), "utf8");
  const data = JSON.stringify(view, packArrays).replaceAll("<", "\\u003c");
  const script = asset("panel.js").replace(/<(?=!--|\/?script)/gi, "\\x3c");
  return page(view.heading.file, "", (nonce) => ({
    head: `<style>${asset("panel.css")}</style>`,
    body: `<script id="report" type="application/json">${data}</script><script nonce="${nonce}">${script}</script>`,
  }));
}
