import { isDeepStrictEqual } from 'node:util';
import { parseAnyMarkdown } from '../../formats/front-matter';
import { syntaxOf } from '../../formats/settings/syntax';
import { trimBlankLines, withLf } from '../../formats/text';
import { dataOf, keysOf, keysWhere } from '../../formats/yaml';
import type { Keys } from '../../model/item';
import { listOf } from '../../model/phrases';
import { splitTools } from '../../model/schemas';
import { MCP_TOOL, isReadOnly, ourTools, toolsCalled, type ToolNames } from '../tool-names';
import type { Gap, PromptDialect, PromptFields } from '../types';
import { AS_WRITTEN, EXPLAINED, type ArgumentStyle } from './arguments';
import { textOf } from './common';
import { yamlHeader } from './yaml-header';

/** How one agent spells a command or a subagent. */
export interface PromptStyle {
  /** The file is TOML, with the text under this key. Otherwise it is Markdown. */
  tomlKey?: string;
  /** The agent takes no front matter at all. */
  isBare?: true;
  isNamed?: true;
  /** Header keys that are written to every file. */
  fixed?: Keys;
  /** What the agent takes a `fixed` key to be in a file that lacks it. */
  unset?: Keys;
  /** The source's further keys that the agent understands. */
  tolerates?: string[] | 'all';
  /** The models that the agent can be asked for. */
  models?: RegExp;
  tools?: ToolStyle;
  arguments?: ArgumentStyle;
  /** The agent skips a file whose text has fewer characters than this. */
  shortestBody?: number;
}

interface ToolStyle {
  key: string;
  /** `missing` are the tools that the agent has no name for. */
  write(tools: string[]): { value: unknown; missing?: string[]; isLoose?: true; gap?: string };
  /** Undefined when the header sets no limit. */
  read(value: unknown, header?: Keys): string[] | undefined;
}

const wordsIn = (value: unknown): string[] => splitTools([value].flat().map(textOf));

export const CLAUDE_TOOL_LIST: ToolStyle = {
  key: 'tools',
  write: (tools) => ({ value: tools.length > 0 ? tools.join(', ') : [] }),
  read: (value) => (value === undefined ? undefined : wordsIn(value)),
};

/** For an agent that lists the allowed tools. `none` stands in for an empty list, where that would mean all tools. */
export function toolList(names: ToolNames, { key = 'tools', none = [] as string[] } = {}): ToolStyle {
  return {
    key,
    write: (tools) => ({
      value: tools.some((tool) => toolsCalled(names, tool).length > 0)
        ? [...new Set(tools.flatMap((tool) => toolsCalled(names, tool)))]
        : none,
      missing: tools.filter((tool) => toolsCalled(names, tool).length === 0),
    }),
    read: (value) =>
      value === undefined || wordsIn(value).includes('*')
        ? undefined
        : [...new Set(wordsIn(value).flatMap((tool) => ourTools(names, tool)))],
  };
}

/** Any name with an underscore, which is how the tools of MCP servers are called. */
const SERVER_TOOLS = '*_*';

/** Denies the tools that are not listed. Allowing the listed tools instead would override the project's own denies. */
export function toolDenials(names: ToolNames): ToolStyle {
  const all = [...new Set(Object.values(names.builtIn).flat())];
  return {
    key: 'permission',
    write(tools) {
      const kept = tools.flatMap((tool) => toolsCalled(names, tool));
      const usesServers = tools.some((tool) => MCP_TOOL.test(tool));
      const denied = [...all.filter((name) => !kept.includes(name)), ...(usesServers ? [] : [SERVER_TOOLS])];
      return {
        value: Object.fromEntries(denied.map((name) => [name, 'deny'])),
        missing: tools.filter((tool) => toolsCalled(names, tool).length === 0),
        gap: usesServers ? 'cannot limit it to some MCP tools, so it has all of those.' : undefined,
      };
    },
    read(value, { tools } = {}) {
      // The older key `tools` has switches. A tool that is denied for some uses counts as denied.
      const effects = { ...keysOf(tools), ...keysOf(value) };
      const denies = (effect: unknown): boolean =>
        effect === false || effect === 'deny' || Object.values(keysOf(effect)).some(denies);
      const isKept = (name: string): boolean => !denies(effects[name] ?? effects['*']);
      return all.every(isKept) ? undefined : all.filter(isKept).flatMap((name) => ourTools(names, name));
    },
  };
}

/** For an agent that has no list of tools, only one setting that stops all changes. */
export function readOnlySwitch(key: string, on: unknown): ToolStyle {
  return {
    key,
    write: (tools) => ({ value: isReadOnly(tools) ? on : undefined, isLoose: true }),
    read: (value) => (value === on ? ['Read', 'Grep', 'Glob'] : undefined),
  };
}

export function promptDialect(style: PromptStyle): PromptDialect {
  return { write: (prompt, own) => write(style, prompt, own), read: (text) => read(style, text) };
}

