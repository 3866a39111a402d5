/** The state groupings of sr-agent-oam. */
import { SessionState } from '../../bfd/index.js';
import { dateAndTime } from '../../common/yang-types.js';
import type { Method, OamReport } from '../../dataplane/oam/messages.js';
import { SESSION_STATE_NAMES, type PathMonitor } from '../../engine/oam/index.js';
import { describeFec, describeSegment, returnLabelsOf, partsOf, type ReturnPath } from '../../lsp-ping/index.js';
import type { DataAt, State } from '../../yang/index.js';
import { uint32 } from '../bfd/all-session.js';
import type { OAM, TUNNEL_MONITORING } from './watches.js';

type MonitorState = State<`${typeof TUNNEL_MONITORING.path}/state`>;
type EgressState = State<`${typeof OAM.path}/egress/session`>;
/** What both ends show of a session. */
type SessionData = Omit<Pick<MonitorState, keyof MonitorState & keyof EgressState>, 'problem' | 'reverse-path'>;

export function sessionData(report: OamReport | undefined, method: Method['kind'] = 'bfd'): SessionData {
  if (!report) return { 'session-state': SESSION_STATE_NAMES[SessionState.Down] };
  const { state, demandActive, remoteDemand, statistics, ...status } = report.status;
  const inDemandMode = demandActive || (remoteDemand && state === SessionState.Up);
  return {
    'session-state': SESSION_STATE_NAMES[state],
    mode: method !== 'bfd' ? method : inDemandMode ? 'demand' : 'asynchronous',
    'local-discriminator': status.localDiscriminator,
    'remote-discriminator': status.remoteDiscriminator,
    'transmit-interval': status.txInterval,
    'detection-time': Number.isFinite(status.detectionTime) ? uint32(status.detectionTime) : undefined,
    'sent-packets': String(statistics.sent),
    'received-packets': String(statistics.received - statistics.receivedInvalid),
    'down-count': statistics.downs,
  };
}

export function wayBackData(path: ReturnPath | undefined): DataAt<EgressState, 'reverse-path'> {
  if (!path) return { type: 'ip' };
  if (path.kind === 'srv6') return { type: 'srv6', segments: path.sids };
  const labels = returnLabelsOf(path);
  if (labels) return { type: 'labels', segments: labels.map(String) };
  const segments = partsOf(path).map((each) => (each.kind === 'segment' ? describeSegment(each) : describeFec(each)));
  return { type: 'fecs', segments };
}

export function monitorData(monitor: PathMonitor, report: OamReport | undefined): MonitorState {
  const { plan, reversePath, lastFailure } = monitor;
  const method = plan.spec?.method.kind;
  const hasWayBack = method === 'bfd' ? (reversePath ?? plan.pings) : plan.spec?.route;
  return {
    ...sessionData(report, method),
    problem: plan.problem ?? report?.fault ?? monitor.problem,
    'forward-path': {
      interface: report?.departure?.interface,
      labels: report?.departure?.labels,
      segments: plan.segments,
    },
    'reverse-path': hasWayBack && { name: reversePath?.name, ...wayBackData(reversePath?.path ?? plan.echoPath) },
    'last-failure': lastFailure && { time: dateAndTime(lastFailure.time), cause: lastFailure.cause },
  };
}
