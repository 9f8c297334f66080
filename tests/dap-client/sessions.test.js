// Drives `shoal dap` with the protocol's own test client.
const { DebugClient } = require("@vscode/debugadapter-testsupport");
const assert = require("node:assert/strict");
const fs = require("node:fs");
const os = require("node:os");
const path = require("node:path");
const { after, test } = require("node:test");
const { violations } = require("./protocol");

const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "shoal-dap-")));
after(() => fs.rmSync(folder, { recursive: true }));
const received = [];
const thread = { threadId: 1 };

function save(name, text) {
  fs.writeFileSync(path.join(folder, name), text);
  return path.join(folder, name);
}

const totals = save(
  "totals.josh",
  `record Point { int x, int y }
int total = 0;
int add(int amount) {
    total = total + amount;
    return total;
}
int main([string] words) {
    Point corner = Point{3, 4};
    [int] many = range(0, 5000);
    for (int i = 1; i <= 10; i = i + 1) {
        add(i);
    }
    echo(words[0] + " é " + int_to_string(total));
    return 100 / (corner.x - 3);
}
`,
);
const factorial = save("factorial.sal", "stdlib\nint fact int\n  if $1 mul $1 fact sub $1 1 1\nvoid main int add 0 fact 4\n");

class Client extends DebugClient {
  printed = { stdout: "", stderr: "", console: "" };

  constructor() {
    super(process.env.SHOAL, "dap", "shoal");
    this.defaultTimeout = 60_000;
    this.on("output", ({ body }) => (this.printed[body.category] += body.output));
  }

  dispatch(text) {
    received.push(JSON.parse(text));
    super.dispatch(text);
  }

  async ask(command, args) {
    return (await this.send(command, args)).body;
  }

  /** Sends a request, and gives the reason and the line of the stop that follows. */
  async move(command, args = thread) {
    const [{ body }] = await Promise.all([this.waitForEvent("stopped"), this.send(command, args)]);
    [this.frame] = (await this.ask("stackTrace", thread)).stackFrames;
    return `${body.reason} ${this.frame.line}`;
  }

  async prepare(launch) {
    await Promise.all([this.waitForEvent("initialized"), this.initializeRequest()]);
    await this.launchRequest(launch);
  }

  async value(expression) {
    return (await this.ask("evaluate", { expression, frameId: this.frame.id })).result;
  }

  async scope(name) {
    return (await this.ask("scopes", { frameId: this.frame.id })).scopes.find((scope) => scope.name === name);
  }

  async children({ variablesReference }, page) {
    return (await this.ask("variables", { variablesReference, ...page })).variables;
  }
}

function session(name, body) {
  test(name, async () => {
    const client = new Client();
    await client.start();
    await body(client).finally(() => client.stop());
  });
}

const shown = (variables) => variables.map(({ name, value }) => `${name}=${value}`);
const inTotals = (...breakpoints) => ({ source: { path: totals }, breakpoints });

session("the client's own breakpoint sequence", (client) =>
  client.hitBreakpoint({ program: totals, args: ["a"] }, { path: totals, line: 11 }),
);

session("stepping both ways", async (client) => {
  await client.prepare({ program: "totals.josh", cwd: folder, args: ["a"], stopOnEntry: true });
  assert.equal(await client.move("configurationDone"), "entry 2");
  await client.ask("setBreakpoints", inTotals({ line: 11, condition: "i >= 3" }));
  assert.equal(await client.move("continue"), "breakpoint 11");
  assert.equal(await client.move("stepIn"), "step 4");
  assert.equal(await client.move("next"), "step 5");
  assert.equal(await client.value("total"), "6");
  assert.equal(await client.move("stepBack"), "step 4");
  assert.equal(await client.value("total"), "3");
  assert.equal(await client.move("stepOut"), "step 11");
  assert.equal(await client.move("continue"), "breakpoint 11");
  assert.equal(await client.move("reverseContinue"), "breakpoint 11");
  assert.equal(await client.value("i"), "3");
  assert.equal(await client.move("next", { ...thread, granularity: "instruction" }), "step 11");
  assert.match((await client.ask("evaluate", { expression: "-exec info history", context: "repl" })).result, /replaying/);
  assert.deepEqual((await client.ask("threads")).threads, [{ id: 1, name: "main" }]);
});

