// Times live mode in a real VS Code, from a key press to the drawn plot. It prints one row of the benchmark table.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { vsix } from "../../scripts/package.mjs";
import { root } from "../../scripts/run.mjs";
import { chooseRoute, drive, makeFolders } from "./window.mjs";

const BUDGET_MS = 300;
const TEXT = `domain { x in [-inf, inf] }
hamiltonian { potential = depth * (1 - exp(-x))^2 }
solve levels { count = 10 }
let depth = 80.`;

const folders = makeFolders({ "typing.qsp": TEXT });
const { page, close } = await (await chooseRoute()).openWindow({ ...folders, vsix: join(root, vsix) });
const { open, command, panel } = drive(page);
await open("typing.qsp");
await command("QSP: Solve");
await panel.locator(".status.converged").waitFor();
await page.locator(".view-line", { hasText: /let\sdepth/ }).click();
await page.keyboard.press("End");

const plot = panel.locator("section .canvas:visible");
const times = [];
for (const digit of "123456789") {
  await page.waitForTimeout(1000);
  await plot.evaluate((node) => {
    node.drawnAt = new Promise((resolve) => node.once("plotly_afterplot", () => resolve(Date.now())));
  });
  const pressed = Date.now();
  await page.keyboard.press(digit);
  times.push((await plot.evaluate((node) => node.drawnAt)) - pressed);
}
await close();
rmSync(folders.profile, { recursive: true, force: true, maxRetries: 10 });
const median = times.sort((a, b) => a - b)[times.length >> 1];
const verdict = median <= BUDGET_MS ? "met" : "missed";
console.log(
  `| keystroke to plot, median of 9 | ${median} ms | budget: ${BUDGET_MS} ms | ${(median / BUDGET_MS).toPrecision(2)} | 1, ${verdict} | |`,
);
