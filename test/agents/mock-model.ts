import { once } from 'node:events';
import http from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import type { ToolCall } from './programs';

type Events = (call: ToolCall | undefined, id: string) => unknown[];

const anthropic: Events = (call, id) => [
  {
    type: 'message_start',
    message: {
      id: `msg_${id}`,
      type: 'message',
      role: 'assistant',
      model: 'mock',
      content: [],
      usage: { input_tokens: 1, output_tokens: 1 },
    },
  },
  {
    type: 'content_block_start',
    index: 0,
    content_block: call
      ? { type: 'tool_use', id: `toolu_${id}`, name: call.name, input: {} }
      : { type: 'text', text: '' },
  },
  {
    type: 'content_block_delta',
    index: 0,
    delta: call
      ? { type: 'input_json_delta', partial_json: JSON.stringify(call.args) }
      : { type: 'text_delta', text: 'ok' },
  },
  { type: 'content_block_stop', index: 0 },
  {
    type: 'message_delta',
    delta: { stop_reason: call ? 'tool_use' : 'end_turn' },
    usage: { output_tokens: 1 },
  },
  { type: 'message_stop' },
];

const responses: Events = (call, id) => [
  { type: 'response.created', response: { id } },
  {
    type: 'response.output_item.done',
    item: call
      ? {
          type: 'function_call',
          call_id: `call_${id}`,
          name: call.name,
          arguments: JSON.stringify(call.args),
        }
      : { type: 'message', role: 'assistant', content: [{ type: 'output_text', text: 'ok' }] },
  },
  { type: 'response.completed', response: { id } },
];

const gemini: Events = (call) => [
  {
    candidates: [
      {
        content: { role: 'model', parts: [call ? { functionCall: call } : { text: 'ok' }] },
        finishReason: 'STOP',
      },
    ],
  },
];

const chat: Events = (call, id) => {
  const asked = call && {
    index: 0,
    id: `call_${id}`,
    type: 'function',
    function: { name: call.name, arguments: JSON.stringify(call.args) },
  };
  const choices = [
    {
      delta: { role: 'assistant', ...(asked ? { tool_calls: [asked] } : { content: 'ok' }) },
      finish_reason: null,
    },
    { delta: {}, finish_reason: call ? 'tool_calls' : 'stop' },
  ];
  const chunk = (choice) => ({
    id,
    object: 'chat.completion.chunk',
    created: 1,
    model: 'mock',
    choices: [{ index: 0, ...choice }],
  });
  return [...choices.map(chunk), '[DONE]'];
};

const WIRES: [RegExp, Events][] = [
  [/\/messages(\?|$)/, anthropic],
  [/\/responses$/, responses],
  [/:streamGenerateContent/, gemini],
  [/\/chat\/completions$/, chat],
];

const stringsIn = (value: unknown): string[] =>
  typeof value === 'string' ? [value] : Object.values(value ?? {}).flatMap(stringsIn);

interface Tool {
  name?: string;
  type?: string;
  function?: Tool;
  functionDeclarations?: Tool[];
  tools?: Tool[];
}

function toolNames(tool: Tool): string[] {
  const group = tool.functionDeclarations ?? tool.tools;
  if (group) return group.flatMap(toolNames).map((name) => (tool.name ? `${tool.name}.${name}` : name));
  return [tool.function?.name ?? tool.name ?? tool.type ?? ''];
}

export interface ModelRequest {
  /** Every string in the request, one a line. */
  text: string;
  tools: string[];
  model: string;
}

/** Answers "ok", or whatever tool call `decide` makes of the text that it was sent. */
export async function startMockModel(decide: (sent: string) => ToolCall | undefined) {
  const requests: ModelRequest[] = [];
  const server = http.createServer(async (request, response) => {
    const events =
      request.method === 'POST' && WIRES.find(([pattern]) => pattern.test(request.url ?? ''))?.[1];
    if (!events) return response.writeHead(404, { 'content-type': 'application/json' }).end('{}');

    const body = (await json(request)) as { tools?: Tool[]; model?: string };
    const text = stringsIn(body).join('\n');
    const tools = (body.tools ?? []).flatMap(toolNames);
    requests.push({ text, tools, model: body.model ?? /models\/(.*):/.exec(request.url ?? '')?.[1] ?? '' });
    // Side requests, such as for a title, offer no tools.
    const call = tools.length > 0 ? decide(text) : undefined;
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    for (const event of events(call, String(requests.length))) {
      const { type } = event as { type?: string };
      response.write(
        `${type ? `event: ${type}\n` : ''}data: ${typeof event === 'string' ? event : JSON.stringify(event)}\n\n`,
      );
    }
    return response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, requests };
}
