/** The operations that change or lock a datastore (RFC 6241 §7 and §8, RFC 8526). The rules are the datastore's. */
import type { Datastore, DatastoreName, EditRequest } from '../../datastore/index.js';
import type { DatastoreNames } from './datastore-names.js';
import type { StandardOperation } from './operation.js';
import type { Parameters } from './parameters.js';

const module = 'ietf-netconf';
const EDITABLE = ['running', 'candidate'] as const;

export function writeOperations(datastore: Datastore, names: DatastoreNames): StandardOperation[] {
  return [
    {
      module,
      name: 'edit-config',
      parameters: ['target', 'default-operation', 'test-option', 'error-option', 'config'],
      run: (parameters, { requester }) =>
        datastore.edit(requester, edit(parameters, names.named(parameters, 'target', EDITABLE))),
    },
    {
      module: 'ietf-netconf-nmda',
      name: 'edit-data',
      parameters: ['datastore', 'default-operation', 'config'],
      run: (parameters, { requester }) =>
        datastore.edit(requester, edit(parameters, names.identified(parameters, EDITABLE))),
    },
    {
      module,
      name: 'copy-config',
      // RFC 6243 §4.5.1: with-defaults changes nothing when the target is one of the server's own datastores.
      parameters: ['target', 'source', 'with-defaults'],
      run: (parameters, { requester }) =>
        datastore.copy(requester, names.namedOrInline(parameters), names.named(parameters, 'target')),
    },
    {
      module,
      name: 'delete-config',
      parameters: ['target'],
      run: (parameters, { requester }) => datastore.delete(requester, names.named(parameters, 'target', ['startup'])),
    },
    {
      module,
      name: 'validate',
      parameters: ['source'],
      run: (parameters, { requester }) => datastore.validate(requester, names.namedOrInline(parameters)),
    },
    {
      module,
      name: 'commit',
      parameters: ['confirmed', 'confirm-timeout', 'persist', 'persist-id'],
      run: (parameters, { requester }) =>
        datastore.commit(requester, {
          confirmed: parameters.flag('confirmed'),
          confirmTimeout: parameters.uint32('confirm-timeout', 1),
          persist: parameters.string('persist'),
          persistId: parameters.string('persist-id'),
        }),
    },
    {
      module,
      name: 'cancel-commit',
      parameters: ['persist-id'],
      run: (parameters, { requester }) => datastore.cancelCommit(requester, parameters.string('persist-id')),
    },
    {
      module,
      name: 'discard-changes',
      parameters: [],
      run: (_parameters, { requester }) => datastore.discardChanges(requester),
    },
    {
      module,
      name: 'lock',
      parameters: ['target'],
      run: (parameters, { requester }) => datastore.lock(requester, names.named(parameters, 'target')),
    },
    {
      module,
      name: 'unlock',
      parameters: ['target'],
      run: (parameters, { requester }) => datastore.unlock(requester, names.named(parameters, 'target')),
    },
  ];
}

function edit(parameters: Parameters, target: DatastoreName): EditRequest {
  return {
    target,
    payload: parameters.payload('config') ?? parameters.missing('config'),
    defaultOperation: parameters.enumeration('default-operation', ['merge', 'replace', 'none']),
    testOption: parameters.enumeration('test-option', ['test-then-set', 'set', 'test-only']),
    errorOption: parameters.enumeration('error-option', ['stop-on-error', 'continue-on-error', 'rollback-on-error']),
  };
}
