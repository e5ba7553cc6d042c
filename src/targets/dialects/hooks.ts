import { keysOf, valueAt, withoutEmpty } from '../../formats/yaml';
import { HOOK_EVENTS, TOOL_EVENTS, type HookEvent, type HookSpec } from '../../model/entries';
import type { Hook, Keys } from '../../model/item';
import type { Setting } from '../../model/output';
import { listOf } from '../../model/phrases';
import { ourTools, toolsCalled, type ToolNames } from '../tool-names';
import type { EventNames, Gap, Native, Spelled, StoreDialect, Unread } from '../types';
import { textOf } from './common';

/** How one agent spells a hook. */
export interface HookStyle {
  key?: string[];
  events: EventNames;
  /** For each event, what the agent gets wrong about it, as the text of a warning. */
  quirks?: EventNames;
  /** An event lists handlers, not groups of them under a matcher. */
  isFlat?: true;
  /** Absent when a matcher names tools as the source does. */
  tools?: ToolNames;
  timeoutKey?: string;
  /** A timeout of at least this number is in milliseconds. Absent when the agent always counts in seconds. */
  millisecondsFrom?: number;
  /** The agent's handlers have no `type`. */
  isUntyped?: true;
  /** The agent sets `CLAUDE_PROJECT_DIR`, by which hooks written for Claude Code find the root. */
  knowsRoot?: true;
  /** Top-level keys that the file needs. */
  scaffold?: Keys;
}

export const sameNames = (...events: HookEvent[]): EventNames =>
  Object.fromEntries(events.map((event) => [event, event]));

export const leftOut = (cause: string): Spelled => ({
  gaps: [{ severity: 'warning', text: `cannot ${cause}, so the hook is left out there.` }],
});

/** The agent's names for the tools of a matcher. Empty when the agent has none of those tools. */
export function matchedTools({ matcher = '' }: HookSpec, names: ToolNames): { tools: string[]; gaps: Gap[] } {
  const bare = matcher.replace(/^\^?\(([^()]*)\)\$?$|^\^(.*)\$$/, '$1$2');
  // A group cannot be taken apart into names.
  if (/[([{]/.test(bare)) return { tools: [], gaps: [] };
  const wanted = bare.split(/\s*[|,]\s*/);
  const missing = wanted.filter((tool) => toolsCalled(names, tool).length === 0);
  const tools = [...new Set(wanted.flatMap((tool) => toolsCalled(names, tool)))].map((tool) =>
    tool.replace(/(?<!\.)\*$/, '.*'),
  );
  return {
    tools,
    gaps: missing.length > 0 ? [{ severity: 'warning', text: `cannot match ${listOf(missing)}.` }] : [],
  };
}

function rootGaps({ command }: HookSpec, knowsRoot = false): Gap[] {
  const text = 'cannot fill in $CLAUDE_PROJECT_DIR. Use a path from the project root.';
  return !knowsRoot && /CLAUDE_PROJECT_DIR(?!:-)/.test(command)
    ? [{ severity: 'warning', text, breaks: true }]
    : [];
}

export function quirkOf({ event }: HookSpec, quirks: EventNames = {}): Gap[] {
  const text = quirks[event];
  return text ? [{ severity: 'warning', text }] : [];
}

export function hookDialect(style: HookStyle): StoreDialect<Hook> {
  return { write: (item, own) => write(style, item, own), read: (data) => read(style, data) };
}

function write(style: HookStyle, { name, hook }: Hook, own: Keys): Spelled {
  const { key = ['hooks'], timeoutKey = 'timeout', millisecondsFrom = Infinity, scaffold = {} } = style;
  const event = style.events[hook.event];
  if (!event) return leftOut(`run a hook on ${hook.event}`);
  const matched =
    style.tools && hook.matcher && TOOL_EVENTS.includes(hook.event) && !('matcher' in own)
      ? matchedTools(hook, style.tools)
      : undefined;
  if (matched?.tools.length === 0) return leftOut(`match "${hook.matcher ?? ''}"`);

  const { matcher = matched?.tools.join('|') ?? hook.matcher, ...ownKeys } = own;
  const handler = withoutEmpty({
    type: style.isUntyped ? undefined : 'command',
    command: hook.command,
    [timeoutKey]: hook.timeout && Math.ceil(hook.timeout * (hook.timeout >= millisecondsFrom ? 1000 : 1)),
    ...ownKeys,
  });
  const value = withoutEmpty(style.isFlat ? { ...handler, matcher } : { matcher, hooks: [handler] });
  const needed = Object.entries(scaffold).map(([top, each]): Setting => ({
    key: [top],
    value: each,
    isScaffold: true,
  }));
  return {
    settings: [...needed, { key: [...key, event], label: name, value }],
    gaps: [...(matched?.gaps ?? []), ...rootGaps(hook, style.knowsRoot), ...quirkOf(hook, style.quirks)],
  };
}

function read(style: HookStyle, data: Keys): (Native | Unread)[] {
  const { key = ['hooks'] } = style;
  return Object.entries(keysOf(valueAt(data, key))).flatMap(([native, members]) =>
    [members].flat().flatMap((value): (Native | Unread)[] => {
      const setting = { key: [...key, native], label: '', value };
      const { matcher, hooks, ...flat } = keysOf(value);
      const handlers = style.isFlat ? [flat] : [hooks ?? []].flat().map(keysOf);
      const event = HOOK_EVENTS.find((each) => style.events[each] === native);
      const isPlain = handlers.every(
        ({ type = 'command', command }) => type === 'command' && typeof command === 'string',
      );
      if (!event) return [{ name: native, setting, reason: 'Other agents have no such event.' }];
      if (!isPlain || (!style.isFlat && Object.keys(flat).length > 0)) {
        return [{ name: native, setting, reason: 'Only plain commands can be given to other agents.' }];
      }
      return handlers.map((handler) => ({ ...readHandler(style, event, textOf(matcher), handler), setting }));
    }),
  );
}

function readHandler(
  style: HookStyle,
  event: HookEvent,
  native: string,
  handler: Keys,
): Omit<Native, 'setting'> {
  const { timeoutKey = 'timeout', millisecondsFrom = Infinity, tools } = style;
  const { command, [timeoutKey]: timeout, ...own } = handler;
  delete own.type;
  const known =
    tools && TOOL_EVENTS.includes(event) ? native.split('|').map((tool) => ourTools(tools, tool)) : [];
  const isTranslated = known.length > 0 && known.every(({ length }) => length > 0);
  const matcher =
    (isTranslated ? [...new Set(known.flat())].join('|') : native).replace(/^\.?\*$/, '') || undefined;
  const fields = {
    event,
    matcher,
    command,
    timeout: typeof timeout === 'number' ? timeout / (timeout >= millisecondsFrom ? 1000 : 1) : undefined,
  };
  const keepsMatcher = matcher && known.length > 0 && !isTranslated;
  return {
    name: hookName(event, textOf(command)),
    fields: withoutEmpty(fields),
    own: keepsMatcher ? { ...own, matcher } : own,
  };
}

/** Names a hook after the script that it runs, or else after the first words of its command. */
export function hookName(event: HookEvent, command: string): string {
  const script = /([\w-]+)\.(?:sh|[cm]?[jt]s|py|rb|ps1)\b/.exec(command)?.[1];
  const words = command
    .match(/[a-z][a-z\d]*/gi)
    ?.slice(0, 3)
    .join('-');
  return (script ?? words ?? event).toLowerCase();
}
