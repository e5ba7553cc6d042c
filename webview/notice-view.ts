import type { PanelCommand, Subject } from '../src/model/protocol';
import { button } from './controls';
import { element, icon, onClick, type Child } from './dom';

export type Action = { label: string } & (
  { command: PanelCommand; subject?: Subject } | { workbench: 'openFolder' | 'manageTrust' }
);

/** A sentence, or a name and its value. */
export type Fact = string | [name: string, value: string];

/** Plain data, so that two notices can be compared. */
export interface Notice {
  /** A banner is one line above the tree, and a lead a few lines and a button. A welcome stands in for the tree. */
  look: 'banner' | 'lead' | 'welcome';
  text: string;
  icon?: string;
  facts?: Fact[];
  /** The facts are being worked out anew. */
  isBusy?: boolean;
  action?: Action;
  links?: Action[];
}

export function drawNotice(
  { look, text, icon: name, facts, isBusy, action, links = [] }: Notice,
  act: (action: Action) => void,
): HTMLElement {
  const link = (each: Action): HTMLElement =>
    onClick(element('button', { class: 'link' }, each.label), () => act(each));
  if (look === 'banner') {
    return element(
      'div',
      { class: look },
      name && icon(name),
      element('p', {}, `${text} `, action && link(action)),
    );
  }
  return element(
    'div',
    { class: look },
    element('p', {}, text),
    facts && element('div', { class: 'facts', 'aria-busy': isBusy }, ...facts.map(drawFact)),
    action && button(action.label, () => act(action)),
    links.length > 0 && element('div', { class: 'choices' }, ...links.map(link)),
  );
}

function drawFact(fact: Fact): Child {
  return typeof fact === 'string'
    ? element('p', {}, fact)
    : element('p', { class: 'pair' }, element('span', {}, fact[0]), ' ', element('span', {}, fact[1]));
}
