/** The errors that the RPCs of RFC 9130 §2.5 and RFC 9129 §2.9 have in common. */
import type { IgpProtocol, IsisView, OspfView } from '../../engine/igp/index.js';
import { RpcError } from '../../yang/index.js';

export function missing(appTag: string, message: string): never {
  throw new RpcError({ tag: 'data-missing', appTag, message });
}

export function running<View extends IsisView | OspfView>(views: View[], protocol: IgpProtocol, name: string): View {
  return (
    views.find(({ instance }) => instance.name === name) ??
    missing('routing-protocol-instance-not-found', `no ${protocol} instance ${name} is running`)
  );
}

export function checkInterface(view: IsisView | OspfView, name: string | undefined): void {
  if (name === undefined || view.interfaces().some((iface) => iface.name === name)) return;
  const model = view.instance.protocol === 'isis' ? 'isis' : 'ospf';
  missing(`${model}-interface-not-found`, `the instance has no interface ${name}`);
}
