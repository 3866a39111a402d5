/** The operations `what-if` and `get-lab`. */
import type { Course, Effects, PathEffect, WhatIfAnswer } from '../../audit/index.js';
import { InputError } from '../../common/errors.js';
import { printable } from '../../common/text.js';
import { both, type Mentioned, type Operation } from '../../datastore/index.js';
import { InquiryRefused, type Inquiries } from '../../engine/audit/index.js';
import { RpcError, type DataAt, type Input, type Output } from '../../yang/index.js';

const WHAT_IF = '/sr-agent-audit:what-if';

type AnswerData = Output<typeof WHAT_IF>;
type EffectsData = DataAt<AnswerData, 'effects'>;
type PathData = DataAt<EffectsData, 'moved'>;

const NETWORK = [both.mentioned('/sr-agent-topology:topology/database/node', [undefined])];
const OWN_PATHS = [
  both.mentioned('/ietf-spring:tunnel', [undefined]),
  both.mentioned('/sr-agent-paths:policies/policy', [undefined]),
];
const OWN_REPAIRS = [both.mentioned('/sr-agent-paths:label-table/entry', [undefined])];

function refuse(error: unknown): never {
  const tag =
    error instanceof InputError ? 'invalid-value' : error instanceof InquiryRefused ? 'resource-denied' : undefined;
  throw tag ? new RpcError({ tag, message: printable((error as Error).message) }) : error;
}

const courseData = ({ cost, routers }: Course): DataAt<PathData, 'before'> => ({ cost: cost?.toString(), routers });

const pathData = (path: PathEffect): PathData => ({
  ...path,
  before: courseData(path.before),
  after: courseData(path.after),
});

const effectsData = (effects: Effects): EffectsData => ({
  ...effects,
  broken: effects.broken.map(pathData),
  moved: effects.moved.map(pathData),
  'other-owner': effects['other-owner'].map(pathData),
});

function answerData({ coverage, changes, effects, ranking }: WhatIfAnswer): AnswerData {
  const [blind, unseen] = [coverage.blind.map(printable), coverage.unseen.map(printable)];
  return { coverage: { ...coverage, blind, unseen }, changes, effects: effects && effectsData(effects), ranking };
}

export function inquiryOperations(inquiries: Inquiries): Operation[] {
  const whatIf = both.operation(WHAT_IF, (input, _keys, signal) => {
    const question = {
      failLinks: input['fail-link'],
      failNodes: input['fail-node'],
      metrics: input.metric,
      everyLink: input['every-link'],
      algorithm: input.algorithm,
    };
    return inquiries.whatIf(question, input['own-paths'], signal).then(answerData, refuse);
  });
  const getLab = both.operation('/sr-agent-audit:get-lab', async (_input, _keys, signal) => {
    const { lab, caveats } = await inquiries.lab(signal).catch(refuse);
    return { lab: lab && JSON.stringify(lab), caveat: caveats };
  });
  const revealed = (input: object): Mentioned[] => [
    ...NETWORK,
    ...((input as Input<typeof WHAT_IF>)['own-paths']
      ? [...OWN_PATHS, ...(inquiries.hasRepairs ? OWN_REPAIRS : [])]
      : []),
  ];
  return [
    { ...whatIf, reveals: revealed },
    { ...getLab, reveals: () => NETWORK },
  ];
}
