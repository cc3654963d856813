/** From the bytes that people save to text, and from offsets to lines. */
import { createLazy } from "./lazy";

const legacy = createLazy(() => ({
  /* eslint-disable @typescript-eslint/no-require-imports -- only the rare legacy file pays for loading these */
  chardet: require("chardet") as typeof import("chardet"),
  iconv: require("iconv-lite") as typeof import("iconv-lite"),
  /* eslint-enable @typescript-eslint/no-require-imports */
}));

/** By its byte-order mark, or by the zero bytes that ASCII characters leave in it. */
function wideEncoding(bytes: Uint8Array): "utf-16le" | "utf-16be" | "utf-32le" | "utf-32be" | undefined {
  const [a, b, c, d] = bytes;
  if (c === 0 && d === 0 && (b === 0 || (a === 0xff && b === 0xfe))) return "utf-32le";
  if (a === 0 && b === 0 && (c === 0 || c === 0xfe)) return "utf-32be";
  if (a === 0xff && b === 0xfe) return "utf-16le";
  if (a === 0xfe && b === 0xff) return "utf-16be";
  const head = bytes.subarray(0, 400);
  const zeros = (side: number) => head.filter((byte, index) => byte === 0 && index % 2 === side).length;
  if (zeros(1) > head.length / 4) return "utf-16le";
  return zeros(0) > head.length / 4 ? "utf-16be" : undefined;
}

/** Detection needs a fair amount of foreign text; with only a few symbols (Å, ², ×) Western Windows is likelier. */
const FEWEST_BYTES_TO_DETECT = 16;

function decodeLegacy(bytes: Uint8Array): string {
  const { chardet, iconv } = legacy();
  const sample = bytes.subarray(0, 20_000);
  const guess = sample.filter((byte) => byte > 127).length >= FEWEST_BYTES_TO_DETECT ? chardet.detect(sample) : null;
  const usable = guess && !/^(UTF|ISO-8859-[12]$|windows-1250)/.test(guess) && iconv.encodingExists(guess);
  return iconv.decode(Buffer.from(bytes), usable ? guess : "windows-1252");
}

export function decodeText(bytes: Uint8Array): string {
  const wide = wideEncoding(bytes);
  if (wide) return legacy().iconv.decode(Buffer.from(bytes), wide);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return decodeLegacy(bytes);
  }
}

export class LineIndex {
  private readonly starts = [0];

  constructor(private readonly text: string) {
    for (const match of text.matchAll(/\r\n?|\n/g)) this.starts.push(match.index + match[0].length);
  }

  /** Both start at 1. */
  position(offset: number): { line: number; column: number } {
    let [low, high] = [0, this.starts.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.starts[middle] <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: offset - this.starts[low] + 1 };
  }

  line(number: number): string {
    return this.text.slice(this.starts[number - 1], this.starts[number]).replace(/[\r\n]+$/, "");
  }
}
