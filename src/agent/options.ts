/**
 * The options of a node. The flags of `serve` and of `lab`, the options of `startLab` and the keys of a lab's file all
 * follow from this list, so a new option of `serve` is a row here.
 */
import { parseEndpoint, parseHost } from '../common/endpoint.js';
import { InputError } from '../common/errors.js';
import { limitsWith } from '../common/limits.js';
import { LOG_FORMATS, LOG_LEVELS } from '../common/log.js';
import type { AgentOptions } from './types.js';

export interface NodeOption {
  /** The flag without its dashes, and the key in a lab's file. */
  readonly key: string;
  /** In the library. */
  readonly name: keyof AgentOptions;
  /** The flag of a list or a map may be repeated. */
  readonly shape: 'switch' | 'one' | 'list' | 'map';
  readonly argument?: string;
  readonly help: string;
  readonly choices?: readonly string[];
  /** In a lab's file it is relative to the file. */
  readonly isPath?: boolean;
  /** A program may give one in the place of a text. */
  readonly takesFunctions?: boolean;
  /** Throws an InputError. It gets one item of a list, or a map of one entry. */
  readonly check?: (value: never) => unknown;
  /** The entry of a map that a flag stands for. */
  readonly entryOf?: (text: string) => readonly [string, unknown];
  /** What differs for a whole lab. */
  readonly inLab?: Partial<Pick<NodeOption, 'argument' | 'help' | 'check'>>;
}

const ROWS = [
  {
    key: 'listen',
    name: 'listen',
    shape: 'one',
    argument: '<host:port>',
    help: 'where NETCONF listens; port 0 picks a free one',
    check: parseEndpoint,
    inLab: {
      argument: '<host[:port]>',
      help: "where NETCONF listens; the nodes' ports count up from the port (default: 127.0.0.1, and free ports)",
      check: parseHost,
    },
  },
  {
    key: 'data-dir',
    name: 'dataDir',
    shape: 'one',
    argument: '<dir>',
    help: 'configuration, keys, accounts and the replay log',
    isPath: true,
    inLab: { help: "keep the nodes' configuration here; without it, nothing outlives the lab" },
  },
  {
    key: 'models',
    name: 'models',
    shape: 'one',
    argument: '<set>',
    help: "default: the data directory's, else rfc",
    choices: ['rfc', 'draft'],
    inLab: { help: "default: the file's, else rfc" },
  },
  {
    key: 'config',
    name: 'configFile',
    shape: 'one',
    argument: '<file>',
    help: 'the first configuration, XML or JSON, used when the data directory has none',
    isPath: true,
    inLab: { help: "XML or JSON that is merged into every node's first configuration" },
  },
  {
    key: 'yang-dir',
    name: 'yangDirs',
    shape: 'list',
    argument: '<dir>',
    help: 'more YANG modules, with those of its subfolders',
    isPath: true,
  },
  {
    key: 'module',
    name: 'modules',
    shape: 'list',
    argument: '<name[@revision]>',
    help: 'of --yang-dir, only this module and its imports; * is any text',
  },
  {
    key: 'exclude-module',
    name: 'excludeModules',
    shape: 'list',
    argument: '<name>',
    help: 'of --yang-dir, leave out this module, name@revision, file or folder/; * is any text',
  },
  {
    key: 'features',
    name: 'features',
    shape: 'map',
    argument: '<module:a,b>',
    help: 'turn on only these features of a module of --yang-dir; module:-a is all but a, and module: is none',
    check: (features: object) => {
      for (const [module, names] of Object.entries(features))
        if (!Array.isArray(names) || names.some((name) => typeof name !== 'string'))
          throw new InputError(`the features of ${module} must be a list of names`);
    },
    entryOf: (text) => {
      const [module, names] = text.split(/:(.*)/s);
      if (!module || names === undefined) throw new InputError('give MODULE:FEATURE,FEATURE, or MODULE: for none');
      return [module, names.match(/[^\s,]+/g) ?? []];
    },
  },
  {
    key: 'plugin',
    name: 'plugins',
    shape: 'list',
    argument: '<file>',
    help: 'JavaScript that implements modules of --yang-dir',
    isPath: true,
    takesFunctions: true,
  },
  {
    key: 'state',
    name: 'state',
    shape: 'one',
    argument: '<file>',
    help: 'state for modules of --yang-dir, XML or JSON; changes of the file are followed',
    isPath: true,
  },
  {
    key: 'startup',
    name: 'startup',
    shape: 'switch',
    help: 'offer a startup datastore; without it, running survives a restart',
  },
  {
    key: 'call-home',
    name: 'callHome',
    shape: 'list',
    argument: '<host:port>',
    help: 'call this client (RFC 8071)',
    check: parseEndpoint,
    inLab: { help: 'every node calls this client (RFC 8071)' },
  },
  {
    key: 'metrics',
    name: 'metrics',
    shape: 'one',
    argument: '<host:port>',
    help: 'serve Prometheus metrics at /metrics',
    check: parseEndpoint,
    inLab: { help: "serve Prometheus metrics at /metrics; the nodes' ports count up from the port" },
  },
  {
    key: 'faults',
    name: 'control',
    shape: 'switch',
    help: 'let `sr-agent fault rpc` make requests fail',
    inLab: { help: 'as for serve; a lab always takes faults' },
  },
  {
    key: 'authorized-keys',
    name: 'authorizedKeys',
    shape: 'one',
    argument: '<file>',
    help: 'OpenSSH public keys for the user admin',
    isPath: true,
  },
  {
    key: 'limit',
    name: 'limits',
    shape: 'map',
    argument: '<name=value>',
    help: 'change a limit, such as sessions=64',
    check: limitsWith,
    entryOf: (text) => {
      const [name, value] = text.split(/=(.*)/s);
      return [name!, Number(value)];
    },
  },
  {
    key: 'log-level',
    name: 'logLevel',
    shape: 'one',
    argument: '<level>',
    help: 'the least that is logged; default: info',
    choices: LOG_LEVELS,
    inLab: { help: 'the least that is logged; default: warn' },
  },
  {
    key: 'log-format',
    name: 'logFormat',
    shape: 'one',
    argument: '<format>',
    help: 'default: text on a terminal, else json',
    choices: LOG_FORMATS,
  },
] as const satisfies readonly NodeOption[];

