import fs from 'node:fs';
import nodePath from 'node:path';
import { isEnabled } from '../compile/select';
import { plainText } from '../formats/text';
import { findPeers } from '../importer/tools/registry';
import { filesUnder, listFolder, statOf } from '../io/disk';
import { absolute, type Root } from '../io/root';
import type { Server } from '../model/item';
import { LOCK_FILE, TEMPORARY_ENDING, joinPath, parentOf } from '../model/paths';
import { count, listOf } from '../model/phrases';
import { warning, type Problem } from '../model/problem';
import { GITIGNORE } from '../plan/gitignore';
import { planFor } from '../plan/plan-workspace';
import type { FilePlan } from '../plan/state';
import { variablesOf } from '../targets/dialects/mcp';
import { CHANNELS_IN } from '../targets/lookup';
import { fileTree } from '../workspace/read/file-tree';
import { loadWorkspace, type DiskWorkspace } from '../workspace/read/load';
import { walkProject } from '../workspace/read/project-files';
import { gitWarnings } from '../workspace/status/git-warnings';

// Finds what is wrong with the set-up, as opposed to the text of the items.

interface DoctorResult {
  title: string;
  problems: Problem[];
}

interface DoctorInput extends DiskWorkspace {
  plans: FilePlan[];
  env: NodeJS.ProcessEnv;
}

export function doctor(root: Root, env: NodeJS.ProcessEnv = process.env): DoctorResult[] {
  const workspace = loadWorkspace(root);
  const input: DoctorInput = { ...workspace, plans: planFor(workspace), env };
  return Object.entries(DOCTOR_CHECKS).map(([title, run]) => ({ title, problems: run(input) }));
}

/** A warning at the first line of `path` that matches, if one does. */
function warningAt(
  { readDisk }: DiskWorkspace,
  path: string,
  pattern: RegExp,
  code: string,
  message: string,
): Problem[] {
  const stored = readDisk(path);
  const lines = stored.type === 'file' ? plainText(stored.bytes).split('\n') : [];
  const index = lines.findIndex((line) => pattern.test(line));
  return index < 0 ? [] : [warning(code, path, message, index + 1)];
}

const PEERS_BLOCK = /^#.*\b(ruler|rulesync|ai-rulez|agent_?sync)\b/i;

const DOCTOR_CHECKS: Record<string, (input: DoctorInput) => Problem[]> = {
  'The lock'(input) {
    const { lock, plans } = input;
    const unrecorded = plans.filter(
      (plan) => plan.state === 'synced' && plan.lock.length > 0 && !lock.byPath.has(plan.path),
    );
    const conflict = 'A git merge conflict is still open here. A sync resolves it.';
    const gaps = `It has no record of ${count(unrecorded.length, 'output')}. A sync repairs it.`;
    return [
      ...lock.problems,
      ...warningAt(input, LOCK_FILE, /^<{7}/, 'bad-lock', conflict),
      ...(unrecorded.length > 0 ? [warning('bad-lock', LOCK_FILE, gaps)] : []),
    ];
  },

  Links({ root, plans, source }) {
    const inChannels = CHANNELS_IN[source.config.scope].flatMap(({ path }) =>
      statOf(root, path)?.isDirectory() ? filesUnder(root, path) : [path],
    );
    const dead = [...new Set(inChannels)].filter(
      (path) => statOf(root, path)?.isSymbolicLink() && !fs.existsSync(absolute(root, path)),
    );
    return [
      ...dead.map((path) =>
        warning('bad-link', path, 'This link leads nowhere. Point it at its file again, or remove it.'),
      ),
      ...plans
        .filter(({ path, hasBadLink }) => hasBadLink && !dead.includes(path))
        .map(({ path, reason = '' }) => warning('bad-link', path, reason)),
      ...source.broken.map(({ error }) => error).filter(({ code }) => code === 'bad-link'),
    ];
  },

  'The block in .gitignore': ({ plans }) =>
    plans
      .filter(({ path, state }) => path === GITIGNORE && state !== 'synced')
      .map(({ reason }) =>
        warning(
          'ignore-block',
          GITIGNORE,
          reason ?? 'Its block of generated files does not fit "outputs" in the config. A sync updates it.',
        ),
      ),

  'What git ignores': (input) => gitWarnings(input, input.plans),

  'MCP commands': (input) =>
    serversOf(input).flatMap(({ server: { command }, file, line, name }) =>
      command && !command.includes('${') && !canRun(command, input)
        ? [
            warning(
              'command-not-found',
              file,
              `"${command}" of the server "${name}" is not on your PATH. Install it, or give its path.`,
              line,
            ),
          ]
        : [],
    ),

  Variables: (input) =>
    serversOf(input).flatMap(({ server, file, line, name }) => {
      const unset = new Set(
        variablesOf(server)
          .filter((variable) => !variable.hasDefault && !input.env[variable.name])
          .map((variable) => variable.name),
      );
      return unset.size > 0
        ? [
            warning(
              'unset-variable',
              file,
              `The server "${name}" needs ${listOf([...unset])}, not set here. Set it where you start your agents.`,
              line,
            ),
          ]
        : [];
    }),

  'Leftovers of other tools'(input) {
    const { root, plans } = input;
    const peers = findPeers(
      fileTree(root, walkProject(root), () => undefined, new Set()),
      () => undefined,
    );
    const outputs = plans.filter(({ parts }) => parts.length > 0).map(({ path }) => path);
    const siblings = [...new Set(outputs.map(parentOf))].flatMap((folder) =>
      listFolder(root, folder).map(({ name }) => joinPath(folder, name)),
    );
    return [
      ...peers.map(({ name, copies, entries = [] }) =>
        warning(
          'leftover',
          [...copies, ...entries][0]?.path ?? '.',
          `${name} still has a source here, and would overwrite the outputs if it ran. Import it, then remove it.`,
        ),
      ),
      ...warningAt(
        input,
        GITIGNORE,
        PEERS_BLOCK,
        'leftover',
        "Another sync tool's block is still here. Remove it.",
      ),
      ...siblings
        .filter(
          (path) =>
            path.endsWith(TEMPORARY_ENDING) || (path.endsWith('.bak') && outputs.includes(path.slice(0, -4))),
        )
        .map((path) =>
          warning('leftover', path, 'A sync tool left this behind. Look at it, then remove it.'),
        ),
    ];
  },
};

function serversOf({ source }: DiskWorkspace): Server[] {
  return source.items.filter((item): item is Server => item.kind === 'mcp' && isEnabled(item, source.local));
}

/** Looks for the command's executable, and never starts it. */
function canRun(command: string, { root, env }: DoctorInput): boolean {
  const folders = /[\\/]/.test(command)
    ? [root.path]
    : (env.PATH ?? env.Path ?? '').split(nodePath.delimiter).filter(Boolean);
  const endings = ['', ...(process.platform === 'win32' ? (env.PATHEXT ?? '.EXE;.CMD').split(';') : [])];
  return folders
    .flatMap((folder) => endings.map((ending) => nodePath.resolve(folder, command + ending)))
    .some((file) => {
      try {
        fs.accessSync(file, fs.constants.X_OK);
        return fs.statSync(file).isFile();
      } catch {
        return false;
      }
    });
}