session("every kind of breakpoint", async (client) => {
  await client.prepare({ program: totals, args: ["a"] });
  await client.ask("setExceptionBreakpoints", { filters: [] });
  const set = await client.ask("setBreakpoints", inTotals({ line: 5, logMessage: "now {total}" }, { line: 99 }));
  assert.deepEqual(set.breakpoints.map(({ verified }) => verified), [true, false]);
  await client.ask("setFunctionBreakpoints", { breakpoints: [{ name: "add", hitCondition: "== 4" }] });
  assert.equal(await client.move("configurationDone"), "function breakpoint 4");
  assert.equal(client.printed.console, "now 1\nnow 3\nnow 6\n");

  const { variablesReference } = await client.scope("Globals");
  const { dataId } = await client.ask("dataBreakpointInfo", { variablesReference, name: "total" });
  await client.ask("setDataBreakpoints", { breakpoints: [{ dataId, condition: "total > 40" }] });
  assert.equal(await client.move("continue"), "data breakpoint 5");
  assert.equal(await client.value("total"), "45");
  assert.equal((await client.ask("dataBreakpointInfo", { name: "nothing" })).dataId, null);

  await client.ask("setDataBreakpoints", { breakpoints: [] });
  assert.equal(await client.move("continue"), "exception 14");
  assert.equal((await client.ask("exceptionInfo", thread)).description, "division by zero");
  assert.equal(client.printed.stdout, "a é 55\n");
});

session("variables unfold, come in pages and can be set", async (client) => {
  await client.prepare({ program: totals, args: ["a"] });
  await client.ask("setBreakpoints", inTotals({ line: 13 }));
  await client.move("configurationDone");
  const [words, corner, many] = await client.children(await client.scope("Locals"));
  assert.deepEqual([words.value, many.indexedVariables], ['["a"]', 5000]);
  assert.deepEqual(shown(await client.children(corner)), ["x=3", "y=4"]);
  const page = await client.children(many, { filter: "indexed", start: 4998, count: 10 });
  assert.deepEqual(shown(page), ["[4998]=4998", "[4999]=4999"]);
  const set = (value) => client.ask("setVariable", { variablesReference: corner.variablesReference, name: "x", value });
  await assert.rejects(set('"text"'), /cannot assign text/);
  assert.equal((await set("13")).value, "13");
  await client.ask("setExpression", { expression: "words[0]", value: '"b"', frameId: client.frame.id });
  await assert.rejects(client.value("many[5000]"), /out of range/);
  const ends = [client.waitForEvent("exited"), client.waitForEvent("terminated"), client.continueRequest(thread)];
  assert.equal((await Promise.all(ends))[0].body.exitCode, 10);
  assert.equal(client.printed.stdout, "b é 55\n");
});

session("the type stack, at a column", async (client) => {
  await client.prepare({ program: factorial });
  const { breakpoints } = await client.ask("breakpointLocations", { source: { path: factorial }, line: 3 });
  assert.deepEqual(breakpoints.map(({ column }) => column), [3, 6, 9, 13, 16, 21, 25, 28, 30]);
  await client.ask("setBreakpoints", { source: { path: factorial }, breakpoints: [{ line: 3, column: 21 }] });
  await client.move("configurationDone");
  assert.deepEqual([client.frame.name, client.frame.column, client.frame.endColumn], ["fact", 21, 24]);
  const stack = shown(await client.children(await client.scope("Type stack")));
  assert.deepEqual(stack, ["1: int (mul, arg 1)=4", "2: int (sub, arg 1)=4", "3: int (sub, arg 2)=1"]);
});

