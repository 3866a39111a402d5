/** The sessions that ietf-bfd-ip-sh and ietf-bfd-ip-mh configure. */
import type { Path, Timing } from '../../bfd/index.js';
import type { KeyChain } from '../../common/key-chain.js';
import { Pool } from '../../common/pool.js';
import type { Binding, Change, Commit, Keys, Watch } from '../../datastore/index.js';
import { RpcError } from '../../yang/rpc-error.js';
import type { BoundKeyChains as KeyChains } from '../key-chain/index.js';
import { faultOfRequest, multihopEntry, singleHopEntry, type Entry, type SessionConfig } from './entries.js';
import { chainUseOf, faultOfAuthentication, faultOfChain, type AuthConfig, type ChainUse } from './groupings.js';
import { BFD_TYPE, INTERFACE, MULTIHOP, pathOfEntry, PROTOCOL, SINGLE_HOP } from './paths.js';
import { keyOfPath, type Request, type Settings } from './request.js';
import type { Sessions } from './sessions.js';

const WATCHES = {
  protocol: { path: PROTOCOL, except: ['ietf-bfd:bfd', 'ietf-isis:isis', 'ietf-ospf:ospf'] },
  singleHop: { path: SINGLE_HOP },
  multihop: { path: MULTIHOP },
  interface: { path: INTERFACE },
};

/** The protocol instance that the system creates for its clients' sessions while none is configured. */
const SYSTEM_INSTANCE = 'default';
const CLIENT = 'configuration';

/** In a commit's changes, undefined stands for a deleted entry. */
type Entries<Value> = Map<string, Value | undefined>;
/** The requests of the entries that a commit changes, before it and after it. */
interface Requests {
  readonly ended: Set<Request>;
  readonly begun: Request[];
}

export class BfdConfig implements Binding {
  readonly watches: readonly Watch[];
  /** The name of the bfdv1 protocol instance, if one is configured. */
  private configured: string | undefined;
  private readonly timings = new Pool<Timing>();
  private readonly settings = new Pool<Settings>();
  private readonly interfaces = new Map<string, ChainUse>();

  constructor(
    private readonly sessions: Sessions,
    private readonly keyChains: KeyChains,
    private readonly instanceChanged: () => void,
  ) {
    this.watches = [...Object.values(WATCHES), ...keyChains.watches];
  }

  /** The keys of the protocol instance that sessions are shown under. */
  get instance(): Keys {
    return [BFD_TYPE, this.configured ?? SYSTEM_INSTANCE];
  }

  get exists(): boolean {
    return this.configured !== undefined;
  }

  prepare(commit: Commit): () => void {
    const configured = this.instanceAfter(commit);
    const chains = new Map(Array.from(this.keyChains.read(commit), ([name, chain]) => [name, chain?.keys ?? []]));
    const keysOf = (name: string): KeyChain => chains.get(name) ?? this.keyChains.get(name);
    const requests: Requests = { ended: new Set(), begun: [] };
    this.readSessions(commit, 'single-hop', singleHopEntry, keysOf, requests);
    this.readSessions(commit, 'multihop', multihopEntry, keysOf, requests);
    const interfaces = this.readInterfaces(commit, keysOf);
    this.checkChains(commit, chains, requests, interfaces);

    return () => {
      for (const request of requests.ended) this.sessions.remove(request);
      for (const request of requests.begun) this.sessions.add(request);
      for (const [name, use] of interfaces) {
        this.sessions.authenticateInterface(name, use);
        if (use) this.interfaces.set(name, use);
        else this.interfaces.delete(name);
      }
      if (configured === this.configured) return;
      this.configured = configured;
      this.instanceChanged();
    };
  }

