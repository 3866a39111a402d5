/** get and get-config (RFC 6241, RFC 6243), and get-data (RFC 8526). */
import type { Datastore, ReadRequest, WithDefaults } from '../../datastore/index.js';
import { NMDA, ORIGIN } from '../namespaces.js';
import type { Session } from '../session.js';
import type { DatastoreNames } from './datastore-names.js';
import type { Answer, StandardOperation } from './operation.js';
import type { Parameters } from './parameters.js';

const ORIGINS = ['origin', 'intended', 'dynamic', 'system', 'learned', 'default', 'unknown'];

export function readOperations(datastore: Datastore, names: DatastoreNames): StandardOperation[] {
  const read = async (session: Session, request: ReadRequest, startTag = '<data>'): Promise<Answer> => {
    const { first, rest } = await datastore.read(session.requester, request, session.signal);
    return { first: startTag + first, rest, last: '</data>' };
  };
  return [
    {
      module: 'ietf-netconf',
      name: 'get',
      parameters: ['filter', 'with-defaults'],
      run: (parameters, session) => read(session, { source: 'running-and-state', ...selection(parameters) }),
    },
    {
      module: 'ietf-netconf',
      name: 'get-config',
      parameters: ['source', 'filter', 'with-defaults'],
      run: (parameters, session) =>
        read(session, { source: names.named(parameters, 'source'), ...selection(parameters) }),
    },
    {
      module: 'ietf-netconf-nmda',
      name: 'get-data',
      parameters: [
        ...['datastore', 'subtree-filter', 'xpath-filter', 'config-filter', 'max-depth', 'with-defaults'],
        ...['origin-filter*', 'negated-origin-filter*', 'with-origin'],
      ],
      run: (parameters, session) => read(session, nmdaRequest(parameters, names), `<data xmlns="${NMDA}">`),
    },
  ];
}

function selection(parameters: Parameters): Pick<ReadRequest, 'filter' | 'withDefaults'> {
  return { filter: parameters.filter(), withDefaults: withDefaults(parameters) };
}

function withDefaults(parameters: Parameters): WithDefaults | undefined {
  return parameters.enumeration('with-defaults', ['report-all', 'report-all-tagged', 'trim', 'explicit']);
}

function nmdaRequest(parameters: Parameters, names: DatastoreNames): ReadRequest {
  const originFilter = parameters.oneOf('origin-filter', 'negated-origin-filter');
  return {
    source: names.identified(parameters, [...names.conventional, 'intended', 'operational']),
    filter: parameters.filterSpec(),
    withDefaults: withDefaults(parameters),
    configFilter: parameters.boolean('config-filter'),
    originFilter: originFilter && {
      origins: parameters.identities(originFilter, ORIGIN, ORIGINS).map((origin) => `ietf-origin:${origin}`),
      negated: originFilter === 'negated-origin-filter',
    },
    maxDepth: parameters.token('max-depth') === 'unbounded' ? undefined : parameters.uint32('max-depth', 1, 65535),
    withOrigin: parameters.flag('with-origin'),
  };
}
