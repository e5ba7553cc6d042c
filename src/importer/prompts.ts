import { isDeepStrictEqual } from 'node:util';
import { headerComments } from '../formats/front-matter';
import { plainText, tryDecode } from '../formats/text';
import { keysWhere, withoutEmpty } from '../formats/yaml';
import type { ItemRef, Keys } from '../model/item';
import { baseOf } from '../model/paths';
import { InputError } from '../model/problem';
import { markdownFile } from '../source/edit-header';
import { ownerOf } from '../targets/lookup';
import type { PromptChannel, PromptDialect } from '../targets/types';
import { NOT_TEXT, PERSONAL, isPersonal, ruleCopy, type Copy, type Reporter } from './copy';
import { isReservedKey, type Audience, type SourceFile } from './source-files';
import type { TreeFile } from './tree';

// Reads commands and subagents into copies, and writes their source files.

/** `agent` gets the keys that mean nothing to the others. */
export function promptCopy(
  file: TreeFile,
  dialect: PromptDialect,
  agent: string | undefined,
  rest: Pick<Copy, 'kind' | 'name' | 'from'> & Partial<Copy>,
): Copy {
  const text = plainText(file.bytes);
  const { name, description, body, tools, model, keys, own } = dialect.read(text);
  // A command's `name` is a title to its agent. It is kept where that agent goes on getting a file of its own.
  const { channel } = rest;
  const keepsTitle =
    name !== '' && channel?.type === 'commands' && !channel.readOnly && !channel.lacksArguments;
  const agents = { ...(keepsTitle && { name }), ...keysWhere(keys, isReservedKey), ...own };
  return ruleCopy(file, {
    description,
    body,
    prompt: { tools, model, keys: keysWhere(keys, (key) => !isReservedKey(key)) },
    comments: file.path.endsWith('.toml')
      ? (/^(#.*\n|\n)*/.exec(text)?.[0].match(/#.*/g) ?? [])
      : headerComments(text),
    targetKeys: agent ? (withoutEmpty({ [agent]: agents }) as Copy['targetKeys']) : {},
    ...rest,
    // Agents know a subagent by the name in its header.
    name: rest.kind === 'subagent' && /^[\w-]+$/.test(name) ? name : rest.name,
  });
}

export function folderPrompt(
  file: TreeFile,
  channel: PromptChannel,
  common: Pick<Copy, 'from'> & Partial<Copy>,
  report: Reporter,
): Copy[] {
  const inner = file.path.slice(channel.path.length + 1);
  const skip = (severity: 'info' | 'warning', reason: string): Copy[] => {
    report(severity, file.path, reason);
    return [];
  };
  const ending = [channel.extension, ...(channel.otherExtensions ?? [])].find((each) =>
    inner.toLowerCase().endsWith(each.toLowerCase()),
  );
  if (baseOf(inner).startsWith('.')) return [];
  if (isPersonal(inner)) return skip('info', PERSONAL);
  if (!ending || /^readme\./i.test(baseOf(inner))) {
    return skip('info', `It is none of the ${channel.type}, so it stays where it is.`);
  }
  if (!tryDecode(file.bytes)) return skip('warning', NOT_TEXT);
  try {
    const kind = channel.type === 'commands' ? 'command' : 'subagent';
    const copy = promptCopy(file, channel.dialect, ownerOf(channel)?.id, {
      ...common,
      kind,
      name: inner.slice(0, -ending.length),
    });
    return copy.body === '' ? skip('info', 'It has no text, so it stays where it is.') : [copy];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return skip('warning', `It stays where it is. Line ${error.line}: ${error.message}`);
  }
}

export function haveSameTools({ prompt: a }: Copy, { prompt: b }: Copy): boolean {
  return !a?.tools || !b?.tools || isDeepStrictEqual(a.tools.toSorted(), b.tools.toSorted());
}

/** The first copy that has a key sets it for all agents. An agent whose copy had another value keeps its own. */
export function promptFile(
  ref: ItemRef,
  copies: [Copy, ...Copy[]],
  body: string,
  audience: Audience,
): SourceFile {
  const keysIn = ({ description, prompt }: Copy): Keys =>
    keysWhere(
      { description: description || undefined, model: prompt?.model, ...prompt?.keys },
      (_key, value) => value !== undefined,
    );
  const shared: Keys = {};
  const targetKeys: Record<string, Keys> = {};
  for (const copy of copies) {
    const agent = copy.channel && ownerOf(copy.channel)?.id;
    for (const [id, keys] of Object.entries(copy.targetKeys)) targetKeys[id] = { ...keys, ...targetKeys[id] };
    for (const [key, value] of Object.entries(keysIn(copy))) {
      shared[key] ??= value;
      if (agent && !isDeepStrictEqual(shared[key], value)) {
        targetKeys[agent] = { ...targetKeys[agent], [key]: value };
      }
    }
  }
  const tools = copies.find(({ prompt }) => prompt?.tools)?.prompt?.tools;
  // A drifted copy gets a longer id, but is still called by its own name.
  const keepsName = audience.drifted !== undefined && ref.name !== copies[0].name;
  const name = keepsName ? copies[0].name : ref.kind === 'subagent' ? baseOf(ref.name) : undefined;
  const keys = {
    name,
    description: shared.description,
    tools: tools?.length ? tools.join(', ') : tools,
    ...shared,
    ...audience,
    ...targetKeys,
  };
  return {
    path: ref.file,
    bytes: Buffer.from(markdownFile(keys, body, [...new Set(copies.flatMap(({ comments }) => comments))])),
  };
}
