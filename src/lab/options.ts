/** The options of `serve` in a lab: from the top of its file, from flags or a program, and from each node's keys. */
import { isIPv4 } from 'node:net';
import path from 'node:path';
import { checkOption, LAB_OPTIONS, type NodeOption } from '../agent/options.js';
import type { AgentOptions } from '../agent/types.js';
import { formatEndpoint, parseHost, type Endpoint } from '../common/endpoint.js';
import { InputError } from '../common/errors.js';
import { parseYaml, type Field } from './yaml.js';

const LAST_PORT = 65535;

/** The lab merges configuration itself, gives each node a folder of its own data directory, and has one control socket. */
const PASSED_ON = LAB_OPTIONS.filter(({ name }) => !['configFile', 'dataDir', 'control'].includes(name));

type Keys = Readonly<Partial<Record<string, Field>>>;
type Values = Record<string, unknown>;

/** What a lab has besides its file. */
export interface Circumstances {
  /** Paths in the file are relative to it. */
  readonly folder: string;
  /** By flags, or to `startLab`. */
  readonly given: AgentOptions;
}

/** The data directory that was given, or else the file's. */
export function dataDirOf(file: Field, { folder, given }: Circumstances): string | undefined {
  const field = file.entries().find(({ name }) => name === 'data-dir');
  return given.dataDir ?? (field && path.resolve(folder, field.text()));
}

/** Whether the file asks for the control socket, which the command line always opens. */
export function asksForFaults(file: Field): boolean {
  const field = file.entries().find(({ name }) => name === 'faults');
  return field !== undefined && (field.boolean() || field.fail('faults cannot be turned off in a lab; remove the key'));
}

export class LabOptionSet {
  /** What is merged into the configuration of every node, in order. */
  readonly config: readonly Field[];
  private readonly shared: Values = {};
  private readonly folder: string;
  /** By fixed port: what listens there. */
  private readonly listeners = new Map<number, { readonly host: string; readonly user: string }[]>();

  /** `node-defaults` override the top of the file. What was given overrides both, but adds to their lists. */
  constructor(top: Keys, defaults: Keys, { folder, given }: Circumstances) {
    this.folder = folder;
    refuseLabWide(defaults);
    for (const option of PASSED_ON) {
      const inFile = combined(option, this.read(option, top), this.read(option, defaults));
      const value = givenValue(option, given);
      const adds = Array.isArray(inFile) && Array.isArray(value);
      this.shared[option.name] = adds ? [...new Set(inFile.concat(value))] : combined(option, inFile, value);
    }
    this.config = [top['config'], defaults['config'], givenConfig(given)].flatMap((field) => field?.oneOrMore() ?? []);
  }

  /** For the lab's `number`th node, whose keys are `own`. */
  of(name: string, source: Field, number: number, own: Keys): AgentOptions & { readonly port: number } {
    refuseLabWide(own);
    const values: Values = {};
    for (const option of PASSED_ON) {
      const value = combined(option, this.shared[option.name], this.read(option, own));
      if (value !== undefined) values[option.name] = value ?? undefined;
    }
    const options = values as AgentOptions;
    const endpointOf = (key: 'listen' | 'metrics', stated?: number): { host: string; port: number } => {
      const { host, port: ownPort } = parseHost(options[key] ?? '127.0.0.1');
      const first = parseHost((this.shared[key] as string | undefined) ?? host).port;
      const port = stated ?? (own[key] ? ownPort : undefined) ?? (first ? first + number - 1 : 0);
      const blamed = own[key] ?? own['port'] ?? source;
      if (port > LAST_PORT) blamed.fail(`${key} counts up from ${first}, which leaves no port for ${name}`);
      this.take({ host, port }, `${key === 'listen' ? 'NETCONF' : 'the metrics'} of ${name}`, blamed);
      return { host, port };
    };
    if (own['listen'] && parseHost(options.listen!).port !== undefined)
      own['port']?.fail(`${name} has a port in listen already`);
    const { host, port } = endpointOf('listen', own['port']?.integer(0, LAST_PORT));
    const metrics = options.metrics === undefined ? undefined : formatEndpoint(endpointOf('metrics'));
    return { ...options, listen: host, port, metrics };
  }

  private take({ host, port }: Endpoint, user: string, blamed: Field): void {
    const others = this.listeners.get(port) ?? [];
    const other = others.find((each) => covers(each.host, host) || covers(host, each.host));
    if (other) blamed.fail(`${formatEndpoint({ host, port })} cannot serve both ${other.user} and ${user}`);
    if (port !== 0) this.listeners.set(port, [...others, { host, user }]);
  }

  /** Null for `false`, which takes back what the lab has. */
  private read(option: NodeOption, keys: Keys): unknown {
    const field = keys[option.key];
    if (!field) return undefined;
    if (field.scalar === false && option.shape !== 'switch' && !option.choices && option.key !== 'listen') return null;
    const text = (item: Field): string => (option.isPath ? path.resolve(this.folder, item.text()) : item.text());
    const list = (items: Field): Field[] => (items.scalar === null ? [] : items.oneOrMore());
    const member = (entry: Field): unknown =>
      typeof entry.scalar === 'number' || /^[\d.]+$/.test(String(entry.scalar))
        ? Number(entry.scalar)
        : list(entry).map((item) => item.text());
    const readers = {
      switch: () => field.boolean(),
      one: () => text(field),
      list: () => list(field).map(text),
      map: () => Object.fromEntries(field.entries().map((entry) => [entry.name, member(entry)])),
    };
    const value = readers[option.shape]();
    try {
      checkOption(option, value, option.key);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      field.fail(error.message);
    }
    return value;
  }
}

/** Whether what listens on one host has that port of the other too. */
const covers = (host: string, other: string): boolean =>
  host === other || host === '::' || (host === '0.0.0.0' && isIPv4(other));

/** Maps are overridden entry by entry. */
function combined({ shape }: NodeOption, general: unknown, special: unknown): unknown {
  if (special === undefined) return general;
  return shape === 'map' && general && special ? { ...general, ...special } : special;
}

/** Paths become absolute, so that nodes which name one folder in different ways still share its schema. */
function givenValue(option: NodeOption, given: AgentOptions): unknown {
  const value: unknown = given[option.name];
  if (value === undefined) return undefined;
  checkOption(option, value, option.name);
  const absolute = (item: unknown): unknown => (option.isPath && typeof item === 'string' ? path.resolve(item) : item);
  return Array.isArray(value) ? value.map(absolute) : absolute(value);
}

/** As the file would have it. */
function givenConfig({ config, configFile }: AgentOptions): Field | undefined {
  if (config !== undefined && configFile !== undefined) throw new InputError('give config or configFile, not both');
  if (configFile !== undefined) return parseYaml(JSON.stringify(path.resolve(configFile)), '--config');
  if (config === undefined) return undefined;
  const text = config.replace(/^\uFEFF/, '');
  return parseYaml(text.trimStart().startsWith('<') ? JSON.stringify(text) : text, 'config');
}

function refuseLabWide(keys: Keys): void {
  keys['data-dir']?.fail("a node's data is in DIR/NAME of the lab's data-dir, which goes at the top of the file");
  keys['faults']?.fail('a lab takes faults for all of its nodes, so faults goes at the top of the file');
}
