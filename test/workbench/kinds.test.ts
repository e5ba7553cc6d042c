import assert from 'node:assert/strict';
import type { Workbench } from '../../scripts/tools/workbench';
import { Folder, eventually, withHeader } from '../support/folder';
import { accessibilityFaults, picture, useVsCode } from './session';

describe('every kind, in the installed extension', () => {
  const open = useVsCode();
  let bench: Workbench;
  let project: Folder;

  before(async () => {
    project = Folder.project(
      ['claude', 'codex', 'cline', 'mine'],
      {
        'commands/fix.md': withHeader('description: Fix an issue', 'Fix $ARGUMENTS'),
        'subagents/reviewer.md': withHeader('description: Reviews\ntools: Read', 'Review.'),
        'mcp.yaml':
          'servers:\n  first: { command: one }\n  github:\n    command: npx\n    args: [-y, "<b>srv</b>"]\n',
        'hooks.yaml': 'hooks:\n  format: { event: PostToolUse, matcher: Edit, command: npm run format }\n',
        'permissions.yaml': 'deny: ["Bash(rm *)"]\n',
        ignore: '*.pem\n',
      },
      'custom:\n  mine:\n    name: My Agent\n    outputs: [{ path: mine.json, template: "{{ mcp | map: \'name\' | json }}" }]\n',
    ).synced();
    bench = await open(project.root);
    await bench.showPanel();
  });

  it("shows on a server's row what it runs, who gets it, and who cannot", async () => {
    await bench.row('github').getByText('npx -y <b>srv</b>').waitFor();
    await bench.row('github').locator('.twistie').click();
    await bench.panel.getByText('Cline cannot take MCP servers').waitFor();
    await bench.row('My Agent').getByText('mine.json').waitFor();
    await picture(bench, 'kinds');
    assert.deepEqual(await accessibilityFaults(bench), []);
    await bench.row('github').locator('.twistie').click();
  });

  it('shows an edited server as a badge with its lines, and keeps the edit', async () => {
    project.edit('.mcp.json', '"npx"', '"bunx"');
    await bench.row('github').getByRole('button', { name: 'edited' }).click();
    await bench.panel.locator('.excerpt .on-disk', { hasText: 'bunx' }).waitFor();
    await picture(bench, 'kinds-edited');
    assert.equal(await bench.row('first').locator('.badge').count(), 0);
    await bench.panel.getByRole('button', { name: 'Keep this edit' }).click();
    await eventually(() =>
      assert.deepEqual(project.outputsWith('bunx'), ['.codex/config.toml', '.mcp.json']),
    );
  });

  it('toggles, renames and deletes one entry of a shared file', async () => {
    await bench.row('format').getByRole('checkbox').click();
    await eventually(() => assert.deepEqual(project.outputsWith('npm run format'), []));
    await bench.row('github').hover();
    await bench.row('github').getByRole('button', { name: 'Rename' }).click();
    await bench.page.locator('.quick-input-box input').fill('hub');
    await bench.page.keyboard.press('Enter');
    await bench.row('hub').hover();
    assert.deepEqual(project.json('mine.json'), ['first', 'hub']);
    await bench.row('hub').getByRole('button', { name: 'Delete' }).click();
    await bench.page.getByRole('dialog').getByRole('button', { name: 'Delete' }).click();
    await eventually(() =>
      assert.equal(project.read('.ruledeck/mcp.yaml'), 'servers:\n  first: { command: one }\n'),
    );
  });

  it('adds an entry from the palette, switched off', async () => {
    await bench.command('Ruledeck: New command, subagent');
    await bench.pick('MCP server');
    await bench.page.getByPlaceholder('github').fill('docs');
    await bench.page.keyboard.press('Enter');
    await bench.row('docs').and(bench.panel.locator('[aria-checked=false]')).waitFor();
  });
});
