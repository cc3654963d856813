// The desktop VS Code, which @vscode/test-electron downloads.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { downloadAndUnzipVSCode, resolveCliPathFromVSCodeExecutablePath, runTests } from "@vscode/test-electron";
import { _electron } from "playwright-core";
import { root } from "../../scripts/run.mjs";

export const download = () => downloadAndUnzipVSCode();

const folders = (profile) => [
  "--user-data-dir",
  join(profile, "user"),
  "--extensions-dir",
  join(profile, "extensions"),
];

export async function runSuite({ suite, profile, workspace }) {
  const launchArgs = [workspace, ...folders(profile), "--disable-workspace-trust"];
  await runTests({
    vscodeExecutablePath: await download(),
    extensionDevelopmentPath: root,
    extensionTestsPath: suite,
    launchArgs,
  });
}

export async function openWindow({ profile, workspace, vsix, trustPrompt }) {
  const executablePath = await download();
  const shell = process.platform === "win32";
  const command = [
    resolveCliPathFromVSCodeExecutablePath(executablePath),
    ...folders(profile),
    "--install-extension",
    vsix,
  ];
  const [program, ...args] = shell ? command.map((word) => `"${word}"`) : command;
  execFileSync(program, args, { stdio: "inherit", shell });
  const flags = ["--skip-welcome", "--skip-release-notes", ...(trustPrompt ? [] : ["--disable-workspace-trust"])];
  const application = await _electron.launch({ executablePath, args: [workspace, ...folders(profile), ...flags] });
  return { page: await application.firstWindow(), close: () => application.close() };
}
