import { Argument, type Command } from 'commander';
import type { Root } from '../io/root';
import type * as Commands from './commands';

export type Run = (
  command: (commands: typeof Commands, folder: Root) => number | Promise<number>,
) => Promise<void>;

/** The names, flags and help of `profile`, `pack` and `fleet`. */
export function addSharingCommands(program: Command, run: Run): void {
  const profile = program
    .command('profile')
    .description('list the named selections of items, or switch to one');
  profile
    .command('list', { isDefault: true })
    .description('list the profiles')
    .action(() => run((commands, folder) => commands.runProfileList(folder)));
  profile
    .command('use')
    .description('switch to a profile, then sync')
    .argument('<name>', 'a profile of the config, or none')
    .option('--local', 'for you alone, instead of for the team')
    .action((name: string, options: object) =>
      run((commands, folder) => commands.runProfileUse(folder, name, options)),
    );

  const pack = program.command('pack').description('share rules and skills between repositories');
  pack
    .command('add')
    .description('copy a pack into .ruledeck/packs/, pin it, then sync')
    .argument('<from>', 'a git URL or a folder')
    .option('--name <name>', "the start of its ids (default: the repository's name)")
    .option('--ref <ref>', 'a branch, tag or commit')
    .option('--path <folder>', 'the folder in it that holds the pack')
    .action((from: string, options: object) =>
      run((commands, folder) => commands.runPackAdd(folder, from, options)),
    );
  pack
    .command('list', { isDefault: true })
    .description('show each pack, your edits, and what waits for approval')
    .option('--json', 'print {packs}')
    .action((options: object) => run((commands, folder) => commands.runPackList(folder, options)));
  pack
    .command('update')
    .description('show what has changed, merge it with your edits, then sync')
    .argument('[name...]', 'default: all')
    .option('--ref <ref>', 'move to this branch, tag or commit')
    .option('--dry-run', 'only show the changes')
    .action((names: string[], options: object) =>
      run((commands, folder) => commands.runPackUpdate(folder, names, options)),
    );
  pack
    .command('remove')
    .description('remove a pack, then sync')
    .argument('<name>')
    .option('--force', 'although it has your edits (undo brings them back)')
    .action((name: string, options: object) =>
      run((commands, folder) => commands.runPackRemove(folder, name, options)),
    );
  pack
    .command('approve')
    .description("let a pack's hooks, servers and permissions reach agents, as they are now")
    .argument('<id...>', "such as acme:hooks/format, or a pack's name")
    .action((ids: string[]) => run((commands, folder) => commands.runPackApprove(folder, ids)));
  for (const name of ['pin', 'unpin']) {
    pack
      .command(name)
      .description(name === 'pin' ? 'keep items as they are in updates' : 'let updates change items again')
      .argument('<id...>', 'such as acme:rules/style')
      .action((ids: string[]) => run((commands, folder) => commands.runPackPin(folder, ids, name === 'pin')));
  }
  pack
    .command('propose')
    .description('push your edits of a pack to a new branch of its origin')
    .argument('<name>')
    .action((name: string) => run((commands, folder) => commands.runPackPropose(folder, name)));

  const fleet = program.command('fleet').description('keep many repositories on the same packs');
  for (const name of ['status', 'sync'] as const) {
    const command = fleet
      .command(name)
      .description(
        name === 'sync'
          ? 'update each repository, and open or update its request'
          : 'show how far each repository is, and change nothing',
      )
      .argument('<manifest>', 'a YAML file that lists the repositories')
      .option('--shard <i/n>', 'only the i-th of n equal parts', '1/1')
      .option('--concurrency <n>', 'how many repositories at a time', '4')
      .option('--report <file>', 'also write the result as JSON')
      .option('--json', 'print the result as JSON')
      .action((manifest: string, flags: Commands.FleetFlags) =>
        run((commands, folder) => commands.runFleetCommand(folder, name, manifest, flags)),
      );
    if (name === 'sync') command.option('--dry-run', 'say what would be done, and push nothing');
  }
  fleet
    .command('report')
    .description("merge the shards' reports into one HTML page")
    .argument('<report...>', 'files that --report wrote')
    .option('--out <file>', 'where the page goes', 'adoption.html')
    .action((files: string[], flags: { out: string }) =>
      run((commands, folder) => commands.runFleetReport(folder, files, flags)),
    );
  fleet
    .command('ci')
    .description('write the CI jobs that sync the fleet in shards')
    .addArgument(new Argument('<system>').choices(['github', 'gitlab']))
    .argument('<manifest>')
    .option('--shards <n>', 'how many jobs share the work', '4')
    .option('--package <spec>', 'what npm installs Ruledeck from')
    .action((system: 'github' | 'gitlab', manifest: string, flags: { shards: string }) =>
      run((commands, folder) => commands.runFleetCi(folder, system, manifest, flags)),
    );
}
