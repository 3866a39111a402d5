/** The sessions that ietf-bfd-ip-sh and ietf-bfd-ip-mh configure. */
import type { KeyChain } from '../../common/key-chain.js';
import type { Binding, Change, Commit, Keys, Watch } from '../../datastore/binding.js';
import { RpcError } from '../../datastore/rpc-error.js';
import type { KeyChains } from '../key-chain/index.js';
import { faultOfRequest, multihopRequest, singleHopRequest, type SessionConfig } from './entries.js';
import { chainUseOf, faultOfAuthentication, faultOfChain, type AuthConfig, type ChainUse } from './groupings.js';
import { BFD_TYPE, INTERFACE, MULTIHOP, PROTOCOL, SINGLE_HOP } from './paths.js';
import { keyOfPath, type Request } from './request.js';
import type { Sessions } from './sessions.js';

const WATCHES = {
  protocol: { path: PROTOCOL, except: ['ietf-bfd:bfd', 'ietf-isis:isis', 'ietf-ospf:ospf'] },
  singleHop: { path: SINGLE_HOP },
  multihop: { path: MULTIHOP },
  interface: { path: INTERFACE },
};

/** The protocol instance that the system creates for its clients' sessions while none is configured. */
const SYSTEM_INSTANCE = 'default';

/** By the watch's path and the entry's keys. In a commit's changes, undefined stands for a deleted entry. */
type Entries<Value> = Map<string, Value | undefined>;

const idOf = (watch: Watch, keys: Keys): string =>
  [watch === WATCHES.multihop ? 'm' : 's', ...keys.slice(1)].join('\0');

export class BfdConfig implements Binding {
  readonly watches: readonly Watch[];
  /** The name of the bfdv1 protocol instance, if one is configured. */
  private configured: string | undefined;
  private readonly requests = new Map<string, Request>();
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
    const chains = this.keyChains.changes(commit);
    const keysOf = (name: string): KeyChain => chains.get(name) ?? this.keyChains.get(name);
    const requests: Entries<Request> = new Map();
    this.readSessions(commit, WATCHES.singleHop, singleHopRequest, keysOf, requests);
    this.readSessions(commit, WATCHES.multihop, multihopRequest, keysOf, requests);
    const interfaces = this.readInterfaces(commit, keysOf);
    this.checkChains(commit, chains, requests, interfaces);

    return () => {
      for (const [id, request] of requests) {
        const before = this.requests.get(id);
        if (before) this.sessions.remove(before);
        if (request) this.sessions.add(request);
        store(this.requests, id, request);
      }
      for (const [name, use] of interfaces) {
        this.sessions.authenticateInterface(name, use);
        store(this.interfaces, name, use);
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
    watch: Watch,
    requestOf: (keys: Keys, config: Config) => Request,
    keysOf: (chain: string) => KeyChain,
    requests: Entries<Request>,
  ): void {
    const changes = commit.changes<Config>(watch);
    for (const { keys, value } of changes) requests.set(idOf(watch, keys), value && requestOf(keys, value));
    const claimed = new Set<string>();
    for (const { keys, value } of changes) {
      const request = requests.get(idOf(watch, keys));
      if (!value || !request) continue;
      refuse(commit, watch, keys, faultOfRequest(request) ?? faultOfAuthentication(value, keysOf));
      // Two keys name one path if they differ only in a zone.
      const path = keyOfPath(request.path);
      const kept = this.sessions
        .onPath(request.path)
        ?.requests.some(
          (other) =>
            other.settings && keyOfPath(other.path) === path && !requests.has(idOf(watch, other.settings.keys)),
        );
      if (kept || claimed.has(path)) refuse(commit, watch, keys, 'another session has this interface and destination');
      claimed.add(path);
    }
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
    requests: Entries<Request>,
    interfaces: Entries<ChainUse>,
  ): void {
    for (const [name, keys] of chains) {
      const fault = faultOfChain(name, keys);
      if (fault === undefined) continue;
      const used =
        [...this.requests].some(
          ([id, { settings }]) => settings?.authentication?.chain === name && !requests.has(id),
        ) || [...this.interfaces].some(([id, { chain }]) => chain === name && !interfaces.has(id));
      if (used) refuse(commit, this.keyChains.watches[0]!, [name], fault);
    }
  }
}

function refuse(commit: Commit, watch: Watch, keys: Keys, message: string | undefined): void {
  if (message !== undefined) throw new RpcError({ tag: 'invalid-value', path: commit.pathOf(watch, keys), message });
}

function store<Value>(map: Map<string, Value>, key: string, value: Value | undefined): void {
  if (value) map.set(key, value);
  else map.delete(key);
}
