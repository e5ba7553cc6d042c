import type { ToggleScope } from '../src/model/config';
import type { Snapshot } from '../src/model/protocol';
import { textField } from './controls';
import { element, icon, onClick } from './dom';
import { view, type ViewState } from './host';

interface ToolbarActions {
  filter(change: Partial<Pick<ViewState, 'filter' | 'onlyDrift'>>): void;
  setScope(scope: ToggleScope): void;
  enterTree(): void;
}

interface Toolbar {
  element: HTMLElement;
  focusFilter(): void;
  update(snapshot: Snapshot): void;
}

const SCOPES: { scope: ToggleScope; label: string; title: string }[] = [
  { scope: 'team', label: 'Team', title: 'A toggle is saved in the item, for everyone.' },
  { scope: 'local', label: 'Just me', title: 'A toggle is saved in local.yaml, for this machine only.' },
];

export function createToolbar(actions: ToolbarActions): Toolbar {
  const field = textField('Filter', (filter) => actions.filter({ filter }));
  field.value = view.filter;
  field.addEventListener('keydown', ({ key }) => {
    if (key === 'ArrowDown' || key === 'Enter') actions.enterTree();
    if (key === 'Escape') actions.filter({ filter: (field.value = '') });
  });

  const onlyDrift = element(
    'button',
    { class: 'option', title: 'Show only what is not in sync' },
    icon('filter'),
    'Only drift',
  );
  onClick(onlyDrift, () => actions.filter({ onlyDrift: !view.onlyDrift }));

  const radios = SCOPES.map(({ scope, label, title }) => {
    const input = element('input', { type: 'radio', name: 'scope' }) as HTMLInputElement;
    input.addEventListener('change', () => actions.setScope(scope));
    return { scope, input, label: element('label', { class: 'option', title }, input, label) };
  });
  const scopes = element(
    'div',
    { class: 'scopes', role: 'radiogroup', 'aria-label': 'Toggles apply to' },
    ...radios.map(({ label }) => label),
  );
  const toolbar = element(
    'div',
    { class: 'toolbar', hidden: true },
    field,
    element('div', { class: 'options' }, scopes, onlyDrift),
  );

  return {
    element: toolbar,
    focusFilter: () => field.focus(),
    update({ scope, projects, proposal }) {
      const hasItems = projects.some(
        (project) => project.status === 'ready' && project.report.items.length > 0,
      );
      toolbar.hidden = proposal !== undefined || (!hasItems && view.filter === '' && !view.onlyDrift);
      onlyDrift.setAttribute('aria-pressed', String(view.onlyDrift));
      for (const radio of radios) radio.input.checked = radio.scope === scope;
    },
  };
}
