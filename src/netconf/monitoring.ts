/** What RFC 6022 says of the protocol itself. Sessions and locks are management/'s to report. */
import { asCounter32, dateAndTime } from '../common/yang-types.js';
import { both, newCounters, type Counters, type Schemas, type StateProvider } from '../management/index.js';
import { MONITORING } from './namespaces.js';
import type { StandardOperation } from './operations/operation.js';
import { leaf } from './xml/print.js';

const STATE = '/ietf-netconf-monitoring:netconf-state';
const YANG = 'ietf-netconf-monitoring:yang';

/** Of all the sessions that there have been. */
type Statistics = Counters & Record<'in-bad-hellos' | 'in-sessions' | 'dropped-sessions', number>;

export function newServerStatistics(): Statistics {
  return { 'in-bad-hellos': 0, 'in-sessions': 0, 'dropped-sessions': 0, ...newCounters() };
}

export function protocolState(
  capabilities: readonly string[],
  schemas: Schemas,
  statistics: Statistics,
  startTime: number,
): StateProvider[] {
  return [
    both.state(`${STATE}/capabilities`, 'all', () => [{ keys: [], value: { capability: capabilities } }]),
    both.state(`${STATE}/schemas/schema`, 'all', () =>
      schemas.list().map((entry) => ({
        keys: [entry.identifier, entry.version, YANG],
        value: { ...entry, format: YANG, location: ['NETCONF'] },
      })),
    ),
    both.state(`${STATE}/statistics`, 'all', () => [
      { keys: [], value: { 'netconf-start-time': dateAndTime(startTime), ...asCounter32(statistics) } },
    ]),
  ];
}

export const getSchema: StandardOperation = {
  name: 'get-schema',
  parameters: ['identifier', 'version', 'format'],
  async run(parameters, session) {
    parameters.identity('format', MONITORING, ['yang']);
    const identifier = parameters.token('identifier') ?? parameters.missing('identifier');
    const text = await session.getSchema(identifier, parameters.token('version'));
    return { first: leaf('data', text, { xmlns: MONITORING }) };
  },
};
