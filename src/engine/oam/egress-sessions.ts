import { isDeepStrictEqual } from 'node:util';
import { SessionState, type BfdParameters } from '../../bfd/index.js';
import { familyOf } from '../../common/address.js';
import type { ServiceChannel } from '../../dataplane/index.js';
import type { OamReport, SourceAddresses, OamTransition } from '../../dataplane/oam/messages.js';
import { cameOverIp, Egress, type ResponderView, type EgressEntry } from '../../lsp-ping/index.js';
import { ManagedSession, type SessionKind, type BfdSessions } from '../bfd/index.js';
import type { OamContext } from './context.js';
import { DEFAULT_SETTINGS } from './defaults.js';
import type { OamSettings } from './intent.js';

class AdmittedSession extends ManagedSession<EgressEntry> {
  readonly category = 'lsp-egress';

  /** It has LSP ping's id, by which a reply asks the packet thread for its discriminator. */
  constructor(readonly admitted: EgressEntry) {
    super(admitted.id);
  }
}

/** The kind of the sessions that other nodes set up here by LSP ping. `admission` decides which there are. */
export class EgressSessions implements SessionKind<EgressEntry, AdmittedSession, OamTransition, OamReport> {
  readonly admission: Egress;
  readonly sessions: BfdSessions<EgressEntry, AdmittedSession, OamTransition, OamReport>;

  private readonly channel: ServiceChannel<'oam'>;
  private basis: { readonly parameters: BfdParameters; readonly sources: SourceAddresses } = {
    parameters: DEFAULT_SETTINGS.egressParameters,
    sources: {},
  };

  constructor(
    private readonly context: OamContext,
    plane: ResponderView,
  ) {
    const sessions = (this.sessions = context.bfd.manager.manage(this));
    this.channel = context.dataplane.channel('oam');
    this.channel.events.on((event) => event.type === 'egress' && sessions.hear(event.id, event));
    const run = (admitted: EgressEntry): void => {
      const session = sessions.get(admitted.id);
      if (session) sessions.touch(session);
      else sessions.request(admitted);
    };
    const end = ({ id }: EgressEntry): void => {
      const session = sessions.get(id);
      if (session) sessions.end(session);
    };
    this.admission = new Egress(context.clock, plane, { run, end }, { ...DEFAULT_SETTINGS.egress, sessionLimit: 0 });
  }

  /** Also after any change of the control plane, which may end sessions or move their ways back. */
  configure(settings: OamSettings['egress'], parameters: BfdParameters, sources: SourceAddresses): void {
    this.admission.configure({ ...settings, sessionLimit: this.context.limits['remote-bfd-sessions'] });
    if (isDeepStrictEqual({ parameters, sources }, this.basis)) return;
    this.basis = { parameters, sources };
    for (const session of this.sessions.all()) this.sessions.touch(session);
  }

  create(admitted: EgressEntry): AdmittedSession {
    return new AdmittedSession(admitted);
  }

  run({ id, admitted: { bootstrap, wayBack } }: AdmittedSession): boolean {
    const { ingress, discriminator: ingressDiscriminator } = bootstrap;
    const { parameters, sources } = this.basis;
    const source = sources[familyOf(ingress)];
    if (source === undefined) return false;
    const spec = { source, ingress, ingressDiscriminator, routed: cameOverIp(bootstrap), wayBack, parameters };
    this.channel.send({ type: 'egress', id, spec });
    return true;
  }

  end({ id }: AdmittedSession): void {
    this.channel.send({ type: 'egress', id, spec: undefined });
  }

  heard({ id, up }: AdmittedSession, { remoteState }: OamTransition): void {
    this.admission.sessionChanged(id, up, remoteState === SessionState.AdminDown);
  }

  lost({ id }: AdmittedSession): void {
    this.admission.sessionChanged(id, false, false);
  }

  async reports(ids: readonly number[]): Promise<Map<number, OamReport>> {
    return new Map((await this.channel.ask('egresses', ids)).map((report) => [report.id, report]));
  }
}
