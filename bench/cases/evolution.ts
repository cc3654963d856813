import { besideScipy, offer, problemText, timeSolve, type Benchmark } from "../harness";

const PINNED = { estimate: false };

/** A benchmark problem on another grid and over a shorter time, for which its `expect` no longer holds. */
const variant = (name: string, points: string, end: number) =>
  problemText(name)
    .replace(/points = \d+/, `points = ${points}`)
    .replace(/times = \[.*\]/, `times = [${end}]`)
    .replace(/expect.*/, "");

const tenfold = (name: string, small: string, large: string, end: number): Benchmark => ({
  name: `${name}_tenfold`,
  against: "a tenth of the points",
  measure: async () => ({
    ours: await timeSolve(variant(name, large, end), PINNED, 2),
    against: await timeSolve(variant(name, small, end), PINNED, 2),
  }),
});

const twoThreads: Benchmark = {
  name: "packet_3d_two_threads",
  against: "one thread",
  target: 1 / 1.5,
  measure: async () => ({
    ours: await timeSolve(problemText("packet_3d"), { ...PINNED, threads: 2 }),
    against: await timeSolve(problemText("packet_3d"), PINNED),
  }),
};

offer(
  besideScipy("packet_2d", 0.4, PINNED),
  besideScipy("packet_3d", 0.4, PINNED),
  twoThreads,
  tenfold("packet_2d", "128", "[512, 320]", 25.6),
  tenfold("packet_3d", "64", "[128, 128, 160]", 1),
);
