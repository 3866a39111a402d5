/** Reads capture files into the databases of the IGP instances in them, and counts what it cannot read. */
import { InputError } from '../common/errors.js';
import type { Limits } from '../common/limits.js';
import { Budget } from './databases/budget.js';
import { InstanceDatabases, type CapturedInstance } from './databases/instances.js';
import type { EndOf } from './databases/scope.js';
import type { CapturedFrame } from './file/frame.js';
import { readFrames, type CaptureFile } from './file/read.js';
import { counted, Losses } from './losses.js';
import { Dissector } from './packets/dissector.js';
import type { IgpPacket, LossKind } from './packets/packet.js';

interface Capture {
  readonly instances: readonly CapturedInstance[];
  /** What could not be read, and may have been an LSP or LSA. */
  readonly faults: readonly string[];
  /** What else its user should know. */
  readonly remarks: readonly string[];
}

/** The first and the last time in a file, or in each of the captures that were merged into it. */
type Span = [first: number, last: number];

/** Files with no more seconds between them are one capture, as those are that tcpdump rotates. */
const LONGEST_PAUSE = 60;
/** No LSP or LSA lives longer, so no capture of a living network is silent for longer. */
const LONGEST_SILENCE = 65_535;
const MOST_SPANS = 1000;

/** A file that is no capture is an InputError, and so are files of which none has IS-IS or OSPF. */
export async function readCapture(files: readonly CaptureFile[], limits: Limits): Promise<Capture> {
  if (files.length === 0) throw new InputError('no capture file is given');
  const [budget, losses] = [new Budget(limits), new Losses()];
  const instances = new InstanceDatabases(budget, losses);
  let [frames, packets] = [0, 0];
  const dissector = new Dissector({
    packet(packet: IgpPacket): void {
      packets++;
      instances.receive(packet);
    },
    lose: (kind: LossKind, detail?: string) => losses.add(kind, detail),
  });
  const [faults, idle, spans]: [string[], string[], Span[]] = [[], [], []];
  for (const file of files) {
    const before = packets + dissector.ospfFragments;
    let span: Span | undefined;
    const frame = (each: CapturedFrame): void => {
      frames++;
      const { time } = each;
      if (!span || (Math.max(span[0] - time, time - span[1]) > LONGEST_SILENCE && spans.length < MOST_SPANS))
        spans.push((span = [time, time]));
      span[0] = Math.min(span[0], time);
      span[1] = Math.max(span[1], time);
      dissector.frame(each);
    };
    const fault = await readFrames(file, { frame, dropped: (count) => losses.add('dropped', '', count) }, limits);
    if (fault) faults.push(`${file.name} ${fault}`);
    if (packets + dissector.ospfFragments === before) idle.push(file.name);
  }
  dissector.end();
  if (packets === 0) {
    const why = [`no IS-IS or OSPF in ${counted(frames, 'packet')}`, ...faults, ...losses.describe()];
    throw new InputError(`${files.map(({ name }) => name).join(', ')}: ${why.join('; ')}`);
  }
  const ends = runsOf(spans).map(([, last]) => last);
  const endOf: EndOf = (time) => (ends.length === 1 ? ends[0]! : ends.find((end) => time <= end)!);
  const remarks = idle.map((name) => `${name} has no IS-IS or OSPF`);
  if (ends.length > 1)
    remarks.push('the packets were taken at different times, so they may show no one state of the network');
  if (instances.authenticated > 0)
    remarks.push(`the authentication of ${counted(instances.authenticated, 'packet')} was not verified`);
  return {
    instances: instances.assemble(endOf),
    faults: [...faults, ...losses.describe(), ...(budget.fault ? [budget.fault] : [])],
    remarks,
  };
}

/** An LSP does not age out by the clock of a file that was taken on another day. */
function runsOf(spans: readonly Span[]): Span[] {
  const runs: Span[] = [];
  for (const [first, last] of spans.toSorted(([a], [b]) => a - b)) {
    const run = runs.at(-1);
    if (run && first <= run[1] + LONGEST_PAUSE) run[1] = Math.max(run[1], last);
    else runs.push([first, last]);
  }
  return runs;
}