/** The agent's header for `prompt`, and the gaps: what that header cannot express. */
export function headerFor(
  style: PromptStyle,
  prompt: PromptFields,
  own: Keys,
): { header: Keys; gaps: Gap[] } {
  const { name, description, model, tools, keys } = prompt;
  const gaps: Gap[] = [];
  const header: Keys = { name: style.isNamed && name, description: description || undefined, ...style.fixed };

  if (tools && !(style.tools && style.tools.key in own)) {
    const {
      value,
      missing = [],
      isLoose,
      gap,
    } = style.tools?.write(tools) ?? { value: undefined, isLoose: true };
    if (style.tools) header[style.tools.key] = value;
    if (isLoose) {
      const effect = value === undefined ? 'it has all of them' : 'it is made read-only instead';
      gaps.push({
        severity: value === undefined ? 'warning' : 'info',
        text: `cannot limit its tools, so ${effect}.`,
      });
    }
    if (gap) gaps.push({ severity: 'warning', text: gap });
    if (missing.length > 0) gaps.push({ severity: 'warning', text: `cannot give it ${listOf(missing)}.` });
  }
  if (model !== undefined && style.models?.test(model)) header.model = model;
  else if (model !== undefined && model !== 'inherit' && !('model' in own)) {
    const text = `cannot use the model "${model}", so the session's model runs it. Name one under that agent's key.`;
    gaps.push({ severity: 'info', text });
  }

  const dropped = Object.keys(keys).filter((key) => !isTolerated(style, key) && !Object.hasOwn(own, key));
  if (dropped.length > 0) {
    const restricts = dropped.some((key) => /^(disallowed-?tools|permissionmode)$/i.test(key));
    gaps.push({
      severity: restricts ? 'warning' : 'info',
      text: `cannot take its ${listOf(dropped.map((key) => `"${key}"`))}.`,
    });
  }
  const all = { ...header, ...keysWhere(keys, (key) => isTolerated(style, key)), ...own };
  return { header: keysWhere(all, (_key, value) => value !== undefined), gaps };
}

function isTolerated({ tolerates = [] }: PromptStyle, key: string): boolean {
  return tolerates === 'all' || tolerates.includes(key);
}

function write(style: PromptStyle, prompt: PromptFields, own: Keys): { text: string; gaps: Gap[] } {
  const { header, gaps } = headerFor(style, prompt, own);
  const body = (style.arguments ?? AS_WRITTEN).write(prompt.body);
  gaps.push(...body.gaps);
  if (body.text.length < (style.shortestBody ?? 0)) {
    gaps.push({ severity: 'warning', text: 'cannot take so short a text, and skips it.' });
  }
  if (style.tomlKey) return { text: tomlFile(header, style.tomlKey, body.text), gaps };

  const opening =
    yamlHeader(style.isBare ? own : header) || (body.text.startsWith('---') ? '---\n---\n\n' : '');
  return { text: `${opening}${body.text}\n`, gaps };
}

/** Writes the body as a multi-line TOML string, so that it can be edited and diffed. */
function tomlFile(header: Keys, key: string, body: string): string {
  const escaped = body
    .replace(/\\|"(?="")/g, '\\$&')
    .replace(/[^\P{Cc}\n\t]/gu, (control) => `\\u${control.charCodeAt(0).toString(16).padStart(4, '0')}`);
  const text = syntaxOf('.toml').write({ ...header, [key]: '' });
  return text.replace(new RegExp(`^${key} = ""$`, 'm'), () => `${key} = """\n${escaped}\n"""`);
}

function read(style: PromptStyle, text: string): ReturnType<PromptDialect['read']> {
  const { data, body } = style.tomlKey ? fromToml(text, style.tomlKey) : fromMarkdown(text);
  const { name, description, ...rest } = keysWhere(
    { ...style.unset, ...data },
    (key, value) => value !== null && !isDeepStrictEqual(value, style.fixed?.[key]),
  );
  const toolKey = style.tools?.key ?? '';
  const tools = style.tools?.read(rest[toolKey], rest);
  const model = typeof rest.model === 'string' && style.models?.test(rest.model) ? rest.model : undefined;
  // Tools that do not come back the same from the source's words are kept in the agent's words too.
  const isSpelledAlike = tools && sameWords(style.tools?.write(tools).value, rest[toolKey]);
  const others = keysWhere(
    rest,
    (key) => !(key === 'model' && model) && !(key === toolKey && isSpelledAlike),
  );
  return {
    name: textOf(name),
    description: textOf(description),
    body: (style.arguments ?? AS_WRITTEN).read(body),
    tools,
    model,
    keys: keysWhere(others, (key) => isTolerated(style, key)),
    own: keysWhere(others, (key) => !isTolerated(style, key)),
  };
}

function sameWords(a: unknown, b: unknown): boolean {
  return isDeepStrictEqual(a, b) || isDeepStrictEqual(wordsIn(a).sort(), wordsIn(b).sort());
}

function fromMarkdown(text: string): { data: Keys; body: string } {
  const { fields, body } = parseAnyMarkdown(text);
  return { data: dataOf(fields), body };
}

function fromToml(text: string, key: string): { data: Keys; body: string } {
  const { [key]: body, ...data } = syntaxOf('.toml').read(text);
  return { data, body: trimBlankLines(withLf(typeof body === 'string' ? body : '')) };
}

/** A command as a skill that only a person starts. The style also reads edits of that skill back. */
export const COMMAND_AS_SKILL: PromptStyle = {
  isNamed: true,
  arguments: EXPLAINED,
  fixed: { 'disable-model-invocation': true },
  tolerates: ['argument-hint', 'disable-model-invocation'],
};