  /** A node has one space of discriminators and one set of ports, so it has one instance. */
  private instanceAfter(commit: Commit): string | undefined {
    const changes = commit.changes(WATCHES.protocol).filter(({ keys }) => keys[0] === BFD_TYPE);
    let name = changes.some(({ keys, value }) => !value && keys[1] === this.configured) ? undefined : this.configured;
    for (const { keys, value } of changes) {
      if (!value || keys[1] === (name ??= keys[1])) continue;
      const message = `there can be only one protocol instance of type bfdv1, and it is named ${name}`;
      throw new RpcError({ tag: 'operation-not-supported', path: commit.pathOf(WATCHES.protocol, keys), message });
    }
    return name;
  }

  private readSessions<Config extends SessionConfig>(
    commit: Commit,
    type: Path['type'],
    entryOf: (keys: Keys, config: Config) => Entry,
    keysOf: (chain: string) => KeyChain,
    { ended, begun }: Requests,
  ): void {
    const watch = type === 'multihop' ? WATCHES.multihop : WATCHES.singleHop;
    const changes = commit.changes<Config>(watch);
    for (const { keys } of changes) {
      const request = this.requestAt(type, keys);
      if (request) ended.add(request);
    }
    const claimed = new Set<string>();
    for (const { keys, value } of changes) {
      if (!value) continue;
      const request = this.requestOf(entryOf(keys, value));
      refuse(commit, watch, keys, faultOfRequest(request) ?? faultOfAuthentication(value, keysOf));
      // Two keys name one path if they differ only in a zone.
      const path = keyOfPath(request.path);
      const kept = this.sessions
        .onPath(request.path)
        ?.requests.some((other) => other.settings && keyOfPath(other.path) === path && !ended.has(other));
      if (kept || claimed.has(path)) refuse(commit, watch, keys, 'another session has this interface and destination');
      claimed.add(path);
      begun.push(request);
    }
  }

  /** The request of a list entry, as it stands. */
  private requestAt(type: Path['type'], [, instance, first, destination]: Keys): Request | undefined {
    const requests = this.sessions.onPath(pathOfEntry(type, first!, destination!))?.requests;
    return requests?.find(({ settings, path }) => settings?.instance === instance && path.destination === destination);
  }

  private requestOf({ path, timing, settings }: Entry): Request {
    return {
      client: CLIENT,
      path,
      timing: this.timings.share(timing),
      settings: this.settings.share(settings),
      session: undefined,
    };
  }

  private readInterfaces(commit: Commit, keysOf: (chain: string) => KeyChain): Entries<ChainUse> {
    const interfaces: Entries<ChainUse> = new Map();
    const changes: readonly Change<AuthConfig>[] = commit.changes(WATCHES.interface);
    for (const { keys, value } of changes) {
      if (value) refuse(commit, WATCHES.interface, keys, faultOfAuthentication(value, keysOf));
      // A renamed instance deletes the entry under one name and creates it under another, in either order.
      if (value || !interfaces.has(keys[2]!)) interfaces.set(keys[2]!, value && chainUseOf(value));
    }
    return interfaces;
  }

  /** A chain that changes must still suit the entries that stay as they are. */
  private checkChains(
    commit: Commit,
    chains: ReadonlyMap<string, KeyChain>,
    { ended }: Requests,
    interfaces: Entries<ChainUse>,
  ): void {
    for (const [name, keys] of chains) {
      const fault = faultOfChain(name, keys);
      if (fault === undefined) continue;
      const requests = [...this.sessions.all()].flatMap((session) => session.requests);
      const used =
        requests.some((request) => request.settings?.authentication?.chain === name && !ended.has(request)) ||
        [...this.interfaces].some(([id, { chain }]) => chain === name && !interfaces.has(id));
      if (used) refuse(commit, this.keyChains.watches[0]!, [name], fault);
    }
  }
}

function refuse(commit: Commit, watch: Watch, keys: Keys, message: string | undefined): void {
  if (message !== undefined) throw new RpcError({ tag: 'invalid-value', path: commit.pathOf(watch, keys), message });
}
