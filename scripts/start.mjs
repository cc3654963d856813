// From a fresh clone to a solved example and an extension that is ready to install.
import { vsix } from "./package.mjs";
import { node } from "./run.mjs";

const example = "examples/first/hcl.qsp";
console.log(`\n$ qsp solve ${example}`);
node("dist/qsp.js", "solve", example);
console.log(`
To install the extension:     code --install-extension ${vsix}
To install the qsp command:   npm install --global .
Then open ${example} and run "QSP: Solve".`);
