/** `sr-agent user`: the accounts of a data directory, whether or not a node is serving it. */
import { buffer } from 'node:stream/consumers';
import type { Command } from 'commander';
import { defaultDataDir } from '../common/data-dir.js';
import { InputError } from '../common/errors.js';
import { decodeText } from '../common/text-file.js';
import { printable } from '../common/text.js';
import { Accounts, checkAccountName, generatePassword } from '../management/accounts/index.js';
import type { KeySummary } from '../ssh/account-keys.js';
import { examples } from './remote.js';
import { formatTable, type Column } from './table.js';
import { formatJson, operator } from './terminal.js';

interface UserOptions {
  readonly dataDir: string;
  readonly key?: string;
  readonly password?: boolean;
  readonly generate?: boolean;
  readonly delete?: boolean;
  readonly json?: boolean;
}

interface UserSummary {
  readonly name: string;
  readonly password: boolean;
  readonly keys: readonly KeySummary[];
}

const COLUMNS: readonly Column<UserSummary>[] = [
  { heading: 'NAME', cell: (user) => user.name },
  { heading: 'PASSWORD', cell: (user) => user.password },
  {
    heading: 'KEYS',
    cell: (user) => user.keys.map((key) => `${key.fingerprint} ${key.type} ${key.comment}`.trimEnd()),
  },
];

export function registerUser(program: Command): void {
  const user = program
    .command('user')
    .description('manage accounts and their keys')
    .addHelpText(
      'after',
      examples(
        'sr-agent user add noc --key ~/.ssh/id_ed25519.pub',
        'sr-agent user add controller --generate',
        'sr-agent user passwd admin < password.txt',
        'sr-agent user list',
      ),
    );
  const subcommand = (usage: string, description: string): Command =>
    user
      .command(usage)
      .description(description)
      .option('--data-dir <dir>', "the node's data directory", defaultDataDir());
  subcommand('add <name>', 'add an account, or more keys to one; a password is asked for, or read from stdin')
    .option('--key <file>', 'public keys, as in a .pub or authorized_keys file; the account then needs no password')
    .option('--password', 'with --key, set a password too')
    .option('--generate', 'make a random password, and print it')
    .action(add);
  subcommand('remove <name>', 'remove an account, which ends its sessions')
    .option('--key <key>', 'remove only this key: its SHA256 fingerprint, or its file')
    .action(remove);
  subcommand('passwd <name>', 'set a password, which is asked for or read from stdin')
    .option('--generate', 'make a random password, and print it')
    .option('--delete', 'remove the password, so that only keys let the user in')
    .action(passwd);
  subcommand('list', 'list the accounts').option('--json', 'print them as JSON').action(list);
}

async function add(name: string, options: UserOptions): Promise<void> {
  const { distinctKeys, keysIn } = await import('../ssh/account-keys.js');
  const accounts = new Accounts(options.dataDir);
  const { key } = options;
  const wantsPassword = key === undefined || options.password || options.generate;
  checkAccountName(name);
  if (accounts.has(name) && wantsPassword)
    throw new InputError(`${name} exists already; use "user passwd" to set its password`);
  const given = key === undefined ? undefined : keysIn(key);
  for (const reason of given?.skipped ?? []) console.error(printable(`${key}: skipped ${reason}`));
  const password = wantsPassword ? await newPassword(name, options) : undefined;
  const keys = distinctKeys([...(accounts.find(name)?.keys ?? []), ...(given?.lines ?? [])]);
  await accounts.put(name, { password, keys });
  if (options.generate) console.log(password);
}

async function remove(name: string, { dataDir, key }: UserOptions): Promise<void> {
  const accounts = new Accounts(dataDir);
  if (key === undefined) return accounts.remove(name);
  const { keysWithout } = await import('../ssh/account-keys.js');
  await accounts.put(name, { keys: keysWithout(accounts.get(name), key) });
}

async function passwd(name: string, options: UserOptions): Promise<void> {
  const accounts = new Accounts(options.dataDir);
  // An unknown name is refused before anything is typed.
  accounts.get(name);
  const password = options.delete ? undefined : await newPassword(name, options);
  await accounts.setPassword(name, password);
  if (options.generate && password !== undefined) console.log(password);
}

async function list({ dataDir, json }: UserOptions): Promise<void> {
  const { summarize } = await import('../ssh/account-keys.js');
  const users = new Accounts(dataDir).list().map(({ name, passwordHash, keys }): UserSummary => ({
    name,
    password: passwordHash !== undefined,
    keys: keys.flatMap(summarize),
  }));
  if (json) console.log(formatJson(users, 2));
  else console.log(users.length > 0 ? formatTable(COLUMNS, users) : `No accounts in ${dataDir}.`);
}

async function newPassword(name: string, { generate }: UserOptions): Promise<string> {
  if (generate) return generatePassword();
  if (!process.stdin.isTTY) return decodeText(await buffer(process.stdin), 'stdin').split('\n')[0] ?? '';
  const password = await operator.askSecret(`New password for ${name}: `);
  if (password && password !== (await operator.askSecret('Again: '))) throw new InputError('the passwords differ');
  return password ?? '';
}
