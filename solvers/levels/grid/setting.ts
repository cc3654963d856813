/** What every mesh of one solve shares. */
import type { Context } from "../../result";
import type { Continuum } from "./continuum";
import type { Arena } from "./eigen/blocks";
import type { Irregularities } from "./mesh/irregularities";
import type { Survey } from "./survey";

export interface Setting {
  survey: Survey;
  continuum: Continuum;
  irregularities: Irregularities;
  /** An energy near the lowest level. Matrices hold the potential relative to it, so that an offset costs no digits. */
  origin: number;
  /** The smallest quantum of the lowest well, roughly. */
  scale: number;
  arena: Arena;
  context: Context;
}
