import { posix } from 'node:path';
import type { Keys, Rule } from '../model/item';
import type { FileOutput, Form, Section } from '../model/output';
import { joinPath, parentOf } from '../model/paths';
import { oneLine } from '../model/wording';
import { scopeOf } from '../source/globs';
import { codeSpan, mapImports } from '../source/markdown';
import { rulePath } from '../targets/locations';
import { TARGETS } from '../targets/records';
import type { Channel, RuleChannel } from '../targets/types';
import { activationFromRoot, type Slot } from './place';

export const INDEX_HEADING: Section = {
  key: 'index',
  text: 'Rules to read when they apply, unless already loaded. Paths start at the project root.',
  oneLine: true,
};

const EXPANDS_IMPORTS = new Set(
  TARGETS.flatMap(({ reads }) => reads.filter(({ imports }) => imports).map(({ channel }) => channel)),
);

export function joinedPath(rule: Rule, { channel, nested }: Slot): string {
  return nested ? joinPath(rule.dir ?? '', channel.path) : channel.path;
}

export function renderSection(rule: Rule, slot: Slot): Section {
  const text = ruleText(rule, slot.form, slot.channel, joinedPath(rule, slot));
  return { key: rule.id, text, oneLine: slot.form === 'index' };
}

export function renderRuleFile(rule: Rule, channel: RuleChannel, form: Form, keys: Keys): FileOutput {
  const path = rulePath(channel, rule.name);
  const header = channel.dialect.writeHeader({
    activation: form === 'native' ? activationFromRoot(rule) : 'always',
    description: rule.description,
    globs: scopeOf(rule),
    keys,
  });
  const text = ruleText(rule, form, channel, path);
  // With no header, a divider on the first line would be taken for one.
  const opening = header || (text.startsWith('---') ? '---\n---\n\n' : '');
  return { format: 'file', path, item: rule.id, bytes: Buffer.from(`${opening}${text}\n`) };
}

function ruleText(rule: Rule, form: Form, channel: Channel, path: string): string {
  if (form === 'index') return `- ${occasion(rule)}, read ${codeSpan(rule.file)}.`;
  const body = EXPANDS_IMPORTS.has(channel) ? withImportsFrom(parentOf(path), rule.body) : rule.body;
  return form === 'inline' ? `${occasion(rule)}, follow this:\n\n${body}` : body;
}

/** Source paths start at the root, but an agent resolves an import from the file that holds it. */
function withImportsFrom(folder: string, body: string): string {
  if (folder === '') return body;
  const toRoot = folder.replace(/[^/]+/g, '..');
  return mapImports(body, (path) => posix.join(toRoot, path));
}

function occasion(rule: Rule): string {
  const where = rule.dir === undefined ? '' : ` in ${codeSpan(`${rule.dir}/`)}`;
  switch (rule.activation) {
    case 'always':
      return `Before changing files${where}`;
    case 'glob':
      return `Before changing files that match ${scopeOf(rule).map(codeSpan).join(', ')}`;
    case 'auto':
      return `When the task${where} fits "${oneLine(rule.description)}"`;
    case 'manual':
      return `Only when the user asks for the rule ${codeSpan(rule.name)}${where}`;
  }
}
