import type { Row } from './node';
import type { RowControl } from './row-view';
import type { Tree } from './tree';

const TYPING_PAUSE_MS = 700;

/** The keys of the ARIA tree pattern, and the Explorer's for rename and delete. */
export function handleKeys(
  tree: Tree,
  press: (row: Row, control: RowControl) => void,
  focusFilter: () => void,
): void {
  const typeAhead = typeAheadIn(tree);
  const moveBy = (steps: number): void =>
    tree.activate(tree.rows[Math.max(0, Math.min(tree.rows.length - 1, tree.activeIndex + steps))]);
  const on = (control: RowControl) => (): void => tree.active && press(tree.active, control);

  const actions: Record<string, () => void> = {
    ArrowDown: () => moveBy(1),
    ArrowUp: () => moveBy(-1),
    PageDown: () => moveBy(tree.rowsPerPage),
    PageUp: () => moveBy(-tree.rowsPerPage),
    Home: () => tree.activate(tree.rows[0]),
    End: () => tree.activate(tree.rows.at(-1)),
    ArrowRight() {
      const { active, activeIndex, rows } = tree;
      if (active?.expanded === false) press(active, 'twistie');
      else if (active && rows[activeIndex + 1]?.parent === active.key) moveBy(1);
    },
    ArrowLeft() {
      const { active, rows } = tree;
      if (active?.expanded) press(active, 'twistie');
      else if (active?.showsChanges) press(active, 'badge');
      else tree.activate(rows.find(({ key }) => key === active?.parent));
    },
    Enter: on('row'),
    'Shift+Enter': on('badge'),
    ' ': on('toggle'),
    F2: on('rename'),
    Delete: on('delete'),
    'Mod+Backspace': on('delete'),
    'Mod+f': focusFilter,
    'Shift+F10': () => tree.openMenu(),
    ContextMenu: () => tree.openMenu(),
  };

  tree.element.addEventListener('keydown', (event) => {
    const isLetter =
      event.key.length === 1 && event.key !== ' ' && !event.ctrlKey && !event.metaKey && !event.altKey;
    const chord = [
      (event.ctrlKey || event.metaKey) && 'Mod',
      event.altKey && 'Alt',
      event.shiftKey && 'Shift',
      event.key,
    ];
    const action = isLetter ? () => typeAhead(event.key) : actions[chord.filter(Boolean).join('+')];
    if (!action) return;
    event.preventDefault();
    // Otherwise the workbench would act on the key as well.
    event.stopPropagation();
    action();
  });
}

function typeAheadIn(tree: Tree): (letter: string) => void {
  let typed = '';
  let lastAt = 0;
  return (letter) => {
    const isContinued = Date.now() - lastAt < TYPING_PAUSE_MS && typed !== letter.toLowerCase();
    typed = (isContinued ? typed : '') + letter.toLowerCase();
    lastAt = Date.now();
    // A first letter looks past the active row, so that pressing it again finds the next match.
    const start = Math.max(0, tree.activeIndex + (isContinued ? 0 : 1));
    const rotated = [...tree.rows.slice(start), ...tree.rows.slice(0, start)];
    tree.activate(rotated.find(({ label }) => label.toLowerCase().startsWith(typed)));
  };
}
