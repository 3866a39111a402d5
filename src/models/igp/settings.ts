/** The configuration outside the instances that holds for all of them. */
import { formatPrefix, ipv4FromNumber, parsePrefix } from '../../common/address.js';
import type { Steps } from '../../common/steps.js';
import { both, type Commit } from '../../datastore/index.js';
import type { BindingFlags, IgpSettings } from '../../engine/igp/index.js';
import { tableOf } from '../changes.js';
import { readFlexAlgo } from './flex-algos.js';

export const SETTINGS = both.watch('/sr-agent-igp:igp');
export const FEC_MAPPING = both.watch('/ietf-spring:fec-mapping');

export function readSettings(commit: Commit): IgpSettings | undefined {
  const [change] = commit.changes(SETTINGS);
  if (!change?.value) return change && { transit: false };
  const { hostname, transit, 'mapping-server-preference': mappingPreference, 'multi-topology-sids': mt } = change.value;
  const multiTopology = mt && {
    advertiser: mt.advertiser,
    priority: mt.priority,
    codePoints: { isis: mt['isis-code-point'], ospf: mt['ospf-code-point'], ospfv3: mt['ospf-code-point'] },
  };
  const border = change.value['border-router'];
  const leak = border?.['level-2-to-1'];
  const prefixes = (leak?.prefix ?? []).map((prefix) => formatPrefix(parsePrefix(prefix)));
  const borderRouter = border && { level2To1: leak && { prefixes } };
  return {
    hostname,
    transit,
    borderRouter,
    mappingPreference,
    multiTopology,
    flexAlgos: change.value['flex-algo']?.map(readFlexAlgo),
    domainWideSbfd: change.value['sbfd-flooding-scope'] === 'domain',
  };
}

export function readBindingFlags(commit: Commit): Steps<Map<string, BindingFlags | undefined>> {
  return tableOf(commit, FEC_MAPPING, ({ keys, value }) => {
    const { 'sid-label-binding-flag': letters, 'sr-agent-paths:prefix-length': length = 32 } = value ?? {};
    return letters ? { prefix: prefixOf(keys[0], length), letters: new Set(letters.split(' ')) } : undefined;
  });
}

const prefixOf = (address: string, length: number): string =>
  formatPrefix(parsePrefix(`${ipv4FromNumber(Number(address))}/${length}`));
