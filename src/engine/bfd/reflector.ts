/** The main thread's side of the S-BFD reflector. */
import ipaddr from 'ipaddr.js';
import type { ReflectorCounts } from '../../bfd/index.js';
import { isLinkLocal } from '../../common/address.js';
import type { Clock, Timer } from '../../common/clock.js';
import type { Logger } from '../../common/log.js';
import { Signal } from '../../common/signal.js';
import type { Dataplane, ServiceChannel } from '../../dataplane/index.js';
import type { KeyChainsIntent, KeyChainTable } from '../key-chain/index.js';
import { Refusal, type Apply } from '../transaction.js';
import { faultOfChain } from './authentication.js';
import type { BfdIntent, ReflectorSettings } from './intent.js';
import { withoutZone } from './ip/addresses.js';
import { FAULT_GRACE } from './ip/log.js';
import { isUnicast } from './ip/rules.js';

interface ReflectorContext {
  readonly clock: Clock;
  readonly log: Logger;
  readonly dataplane: Dataplane;
  readonly keyChains: KeyChainTable;
}

function faultOfAddress(address: string): string | undefined {
  const bare = withoutZone(address);
  if (!ipaddr.isValid(bare)) return `${bare} is no IPv6 address`;
  if (!isUnicast(bare)) return `${address} is not a unicast address; name each address that the reflector listens on`;
  if (isLinkLocal(bare) === (address !== bare)) return undefined;
  return address === bare
    ? `${address} needs the host's interface as its zone, as in ${address}%eth0`
    : `only a link-local IPv6 address takes a zone, and ${address} is none`;
}

export class ReflectorControl {
  /** Its settings or its fault have changed. */
  readonly changed = new Signal();
  /** Undefined while it is off. */
  settings: ReflectorSettings | undefined = undefined;

  private portFault: string | undefined = undefined;
  private warning: Timer | undefined = undefined;
  private readonly channel: ServiceChannel<'reflector'>;

  constructor(private readonly context: ReflectorContext) {
    this.channel = context.dataplane.channel('reflector');
    this.channel.events.on(({ fault }) => {
      this.portFault = fault;
      this.review();
    });
    context.dataplane.faultChanged.on(() => this.settings && this.review());
    context.keyChains.changed.on((name) => name === this.settings?.chain && this.send());
  }

  /** What the IGPs advertise. They stay while it is AdminDown, as it still answers. */
  get discriminators(): readonly number[] {
    return this.settings?.parameters.discriminators ?? [];
  }

  /** What keeps it from answering at some address, in words for the user. */
  get fault(): string | undefined {
    return this.settings && (this.context.dataplane.fault ?? this.portFault);
  }

  judge(change: BfdIntent['reflector'], chains: KeyChainsIntent): Apply {
    const settings = change ? change.settings : this.settings;
    const { chain, addresses = [] } = settings ?? {};
    const origin = change?.origin ?? (chain === undefined ? undefined : chains.get(chain)?.origin);
    if (origin) {
      const fault =
        addresses.map(faultOfAddress).find(Boolean) ??
        (chain === undefined ? undefined : faultOfChain(chain, this.context.keyChains.after(chains, chain)));
      if (fault !== undefined) throw new Refusal('invalid', fault, origin);
    }
    return () => {
      if (settings === this.settings) return;
      this.settings = settings;
      this.send();
      this.review();
    };
  }

  /** Since the start. Undefined while it is off, and without packet I/O. */
  async counts(): Promise<ReflectorCounts | undefined> {
    return this.settings && (await this.context.dataplane.answerTo(this.channel.ask('counts')));
  }

  close(): void {
    this.warning?.cancel();
  }

  private send(): void {
    if (!this.settings) return this.channel.send(undefined);
    const { addresses, parameters, chain } = this.settings;
    const keys = chain === undefined ? undefined : this.context.keyChains.get(chain);
    this.channel.send({ addresses, parameters: { ...parameters, keys } });
  }

  private review(): void {
    const { clock, log } = this.context;
    const cause = this.fault;
    this.warning?.cancel();
    if (cause !== undefined) {
      this.warning = clock.after(FAULT_GRACE, () => log.warn({ cause }, 'S-BFD reflector cannot listen'));
    }
    this.changed.emit();
  }
}
