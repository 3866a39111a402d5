/** Finds the operation that a request names, and runs it. */
import { NETCONF, YANG } from '../../common/namespaces.js';
import { OPERATION_MODULES, type ManagementSession } from '../../management/index.js';
import { outputXml, RpcError, type Schema } from '../../yang/index.js';
import type { MessageOutbox } from '../outbox.js';
import { OK } from '../reply.js';
import type { PayloadTest } from '../xml/message-reader.js';
import type { XmlElement } from '../xml/tree.js';
import type { RpcAnswer, StandardOperation } from './operation.js';
import { RpcParameters } from './parameters.js';

const OPERATION_DEPTH = 2;
const PAYLOAD_PARAMETER = /^(config|filter|(\w+-)?subtree-filter)$/;

export class Dispatcher {
  private readonly standard = new Map<string, { operation: StandardOperation; namespace: string }>();

  constructor(
    private readonly schema: Schema,
    operations: readonly StandardOperation[],
  ) {
    for (const operation of operations) {
      const module = schema.module(OPERATION_MODULES[operation.name]);
      if (module?.implemented) this.standard.set(operation.name, { operation, namespace: module.namespace });
    }
  }

  /** Configuration, filters and the operations of the data models are cut out of a message as text. */
  readonly isPayload: PayloadTest = (name, namespace, depth, root) => {
    if (root !== 'rpc' || depth < OPERATION_DEPTH) return false;
    return depth === OPERATION_DEPTH ? !this.find(name, namespace) : PAYLOAD_PARAMETER.test(name);
  };

  async perform(request: XmlElement, session: ManagementSession, outbox: MessageOutbox): Promise<RpcAnswer> {
    const found = this.find(request.name, request.namespace);
    if (!found) return this.invoke(request, session);
    const { operation, namespace } = found;
    session.authorize(operation.name);
    // What the operation causes is notified after its reply.
    outbox.hold();
    return (await operation.run(new RpcParameters(request, operation.parameters, namespace), session, outbox)) ?? OK;
  }

  /** Clients often leave an operation in no namespace, or in that of the `<rpc>` around it. */
  private find(name: string, namespace: string): { operation: StandardOperation; namespace: string } | undefined {
    const found = this.standard.get(name);
    return namespace === found?.namespace || namespace === NETCONF || namespace === '' ? found : undefined;
  }

  /** An RPC of a data model, or an action (RFC 7950 §7.15.2). */
  private async invoke(request: XmlElement, session: ManagementSession): Promise<RpcAnswer> {
    const { name, namespace, namespaces, source } = request;
    const isAction = name === 'action' && [YANG, NETCONF, ''].includes(namespace);
    if (!source || (!isAction && !this.hasRpc(name, namespace))) {
      const message = `there is no operation <${name}> ${namespace ? `in the namespace ${namespace}` : 'in any module'}`;
      throw new RpcError({ type: 'protocol', tag: 'operation-not-supported', message });
    }
    const payload = { xml: isAction ? source.inner : source.outer, namespaces };
    const { path, output } = await session.invoke(payload);
    const first = outputXml(this.schema, path, output);
    return first ? { first } : OK;
  }

  private hasRpc(name: string, namespace: string): boolean {
    const anywhere = namespace === NETCONF || namespace === '';
    return this.schema.root.events.some(
      (node) => node.kind === 'rpc' && node.name === name && (anywhere || node.module.namespace === namespace),
    );
  }
}
