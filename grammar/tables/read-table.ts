/** Reads two columns of numbers from a text file as people save them. It never guesses between two readings. */
import { LIMITS } from "../../solvers/catalog/limits";
import { isNumber, numberOf, splitIntoCells, STARTS_WITH_NUMBER, type Delimiter, type SplitLine } from "./cells";
import { DataError } from "./data-files";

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

const MISSING_VALUE = /^(?:[+-]?(?:nan|inf\w*)|n\/?a|null|none|-+|\*+|\?|#.*)$/i;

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

const excerpt = ({ text }: SplitLine) => `"${text.trim().slice(0, 60)}"`;

const hasWords = ({ cells }: SplitLine) =>
  cells.some((cell) => /^[^\d]*\p{L}/u.test(cell) && !isNumber(cell) && !MISSING_VALUE.test(cell));

/** The first two columns that are not empty throughout: a spreadsheet's data may start further right. */
function firstColumns(numeric: SplitLine[]): number[] {
  const used = new Set(
    numeric.slice(0, 1000).flatMap(({ cells }) => cells.slice(0, 100).flatMap((cell, index) => (cell ? [index] : []))),
  );
  return used.size >= 2 ? [...used].sort((a, b) => a - b).slice(0, 2) : [0, 1];
}

/** The first and last rows of the data. Between them every row must be data, and beside them none may look like it. */
function findData(rows: SplitLine[], numeric: SplitLine[], picked: number[]): [first: number, last: number] {
  const isData = ({ cells }: SplitLine) => picked.every((column) => isNumber(cells[column]));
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
    const wanted = `no row has numbers in columns ${picked.map((column) => column + 1).join(" and ")}`;
    throw new DataError(sample ? `${wanted}; row ${sample.number} is ${excerpt(sample)}` : wanted);
  }
  const last = rows.findLastIndex(isData);
  const bad = rows.find((row, index) => {
    if (isData(row)) return false;
    if (index > first && index < last) return true;
    // A lone number above the data is the row count that Fortran programs read first.
    if (index < first && row.cells.length === 1 && /^\d+$/.test(row.cells[0])) return false;
    const resemblesData = picked.some((column) => isNumber(row.cells[column]));
    return (
      !hasWords(row) && (resemblesData || (index > last && /^[\d\s.,;+\-eE'"]+$/.test(row.text) && /\d/.test(row.text)))
    );
  });
  if (!bad) return [first, last];
  const column = picked.find((each) => !isNumber(bad.cells[each])) ?? 0;
  const found = bad.cells[column] ? `"${bad.cells[column].slice(0, 40)}", which is not a number` : "no value";
  throw new DataError(`row ${bad.number}, column ${column + 1} has ${found}; correct it, or start the row with #`);
}

/** Columns that could be read in a second way, unless the user names them. */
function checkColumns(data: SplitLine[], table: Row[], delimiter: Delimiter): void {
  const [{ number, cells }] = data;
  const start = table[0].x;
  if (
    table.length > 2 &&
    cells.filter(isNumber).length > 2 &&
    start * (start - 1) === 0 &&
    table.every(({ x }, index) => x === start + index)
  ) {
    throw new DataError(
      `from row ${number} on, the first column could be a row number; give columns = [2, 3] or columns = [1, 2]`,
    );
  }
  if (delimiter === " " && data.every((row) => /^[+-]?\d{1,3} \d{3},\d/.test(row.cells.slice(1).join(" ")))) {
    throw new DataError(
      `in row ${number}, a space could separate columns or thousands; remove it, or give columns = [1, 2]`,
    );
  }
}

/** `columns` count from 1. */
export function readTable(bytes: Uint8Array, columns?: readonly number[]): Table {
  const { rows, delimiter } = splitIntoCells(bytes);
  const numeric = rows.filter(({ cells }) => cells.filter(isNumber).length >= 2);
  const picked = columns?.map((column) => column - 1) ?? firstColumns(numeric);
  const [first, last] = findData(rows, numeric, picked);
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
  if (!columns) checkColumns(data, table, delimiter);

  const mightBeData = ({ cells }: SplitLine) =>
    cells.length > 1 &&
    (isNumber(cells[picked[0]]) || (isNumber(cells[picked[1]]) && /\d/.test(cells[picked[0]] ?? "")));
  const skipped = [...rows.slice(0, first).slice(-1), ...rows.slice(last + 1)].filter(mightBeData);
  const warnings = skipped.map(
    (row) => `row ${row.number}, ${excerpt(row)}, is not read as data; correct it, or start it with #`,
  );
  return { rows: table, warnings };
}
