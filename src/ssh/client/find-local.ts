/** Picks the node on this machine that a command means, and waits for one that is still starting. */
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { defaultDataDir } from '../../common/data-dir.js';
import { InputError } from '../../common/errors.js';
import { inSeconds, TimeoutError } from '../../common/wait.js';
import { DEFAULT_SERVER, isLoopback } from './dial.js';
import {
  listLocalNodes,
  listStartingProcesses,
  localNodesDirectory,
  nodeServing,
  type NodeOnHost,
} from '../local-nodes.js';

export interface LocalChoice {
  readonly host?: string;
  readonly port?: number;
  /** A node of a lab. */
  readonly node?: string;
  readonly dataDir?: string;
  /** The seconds that a node may take to appear and get ready. */
  readonly wait?: number;
}

/** After `sr-agent lab FILE &`, the next command may run before the lab's process has done anything. */
const APPEAR_SECONDS = 3;
const START_SECONDS = 180;
const QUIET_MS = 1000;
const POLL_MS = 50;

/** Undefined if the choice is an address, or may be the default one. `tell` hears once of a wait that is noticeable. */
export async function findLocal(choice: LocalChoice, tell: (news: string) => void): Promise<NodeOnHost | undefined> {
  const { host, node: name, dataDir, wait } = choice;
  if (host !== undefined && !isLoopback(host)) return name === undefined && dataDir ? nodeServing(dataDir) : undefined;
  const wanted = [name !== undefined && ` named ${name}`, dataDir !== undefined && ` in ${dataDir}`];
  const which = wanted.filter(Boolean).join('');
  const began = performance.now();
  let told = false;
  for (; ; await sleep(POLL_MS)) {
    const waited = performance.now() - began;
    // In this order, a node is not missed between the two lists.
    const starting = listStartingProcesses(localNodesDirectory());
    const matching = nodesMatching(choice);
    const isStarting =
      matching.length > 0
        ? matching.some(({ pid }) => starting.includes(pid))
        : starting.length > 0 && (which !== '' || !isAddressed(choice));
    if (isStarting) {
      const limit = 1000 * (wait ?? START_SECONDS);
      if (waited >= limit) throw new TimeoutError(`a node or lab is still starting after ${inSeconds(limit)}`);
    } else if (matching.length > 1) {
      throw new InputError(`several nodes are running; choose one:${listChoices(matching)}`);
    } else if (matching.length === 1 || which === '') {
      return matching[0];
    } else if (waited >= 1000 * (wait ?? APPEAR_SECONDS)) {
      const running = listLocalNodes(localNodesDirectory());
      const others = running.length > 0 ? `; these are:${listChoices(running)}` : '';
      throw new InputError(`no node${which} is running${others}`);
    }
    if (!told && waited >= QUIET_MS) tell(`waiting for a node${which} to start`);
    told = waited >= QUIET_MS;
  }
}

const isAddressed = ({ host, port }: LocalChoice): boolean => host !== undefined || port !== undefined;

function nodesMatching(choice: LocalChoice): NodeOnHost[] {
  const { host, port, node: name, dataDir } = choice;
  const served = dataDir === undefined ? undefined : nodeServing(dataDir);
  if (served && name === undefined) return [served];
  const matching = listLocalNodes(localNodesDirectory()).filter(
    (node) =>
      (name === undefined || node.name === name) &&
      (dataDir === undefined || (node.dataDir + path.sep).startsWith(path.resolve(dataDir) + path.sep)) &&
      (!isAddressed(choice) ||
        (node.port === (port ?? DEFAULT_SERVER.port) && [undefined, 'localhost', node.host].includes(host))),
  );
  const isOpen = name === undefined && dataDir === undefined && !isAddressed(choice);
  const usual = isOpen && matching.length !== 1 ? nodeServing(defaultDataDir()) : undefined;
  return usual ? [usual] : matching;
}

function listChoices(nodes: readonly NodeOnHost[]): string {
  const isUnique = (node: NodeOnHost): boolean => nodes.filter(({ name }) => name === node.name).length === 1;
  const lines = nodes.map((node) =>
    node.name !== undefined && isUnique(node)
      ? `--node ${node.name}`
      : `--host ${node.host} --port ${node.port}  (${node.dataDir})`,
  );
  return lines
    .sort()
    .map((line) => `\n  ${line}`)
    .join('');
}
