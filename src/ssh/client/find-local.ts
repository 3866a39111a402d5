/** Picks the node on this machine that a command means, and waits for one that is still starting. */
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { defaultDataDir } from '../../common/data-dir.js';
import { InputError } from '../../common/errors.js';
import { attempt } from '../../common/files.js';
import { inSeconds, TimeoutError } from '../../common/wait.js';
import { DEFAULT_SERVER, isLoopback } from './dial.js';
import {
  CARD_WAITS,
  controlServing,
  listControls,
  listLocalNodes,
  listStartingProcesses,
  localNodesDirectory,
  nodeServing,
  type NodeInLab,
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

type Candidate = NodeOnHost | (NodeInLab & { readonly pid: number });

/** Undefined if the choice is an address, or may be the default one. `tell` hears once of a wait that is noticeable. */
export async function findLocal(choice: LocalChoice, tell: (news: string) => void): Promise<NodeOnHost | undefined> {
  const { host, node: name, dataDir, wait } = choice;
  if (host !== undefined && !isLoopback(host)) return name === undefined && dataDir ? nodeServing(dataDir) : undefined;
  const wanted = [name !== undefined && ` named ${name}`, dataDir !== undefined && ` in ${dataDir}`];
  const which = wanted.filter(Boolean).join('');
  const began = performance.now();
  let told = false;
  for (; ; await sleep(CARD_WAITS.pollMs)) {
    const waited = performance.now() - began;
    // In this order, a node is not missed between the two lists.
    const starting = listStartingProcesses(localNodesDirectory());
    const matching = nodesMatching(choice);
    const [first] = matching;
    const isStarting =
      matching.length > 0
        ? matching.some(({ pid }) => starting.includes(pid))
        : starting.length > 0 && (which !== '' || !isAddressed(choice));
    if (isStarting) {
      const limit = 1000 * (wait ?? CARD_WAITS.startSeconds);
      if (waited >= limit) throw new TimeoutError(`a node or lab is still starting after ${inSeconds(limit)}`);
    } else if (matching.length > 1) {
      throw new InputError(`several nodes are running; choose one:${listChoices(matching)}`);
    } else if (first && 'running' in first) {
      const remedy = `\`sr-agent fault start ${first.name}\` starts it`;
      if (waited >= 1000 * (wait ?? 0)) throw new InputError(`node ${first.name} is down; ${remedy}`);
    } else if (first || which === '') {
      return first;
    } else if (waited >= 1000 * (wait ?? CARD_WAITS.appearSeconds)) {
      const running = listLocalNodes(localNodesDirectory());
      const others = running.length > 0 ? `; these are:${listChoices(running)}` : '';
      throw new InputError(`no node${which} is running${others}`);
    }
    if (!told && waited >= CARD_WAITS.quietMs) tell(`waiting for a node${which} to start`);
    told = waited >= CARD_WAITS.quietMs;
  }
}

const isAddressed = ({ host, port }: LocalChoice): boolean => host !== undefined || port !== undefined;

/** With those that are down, or a command would take a node of the same name in another lab for the one that it means. */
function candidates(dataDir: string | undefined): Candidate[] {
  const beside = dataDir === undefined ? [] : [dataDir, path.dirname(path.resolve(dataDir))];
  const labs = listControls(localNodesDirectory());
  for (const directory of beside) attempt(() => labs.push(...[controlServing(directory) ?? []].flat()));
  const down = labs.flatMap(({ pid, nodes = [] }) => nodes.flatMap((node) => (node.running ? [] : { ...node, pid })));
  const up = listLocalNodes(localNodesDirectory());
  const isUp = (node: Candidate): boolean => up.some((other) => other.dataDir === node.dataDir);
  return [...up, ...new Map(down.filter((node) => !isUp(node)).map((node) => [node.dataDir, node])).values()];
}

function nodesMatching(choice: LocalChoice): Candidate[] {
  const { host, port, node: name, dataDir } = choice;
  const served = dataDir === undefined ? undefined : nodeServing(dataDir);
  if (served && name === undefined) return [served];
  const matching = candidates(dataDir).filter(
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

function listChoices(nodes: readonly Candidate[]): string {
  const isUnique = (node: Candidate): boolean => nodes.filter(({ name }) => name === node.name).length === 1;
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
