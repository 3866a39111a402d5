/** The operations that change or lock a datastore (RFC 6241 §7 and §8, RFC 8526). */
import type { DatastoreName, EditRequest } from '../../management/index.js';
import type { DatastoreNames } from './datastore-names.js';
import type { StandardOperation } from './operation.js';
import type { RpcParameters } from './parameters.js';

const EDITABLE = ['running', 'candidate'] as const;

export function writeOperations(names: DatastoreNames): StandardOperation[] {
  return [
    {
      name: 'edit-config',
      parameters: ['target', 'default-operation', 'test-option', 'error-option', 'config'],
      run: (parameters, session) => session.edit(edit(parameters, names.named(parameters, 'target', EDITABLE))),
    },
    {
      name: 'edit-data',
      parameters: ['datastore', 'default-operation', 'config'],
      run: (parameters, session) => session.edit(edit(parameters, names.identified(parameters, EDITABLE)), 'edit-data'),
    },
    {
      name: 'copy-config',
      // RFC 6243 §4.5.1: with-defaults changes nothing when the target is one of the server's own datastores.
      parameters: ['target', 'source', 'with-defaults'],
      run: (parameters, session) => session.copy(names.namedOrInline(parameters), names.named(parameters, 'target')),
    },
    {
      name: 'delete-config',
      parameters: ['target'],
      run: (parameters, session) => session.deleteConfig(names.named(parameters, 'target', ['startup'])),
    },
    {
      name: 'validate',
      parameters: ['source'],
      run: (parameters, session) => session.validate(names.namedOrInline(parameters)),
    },
    {
      name: 'commit',
      parameters: ['confirmed', 'confirm-timeout', 'persist', 'persist-id'],
      run: (parameters, session) =>
        session.commit({
          confirmed: parameters.flag('confirmed'),
          confirmTimeout: parameters.uint32('confirm-timeout', 1),
          persist: parameters.string('persist'),
          persistId: parameters.string('persist-id'),
        }),
    },
    {
      name: 'cancel-commit',
      parameters: ['persist-id'],
      run: (parameters, session) => session.cancelCommit(parameters.string('persist-id')),
    },
    {
      name: 'discard-changes',
      parameters: [],
      run: (_parameters, session) => session.discardChanges(),
    },
    {
      name: 'lock',
      parameters: ['target'],
      run: (parameters, session) => session.lock(names.named(parameters, 'target')),
    },
    {
      name: 'unlock',
      parameters: ['target'],
      run: (parameters, session) => session.unlock(names.named(parameters, 'target')),
    },
  ];
}

function edit(parameters: RpcParameters, target: DatastoreName): EditRequest {
  return {
    target,
    payload: parameters.payload('config') ?? parameters.missing('config'),
    defaultOperation: parameters.enumeration('default-operation', ['merge', 'replace', 'none']),
    testOption: parameters.enumeration('test-option', ['test-then-set', 'set', 'test-only']),
    errorOption: parameters.enumeration('error-option', ['stop-on-error', 'continue-on-error', 'rollback-on-error']),
  };
}
