/** The FEC mappings of ietf-spring and of our own list, which overrides it, and their state. */
import { formatPrefix, ipv4FromNumber, parsePrefix } from '../../common/address.js';
import type { Steps } from '../../common/steps.js';
import { LAST_LABEL } from '../../common/units.js';
import { both, type Commit, type ModelReporter, type StateProvider, type ValueOf } from '../../datastore/index.js';
import type { FecMapping, MappingList, Paths, PathsIntent } from '../../engine/paths/index.js';
import type { Origin } from '../../engine/transaction.js';
import { policySteering, tunnelSteering } from '../../sr/fib.js';
import { failed } from '../../sr/paths/types.js';
import { RpcError } from '../../yang/index.js';
import { tableOf } from '../changes.js';
import { entityOf, LABEL_ENTITY } from './label-state.js';
import { COUNTERS, PATH_MEMBERS, type RouteState } from './route-state.js';
import { indexSegment, readSegments } from './segments.js';

export const SPRING_MAPPING = both.watch('/ietf-spring:fec-mapping');
export const OWN_MAPPING = both.watch('/sr-agent-paths:fec-mappings/fec-mapping');

const LISTS = [
  ['base', both.path(`${SPRING_MAPPING.path}/sr-agent-paths:state`)],
  ['overriding', both.path(`${OWN_MAPPING.path}/state`)],
] as const;

export function* readMappings(commit: Commit): Steps<PathsIntent['mappings']> {
  return {
    base: yield* tableOf(
      commit,
      SPRING_MAPPING,
      ({ keys, value }) => value && readSpring(value, () => commit.pathOf(SPRING_MAPPING, keys)),
    ),
    overriding: yield* tableOf(commit, OWN_MAPPING, ({ value }) => value && readOwn(value)),
  };
}

function readSpring(data: ValueOf<typeof SPRING_MAPPING>, origin: Origin): FecMapping {
  const prefix = `${ipv4FromNumber(data['fec-prefix'])}/${data['sr-agent-paths:prefix-length']}`;
  const network = parsePrefix(prefix);
  if (formatPrefix(network) !== prefix) {
    const message = `${prefix} has bits set beyond its length; the fec-prefix of ${formatPrefix(network)} is ${network.address}`;
    throw new RpcError({ tag: 'invalid-value', path: origin(), message });
  }
  return { prefix, target: { segments: data['explicit-route']?.map(indexSegment) ?? [] } };
}

function readOwn({ prefix, tunnel, policy, 'segment-list': list }: ValueOf<typeof OWN_MAPPING>): FecMapping {
  if (tunnel !== undefined) return { prefix, target: { steering: tunnelSteering(tunnel) } };
  if (policy !== undefined) return { prefix, target: { steering: policySteering(policy) } };
  return { prefix, target: { segments: readSegments(list) } };
}

function select({ byKey }: MappingList, wanted: string | undefined): (readonly [key: string, mapping: FecMapping])[] {
  if (wanted === undefined) return [...byKey];
  const mapping = byKey.get(wanted);
  return mapping ? [[wanted, mapping]] : [];
}

export function mappingState(routes: RouteState): StateProvider[] {
  const { mappings, plane } = routes.paths;
  return [
    ...LISTS.flatMap(([list, path]) => [
      both.state(path, ['prefix', ...PATH_MEMBERS], function* ({ keys: [wanted] }) {
        for (const [key, { prefix, target }] of select(mappings[list], wanted)) {
          yield { keys: [key] as const, value: { prefix, ...routes.ofPath(plane.prefixes.routeOf(prefix, target)) } };
        }
      }),
      both.state(path, COUNTERS, ({ keys: [wanted] }) =>
        routes.traffic(
          select(mappings[list], wanted).map(([key, { prefix }]) => ({
            keys: [key] as const,
            of: { kind: 'fec', prefix },
          })),
        ),
      ),
    ]),
    // The pushes. A mapping has no SID, so it goes by its fec-prefix, unless a SID could equal that.
    both.state(LABEL_ENTITY, 'all', function* ({ keys: [wanted] }) {
      for (const [key, { prefix, target }] of select(mappings.base, wanted)) {
        const route = plane.prefixes.routeOf(prefix, mappings.of(prefix)?.target ?? target);
        if (failed(route) || Number(key) <= LAST_LABEL) continue;
        yield { keys: [key] as const, value: { sid: Number(key), ...entityOf(routes, 'push', prefix, route) } };
      }
    }),
  ];
}

export function reportMappings(prefixes: Iterable<string>, { mappings }: Paths, reporter: ModelReporter): void {
  for (const prefix of prefixes) {
    for (const [list, path] of LISTS) {
      const key = mappings[list].keyOf(prefix);
      if (key !== undefined) reporter.stateChanged(path, [key]);
    }
  }
}