session("object ages, which unfold", async (client) => {
  const program = save("ages.scaly", "class Box(n: int)\nlet old = Box(1)\n{\n  let young = [old]\n  println(young)\n}\n");
  await client.prepare({ program });
  await client.ask("setBreakpoints", { source: { path: program }, lines: [5] });
  await client.move("configurationDone");
  const objects = await client.children(await client.scope("Object ages"));
  assert.deepEqual(shown(objects), [
    "age 0: old (top level)=Box(n=1)",
    "age 1: young (block at line 3; [0] -> old)=[Box(n=1)]",
  ]);
  assert.deepEqual(shown(await client.children(objects[0])), ["n=1"]);
});

session("a running program takes breakpoints, a pause and an end", async (client) => {
  const program = save("spin.josh", 'echo("spinning");\nint n = 0;\nwhile (true) {\n    n = n + 1;\n}\n');
  await client.prepare({ program });
  await Promise.all([client.waitForEvent("output"), client.configurationDoneRequest()]);
  await assert.rejects(client.ask("stackTrace", thread), /notStopped/);
  assert.equal(await client.move("setBreakpoints", { source: { path: program }, lines: [4] }), "breakpoint 4");
  await client.ask("setBreakpoints", { source: { path: program }, breakpoints: [] });
  await client.continueRequest(thread);
  assert.match(await client.move("pause"), /^pause [34]$/);
  await client.continueRequest(thread);
  await Promise.all([client.waitForEvent("terminated"), client.terminateRequest()]);
});

session("an exact hit count is met once", async (client) => {
  await client.prepare({ program: totals, args: ["a"] });
  const counted = [{ line: 5, hitCondition: "== 2", logMessage: "now {total}" }, { line: 11, hitCondition: "== 3" }];
  await client.ask("setBreakpoints", inTotals(...counted));
  assert.equal(await client.move("configurationDone"), "breakpoint 11");
  await client.ask("setBreakpoints", inTotals(...counted, { line: 13 }));
  assert.equal(await client.move("continue"), "breakpoint 13");
  assert.equal(client.printed.console, "now 3\n");
});

session("a data breakpoint keeps its frame when it is sent at a later stop", async (client) => {
  await client.prepare({ program: totals, args: ["a"] });
  await client.ask("setBreakpoints", inTotals({ line: 11, hitCondition: "== 1" }));
  await client.move("configurationDone");
  const { dataId } = await client.ask("dataBreakpointInfo", { name: "i", frameId: client.frame.id });
  assert.equal(await client.move("stepIn"), "step 4");
  await client.ask("setDataBreakpoints", { breakpoints: [{ dataId, condition: "i == 3" }] });
  assert.equal(await client.move("continue"), "data breakpoint 10");
  assert.equal(await client.value("total"), "3");
});

session("places for breakpoints, before the launch and within columns", async (client) => {
  await client.initializeRequest();
  const columns = async (path, range) =>
    (await client.ask("breakpointLocations", { source: { path }, line: 3, ...range })).breakpoints.map(({ column }) => column);
  assert.deepEqual(await columns(factorial, { column: 9, endColumn: 20 }), [9, 13, 16]);
  await client.launchRequest({ program: factorial });
  assert.deepEqual(await columns(totals), []);
});

session("without debugging, nothing stops the program", async (client) => {
  await client.prepare({ program: totals, args: ["a"], noDebug: true, stopOnEntry: true });
  await client.ask("setBreakpoints", inTotals({ line: 11 }));
  const [exited] = await Promise.all([client.waitForEvent("exited"), client.configurationDoneRequest()]);
  assert.equal(exited.body.exitCode, 70);
  assert.match(client.printed.stderr, /division by zero/);
});

session("a launch that fails says why", async (client) => {
  await client.initializeRequest();
  await assert.rejects(client.launchRequest({ program: save("bad.josh", "echo(nothing);") }), /bad.josh:1:6/);
  await assert.rejects(client.launchRequest({ program: path.join(folder, "none.josh") }), /no such file/);
  await assert.rejects(client.launchRequest({}), /missing field `program`/);
});

test("every message fits the protocol's types", () => {
  assert.ok(received.length > 100);
  assert.deepEqual(violations(received), []);
  const misspelt = { seq: 1, type: "event", event: "stopped", body: { reason: "step", threadID: 1 } };
  assert.equal(violations([misspelt]).length, 1);
});
