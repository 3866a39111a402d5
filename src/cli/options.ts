/** The flags of agent/options.ts. */
import { Option, type Command } from 'commander';
import { checkOption, NODE_OPTIONS, type NodeOption } from '../agent/options.js';
import type { AgentOptions } from '../agent/types.js';
import { asUsage } from './usage.js';

/** `defaults` are by key. */
export function addOptions(
  command: Command,
  options: readonly NodeOption[],
  defaults: Readonly<Record<string, string>> = {},
): Command {
  for (const option of options) command.addOption(flagOf(option).default(defaults[option.key]));
  return command;
}

/** Those that were given, as the library takes them. */
export function optionsFrom(flags: object): AgentOptions {
  const given = NODE_OPTIONS.flatMap(({ key, name }) => {
    const value: unknown = Reflect.get(flags, new Option(`--${key}`).attributeName());
    return value === undefined ? [] : [[name, value] as const];
  });
  return Object.fromEntries(given);
}

function flagOf(option: NodeOption): Option {
  const { key, shape, argument, help, choices, entryOf } = option;
  const repeats = shape === 'list' || shape === 'map' ? '; may be repeated' : '';
  const flag = new Option(argument ? `--${key} ${argument}` : `--${key}`, help + repeats);
  if (choices) return flag.choices(choices);
  const checked = <Value>(value: Value): Value => asUsage(value, () => checkOption(option, value, `--${key}`));
  if (shape === 'one') return flag.argParser(checked<string>);
  if (shape === 'list') return flag.argParser((text, earlier: string[] = []) => checked([...earlier, text]));
  if (shape === 'switch') return flag;
  return flag.argParser((text, earlier: Record<string, unknown> = {}) => {
    const [name, value] = entryOf!(asUsage(text, entryOf!));
    const before = Object.hasOwn(earlier, name) ? earlier[name] : undefined;
    return checked({ ...earlier, [name]: Array.isArray(before) ? before.concat(value) : value });
  });
}
