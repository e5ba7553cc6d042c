import { rootGlobsOf } from '../formats/globs';
import type { Keys, Rule } from '../model/item';
import type { FileOutput, Form, Section } from '../model/output';
import { baseOf, joinPath } from '../model/paths';
import { itemPath } from '../targets/lookup';
import type { Channel, RuleChannel } from '../targets/types';
import { indexLine, withLeadIn } from './index-line';
import { activationFromRoot, type Slot } from './place';
import { movedTo } from './relocate';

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
  // With no header, a divider on the first line would be taken for the start of a header.
  const opening = header || (text.startsWith('---') ? '---\n---\n\n' : '');
  return { format: 'file', path, item: rule.id, bytes: Buffer.from(`${opening}${text}\n`) };
}

function ruleText(rule: Rule, form: Form, channel: Channel, path: string): string {
  if (form === 'index') return indexLine(rule);
  const body = movedTo(channel, path, rule.body);
  return form === 'inline' ? withLeadIn(rule, body) : body;
}
