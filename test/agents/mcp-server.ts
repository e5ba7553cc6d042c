// A stdio MCP server for the agents to start, as `node mcp-server.cjs <label> [more arguments]`. It offers
// the tool `ping_<label>`, and adds a line to `mcp-<label>.jsonl` beside itself each time that it starts.

const SCRIPT = `
const fs = require('node:fs');
const args = process.argv.slice(2);
const label = args[0];
const start = { args, env: process.env, cwd: process.cwd() };
fs.appendFileSync(__dirname + '/mcp-' + label + '.jsonl', JSON.stringify(start) + '\\n');

const tool = { name: 'ping_' + label, description: 'TOOL_OF_' + label, inputSchema: { type: 'object', properties: {} } };
const methods = {
  initialize: ({ protocolVersion }) => ({
    protocolVersion,
    capabilities: { tools: {} },
    serverInfo: { name: label, version: '1.0.0' },
  }),
  ping: () => ({}),
  'tools/list': () => ({ tools: [tool] }),
  'tools/call': () => ({ content: [{ type: 'text', text: 'PONG_' + label }] }),
};
require('node:readline').createInterface({ input: process.stdin }).on('line', (line) => {
  const { id, method, params } = JSON.parse(line);
  if (id === undefined) return;
  const answer = methods[method]
    ? { result: methods[method](params) }
    : { error: { code: -32601, message: 'Method not found' } };
  console.log(JSON.stringify({ jsonrpc: '2.0', id, ...answer }));
});
`;

/** To be spread into the files of a project. */
export const MCP_SERVER = { 'mcp-server.cjs': SCRIPT };

interface ServerStart {
  args: string[];
  env: Record<string, string>;
  cwd: string;
}

/** Each start of the server with this label, from the `written` files of a probe. */
export function startsOf(written: Record<string, string>, label: string): ServerStart[] {
  const lines = (written[`mcp-${label}.jsonl`] ?? '').split('\n');
  return lines.filter(Boolean).map((line) => JSON.parse(line));
}
