import assert from 'node:assert/strict';
import manifest from '../../package.json';
import { TARGETS } from '../../src/targets/registry';

describe('the extension manifest', () => {
  it("activates on a source folder and on every agent's files", () => {
    const detectPaths = ['.ruledeck', ...TARGETS.flatMap((target) => target.detectPaths)];
    assert.deepEqual(
      detectPaths.filter((sign) => !manifest.activationEvents.includes(`workspaceContains:${sign}`)),
      [],
    );
  });

  it('puts only declared commands in its menus', () => {
    const declared = manifest.contributes.commands.map(({ command }) => command);
    const inMenus = Object.values(manifest.contributes.menus).flatMap((menu) =>
      menu.map(({ command }) => command),
    );
    assert.deepEqual(
      inMenus.filter((command) => !declared.includes(command)),
      [],
    );
  });
});
