/** The state of IS-IS in RFC 9130's tree, or in the draft set's. */
import { familyOf } from '../../../common/address.js';
import type { StateProvider, StateQuery } from '../../../datastore/index.js';
import { IsisProcess, type DropReason } from '../../../igp/index.js';
import type { IsisInterface } from '../../../igp/isis/interface.js';
import type { IsisLevel } from '../../../igp/isis/level.js';
import type { Lsp } from '../../../igp/isis/lsp.js';
import type { ModelSet } from '../../area.js';
import type { IgpConfig } from '../config.js';
import { lspData, lspHeaderData } from './database.js';
import { levelName } from './config.js';
import { DRAFT_STATE, INSTANCE, ISIS_SR } from '../paths.js';
import { counter32, holding, matches, ownAdjacencySidData, providersBelow, type Row } from '../state-parts.js';

const LSP = '/database/levels/lsp';
const REJECTS: readonly DropReason[] = [
  'area-mismatch',
  'level-mismatch',
  'protocols-mismatch',
  'not-point-to-point',
  'duplicate-id',
];

export function isisState(config: IgpConfig, set: ModelSet): StateProvider[] {
  const provider = providersBelow(config, set === 'rfc' ? INSTANCE.rfc.isis : DRAFT_STATE.isis, IsisProcess);
  if (set === 'draft') return [provider(LSP, (speaker, wanted) => lspRows(speaker, wanted, lspHeaderData))];
  return [
    provider(LSP, (speaker, wanted) => lspRows(speaker, wanted, lspData)),
    provider('/hostnames', (speaker) => [[[], { hostname: hostnames(speaker) }]]),
    provider('/system-counters/level', ({ levels }) =>
      [...levels].map(([number, level]) => [[number], levelCounters(level)]),
    ),
    provider(
      '/interfaces/interface',
      ({ interfaces: circuits }, wanted) =>
        [...circuits]
          .filter(([name]) => matches([name], wanted))
          .map(([name, circuit]) => [[name], circuitData(circuit)]),
      ['adjacencies', 'event-counters', 'packet-counters'],
    ),
  ];
}

function* lspRows(
  speaker: IsisProcess,
  wanted: StateQuery['keys'],
  dataOf: (lsp: Lsp, now: number) => object,
): Iterable<Row> {
  const id = wanted[1];
  for (const [number, { database, clock }] of speaker.levels) {
    if (!matches([number], wanted)) continue;
    for (const lsp of id === undefined ? database.all() : database.between(id, id))
      yield [[number, lsp.key], dataOf(lsp, clock.now())];
  }
}

function hostnames({ levels }: IsisProcess): object[] {
  const lsps = [...levels.values()].flatMap(({ database }) => database.all());
  // RFC 5301 §3: in a pseudonode's LSP it names the LAN. A purge names whoever purged.
  const named = lsps.filter(({ key, content, purged }) => content.hostname && !purged && key.includes('.00-'));
  const names = new Map(named.map(({ key, content }) => [key.slice(0, key.indexOf('.00-')), content.hostname]));
  return [...names].map(([id, hostname]) => ({ 'system-id': id, hostname }));
}

function levelCounters({ number, counts }: IsisLevel): object {
  const sum = (...kinds: string[]): number =>
    counter32(kinds.reduce((total, kind) => total + (counts.get(kind) ?? 0), 0));
  return {
    level: number,
    'authentication-type-fails': sum('authentication-type'),
    'authentication-fails': sum('authentication-failure'),
    'database-overload': sum('database-full'),
    'own-lsp-purge': sum('own-lsp-purge'),
    'max-sequence': sum('max-sequence'),
    'sequence-number-skipped': sum('sequence-number-skipped'),
    'lsp-errors': sum('bad-checksum', 'bad-length', 'bad-header', 'malformed-tlv'),
  };
}

function circuitData(circuit: IsisInterface): object {
  const { name, config, drops, counts } = circuit;
  const sum = (...reasons: DropReason[]): number =>
    counter32(reasons.reduce((total, each) => total + (drops.get(each) ?? 0), 0));
  const packets = config.levels.map((level) => {
    const kinds = Object.entries(counts[level]).map(([kind, count]) => [
      kind,
      { in: counter32(count.in), out: counter32(count.out) },
    ]);
    return { level, ...(Object.fromEntries(kinds) as object), unknown: { in: sum('unknown-type') } };
  });
  return {
    name,
    adjacencies: holding('adjacency', adjacencyData(circuit)),
    'event-counters': {
      'adjacency-changes': counter32(circuit.adjacencyChanges),
      'adjacency-number': Number(circuit.adjacent),
      'adjacency-rejects': sum(...REJECTS),
      'id-len-mismatch': sum('id-length-mismatch'),
      'max-area-addresses-mismatch': sum('max-area-addresses-mismatch'),
      'authentication-type-fails': sum('authentication-type'),
      'authentication-fails': sum('authentication-failure'),
    },
    'packet-counters': { level: packets },
  };
}

function adjacencyData({ adjacency, hold, config }: IsisInterface): object[] {
  if (!adjacency) return [];
  const family = `ipv${familyOf(adjacency.addresses[0] ?? '')}`;
  return [
    {
      'neighbor-sys-type': levelName(adjacency.offered),
      'neighbor-sysid': adjacency.id,
      'neighbor-extended-circuit-id': adjacency.circuitId,
      'neighbor-snpa': adjacency.snpa,
      usage: levelName(adjacency.levels),
      'hold-timer': hold.secondsLeft,
      state: adjacency.state,
      [`${ISIS_SR}:adjacency-sid`]: config.adjacencySids.map((sid) => ({
        ...ownAdjacencySidData(sid),
        'address-family': family,
      })),
    },
  ];
}
