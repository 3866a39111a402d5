/** The state of OSPF in RFC 9129's tree, or in the draft set's. */
import type { StateProvider, StateQuery } from '../../../datastore/index.js';
import type { IgpInterface } from '../../../igp/interface.js';
import { OspfProcess } from '../../../igp/index.js';
import type { OspfInterface } from '../../../igp/ospf/interface.js';
import { LS_TYPE } from '../../../igp/ospf/v2/codes.js';
import type { Lsa } from '../../../igp/ospf/lsa.js';
import type { ModelSet } from '../../area.js';
import type { IgpConfig } from '../config.js';
import { lsaData } from './database.js';
import { DRAFT_STATE, INSTANCE, OSPF_SR } from '../paths.js';
import {
  counter32,
  hexString,
  holding,
  matches,
  ownAdjacencySidData,
  providersBelow,
  type Row,
} from '../state-parts.js';

type Scope = 'as' | 'area' | 'link';

const AREA = '/areas/area';
const INTERFACE = `${AREA}/interfaces/interface`;

function scopeOf({ header: { type } }: Lsa): Scope {
  if (type === LS_TYPE.linkOpaque) return 'link';
  return type === LS_TYPE.external || type === LS_TYPE.asOpaque ? 'as' : 'area';
}

const lsasIn = ({ area }: OspfProcess, scope: Scope): Lsa[] =>
  area.database.all().filter((lsa) => scopeOf(lsa) === scope);

export function interfaceStateOf({ config: { up, loopback } }: IgpInterface): string {
  if (!up) return 'down';
  return loopback ? 'loopback' : 'point-to-point';
}

export function ospfState(config: IgpConfig, set: ModelSet): StateProvider[] {
  const provider = providersBelow(config, set === 'rfc' ? INSTANCE.rfc.ospf : DRAFT_STATE.ospf, OspfProcess);
  if (set === 'draft') return [provider('/database/lsa', draftRows)];
  const database = (parent: string, scope: Scope): StateProvider =>
    provider(`${parent}/database/${scope}-scope-lsa-type/${scope}-scope-lsas/${scope}-scope-lsa`, (speaker, wanted) =>
      lsaRows(speaker, scope, wanted),
    );
  return [
    provider('', ({ config }) => [[[], { 'router-id': config.routerId }]], ['router-id']),
    provider('/statistics', (speaker) => [[[], instanceStatistics(speaker)]]),
    provider(`${AREA}/statistics`, (speaker) => [
      [[speaker.config.areaId], lsaStatistics(lsasIn(speaker, 'area'), 'area')],
    ]),
    provider(
      INTERFACE,
      ({ interfaces: circuits, config }) =>
        [...circuits].map(([name, circuit]) => [[config.areaId, name], circuitData(circuit)]),
      ['state', 'hello-timer', 'neighbors'],
    ),
    database('', 'as'),
    database(AREA, 'area'),
    database(INTERFACE, 'link'),
  ];
}

function* lsaRows(speaker: OspfProcess, scope: Scope, wanted: StateQuery['keys']): Iterable<Row> {
  const { areaId } = speaker.config;
  for (const lsa of lsasIn(speaker, scope)) {
    if (scope === 'link' && !speaker.interfaces.has(lsa.link)) continue;
    const { type, id, router } = lsa.header;
    const keys = [...{ as: [], area: [areaId], link: [areaId, lsa.link] }[scope], type, id, router];
    if (matches(keys, wanted)) yield [keys, lsaData(lsa, speaker.area.clock.now())];
  }
}

function* draftRows({ area }: OspfProcess, wanted: StateQuery['keys']): Iterable<Row> {
  for (const lsa of area.database.all()) {
    const { type, id, router, sequence, age } = lsa.headerAt(area.clock.now());
    if (scopeOf(lsa) === 'link' || !matches([type, id, router], wanted)) continue;
    const name = { 'lsa-type': type, 'lsa-id': id, 'adv-router': router };
    yield [[type, id, router], { ...name, 'seq-num': sequence >>> 0, age, 'raw-data': hexString(lsa.bytes) }];
  }
}

function instanceStatistics(speaker: OspfProcess): object {
  const { originated, received } = speaker.area;
  const counts = { 'originate-new-lsa-count': counter32(originated), 'rx-new-lsas-count': counter32(received) };
  return { ...counts, ...lsaStatistics(lsasIn(speaker, 'as'), 'as') };
}

function lsaStatistics(lsas: readonly Lsa[], scope: Scope): object {
  const checksums = (some: readonly Lsa[]): number =>
    counter32(some.reduce((sum, { header }) => sum + header.checksum, 0));
  const byType = [...new Set(lsas.map(({ header }) => header.type))].map((type) => {
    const ofType = lsas.filter(({ header }) => header.type === type);
    return { 'lsa-type': type, 'lsa-count': ofType.length, 'lsa-cksum-sum': checksums(ofType) };
  });
  return {
    [`${scope}-scope-lsa-count`]: lsas.length,
    // The module spells it both ways.
    [`${scope}-scope-lsa-${scope === 'as' ? 'chksum' : 'cksum'}-sum`]: checksums(lsas),
    database: holding(`${scope}-scope-lsa-type`, byType),
  };
}

function circuitData(circuit: OspfInterface): object {
  const { name, neighbor, hello, hold, config } = circuit;
  const neighborData = neighbor && {
    'neighbor-router-id': neighbor.id,
    address: neighbor.addresses[0],
    state: neighbor.state,
    cost: config.cost,
    'dead-timer': hold.secondsLeft,
    statistics: { 'nbr-event-count': counter32(neighbor.events), 'nbr-retrans-qlen': neighbor.queue.size },
    [`${OSPF_SR}:adjacency-sid`]: config.adjacencySids.map(ownAdjacencySidData),
  };
  return {
    name,
    state: interfaceStateOf(circuit),
    'hello-timer': hello.secondsLeft,
    neighbors: neighborData && { neighbor: [neighborData] },
  };
}
