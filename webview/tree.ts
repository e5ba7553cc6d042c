import { element } from './dom';
import { updateView, view } from './host';
import type { Row } from './node';
import { drawRow, type RowControl } from './row-view';

/** The heights in pixels that are assumed until a row has been drawn and measured. */
const GUESSED_HEIGHTS: Record<Row['look'], number> = {
  heading: 22,
  folder: 22,
  line: 22,
  item: 38,
  note: 58,
  excerpt: 90,
};
const OVERSCAN_PX = 300;

interface Drawn {
  signature: string;
  element: HTMLElement;
}

/**
 * Draws only the rows in view. The tree itself holds the keyboard focus and points at the active row,
 * so the focus survives any redraw.
 */
export class Tree {
  readonly element: HTMLElement;
  rows: Row[] = [];
  private readonly canvas = element('div', { class: 'canvas', role: 'none' });
  private readonly drawn = new Map<string, Drawn>();
  private readonly heights = new Map<string, number>();
  private indexes = new Map<string, number>();
  private tops = [0];
  private drawnCount = 0;

  constructor(onPress: (row: Row, control: RowControl) => void) {
    const attributes = {
      class: 'tree',
      role: 'tree',
      tabindex: 0,
      'aria-label': 'Rules and skills',
      'aria-multiselectable': true,
    };
    this.element = element('div', attributes, this.canvas);
    this.element.addEventListener('scroll', () => {
      updateView({ scrollTop: this.element.scrollTop });
      this.draw();
    });
    this.element.addEventListener('focus', () => {
      if (!this.active && this.element.matches(':focus-visible')) this.activate(this.rows[0]);
    });
    this.element.addEventListener('click', (event) => {
      const row = this.activateAt(event);
      const part = (event.target as HTMLElement).closest<HTMLElement>('[data-part]')?.dataset.part;
      if (row) onPress(row, (part ?? 'row') as RowControl);
    });
    this.element.addEventListener('contextmenu', (event) => this.activateAt(event));
    new ResizeObserver(() => this.draw()).observe(this.element);
  }

  get active(): Row | undefined {
    return this.rows[this.activeIndex];
  }

  get activeIndex(): number {
    return this.indexes.get(view.active ?? '') ?? -1;
  }

  get rowsPerPage(): number {
    return Math.max(1, Math.floor(this.element.clientHeight / GUESSED_HEIGHTS.item));
  }

  show(rows: Row[]): void {
    const former = this.active;
    const formerIndex = this.activeIndex;
    const isFirst = this.rows.length === 0;
    this.rows = rows;
    this.indexes = new Map(rows.map(({ key }, index) => [key, index]));
    if (former && !this.indexes.has(former.key)) {
      // The row is gone. Its place goes to its neighbour, or to its parent if it was only hidden.
      const neighbour = rows[Math.min(formerIndex, rows.length - 1)];
      updateView({
        active:
          neighbour?.parent === former.parent || !this.indexes.has(former.parent ?? '')
            ? neighbour?.key
            : former.parent,
      });
    }
    this.element.hidden = rows.length === 0;
    this.layOut();
    if (isFirst) this.element.scrollTop = view.scrollTop;
    this.draw();
  }

  /** Makes `row` the active one, and scrolls to it. */
  activate(row: Row | undefined): void {
    const index = this.indexes.get(row?.key ?? '');
    if (!row || index === undefined) return;
    updateView({ active: row.key });
    this.draw();
    const [top = 0, bottom = 0] = this.tops.slice(index, index + 2);
    const { scrollTop, clientHeight } = this.element;
    this.element.scrollTop = Math.min(top, Math.max(scrollTop, bottom - clientHeight));
  }

  private activateAt(event: Event): Row | undefined {
    const target = (event.target as HTMLElement).closest('.row');
    const row =
      this.rows[
        this.indexes.get([...this.drawn].find(([, each]) => each.element === target)?.[0] ?? '') ?? -1
      ];
    if (row) updateView({ active: row.key });
    this.draw();
    return row;
  }

  private heightOf({ key, look }: Row): number {
    return this.heights.get(key) ?? GUESSED_HEIGHTS[look];
  }

  private layOut(): void {
    let top = 0;
    this.tops = [0, ...this.rows.map((row) => (top += this.heightOf(row)))];
    this.canvas.style.height = `${top}px`;
  }

  private draw(): void {
    const { scrollTop, clientHeight } = this.element;
    const isNear = (index: number): boolean =>
      (this.tops[index + 1] ?? 0) > scrollTop - OVERSCAN_PX &&
      (this.tops[index] ?? 0) < scrollTop + clientHeight + OVERSCAN_PX;
    const { active } = this;
    const shown = this.rows
      .filter((row, index) => isNear(index) || row === active)
      .map((row) => ({ row, drawn: this.elementFor(row) }));

    const keys = new Set(shown.map(({ row }) => row.key));
    for (const [key, { element: old }] of this.drawn) {
      if (keys.has(key)) continue;
      old.remove();
      this.drawn.delete(key);
    }
    // Puts the rows into the DOM in reading order, without moving a row that is already in place.
    for (const [position, { row, drawn }] of shown.entries()) {
      const occupant = this.canvas.children[position] ?? null;
      if (occupant !== drawn) this.canvas.insertBefore(drawn, occupant);
      drawn.classList.toggle('active', row === active);
      drawn.style.top = `${this.tops[this.indexes.get(row.key) ?? 0] ?? 0}px`;
    }
    this.pointAt(active);

    // Notes and excerpts wrap, so their height is known only now.
    const misjudged = shown.filter(
      ({ row, drawn }) => drawn.offsetHeight > 0 && drawn.offsetHeight !== this.heightOf(row),
    );
    for (const { row, drawn } of misjudged) this.heights.set(row.key, drawn.offsetHeight);
    if (misjudged.length > 0) {
      this.layOut();
      this.draw();
    }
  }

  private elementFor(row: Row): HTMLElement {
    const signature = JSON.stringify(row);
    const old = this.drawn.get(row.key);
    if (old?.signature === signature) return old.element;
    old?.element.remove();
    const fresh = drawRow(row);
    fresh.id = `row-${++this.drawnCount}`;
    this.drawn.set(row.key, { signature, element: fresh });
    return fresh;
  }

  private pointAt(active: Row | undefined): void {
    const id = active && this.drawn.get(active.key)?.element.id;
    if (id) this.element.setAttribute('aria-activedescendant', id);
    else this.element.removeAttribute('aria-activedescendant');
  }

  /** The keyboard's menu key fires on the tree. The menu belongs to the active row, and opens beside it. */
  openMenu(): void {
    const target = this.drawn.get(view.active ?? '')?.element;
    if (!target) return;
    const { left, width, bottom } = target.getBoundingClientRect();
    target.dispatchEvent(
      new MouseEvent('contextmenu', {
        bubbles: true,
        cancelable: true,
        clientX: left + width / 3,
        clientY: bottom,
      }),
    );
  }
}
