/** Numbers as text, with the digits that their errors support and no more. */
import type { Quantity } from "../solvers/result";

const MOST_DIGITS = 15;
/** For inputs, and for values whose error was not estimated. */
const PLAIN_DIGITS = 10;

export const plainNumber = (value: number, digits = PLAIN_DIGITS): string => {
  const rounded = Number(value.toPrecision(digits));
  const isWide = rounded !== 0 && (Math.abs(rounded) < 1e-4 || Math.abs(rounded) >= 1e9);
  return isWide ? rounded.toExponential().replace("e+", "e") : String(rounded);
};

/** Rounded at the last decimal place that the error leaves at least half a unit of. */
export function supportedDigits(value: number, error: number | undefined): string {
  if (!error) return plainNumber(value);
  if (error >= Number.MAX_VALUE) return plainNumber(value, 1);
  const leading = value === 0 ? -Infinity : Math.floor(Math.log10(Math.abs(value)));
  const place = Math.max(Math.ceil(Math.log10(2 * error)), leading - MOST_DIGITS + 1);
  if (place > leading)
    return place > 0
      ? plainNumber(value, 1)
      : place < -MOST_DIGITS
        ? "0"
        : Math.abs(Number(value.toFixed(-place))) > 0
          ? value.toFixed(-place)
          : (0).toFixed(-place);
  if (place > 0 || leading < -4 || leading >= 9) return value.toExponential(leading - place).replace("e+", "e");
  return value.toFixed(-place);
}

/** One digit, rounded up. Empty for an exact value. */
export function errorDigits(error: number | undefined): string {
  if (!error) return "";
  if (error >= Number.MAX_VALUE) return "unknown";
  const exponent = Math.floor(Math.log10(error));
  const digit = Math.ceil(Number((error / 10 ** exponent).toPrecision(12)));
  return digit >= 10 ? `1e${exponent + 1}` : `${digit}e${exponent}`;
}

/** One value of a quantity, real or complex; empty past its end. */
export function valueDigits({ values, imag, errors }: Quantity<string>, index: number): string {
  if (index >= values.length) return "";
  const real = supportedDigits(values[index], errors?.[index]);
  return imag
    ? `${real} ${imag[index] < 0 ? "-" : "+"} ${supportedDigits(Math.abs(imag[index]), errors?.[index])}i`
    : real;
}

export const withUnit = (name: string, unit: string): string => (unit ? `${name} (${unit})` : name);

export const duration = (seconds: number): string =>
  seconds < 1
    ? `${plainNumber(seconds * 1000, 2)} ms`
    : seconds < 120
      ? `${plainNumber(seconds, 2)} s`
      : seconds < 7200
        ? `${Math.round(seconds / 60)} min`
        : `${plainNumber(seconds / 3600, 2)} h`;
