import assert from 'node:assert/strict';
import { IS_OLDEST } from '../../scripts/tools/install-vscode';
import { eventually } from '../support/folder';
import { agentsRepository } from './agents-repository';
import { example, picture, useVsCode } from './session';

describe('Restricted Mode', () => {
  const open = useVsCode({ askForTrust: true });

  it("shows the agents' own files and their drift, and offers nothing that writes", async () => {
    const project = agentsRepository();
    const bench = await open(project.root);
    await bench.showPanel();
    await bench.panel.getByText('Restricted Mode: nothing is written').waitFor();
    await bench.row('agents').getByRole('button', { name: 'drifted' }).click();
    await bench.panel.locator('.excerpt .on-disk', { hasText: 'Ask before deleting' }).waitFor();
    await bench.row('react').getByRole('checkbox').click({ force: true });
    await bench.row('notes').hover();
    assert.equal(
      await bench.panel.getByRole('button', { name: /in Place|Import|Share|Merge|gaps/ }).count(),
      0,
    );
    assert.deepEqual(
      [await bench.row('react').getAttribute('aria-checked'), project.has('.ruledeck')],
      ['true', false],
    );
  });

  it('shows and diffs, never writes, and comes alive with trust', async () => {
    const project = example().edit('AGENTS.md', 'whole cents', 'MY EDIT');
    const bench = await open(project.root);
    const { keyboard } = bench.page;
    await bench.showPanel();
    await bench.panel.getByText('Restricted Mode: nothing is written').waitFor();
    await bench.row('style').getByRole('button', { name: 'edited' }).click();
    await bench.page.locator('.monaco-diff-editor .view-line', { hasText: /MY\sEDIT/ }).waitFor();
    await bench.panel.getByRole('button', { name: 'Open diff' }).waitFor();
    assert.equal(await bench.panel.getByRole('button', { name: 'Overwrite' }).count(), 0);
    await picture(bench, 'restricted');

    const outputs = () =>
      Object.entries(project.tree()).filter(([name]) => name !== '.ruledeck/rules/testing.md');
    const before = outputs();
    await bench.row('overview').getByRole('checkbox').click({ force: true });
    await bench.row('testing').click();
    await bench.page.locator('.editor-instance .view-line', { hasText: 'mock' }).click();
    await keyboard.press('Control+End');
    await keyboard.type('TYPED');
    await keyboard.press('Control+s');
    await bench.row('testing').getByText('stale').waitFor();

    // The palette hides the command, but a key binding still calls it.
    await bench.command('Preferences: Open Keyboard Shortcuts (JSON)');
    await bench.page.locator('.editor-instance .view-line', { hasText: 'key' }).first().click();
    await keyboard.press('Control+a');
    await keyboard.insertText('[{ "key": "f8", "command": "ruledeck.sync" }]');
    await keyboard.press('Control+s');
    await eventually(async () => {
      await keyboard.press('F8');
      await bench.page
        .locator('.notification-toast', { hasText: 'does not write in Restricted Mode' })
        .waitFor({ timeout: 1000 });
    });
    assert.deepEqual(outputs(), before);

    await bench.panel.getByRole('button', { name: 'Manage trust' }).click();
    await bench.page
      .locator('.workspace-trust-editor .monaco-button', { hasText: /^Trust(?! Parent)/ })
      .first()
      .click();
    await bench.panel.getByText('Restricted Mode').waitFor({ state: 'detached' });
    // The oldest VS Code shows that page in a tab.
    if (!IS_OLDEST) {
      await bench.page
        .locator('.monaco-modal-editor-block')
        .getByRole('button', { name: /^Close/ })
        .click();
    }
    await bench.row('overview').getByRole('checkbox').click();
    await eventually(() =>
      assert.deepEqual([project.outputsWith('shared grocery'), project.outputsWith('TYPED').length], [[], 2]),
    );
  });
});
