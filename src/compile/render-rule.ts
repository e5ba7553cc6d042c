import { rootGlobsOf } from '../formats/globs';
import { codeSpan } from '../formats/markdown';
import type { Keys, Rule } from '../model/item';
import type { FileOutput, Form, Section } from '../model/output';
import { baseOf, joinPath } from '../model/paths';
import { oneLine } from '../model/phrases';
import { itemPath } from '../targets/lookup';
import type { Channel, RuleChannel } from '../targets/types';
import { activationFromRoot, type Slot } from './place';
import { movedTo } from './relocate';

export const INDEX_HEADING: Section = {
  key: 'index',
  text: 'Rules to read when they apply, unless already loaded. Paths start at the project root.',
  oneLine: true,
};

export function joinedPath(rule: Rule, { channel, nested }: Slot): string {
  return nested ? joinPath(rule.dir ?? '', channel.path) : channel.path;
}

export function renderSection(rule: Rule, slot: Slot): Section {
  const text = ruleText(rule, slot.form, slot.channel, joinedPath(rule, slot));
  return { key: rule.id, text, oneLine: slot.form === 'index' };
}

export function renderRuleFile(rule: Rule, channel: RuleChannel, form: Form, keys: Keys): FileOutput {
  const path = itemPath(channel, rule.name);
  const header = channel.dialect.writeHeader({
    activation: form === 'native' ? activationFromRoot(rule) : 'always',
    name: baseOf(rule.name),
    description: rule.description,
    globs: rootGlobsOf(rule),
    keys,
  });
  const text = ruleText(rule, form, channel, path);
  // With no header, a divider on the first line would be taken for one.
  const opening = header || (text.startsWith('---') ? '---\n---\n\n' : '');
  return { format: 'file', path, item: rule.id, bytes: Buffer.from(`${opening}${text}\n`) };
}

function ruleText(rule: Rule, form: Form, channel: Channel, path: string): string {
  if (form === 'index') return `- ${occasion(rule)}, read ${codeSpan(rule.file)}.`;
  const body = movedTo(channel, path, rule.body);
  return form === 'inline' ? `${occasion(rule)}, follow this:\n\n${body}` : body;
}

function occasion(rule: Rule): string {
  const where = rule.dir === undefined ? '' : ` in ${codeSpan(`${rule.dir}/`)}`;
  switch (rule.activation) {
    case 'always':
      return `Before changing files${where}`;
    case 'glob':
      return `Before changing files that match ${rootGlobsOf(rule).map(codeSpan).join(', ')}`;
    case 'auto':
      return `When the task${where} fits "${oneLine(rule.description)}"`;
    case 'manual':
      return `Only when the user asks for the rule ${codeSpan(rule.name)}${where}`;
  }
}

const LEAD_IN = /^(Before changing files|When the task|Only when the user asks) .*, follow this:\n*/;
const INDEX_LINE =
  /^- (?:Before changing files that match (.*)|When the task(?: in `.*?`)? fits "(.*)"), read `[^`]*`\.$/;

/** The inverse of the line that an inline rule starts with. */
export function splitLeadIn(text: string): { leadIn: string; body: string } {
  const leadIn = LEAD_IN.exec(text)?.[0] ?? '';
  return { leadIn: leadIn.trim(), body: text.slice(leadIn.length) };
}

/** What an index line says of its rule. Undefined for a line that is no longer in our words. */
export function readIndexLine(text: string): { globs?: string[]; description?: string } | undefined {
  const [line, globs, description] = INDEX_LINE.exec(text) ?? [];
  if (!line || (globs !== undefined && !/^`[^`]+`(, `[^`]+`)*$/.test(globs))) return undefined;
  return { globs: globs?.slice(1, -1).split('`, `'), description };
}
