/** A file that cannot be read or understood. The message says why, and names the row if there is one. */
export class DataError extends Error {}

/** The bytes of a data file, by its name in the .qsp file. Throws DataError. The same bytes are parsed only once. */
export type DataReader = (name: string) => Uint8Array;

export const NO_DATA: DataReader = () => {
  throw new DataError("there is no folder to read it from; save the .qsp file beside it");
};

export const UNTRUSTED: DataReader = () => {
  throw new DataError("data files are not read in an untrusted workspace");
};
