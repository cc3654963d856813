import { besideScipy, offer } from "../harness";

offer(besideScipy("levels_1d", 1));
