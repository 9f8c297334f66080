// Checks messages against the protocol's own type declarations, by compiling each as a typed literal.
const ts = require("typescript");
const path = require("node:path");

const capitalised = (name) => name[0].toUpperCase() + name.slice(1);

function typeOf(message) {
  if (message.type === "event") return `${capitalised(message.event)}Event`;
  return message.success ? `${capitalised(message.command)}Response` : "ErrorResponse";
}

/** One line for each field that is missing, unknown or of the wrong type. */
exports.violations = (messages) => {
  const lines = messages.map((message, index) => `const m${index}: P.${typeOf(message)} = ${JSON.stringify(message)};`);
  const text = [...lines, 'import { DebugProtocol as P } from "@vscode/debugprotocol";'].join("\n");
  const name = path.join(__dirname, "messages.ts");
  const options = { strict: true, noEmit: true, types: [], lib: ["lib.es5.d.ts"] };
  const host = ts.createCompilerHost(options);
  const read = host.readFile;
  host.readFile = (file) => (file === name ? text : read(file));
  return ts.getPreEmitDiagnostics(ts.createProgram([name], options, host)).map((problem) => {
    const line = problem.file?.getLineAndCharacterOfPosition(problem.start).line;
    return `${ts.flattenDiagnosticMessageText(problem.messageText, " ")} in ${lines[line]}`;
  });
};
