/** Picks the lab or the node that a command means, waits for one that is still starting, and connects to it. */
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '../common/errors.js';
import { inSeconds, TimeoutError } from '../common/wait.js';
import {
  CARD_WAITS,
  CONTROL_FORMAT,
  controlServing,
  listControls,
  listStartingProcesses,
  localNodesDirectory,
  type ControlCard,
} from '../ssh/local-nodes.js';
import { Peer } from './peer.js';
import { openSocket } from './sockets.js';

export interface ControlChoice {
  readonly dataDir?: string;
  /** The file that the lab was started from. */
  readonly file?: string;
  /** Of several labs, it picks the one that has this node. */
  readonly node?: string;
  /** Whether a `serve` will do. */
  readonly orServe?: boolean;
  /** Whether a lab will do that has yet to get ready. */
  readonly early?: boolean;
  /** The seconds that it may take to appear and get ready. */
  readonly wait?: number;
}

export interface Controlled {
  readonly card: ControlCard;
  /** `login` has been sent. */
  readonly peer: Peer;
}

/** `tell` hears once of a wait that is noticeable. */
export async function reachControl(choice: ControlChoice, tell: (news: string) => void): Promise<Controlled> {
  const { dataDir, file, wait, early, orServe } = choice;
  const which = (file === undefined ? '' : ` of ${file}`) + (dataDir === undefined ? '' : ` in ${dataDir}`);
  const began = performance.now();
  let told = false;
  for (; ; await sleep(CARD_WAITS.pollMs)) {
    const waited = performance.now() - began;
    // In this order, a lab is not missed between the two lists.
    const starting = listStartingProcesses(localNodesDirectory());
    const matching = narrowed(await answering(cardsMatching(choice)), choice);
    const isStarting =
      matching.length > 0 ? !early && matching.some(({ pid }) => starting.includes(pid)) : starting.length > 0;
    if (isStarting) {
      const limit = 1000 * (wait ?? CARD_WAITS.startSeconds);
      if (waited >= limit) throw new TimeoutError(`a node or lab is still starting after ${inSeconds(limit)}`);
    } else if (matching.length > 1) {
      throw new InputError(`several labs${orServe ? ' or nodes' : ''} are running; choose one:${listed(matching)}`);
    } else if (matching[0]) {
      const controlled = await logIn(matching[0]);
      if (controlled) return controlled;
    } else if (waited >= 1000 * (wait ?? CARD_WAITS.appearSeconds)) {
      const running = await answering(listControls(localNodesDirectory()));
      const serve = orServe ? ', nor a `serve` with --faults' : '';
      throw new InputError(`no lab${which} is running${serve}${running[0] ? `; these are:${listed(running)}` : ''}`);
    }
    if (!told && waited >= CARD_WAITS.quietMs) tell(`waiting for a lab${which} to start`);
    told = waited >= CARD_WAITS.quietMs;
  }
}

function cardsMatching({ dataDir, file }: ControlChoice): ControlCard[] {
  const served = dataDir === undefined ? undefined : controlServing(dataDir);
  // The card in a copy of a directory is that of the original.
  const cards = served && isSame(served.dataDir, dataDir) ? [served] : listControls(localNodesDirectory());
  return cards.filter((card) => isSame(card.dataDir, dataDir) && isSame(card.file, file));
}

function isSame(actual: string | undefined, wanted: string | undefined): boolean {
  const real = (name: string): string => (fs.existsSync(name) ? fs.realpathSync(name) : path.resolve(name));
  return wanted === undefined || (actual !== undefined && real(actual) === real(wanted));
}

/** Where none fits, all stay, so that the command can say what is wrong with its choice. */
function narrowed(cards: ControlCard[], { node, orServe, dataDir }: ControlChoice): ControlCard[] {
  const usable = cards.filter(({ nodes }) => nodes || orServe || dataDir !== undefined);
  const holding = usable.filter(({ nodes }) => nodes?.some(({ name }) => name === node));
  return holding.length > 0 ? holding : usable;
}

/** The id of a process that was killed may since have gone to another. */
async function answering(cards: readonly ControlCard[]): Promise<ControlCard[]> {
  const sockets = await Promise.all(cards.map(({ socket }) => openSocket(socket)));
  return cards.filter((_card, at) => sockets[at]?.destroy());
}

async function logIn(card: ControlCard): Promise<Controlled | undefined> {
  if (card.format !== CONTROL_FORMAT) {
    throw new InputError(`process ${card.pid} is of another version of sr-agent; use that version's commands`);
  }
  const socket = await openSocket(card.socket);
  if (!socket) return undefined;
  const peer = new Peer(
    socket,
    {},
    () => new InputError(`process ${card.pid} ended the connection before it answered`),
  );
  // The command's own call bounds the wait for a process that hangs.
  peer.call('login', card.key).catch((error: Error) => peer.drop(error));
  return { card, peer };
}

function listed(cards: readonly ControlCard[]): string {
  const what = ({ file, nodes }: ControlCard): string => (nodes ? (file ?? 'a lab') : 'a single node');
  const lines = cards.map((card) => `\n  --data-dir ${card.dataDir}  (${what(card)}, process ${card.pid})`);
  return lines.sort().join('');
}
