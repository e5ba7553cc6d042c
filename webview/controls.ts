// The only file that knows @vscode/webview-ui-toolkit. The toolkit is retired upstream, and can be swapped here.
import {
  provideVSCodeDesignSystem,
  vsCodeButton,
  vsCodeCheckbox,
  vsCodeTextField,
} from '@vscode/webview-ui-toolkit';
import { element, onClick } from './dom';

type Field = HTMLElement & { value: string };

provideVSCodeDesignSystem().register(vsCodeButton(), vsCodeCheckbox(), vsCodeTextField());

export function button(label: string, action: () => void): HTMLElement {
  return onClick(element('vscode-button', {}, label), action);
}

export function textField(label: string, onInput: (value: string) => void): Field {
  const field = element(
    'vscode-text-field',
    { placeholder: label },
    element('span', { class: 'unseen' }, label),
  ) as Field;
  field.addEventListener('input', () => onInput(field.value));
  return field;
}

/** A checkbox that only shows a state. Its row has the focus, and handles the click. */
export function checkbox(label: string, checked: boolean | 'mixed', disabled: boolean): HTMLElement {
  const box = element('vscode-checkbox');
  Object.assign(box, {
    checked: checked === true,
    indeterminate: checked === 'mixed',
    disabled,
    clickHandler: () => undefined,
  });
  // On attaching the box, the toolkit makes it a tab stop named "Checkbox" that is never half checked.
  queueMicrotask(() => {
    box.removeAttribute('tabindex');
    box.setAttribute('aria-label', label);
    box.setAttribute('aria-checked', String(checked));
  });
  return box;
}
