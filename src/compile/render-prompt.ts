import { parseAnyMarkdown } from '../formats/front-matter';
import { firstLine } from '../formats/markdown';
import { dataOf } from '../formats/yaml';
import type { Keys, Prompt } from '../model/item';
import type { FileOutput } from '../model/output';
import { EXPLAINED } from '../targets/dialects/arguments';
import { COMMAND_AS_SKILL, headerFor } from '../targets/dialects/prompts';
import { itemPath } from '../targets/lookup';
import type { Gap, PromptChannel, SkillChannel, Target } from '../targets/types';
import { alreadySays, renderSkill } from './render-skill';

interface RenderedPrompt {
  files: FileOutput[];
  gaps: Gap[];
}

export function renderPrompt(prompt: Prompt, channel: PromptChannel, own: Keys): RenderedPrompt {
  const name = prompt.kind === 'subagent' ? plainName(prompt.called) : prompt.called;
  const { text, gaps } = channel.dialect.write({ ...prompt, name: name.replaceAll('/', '-') }, own);
  const path = itemPath(channel, channel.flat ? name.replaceAll('/', '-') : name);
  const { fields, body } = parseAnyMarkdown(text);
  const isAsWritten = body === prompt.body && alreadySays(prompt.text, dataOf(fields));
  return {
    files: [{ format: 'file', path, item: prompt.id, bytes: Buffer.from(isAsWritten ? prompt.text : text) }],
    gaps,
  };
}

/** Agents skip a skill or a subagent whose name has anything but lower-case letters, digits and hyphens. */
function plainName(name: string): string {
  return (
    name
      .replace(/(?<=[a-z])(?=[A-Z])|[^\p{L}\p{N}]+/gu, '-')
      .replace(/^-|-$/g, '')
      .toLowerCase() || 'unnamed'
  );
}

export function renderCommandAsSkill(
  command: Prompt,
  channel: SkillChannel,
  readers: Target[],
  own: Keys,
  isTaken: (skill: string) => boolean,
): RenderedPrompt {
  const plain = plainName(command.called);
  const name = isTaken(plain) ? `${plain}-command` : plain;
  const description = command.description || firstLine(command.body).slice(0, 200) || name;
  const { header, gaps } = headerFor(COMMAND_AS_SKILL, { ...command, name, description }, own);
  const body = EXPLAINED.write(command.body);
  const renamed: Gap = {
    severity: 'info',
    text: `cannot have it under its own name, which is taken, so there it is "${name}".`,
  };
  const skill = { ...command, name, description, body: body.text, keys: header, sideFiles: [], text: '' };
  return {
    files: renderSkill(skill, channel, readers, own),
    gaps: [...gaps, ...body.gaps, ...(name === plain ? [] : [renamed])],
  };
}
