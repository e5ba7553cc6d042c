import assert from 'node:assert/strict';
import type { Workbench } from '../../scripts/tools/workbench';
import { Folder, eventually, skillFile } from '../support/folder';
import { agentsRepository } from './agents-repository';
import { accessibilityFaults, picture, runFromMenu, useVsCode } from './session';

const MIRROR = '.claude/skills/deploy/SKILL.md';
const SOURCE = '.agents/skills/deploy/SKILL.md';

describe('the first minute, in the installed extension', () => {
  const open = useVsCode();
  let bench: Workbench;
  let project: Folder;
  const button = (name: string) => bench.panel.getByRole('button', { name, exact: true });
  const dialog = () => bench.page.locator('.monaco-dialog-box');
  const lead = () => bench.panel.locator('.lead');
  const toggle = (label: string) => bench.row(label).getByRole('checkbox').click();
  const lens = (text: string) => bench.page.locator('.codelens-decoration', { hasText: text });
  const changes = () =>
    project.git('status', '--porcelain', '--ignored', '-uall').split('\n').filter(Boolean);
  const changesOutside = () => changes().filter((line) => !line.includes('.ruledeck/'));
  const append = async (file: string, text: string) => {
    await bench.openAndPick(() => bench.page.keyboard.press('F1'), file, file.split('/').at(-1));
    await bench.page.locator(`.monaco-editor[data-uri$="/${file}"] .view-line`).last().click();
    await bench.page.keyboard.press('Control+End');
    await bench.page.keyboard.type(text);
    await bench.page.keyboard.press('Control+s');
  };
  const share = async (label: string) => {
    await bench.row(label).hover();
    await bench.row(label).getByRole('button', { name: 'Share with...' }).click();
    await bench.page.locator('.quick-input-box input[placeholder^="Share"]').waitFor();
    await bench.page.locator('.quick-input-widget').getByRole('button', { name: 'OK' }).click();
  };

  before(async () => {
    project = agentsRepository();
    bench = await open(project.root);
    await bench.page.setViewportSize({ width: 1280, height: 1000 });
    await bench.showPanel();
  });

  it('shows every item, where it lives, who gets it and who writes it', async () => {
    await lead().getByText('Found 8 items').waitFor();
    assert.match(
      (await bench.row('notes').textContent())!,
      /\.claude\/skills.*Claude Code, Cursor.*<img src=x>/,
    );
    assert.match((await bench.row('vendored').textContent())!, /by npx skills/);
    assert.match((await bench.row('vendored').getByRole('checkbox').getAttribute('class'))!, /disabled/);
    await bench.row('notes').locator('.twistie').click();
    await bench.panel.locator('.note', { hasText: 'Not for Codex' }).waitFor();
    await button('Close all gaps...').waitFor();
    await picture(bench, 'first-view');
    assert.deepEqual(
      [await bench.panel.locator('main img').count(), await accessibilityFaults(bench)],
      [0, []],
    );
    await bench.row('notes').locator('.twistie').click();
  });

  it('shows how two copies differ, and has written nothing', async () => {
    await bench.row('agents').first().getByRole('button', { name: 'drifted' }).click();
    await bench.panel.locator('.excerpt .on-disk', { hasText: 'Ask before deleting' }).waitFor();
    await bench.page.locator('.monaco-diff-editor .view-line', { hasText: /Use\spnpm/ }).waitFor();
    await picture(bench, 'first-drift');
    assert.deepEqual([changes(), project.has('.ruledeck')], [[], false]);
    await bench.row('agents').first().getByRole('button', { name: 'drifted' }).click();
  });

  it('follows a new file in a package', async () => {
    project.write({ 'packages/web/.claude/skills/late/SKILL.md': skillFile('late') }).commit();
    await bench.row('late').waitFor();
    project.remove('packages/web').commit();
    await bench.row('late').waitFor({ state: 'detached' });
  });

  it('says why an item is passed over', async () => {
    project.write({ '.git/info/exclude': 'mine\n', '.claude/skills/mine/SKILL.md': skillFile('mine') });
    await share('mine');
    await bench.page
      .locator('.notification-toast', { hasText: /Nothing was shared.*not for Codex: Git ignores it/ })
      .waitFor();
    project.remove('.claude/skills/mine');
    await bench.row('mine').waitFor({ state: 'detached' });
  });

  it('leaves all as it is when the first toggle is cancelled', async () => {
    await toggle('react');
    await dialog().getByText('moves to .ruledeck/off/').waitFor();
    await picture(bench, 'first-toggle');
    await dialog().getByRole('button', { name: 'Cancel' }).click();
    await eventually(async () => assert.equal(await bench.row('react').getAttribute('aria-checked'), 'true'));
    assert.ok(!project.has('.ruledeck'));
  });

  it('asks at the first toggle only, and puts the file back as it was', async () => {
    await toggle('react');
    await dialog().getByRole('button', { name: 'Manage in Place' }).click();
    await bench.panel.getByRole('status').filter({ hasText: 'Disabled' }).waitFor();
    assert.deepEqual(changesOutside(), [' D .cursor/rules/react.mdc']);
    assert.ok(project.has('.ruledeck/off/.cursor/rules/react.mdc'));
    await toggle('react');
    await bench.panel.getByRole('status').filter({ hasText: 'Enabled' }).waitFor();
    assert.deepEqual([changesOutside(), await lead().count()], [[], 0]);
  });

  it('merges the two copies where they are', async () => {
    await bench.row('agents').first().getByRole('button', { name: 'drifted' }).click();
    await button('Merge').click();
    await bench.pick('Combine');
    await bench.panel.locator('.badge').first().waitFor({ state: 'detached' });
    assert.deepEqual(project.outputsWith('- Use pnpm.\n- Ask before deleting.'), ['AGENTS.md', 'CLAUDE.md']);
    project.commit();
  });

  it('shares one item from its row, after a preview', async () => {
    await share('notes');
    await lead()
      .getByText(/^Share 1 item with Codex/)
      .waitFor();
    assert.deepEqual(changesOutside(), []);
    await button('Share').click();
    await eventually(() => assert.match(project.read('.agents/skills/notes/SKILL.md'), /Do the steps/));
    await bench.row('notes').getByText('all agents').waitFor();
    project.commit();
  });

  it('previews the closing of all gaps, with a diff, at 250 px', async () => {
    await bench.setSidebarWidth(250);
    await button('Close all gaps...').click();
    await lead()
      .getByText(/^Files: \d+ changed, 0 removed, [1-9]\d* added/)
      .waitFor();
    await lead()
      .locator('.pair', { hasText: /^Codex \d+ → \d+$/ })
      .waitFor();
    await bench.panel.locator('.note', { hasText: /skills\/vendored.*npx skills/ }).waitFor();
    await button('Show changes').click();
    await bench.page.locator('.multiDiffEditor .view-line', { hasText: 'docs-server' }).first().waitFor();
    await picture(bench, 'close-gaps');
    assert.deepEqual([changesOutside(), await accessibilityFaults(bench)], [[], []]);
  });

  it('closes the gaps, and then is calm', async () => {
    await button('Share').click();
    await bench.panel
      .getByRole('status')
      .filter({ hasText: /^Shared \d+ items/ })
      .waitFor();
    assert.match(project.read('.codex/config.toml'), /docs-server/);
    project.expect(0, 'check');
    await bench.page.locator('.multiDiffEditor').waitFor({ state: 'detached' });
    await bench.setSidebarWidth(300);
    await bench.command('View: Focus Problems');
    await bench.page.getByText('No problems have been detected').waitFor();
    await picture(bench, 'gaps-closed');
    assert.equal(await bench.panel.locator('.badge, .banner, .row .codicon-warning').count(), 0);
    await bench.command('View: Toggle Panel Visibility');
  });

  it('updates a mirror and a shared copy when their source is saved', async () => {
    await append('.cursor/rules/react.mdc', 'SHARED');
    await eventually(() => assert.match(project.read('.claude/rules/react.md'), /SHARED/));
    await append(SOURCE, 'SAVED');
    await eventually(() => assert.match(project.read(MIRROR), /SAVED/));
    await lens('Source of .claude/skills/deploy').waitFor();
  });

  it('gives a saved mirror a badge, and keeps its edit', async () => {
    await append(MIRROR, 'MINE');
    await bench.row('deploy').getByText('edited').waitFor();
    await lens(`Mirror of ${SOURCE}`).waitFor();
    await picture(bench, 'mirror');
    assert.deepEqual(project.outputsWith('MINE'), [MIRROR]);
    await bench.page.locator('.codelens-decoration a', { hasText: 'Keep this edit' }).click();
    await eventually(() => assert.deepEqual(project.outputsWith('MINE'), [SOURCE, MIRROR]));
  });

  it('lets go of an item, and takes it on again from its row', async () => {
    await runFromMenu(bench, 'Stop managing...', () => bench.row('notes').click({ button: 'right' }));
    await bench.row('notes').waitFor({ state: 'detached' });
    assert.deepEqual(
      [project.has('.agents/skills/notes'), project.has('.claude/skills/notes')],
      [false, true],
    );
    await bench.row('Unmanaged files').locator('span.label').click();
    await bench.row('SKILL.md').hover();
    await bench.row('SKILL.md').getByRole('button', { name: 'Manage in place' }).click();
    await bench.row('notes').waitFor();
  });

  it('lets go of all from the palette, and manages all again', async () => {
    const list = bench.page.locator('.quick-input-widget');
    await bench.command('Ruledeck: Stop managing...');
    await list.locator('input[placeholder^="Stop managing"]').waitFor();
    await list.locator('.quick-input-header').getByRole('checkbox').click();
    await list.getByRole('button', { name: 'OK' }).click();
    await button('Manage in Place').waitFor();
    assert.doesNotMatch(project.read('.codex/config.toml'), /docs-server/);

    await bench.command('Ruledeck: Manage in place...');
    await list.locator('input[placeholder^="Manage which"]').waitFor();
    await list.getByRole('button', { name: 'OK' }).click();
    await button('Manage in Place').waitFor({ state: 'detached' });
    assert.match(project.read('.ruledeck/config.yaml'), /inPlace/);
  });
});