export const OPTION_KEYS = ROWS.map(({ key }) => key);
export const NODE_OPTIONS: readonly NodeOption[] = ROWS;
/** `check` and `export` take these too. */
export const MODULE_OPTIONS = NODE_OPTIONS.filter(({ key }) => /^(yang-dir|module|exclude-module|features)$/.test(key));
export const LAB_OPTIONS: readonly NodeOption[] = NODE_OPTIONS.map((option) => ({ ...option, ...option.inLab }));

/** Programs that were written for earlier versions may pass any key, so one that is not known cannot be refused. */
export function warnOfUnknown(taker: string, given: object, own: readonly string[] = []): void {
  const known = [...own, ...NODE_OPTIONS.map(({ name }) => name), 'config', 'adminPassword', 'log', 'announce'];
  for (const name of Object.keys(given).filter((each) => !known.includes(each)))
    process.emitWarning(`${taker} has no option ${JSON.stringify(name)}, only ${known.join(', ')}`);
}

/** Of a value from a program or a file. Throws an InputError that calls the option `called`. */
export function checkOption(
  { shape, choices, check, takesFunctions }: NodeOption,
  value: unknown,
  called: string,
): void {
  const demand = (holds: boolean, what: string): void => {
    if (!holds) throw new InputError(`${called} must be ${what}`);
  };
  if (shape === 'switch') return demand(typeof value === 'boolean', 'true or false');
  if (shape === 'map') {
    demand(typeof value === 'object' && value !== null && !Array.isArray(value), 'a map of names and values');
    return void check?.(value as never);
  }
  if (shape === 'list') demand(Array.isArray(value), 'a list');
  for (const item of shape === 'list' ? (value as unknown[]) : [value]) {
    if (takesFunctions && typeof item === 'function') continue;
    demand(typeof item === 'string' && item !== '', shape === 'list' ? 'a list of texts' : 'a text');
    if (choices) demand(choices.includes(item as string), `one of ${choices.join(', ')}`);
    check?.(item as never);
  }
}
