/** Reads two columns of numbers from a text file as people save them. It never guesses between two readings. */
import { LIMITS } from "../../solvers/catalog/limits";
import { createLazy } from "../lazy";
import { decodeText } from "../text";
import { DataError } from "./data-files";

// eslint-disable-next-line @typescript-eslint/no-require-imports -- only files with quoted cells need it
const papa = createLazy(() => require("papaparse") as typeof import("papaparse"));

export interface Row {
  /** Its line in the file, from 1. */
  line: number;
  x: number;
  y: number;
}

export interface Table {
  rows: Row[];
  /** Lines that were passed over although they might be data. */
  warnings: string[];
}

interface Line {
  number: number;
  text: string;
}

/** A space stands for any run of blanks. */
type Delimiter = ";" | "\t" | "," | "|" | " ";

const NUMBER = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;
const STARTS_WITH_NUMBER = /^[\s"',;|]*[+-]?[.,]?\d/;
const MISSING_VALUE = /^(?:[+-]?(?:nan|inf\w*)|n\/?a|null|none|-+|\*+|\?|#.*)$/i;

function linesOf(bytes: Uint8Array): Line[] {
  const text = decodeText(bytes);
  if (text.startsWith("PK\x03\x04") || text.slice(0, 2000).replace(/\0+$/, "").includes("\0")) {
    throw new DataError("it is not a text file; export it as CSV");
  }
  const raw = text.split(/\r\n?|\n/);
  if (raw.length > 3 * LIMITS.tableRows) throw new DataError(`it has more than ${LIMITS.tableRows} rows`);
  const cleaned = (line: string) =>
    line
      // eslint-disable-next-line no-control-regex -- old files end in ^Z or zero bytes
      .replace(/[\0\x1a\u200b\u200e\u200f\ufeff]/g, "")
      .replace(/[−–‐‑]/g, "-")
      .replace(/^\s*["']?(?:[#%!]|\/\/).*|\s[#!%].*|[#!].*/, "")
      .normalize("NFKC");
  return raw
    .map((line, index) => ({ number: index + 1, text: cleaned(line) }))
    .filter(({ text }) => /[^\s,;|"]/.test(text));
}

/** Judged on the rows that start with a number. A comma between digits may be a decimal mark, so it is tried last. */
function delimiterOf(lines: Line[]): Delimiter {
  const texts = lines.map(({ text }) => text.replace(/"[^"]*"/g, "0").trim()).filter((text) => /\d/.test(text));
  const numeric = texts.filter((text) => STARTS_WITH_NUMBER.test(text));
  const sample = (numeric.length > texts.length / 2 ? numeric : texts).slice(-500);
  const usually = (pattern: RegExp) => sample.filter((text) => pattern.test(text)).length >= sample.length / 2;
  if (usually(/;\s*[^\s;]/)) return ";";
  if (usually(/\|/)) return "|";
  if (usually(/,\s+\S|\s,|,["+-]/)) return ",";
  if (usually(/\t/) && !sample.some((text) => /\d +[+-]?\.?\d/.test(text))) return "\t";
  return usually(/\d\s+[+-]?[.,]?\d/) || !usually(/,/) ? " " : ",";
}

function cellsOf(text: string, delimiter: Delimiter, squeezeTabs: boolean): string[] {
  let cells: string[];
  if (delimiter === " " || squeezeTabs) cells = text.trim().split(/\s+/);
  else if (text.includes('"')) cells = papa().parse<string[]>(text.replace(/ +"/g, '"'), { delimiter }).data[0];
  else cells = text.split(delimiter);
  cells = cells.map((cell) =>
    cell
      .trim()
      .replace(/^=?["']|["']$/g, "")
      .trim(),
  );
  while (cells.at(-1) === "") cells.pop();
  return cells;
}

/** Fortran writes 1.0D-3, and 1.0-100 when the exponent needs three digits. */
function numberOf(cell: string | undefined): number {
  const plain = (cell ?? "")
    .replace(",", ".")
    .replace(/(?<=[\d.])[dq](?=[+-]?\d)/i, "e")
    .replace(/(?<=\.\d+)(?=[+-]\d{3}$)/, "e");
  return NUMBER.test(plain) ? Number(plain) : NaN;
}

const isNumber = (cell: string | undefined) => !Number.isNaN(numberOf(cell));

interface SplitLine extends Line {
  cells: string[];
}

function split(lines: Line[]): { rows: SplitLine[]; delimiter: Delimiter } {
  const delimiter = delimiterOf(lines);
  const cut = (squeeze: boolean) => lines.map((line) => ({ ...line, cells: cellsOf(line.text, delimiter, squeeze) }));
  let rows = cut(false);
  if (delimiter === "\t") {
    // Tabs that only align the columns leave the same number of values in every row.
    const counts = rows.filter(({ cells }) => cells.some(isNumber)).map(({ cells }) => cells.filter(isNumber).length);
    if (rows.some(({ cells }) => cells.includes("")) && new Set(counts.slice(-counts.length + 1)).size === 1)
      rows = cut(true);
  }
  return { rows, delimiter };
}

/** `1,234` could be a thousand times its reading with a decimal comma, unless another cell settles the matter. */
function checkDecimalMarks(data: SplitLine[], columns: number[]): void {
  const cells = data.flatMap(({ number, cells }) => columns.map((column) => ({ number, text: cells[column] })));
  const commas = cells.filter(({ text }) => text.includes(","));
  if (commas.length === 0) return;
  const point = cells.find(({ text }) => text.includes("."));
  const [{ number, text }] = commas;
  if (point) {
    throw new DataError(
      `row ${number} has ${text} and row ${point.number} has ${point.text}; use one decimal mark, and no thousands separators`,
    );
  }
  if (commas.every((cell) => /^[+-]?[1-9]\d{0,2},\d{3}$/.test(cell.text))) {
    throw new DataError(
      `in row ${number}, the comma of ${text} could mark decimals or thousands; write it with a point, or without`,
    );
  }
}

function checkWidths(data: SplitLine[], delimiter: Delimiter, columnsGiven: boolean): void {
  const widthOf = ({ cells }: SplitLine) => cells.findLastIndex(isNumber) + 1;
  const odd = data.find((row) => widthOf(row) !== widthOf(data[0]));
  // With these delimiters a stray mark or a gap shifts the cells that follow it.
  if (odd && (delimiter === "," || delimiter === " ") && !(columnsGiven && delimiter === ",")) {
    throw new DataError(
      `row ${odd.number} has ${widthOf(odd)} columns and row ${data[0].number} has ${widthOf(data[0])}; check for a missing value, a decimal comma or a thousands separator`,
    );
  }
  const couldBeDecimals = delimiter === "," && widthOf(data[0]) > 2 && data.every(({ text }) => !/[."]/.test(text));
  if (couldBeDecimals && !columnsGiven) {
    throw new DataError(
      `in row ${data[0].number}, the commas could separate columns or mark decimals; give columns = [1, 2], or separate with semicolons`,
    );
  }
}

/** `columns` count from 1. */
export function readTable(bytes: Uint8Array, columns?: readonly number[]): Table {
  const { rows, delimiter } = split(linesOf(bytes));
  const numeric = rows.filter(({ cells }) => cells.filter(isNumber).length >= 2);
  // A spreadsheet's data may start further right.
  const margin = columns
    ? 0
    : numeric.reduce((least, { cells }) => Math.min(least, cells.findIndex(Boolean)), Infinity);
  const picked = (columns ?? [1, 2]).map((column) => column - 1 + (numeric.length > 0 ? margin : 0));
  const isData = ({ cells }: SplitLine) => picked.every((column) => isNumber(cells[column]));
  const hasWords = ({ cells }: SplitLine) =>
    cells.some((cell) => /^[^\d]*\p{L}/u.test(cell) && !isNumber(cell) && !MISSING_VALUE.test(cell));

  // A title may hold numbers, too: "12 35 chlorine isotopes". Data with words are told by the next rows
  // having words as well, or going on in like steps.
  const wordsAreUsual = numeric.filter(hasWords).length > numeric.length / 2;
  const leadsOn = (index: number) => {
    const [a, b, c] = [0, 1, 2].map((offset) => numberOf(rows.at(index + offset)?.cells[picked[0]]));
    return Math.abs(Math.log((b - a) / (c - b))) < 1;
  };
  const first = rows.findIndex((row, index) => isData(row) && (wordsAreUsual || !hasWords(row) || leadsOn(index)));
  if (first < 0) {
    const sample = numeric.at(0) ?? rows.find(({ text }) => STARTS_WITH_NUMBER.test(text));
    const wanted = `numbers in columns ${picked.map((column) => column + 1).join(" and ")}`;
    throw new DataError(
      sample
        ? `no row has ${wanted}; row ${sample.number} is "${sample.text.trim().slice(0, 60)}"`
        : `no row has ${wanted}`,
    );
  }
  const last = rows.findLastIndex(isData);
  const resemblesData = (row: SplitLine) => picked.some((column) => isNumber(row.cells[column]));
  const faulty = (row: SplitLine, index: number) => {
    if (isData(row)) return false;
    if (index > first && index < last) return true;
    // A lone number above the data is the row count that Fortran programs read first.
    if (index < first && row.cells.length === 1 && /^\d+$/.test(row.cells[0])) return false;
    return !hasWords(row) && (resemblesData(row) || (/^[\d\s.,;+\-eE'"]+$/.test(row.text) && index > last));
  };
  const bad = rows.find(faulty);
  if (bad) {
    const column = picked.find((each) => !isNumber(bad.cells[each])) ?? 0;
    const found = bad.cells[column] ? `"${bad.cells[column].slice(0, 40)}", which is not a number` : "no value";
    throw new DataError(`row ${bad.number}, column ${column + 1} has ${found}; correct it, or start the row with #`);
  }

  const data = rows.slice(first, last + 1);
  if (data.length > LIMITS.tableRows) throw new DataError(`it has more than ${LIMITS.tableRows} rows`);
  checkWidths(data, delimiter, columns !== undefined);
  checkDecimalMarks(data, picked);
  const table = data.map(({ number, cells }) => ({
    line: number,
    x: numberOf(cells[picked[0]]),
    y: numberOf(cells[picked[1]]),
  }));
  const huge = table.find(({ x, y }) => !Number.isFinite(x + y));
  if (huge) throw new DataError(`row ${huge.line} has a number too large for double precision`);

  const skipped = [...rows.slice(0, first).slice(-1), ...rows.slice(last + 1)].filter(
    ({ cells }) => isNumber(cells[picked[0]]) && cells.length > 1,
  );
  const warnings = skipped.map(
    ({ number, text }) =>
      `row ${number}, "${text.trim().slice(0, 60)}", is not read as data; correct it, or start it with #`,
  );
  const countsRows =
    table.length > 2 && table.every(({ x }, index) => x === table[0].x + index && table[0].x * (table[0].x - 1) === 0);
  if (!columns && countsRows && data[0].cells.filter(isNumber).length > 2) {
    throw new DataError(
      `from row ${table[0].line} on, the first column could be a row number; give columns = [2, 3] or columns = [1, 2]`,
    );
  }
  return { rows: table, warnings };
}
