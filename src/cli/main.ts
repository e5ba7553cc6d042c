import Module from 'node:module';
import { Argument, Command, CommanderError, Option } from 'commander';
import { version } from '../../package.json';
import type { Root } from '../io/root';
import type { CiSystem } from '../operations/ci';
import { answerFromCache } from './cached-answer';
import type { GateOptions } from './ci-formats';
import type * as Commands from './commands';
import { COMPLETION_SCRIPTS, completions } from './completion';
import { addInPlaceCommands } from './in-place-options';
import { addSharingCommands } from './sharing-options';

const EXAMPLES = `
Examples:
  ruledeck scan                         see what each agent gets in this project
  ruledeck manage                       take charge of those files where they are
  ruledeck share --all --dry-run        see how the gaps would be closed
  ruledeck import                       or move them all into one folder, .ruledeck/
  ruledeck add rule frontend/react      write a new rule there
  ruledeck sync                         give it to every agent, once
  ruledeck disable rules/frontend --local
                                        switch a folder off, on this machine only

Exit codes:
  0  done
  1  something needs a person: an edited output, a conflict, a broken item
  2  bad usage or an unusable config`;

const program = new Command('ruledeck')
  .description(
    'See what every coding agent gets, switch it on or off, and give it to the others exactly once.',
  )
  .version(version)
  .option('-C <dir>', 'run as if started in this folder')
  .option('--user', "work on ~/.ruledeck/, and each agent's user-level files")
  .configureHelp({ showGlobalOptions: true })
  .showHelpAfterError('Run "ruledeck --help" for the commands and their options.')
  .addHelpText('after', EXAMPLES)
  .exitOverride();

/** The pipeline loads only when a command runs, which keeps --help and --version quick. */
async function run(
  command: (commands: typeof Commands, folder: Root) => number | Promise<number>,
): Promise<void> {
  // From Node 22 on, the compile cache spares later runs the compiling.
  (Module as { enableCompileCache?: () => unknown }).enableCompileCache?.();
  const commands = await import('./commands');
  commands.keepHeapSmall();
  try {
    process.exitCode = await command(commands, commands.startFolder(program.opts()));
  } catch (error) {
    process.exitCode = commands.reportFailure(error);
  }
}

addInPlaceCommands(program, run);

program
  .command('init')
  .description('create .ruledeck/ here, without overwriting anything')
  .option('--targets <a,b>', 'the agents to write for (default: those whose files are found)')
  .option(
    '--preset [a,b]',
    'add starter rules: typescript, python, go, react, monorepo (default: those that fit)',
  )
  .action((options: object) => run((commands, folder) => commands.runInit(folder, options)));

program
  .command('import')
  .description("move the agents' files into one central folder, .ruledeck/; needs no init")
  .argument('[path]', 'only this file or folder')
  .option('--from <tool>', 'only the files of this agent, or of rulesync, ruler, ai-rulez or agentsync')
  .option('--targets <a,b>', 'the agents to switch on (default: those whose files are found)')
  .option('--split', 'cut large rules at their headings, so that the parts toggle separately')
  .option('--dry-run', 'show what would be taken, and write nothing')
  .action((path: string | undefined, options: object) =>
    run((commands, folder) => commands.runImport(folder, path, options)),
  );

program
  .command('add')
  .description('start a new item')
  .argument('<kind>', 'rule, skill, command, subagent, mcp, hook, permissions, ignore or settings')
  .argument(
    '[name]',
    'such as testing or frontend/react; for settings, an agent; none for permissions and ignore',
  )
  .action((kind: string, name?: string) => run((commands, folder) => commands.runAdd(folder, kind, name)));

program
  .command('sync')
  .description("write every agent's files, and leave edited ones alone")
  .option('--dry-run', 'list what would change, and write nothing')
  .option('--force', 'also replace edited outputs and files in the way (undo brings them back)')
  .option('--only <a,b>', 'touch only the files that these agents read')
  .option('--watch', 'keep running, and sync whenever the source changes')
  .action(async (options: object) => {
    if (!(await answerFromCache(program.opts(), Object.keys(options).length === 0 && 'sync'))) {
      await run((commands, folder) => commands.runSync(folder, options));
    }
  });

program
  .command('status')
  .description('show the state of every item and file')
  .option('--json', 'print {items, files, problems}')
  .action((options: object) => run((commands, folder) => commands.runStatus(folder, options)));

program
  .command('diff')
  .description('show what "sync --force" would change')
  .argument('[path]', 'only this output, folder or item')
  .action((path?: string) => run((commands, folder) => commands.runDiff(folder, path)));

function gate(name: string): Command {
  return program
    .command(name)
    .addOption(
      new Option('--format <format>', 'how to report')
        .choices(['text', 'json', 'github', 'gitlab', 'sarif'])
        .default('text'),
    )
    .addOption(
      new Option('--level <level>', 'only blocking exits with 1')
        .choices(['advisory', 'warning', 'blocking'])
        .default('blocking'),
    )
    .addOption(new Option('--json', 'the same as --format json').implies({ format: 'json' }));
}

