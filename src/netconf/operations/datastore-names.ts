/** The parameters that name a datastore: `<target><running/></target>`, or RFC 8526's `<datastore>ds:running`. */
import { RpcError } from '../../yang/index.js';
import { refuseElement, type DatastoreName, type XmlPayload } from '../../management/index.js';
import { DATASTORES } from '../namespaces.js';
import type { RpcParameters } from './parameters.js';

const CONVENTIONAL = ['running', 'candidate', 'startup'] as const;

export class DatastoreNames {
  /** `conventional` are those that this server offers. */
  constructor(private readonly conventional: readonly DatastoreName[]) {}

  /** `<source>` or `<target>`, which must name one of `allowed`. */
  named(parameters: RpcParameters, role: string, allowed = this.conventional): DatastoreName {
    return this.choose(this.container(parameters, role), allowed, parameters);
  }

  /** A `<source>` that may also be a whole configuration. */
  namedOrInline(parameters: RpcParameters): DatastoreName | XmlPayload {
    const source = this.container(parameters, 'source', 'config');
    // RFC 8342 §5.1.4: with no templates to expand, intended is running.
    if (source.has('datastore') && this.identity(source) === 'intended') return 'running';
    return source.payload('config') ?? this.choose(source, this.conventional, parameters);
  }

  private container(parameters: RpcParameters, role: string, ...more: string[]): RpcParameters {
    const cases = [...CONVENTIONAL, 'datastore', ...more];
    const container = parameters.container(role, cases) ?? parameters.missing(role);
    if (!container.oneOf(...cases)) {
      throw refuseElement('missing-element', role, `<${role}> needs a datastore, such as <running/>`);
    }
    return container;
  }

  private choose(container: RpcParameters, allowed: readonly DatastoreName[], operation: RpcParameters): DatastoreName {
    const name = CONVENTIONAL.find((each) => container.flag(each)) ?? this.identity(container);
    const found = allowed.find((each) => each === name);
    if (found && this.conventional.includes(found)) return found;
    throw this.unsuitable(name, allowed, operation);
  }

  /** The `<datastore>` of get-data or edit-data. */
  identified<Name extends string>(parameters: RpcParameters, allowed: readonly Name[]): Name {
    const name = this.identity(parameters);
    const found = allowed.find((each) => each === name);
    if (found) return found;
    throw this.unsuitable(name, allowed, parameters);
  }

  private identity(parameters: RpcParameters): string {
    const names = [...CONVENTIONAL, 'intended', 'operational'];
    return parameters.identity('datastore', DATASTORES, names) ?? parameters.missing('datastore');
  }

  private unsuitable(name: string, allowed: readonly string[], { element }: RpcParameters): RpcError {
    const message =
      name === 'startup' && !this.conventional.includes(name)
        ? 'there is no startup datastore: running itself survives a restart, unless the agent is run with --startup'
        : `<${element.name}> works on ${allowed.join(' or ')}, not on ${name}`;
    return new RpcError({ type: 'protocol', tag: 'invalid-value', message });
  }
}
