import { isDeepStrictEqual } from 'node:util';
import { headerComments } from '../../formats/front-matter';
import type { Keys, Prompt } from '../../model/item';
import { InputError } from '../../model/problem';
import { COMMAND_AS_SKILL, promptDialect } from '../../targets/dialects/prompts';
import type { PromptDialect } from '../../targets/types';
import type { Edit, HeaderChange, ReadEdit } from './read-edit';

type Reading = ReturnType<PromptDialect['read']>;

export function promptDialectOf({ channel }: Pick<Edit, 'channel'>): PromptDialect {
  return channel.type === 'commands' || channel.type === 'subagents'
    ? channel.dialect
    : promptDialect(COMMAND_AS_SKILL);
}

/** An agent's file may say less than the source, so the edit is compared with what the source would give there. */
export function readPromptEdit(item: Prompt, edit: Edit): ReadEdit {
  const dialect = promptDialectOf(edit);
  const overrides = item.targetKeys[edit.agent ?? ''] ?? {};
  const disk = dialect.read(edit.disk);
  const now = dialect.read(dialect.write(item, overrides).text);
  const base = edit.base === undefined ? undefined : dialect.read(edit.base);
  if (disk.body === '') {
    throw new InputError('not-adopted', 'All its text is gone. To stop using it, switch it off.');
  }
  if (base && disk.name !== base.name) {
    throw new InputError(
      'not-adopted',
      `Its name is changed or gone. Put that back, and rename the ${item.kind} instead.`,
    );
  }

  const changesIn = (sideOf: (reading: Reading) => Keys, isOwn: boolean): HeaderChange[] => {
    const before = sideOf(base ?? now);
    const after = sideOf(disk);
    const current = sideOf(now);
    return [...new Set([...Object.keys(before), ...Object.keys(after)])]
      .filter((key) => ![before, current].some((other) => isDeepStrictEqual(other[key], after[key])))
      .map((key) => ({
        key,
        isOwn: isOwn || (key in overrides && key !== 'tools'),
        value: key === 'tools' && !isOwn ? editedTools(item, now, disk) : after[key],
        clashes: current[key] !== undefined && (!base || !isDeepStrictEqual(before[key], current[key])),
      }));
  };
  const shared = ({ description, tools, model, keys }: Reading): Keys => ({
    description: description || undefined,
    tools,
    model,
    ...keys,
  });
  const own = (reading: Reading): Keys => reading.own;
  return {
    changes: [...changesIn(shared, false), ...changesIn(own, true)],
    comments: headerComments(edit.disk).filter((comment) => !edit.base?.includes(comment)),
    body: { base: base?.body, disk: disk.body },
  };
}

/** Tools that this agent has no name for stay as they are. */
function editedTools(
  { tools: source = [] }: Prompt,
  { tools: before = [] }: Reading,
  { tools: after }: Reading,
): string[] | undefined {
  const kept = source.filter((tool) => !before.includes(tool) || after?.includes(tool));
  return after && [...new Set([...kept, ...after.filter((tool) => !before.includes(tool))])];
}
