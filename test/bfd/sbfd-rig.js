/** An S-BFD initiator and a reflector on virtual time. */
import { SbfdReflector } from '#dist/bfd/index.js';
import { addressToBytes } from '#dist/common/address.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { MS, Rig } from './rig.js';
import { build, parse, PEER } from './wire.js';

export const SBFD = { channel: 'sbfd', select: () => undefined };

/** What an initiator sends to the reflector `PEER`. */
export const request = (fields) => build({ demand: true, my: 50, your: PEER, rx: 0, ...fields });

export class ReflectorRig {
  parameters = {
    discriminators: [7, PEER],
    allowed: ['192.0.2.0/24', '2001:db8::/32'],
    adminDown: false,
    requiredMinRx: 10 * MS,
    answersPerSecond: 100_000,
  };

  constructor(parameters, clock = new VirtualClock()) {
    this.clock = clock;
    this.reflector = new SbfdReflector(clock, Object.assign(this.parameters, parameters));
  }

  retune(changes) {
    this.reflector.retune((this.parameters = { ...this.parameters, ...changes }));
  }

  /** Returns the answer, parsed and with its `bytes`, or why there is none. */
  ask(packet, { source = '192.0.2.1', sourcePort = 50_000, scope = 'global' } = {}) {
    const address = addressToBytes(source);
    const bytes = Buffer.concat([Buffer.alloc(3, 0xaa), address, packet]);
    const answers = [];
    const answer = (_, shared, length) => answers.push(Buffer.from(shared.subarray(0, length)));
    const reason = this.reflector.receive(
      { bytes, offset: 3 + address.length, length: packet.length, sourceOffset: 3, sourcePort },
      { addressSize: address.length, scope, answer },
    );
    if (answers.length !== (reason ? 0 : 1)) throw new Error(`${answers.length} answers, and the reason ${reason}`);
    return reason ?? { ...parse(answers[0]), bytes: answers[0] };
  }
}

export const initiator = (parameters) => new Rig(parameters, { sbfd: true, remoteDiscriminator: PEER });

/** An initiator whose packets come back from a reflector after `path.roundTrip`, unless `path.isCut`. */
export function joined(ofInitiator, ofReflector, roundTrip = 2 * MS) {
  const rig = initiator(ofInitiator);
  const far = new ReflectorRig(ofReflector, rig.clock);
  const path = { roundTrip, isCut: false, answers: [] };
  rig.wire = (bytes) => {
    const answer = path.isCut ? {} : far.ask(bytes);
    if (!answer.bytes) return;
    path.answers.push(answer.bytes);
    rig.clock.after(path.roundTrip, () => rig.deliver(answer.bytes, SBFD));
  };
  return { rig, far, path };
}
