/** The notifications of the audit's history. Both model sets have the same. */
import type { ChangeEvent, FindingEvent, HistoryEvent } from '../../audit/history/index.js';
import { shortened } from '../../common/text.js';
import { dateAndTime } from '../../common/yang-types.js';
import { both, type Mention, type ModelReporter } from '../../datastore/index.js';
import type { AuditHistory } from '../../engine/history/index.js';
import type { EventData } from '../../yang/index.js';
import type { AreaContext, ModelArea } from '../area.js';

const RAISED = '/sr-agent-history:finding-raised';
const CLEARED = '/sr-agent-history:finding-cleared';
const CHANGE = '/sr-agent-history:domain-change';
const COVERAGE = '/sr-agent-history:coverage-change';
const OMITTED = '/sr-agent-history:events-omitted';
const MOST_NAMES = 100;

const FINDING = '/sr-agent-audit:audit/findings/finding';
const AUDITED = '/sr-agent-audit:audit/coverage';

/** A change names its routers as people do, and not by the keys of their lists. So it needs the right to read them all. */
const MENTIONS: readonly Mention[] = [
  both.mention(RAISED, ({ id }) => [both.mentioned(FINDING, [id])]),
  both.mention(CLEARED, ({ id }) => [both.mentioned(FINDING, [id])]),
  both.mention(CHANGE, ({ source, scope }) => [
    both.mentioned(`${AUDITED}/scope`, [source, scope?.replace(/\/ipv6$/, '')]),
    both.mentioned('/sr-agent-topology:topology/database/node', [undefined]),
    source === 'static'
      ? both.mentioned('/sr-agent-topology:topology/node', [undefined])
      : both.mentioned('/sr-agent-igp:igp/instances/instance/routers/router', [
          undefined,
          undefined,
          undefined,
          undefined,
          undefined,
        ]),
  ]),
  both.mention(COVERAGE, () => [both.mentioned(`${AUDITED}/scope`, [undefined, undefined])]),
  both.mention(OMITTED, () => [both.mentioned(AUDITED, [])]),
];

const namesOf = (names: readonly string[] = []): string[] => [...new Set(names)].slice(0, MOST_NAMES);
const valueOf = (text: string | undefined): string | undefined => text && shortened(text);

function timingOf({
  unseenSince,
  damped,
}: ChangeEvent | FindingEvent): Pick<EventData<typeof CHANGE>, 'unseen-since' | 'damped'> {
  return {
    'unseen-since': dateAndTime(unseenSince),
    damped: damped && { time: dateAndTime(damped.time), skipped: damped.skipped },
  };
}

function findingData(event: FindingEvent): EventData<typeof RAISED> {
  const { id, kind, severity, routers, prefix, message, remedy } = event.finding;
  const { acknowledged, firstSeen } = event;
  const finding = { id, kind, severity, router: namesOf(routers), prefix, message, remedy };
  return { ...finding, acknowledged, 'first-seen': dateAndTime(firstSeen), ...timingOf(event) };
}

function changeData(event: ChangeEvent): EventData<typeof CHANGE> {
  const { kind, action, routers, neighbors, target, algorithm, property, from, to } = event.change;
  return {
    kind,
    action,
    router: namesOf(routers),
    'router-count': routers.length > MOST_NAMES ? routers.length : undefined,
    neighbor: namesOf(neighbors),
    prefix: target,
    algorithm,
    property,
    old: valueOf(from),
    new: valueOf(to),
    source: event.source,
    scope: event.scope,
    message: shortened(event.message),
    ...timingOf(event),
  };
}

function notify(event: HistoryEvent, reporter: ModelReporter): void {
  const { message } = event;
  switch (event.type) {
    case 'raised':
      return reporter.notify(RAISED, findingData(event));
    case 'cleared':
      return reporter.notify(CLEARED, { ...findingData(event), duration: Math.max(0, Math.round(event.age / 1000)) });
    case 'change':
      return reporter.notify(CHANGE, changeData(event));
    case 'coverage': {
      const { state, routers, sids, blind, unseenSince } = event;
      const counts = { routers, sids: sids?.toString() };
      const since = dateAndTime(unseenSince);
      return reporter.notify(COVERAGE, { state, ...counts, reason: namesOf(blind), message, 'unseen-since': since });
    }
    case 'omitted': {
      const { change: changes, raised, cleared } = event.counts;
      return reporter.notify(OMITTED, { changes, raised, cleared, message });
    }
  }
}

export function historyArea(history: AuditHistory, { reporter }: AreaContext): ModelArea {
  history.events.on((event) => notify(event, reporter));
  return { mentions: MENTIONS };
}
