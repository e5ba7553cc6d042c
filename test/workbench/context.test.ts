import assert from 'node:assert/strict';
import type { Workbench } from '../../scripts/tools/workbench';
import { eventually, type Folder } from '../support/folder';
import { example, picture, useVsCode } from './session';

describe('context and lint, in the installed extension', () => {
  const open = useVsCode();
  let bench: Workbench;
  let project: Folder;
  const treeRow = (text: string | RegExp) =>
    bench.page
      .locator('.pane[aria-label*="Context"], .pane:has(h3:text("Context"))')
      .getByRole('treeitem')
      .filter({ hasText: text });
  const openFile = async (name: string) => {
    await bench.page.keyboard.press('F1');
    await bench.pick(name);
    await bench.page.locator('.tab.active', { hasText: name }).waitFor();
  };

  before(async () => {
    project = example();
    project.write({
      '.claude/rules/mine.md': project.read('.ruledeck/rules/style.md').replace(/^---.*?---\n/s, ''),
      '.ruledeck/rules/stale.md': 'Totals are in `packages/api/lists.ts`.\n',
    });
    bench = await open(project.synced().root);
    await bench.showPanel();
    await bench.command('Ruledeck: Show what each agent loads');
  });

  it('has a bar for each agent, which moves with a toggle', async () => {
    const before = await treeRow('Claude Code').innerText();
    assert.match(before, /▰.*~\d+ of 10k/s);
    await picture(bench, 'context-bars');
    project.expect(0, 'disable rules/overview');
    await eventually(async () => assert.notEqual(await treeRow('Claude Code').innerText(), before));
  });

  it('marks a duplicate, and follows the editor', async () => {
    await treeRow('Claude Code').click();
    await treeRow(/mine\.md.*repeats/).waitFor();
    await openFile('lists.test.ts');
    await bench.page.locator('.pane-header', { hasText: 'Context' }).getByText('lists.test.ts').waitFor();
    await treeRow('Claude Code').hover();
    await treeRow('Claude Code').getByRole('button', { name: 'Open the full text' }).click();
    await bench.page.locator('.tab.active', { hasText: 'What Claude Code gets' }).waitFor();
    await bench.page.locator('.view-lines', { hasText: '.claude/CLAUDE.md' }).waitFor();
    await treeRow('At start').click();
    await treeRow(/testing.*For files that match/).waitFor();
    await picture(bench, 'context');
  });

  it('fixes a stale path with a quick fix', async () => {
    await bench.page.keyboard.press('F1');
    await bench.pick('.ruledeck/rules/stale.md', 'stale.md');
    await bench.page.locator('.squiggly-warning').waitFor();
    await bench.page.locator('.view-lines').getByText('packages/api/lists.ts').click();
    // The editor drops a request for fixes when it makes one of its own, as it does after a click.
    await eventually(async () => {
      await bench.page.keyboard.press('Control+.');
      await bench.page
        .locator('.action-widget')
        .getByText('Change to packages/api/src/lists.ts')
        .waitFor({ timeout: 6000 });
    });
    await picture(bench, 'quick-fix');
    await bench.page.keyboard.press('Enter');
    await bench.page.locator('.squiggly-warning').waitFor({ state: 'detached' });
    await bench.page.keyboard.press('Control+s');
    await eventually(() =>
      assert.match(project.read('AGENTS.md'), /Totals are in `packages\/api\/src\/lists\.ts`/),
    );
  });
});
