/** The findings that have been raised and not cleared. */
import { same } from '../../common/same.js';
import { each, type Steps } from '../../common/steps.js';
import { isTime } from '../../common/yang-types.js';
import { AcknowledgementIndex } from '../acknowledgements.js';
import { FINDING_KINDS, SEVERITIES, type Finding, type FindingKind } from '../finding.js';
import { memoryKey, type FindingEvent, type Judged, type HistoryMemory } from './events.js';

interface OpenFinding {
  readonly finding: Finding;
  readonly firstSeen: number;
  /** Why the node was blind when it last saw the finding. Only another reason can hide it. */
  readonly blind: readonly string[];
}

interface Circumstances {
  readonly time: number;
  readonly blind: readonly string[];
  /** Sight is only just returning, so no absence proves anything. */
  readonly isUncertain: boolean;
  /** Since when some scope is out of sight. */
  readonly unseenSince: number | undefined;
}

const areTexts = (value: unknown): boolean => Array.isArray(value) && value.every((each) => typeof each === 'string');

function isOpenFinding(value: unknown): value is OpenFinding {
  const { finding, firstSeen, blind } = (value ?? {}) as Partial<OpenFinding>;
  if (!finding || !isTime(firstSeen)) return false;
  const { id, message, remedy, prefix = '', routers, causes = [] } = finding;
  if (![[id, message, remedy, prefix], routers, blind].every(areTexts)) return false;
  if (!Array.isArray(causes) || !causes.every(areTexts)) return false;
  return FINDING_KINDS.includes(finding.kind) && SEVERITIES.includes(finding.severity);
}

export class OpenFindings {
  private readonly open = new Map<string, OpenFinding>();
  /** Those that are out of sight, and since when. */
  private readonly unseen = new Map<string, number>();

  constructor(private readonly memory: Pick<HistoryMemory, 'set'>) {}

  restore(id: string, stored: unknown, lastLook: number): void {
    if (!isOpenFinding(stored)) return this.set(id, undefined);
    this.open.set(id, stored);
    this.unseen.set(id, lastLook);
  }

  /** Those that cleared, and then those that are new or have another severity. Errors come first. */
  *follow(judged: Judged, { time, blind, isUncertain, unseenSince }: Circumstances): Steps<FindingEvent[]> {
    const [cleared, raised]: [FindingEvent[], FindingEvent[]] = [[], []];
    // A cause may clear together with its consequence.
    const all = [...Array.from(this.open.values(), ({ finding }) => finding), ...judged.findings];
    let acknowledgements: AcknowledgementIndex | undefined;
    const eventOf = (type: FindingEvent['type'], open: OpenFinding, unseenSince?: number): FindingEvent => {
      const { finding, firstSeen } = open;
      acknowledgements ??= new AcknowledgementIndex(judged.acknowledgements, all);
      const acknowledged = acknowledgements.matching(finding).length > 0;
      return { type, finding, acknowledged, firstSeen, age: time - firstSeen, unseenSince, message: finding.message };
    };
    const idsOf = (findings: readonly Finding[]): Set<string> => new Set(findings.map(({ id }) => id));
    const [present, doubted] = [idsOf(judged.findings), idsOf(judged.doubted)];
    // Of a kind with more than are listed, one that leaves the list may not have cleared, and none takes its place.
    const room = new Map(judged.omitted.map((kind) => [kind, 0]));
    const addRoom = (kind: FindingKind, more: number): unknown =>
      room.has(kind) && room.set(kind, room.get(kind)! + more);
    for (const { kind } of judged.findings) addRoom(kind, 1);
    yield* each(this.open, ([id, open]) => {
      addRoom(open.finding.kind, -1);
      const isHidden = isUncertain || blind.some((reason) => !open.blind.includes(reason));
      if (present.has(id) && !doubted.has(id)) this.unseen.delete(id);
      else if (isHidden) this.unseen.set(id, this.unseen.get(id) ?? unseenSince ?? time);
      else if (!present.has(id) && !doubted.has(id) && !room.has(open.finding.kind)) {
        cleared.push(eventOf('cleared', open, this.unseen.get(id)));
        this.set(id, undefined);
      }
    });
    yield* each(judged.findings, (finding) => {
      const known = this.open.get(finding.id);
      if (known ? doubted.has(finding.id) : (room.get(finding.kind) ?? 1) <= 0) return;
      const open = { finding, firstSeen: known?.firstSeen ?? time, blind };
      if (!same(known, open)) this.set(finding.id, open);
      if (!known) addRoom(finding.kind, -1);
      if (known?.finding.severity !== finding.severity) raised.push(eventOf('raised', open));
    });
    const rank = ({ finding }: FindingEvent): number => SEVERITIES.indexOf(finding.severity);
    return [cleared, raised].flatMap((events) => events.sort((a, b) => rank(a) - rank(b)));
  }

  private set(id: string, open: OpenFinding | undefined): void {
    if (open) this.open.set(id, open);
    else this.open.delete(id);
    this.unseen.delete(id);
    this.memory.set(memoryKey('finding', id), open);
  }
}