gate('check')
  .description("for CI: exit 1 if the team's outputs have drifted or an item is broken")
  .option('--latest', 'also fail if a pack is behind its origin; needs the network')
  .action(async (options: GateOptions) => {
    const isPlain = options.format === 'text' && options.level === 'blocking' && !('latest' in options);
    if (!(await answerFromCache(program.opts(), isPlain && 'check'))) {
      await run((commands, folder) => commands.runCheck(folder, options));
    }
  });

gate('lint')
  .description('find stale paths and commands, broken structure, and secrets; needs no init')
  .argument('[path...]', 'only these files or folders, with any Markdown in them')
  .option('--since <ref>', 'advise a review if build files changed since this git ref, and no rule did')
  .option('--strict', 'count warnings as errors')
  .action((paths: string[], options: GateOptions) =>
    run((commands, folder) => commands.runLint(folder, paths, options)),
  );

program
  .command('context')
  .description('show what an agent loads, in order, and why; needs no init')
  .argument('<target>', 'such as claude')
  .argument('[file]', 'the file being worked on')
  .option('--cwd <dir>', 'the subfolder that the agent is started in')
  .option('--clone', "as in a teammate's fresh clone: without what git ignores")
  .option('--json', 'print {entries, tokens}')
  .option('--text', 'print the full text as the agent gets it')
  .action((target: string, file: string | undefined, options: object) =>
    run((commands, folder) => commands.runContext(folder, target, file, options)),
  );

program
  .command('doctor')
  .description('check the set-up: lock, links, git, MCP commands and variables')
  .option('--json', 'print {problems}')
  .action((options: object) => run((commands, folder) => commands.runDoctor(folder, options)));

program
  .command('ci')
  .description('add "check" and "lint" to your CI or hooks, keeping what is there')
  .addArgument(new Argument('<system>').choices(['github', 'gitlab', 'pre-commit']))
  .option('--package <spec>', 'what npm installs Ruledeck from, such as a tarball or a git URL')
  .action((system: CiSystem, options: object) =>
    run((commands, folder) => commands.runCi(folder, system, options)),
  );

for (const [name, enabled] of [
  ['enable', true],
  ['disable', false],
] as const) {
  program
    .command(name)
    .description(`switch items ${enabled ? 'on' : 'off'}, then sync`)
    .argument('<id...>', 'such as rules/testing, or a folder such as rules/frontend')
    .option('--local', 'for you alone, instead of for the team')
    .action((ids: string[], options: object) =>
      run((commands, folder) => commands.runToggle(folder, ids, enabled, options)),
    );
}

program
  .command('adopt')
  .description('take edits of generated files into the source, and out to all agents')
  .argument('[path]', 'only the edits in this file or folder')
  .action((path?: string) => run((commands, folder) => commands.runAdopt(folder, path)));

program
  .command('merge')
  .description('make an item and its drifted copies one, for all agents')
  .argument('<id>', 'the item that stays')
  .option('--keep', 'keep only its own text, instead of the lines of all copies')
  .action((id: string, options: object) => run((commands, folder) => commands.runMerge(folder, id, options)));

program
  .command('split')
  .description('cut a rule at its headings, into rules that toggle separately')
  .argument('<id>', 'such as rules/agents')
  .action((id: string) => run((commands, folder) => commands.runSplit(folder, id)));

program
  .command('restore')
  .description('list the files that were overwritten, or put one back')
  .argument('[path]', 'the file to put back')
  .action((path?: string) => run((commands, folder) => commands.runRestore(folder, path)));

program
  .command('undo')
  .description('take back the last operation that wrote; repeat to go further')
  .option('--force', 'go ahead although files changed since, and keep a copy of those')
  .action((options: object) => run((commands, folder) => commands.runUndo(folder, options)));

program
  .command('clean')
  .description('remove everything that Ruledeck wrote, and keep the source')
  .option('--dry-run', 'list what would change, and write nothing')
  .option('--force', 'also remove edited outputs (undo brings them back)')
  .action((options: object) => run((commands, folder) => commands.runClean(folder, options)));

addSharingCommands(program, run);

program
  .command('completion')
  .description('print the completion script of a shell')
  .argument('[shell...]', 'bash, zsh or fish')
  .addOption(new Option('--words', 'complete these words').hideHelp())
  .action(async (given: string[], { words }: { words?: boolean }, command: Command) => {
    const script = Object.entries(COMPLETION_SCRIPTS).find(([shell]) => shell === given[0])?.[1];
    if (!words && !script) command.error('error: name a shell: bash, zsh or fish');
    const lines = words
      ? await completions(program, given, async (...question) =>
          (await import('./commands')).namesFor(...question),
        )
      : [script];
    process.stdout.write(`${lines.join('\n')}\n`);
  });

// A closed pipe is no error, as in `ruledeck diff 2>&1 | head`.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
}

program.parseAsync().catch((error: unknown) => {
  if (!(error instanceof CommanderError)) throw error;
  // Commander has printed its own message.
  process.exitCode = error.exitCode === 0 ? 0 : 2;
});
