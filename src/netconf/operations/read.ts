/** get and get-config (RFC 6241, RFC 6243), and get-data (RFC 8526). */
import type { ReadableDatastore, ReadReply, ReadRequest, WithDefaults } from '../../management/index.js';
import { NMDA, ORIGIN } from '../namespaces.js';
import type { DatastoreNames } from './datastore-names.js';
import type { RpcAnswer, StandardOperation } from './operation.js';
import type { RpcParameters } from './parameters.js';

const ORIGINS = ['origin', 'intended', 'dynamic', 'system', 'learned', 'default', 'unknown'];

export function readOperations(names: DatastoreNames, readable: readonly ReadableDatastore[]): StandardOperation[] {
  return [
    {
      name: 'get',
      parameters: ['filter', 'with-defaults'],
      run: async (parameters, session) =>
        data(await session.read({ source: 'running-and-state', ...selection(parameters) })),
    },
    {
      name: 'get-config',
      parameters: ['source', 'filter', 'with-defaults'],
      run: async (parameters, session) =>
        data(await session.read({ source: names.named(parameters, 'source'), ...selection(parameters) })),
    },
    {
      name: 'get-data',
      parameters: [
        ...['datastore', 'subtree-filter', 'xpath-filter', 'config-filter', 'max-depth', 'with-defaults'],
        ...['origin-filter*', 'negated-origin-filter*', 'with-origin'],
      ],
      run: async (parameters, session) =>
        data(await session.read(nmdaRequest(parameters, names, readable), 'get-data'), `<data xmlns="${NMDA}">`),
    },
  ];
}

function data({ first, rest }: ReadReply, startTag = '<data>'): RpcAnswer {
  return { first: startTag + first, rest, last: '</data>' };
}

function selection(parameters: RpcParameters): Pick<ReadRequest, 'filter' | 'withDefaults'> {
  return { filter: parameters.filter(), withDefaults: withDefaults(parameters) };
}

function withDefaults(parameters: RpcParameters): WithDefaults | undefined {
  return parameters.enumeration('with-defaults', ['report-all', 'report-all-tagged', 'trim', 'explicit']);
}

function nmdaRequest(
  parameters: RpcParameters,
  names: DatastoreNames,
  readable: readonly ReadableDatastore[],
): ReadRequest {
  const originFilter = parameters.oneOf('origin-filter', 'negated-origin-filter');
  return {
    source: names.identified(parameters, readable),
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
