/** Flexible algorithms: their configuration, where each instance stands with them, and their notification. */
import { both, type Mention, type ModelReporter } from '../../datastore/index.js';
import type { FlexAlgoEvent, FlexAlgoIntent, FlexAlgoStanding, FlexAlgoStatus } from '../../engine/igp/index.js';
import { METRIC_TYPE } from '../../sr/topology/flex-algo.js';
import type { Config, State } from '../../yang/index.js';
import { definitionData, ValueBudget } from './attributes.js';

export const FLEX_ALGO = '/sr-agent-igp:igp/instances/instance/flex-algos/flex-algo';
const EVENT = '/sr-agent-igp:flex-algo-event';
const CONFIGURED = '/sr-agent-igp:igp/flex-algo';

type FlexAlgoData = State<typeof FLEX_ALGO>;

const METRIC_TYPES = { igp: METRIC_TYPE.igp, 'min-delay': METRIC_TYPE.delay, te: METRIC_TYPE.te };

export function readFlexAlgo(data: Config<typeof CONFIGURED>): FlexAlgoIntent {
  const { algorithm, participate, instance: instances, definition } = data;
  return {
    algorithm,
    participate,
    instances,
    origin: () => `${CONFIGURED}[algorithm='${algorithm}']`,
    definition: definition && {
      priority: definition.priority,
      metricType: METRIC_TYPES[definition['metric-type']],
      excludeAny: definition['exclude-any'],
      includeAny: definition['include-any'],
      includeAll: definition['include-all'],
      excludeSrlgs: definition['exclude-srlg'],
      prefixMetric: definition['prefix-metric'],
    },
  };
}

function standingData({ scope, algorithm, absence, winner }: FlexAlgoStanding): Omit<FlexAlgoData, 'participant'> {
  const data = { scope, algorithm, participating: !absence, reason: absence?.reason, detail: absence?.detail };
  if (!winner) return data;
  const { definition, router } = winner;
  const terms = new ValueBudget().holds(definition) ? definitionData(definition) : { priority: definition.priority };
  return { ...data, definition: { router: router.id, hostname: router.hostname, ...terms } };
}

export const flexAlgoData = (status: FlexAlgoStatus): FlexAlgoData => ({
  ...standingData(status),
  participant: status.participants,
});

export function notifyFlexAlgo(reporter: ModelReporter, event: FlexAlgoEvent): void {
  const { protocol, name } = event.instance;
  reporter.notify(EVENT, { protocol, instance: name, ...standingData(event) });
}

export const FLEX_ALGO_MENTION: Mention = both.mention(EVENT, ({ protocol, instance, scope, algorithm }) => [
  both.mentioned(FLEX_ALGO, [undefined, protocol, instance, scope, algorithm]),
]);
