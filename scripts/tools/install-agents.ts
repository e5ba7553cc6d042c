import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { installOnce, outsideNpm, run } from './cache';
import { requirePrograms } from './system';

const PACKAGES = [
  'node@24.21.0', // for the agents only: Qwen Code needs 22 or newer
  '@anthropic-ai/claude-code@2.1.352',
  '@continuedev/cli@1.5.47',
  '@github/copilot@1.0.102',
  '@google/gemini-cli@0.72.0',
  '@openai/codex@0.177.3',
  '@qwen-code/qwen-code@0.24.4',
  'cline@3.0.76',
  'opencode-ai@1.19.5',
];

/** Installs the pinned agent programs and returns the folder that holds their commands. */
export function installAgents(): string {
  if (process.platform !== 'linux') throw new Error('The agent tests need Linux namespaces.');
  requirePrograms({ unshare: 'util-linux', ip: 'iproute2', git: 'git' });
  return path.join(installOnce('agents', PACKAGES.join(' '), install), 'node_modules/.bin');
}

function install(folder: string): void {
  fs.writeFileSync(path.join(folder, 'package.json'), '{"private":true}');
  const flags = ['--save-exact', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  run('npm', ['install', ...flags, ...PACKAGES], folder, outsideNpm());
  // Three packages put their binary in place with an install script.
  run('npm', ['rebuild', '--loglevel=error', 'node', '@anthropic-ai/claude-code'], folder, outsideNpm());

  // OpenCode's script starts the agent, so it gets a scratch HOME and no network.
  const home = fs.mkdtempSync(path.join(os.tmpdir(), 'ruledeck-home-'));
  try {
    const script = ['node_modules/.bin/node', 'node_modules/opencode-ai/postinstall.mjs'];
    run('unshare', ['--map-root-user', '--net', ...script], folder, {
      HOME: home,
      TMPDIR: home,
      PATH: '/usr/bin:/bin',
    });
  } finally {
    fs.rmSync(home, { recursive: true, force: true });
  }
}
