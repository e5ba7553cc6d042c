import { HOOK_EVENTS, type HookEvent } from '../model/entries';
import { didYouMean } from '../model/phrases';
import { InputError } from '../model/problem';
import { TARGETS } from './registry';

const bare = (name: string): string => name.toLowerCase().replace(/[^a-z]/g, '');

function namesOf(event: HookEvent): string[] {
  return [
    event,
    event.replace(/Use$/, ''),
    ...TARGETS.flatMap(({ eventAliases }) => eventAliases?.[event] ?? []),
  ];
}

/** The event that `written` names: in any letter case, with hyphens or without, or by an agent's alias. */
export function eventCalled(written: string, line = 1): HookEvent {
  const event = HOOK_EVENTS.find((each) => namesOf(each).map(bare).includes(bare(written)));
  if (event) return event;
  const message = `"${written}" is not an event.${didYouMean(written, HOOK_EVENTS)} Choose from ${HOOK_EVENTS.join(', ')}.`;
  throw new InputError('bad-value', message, line);
}
