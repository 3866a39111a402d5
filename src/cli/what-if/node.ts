/** Asks a running node, over NETCONF. */
import type {
  Course,
  Effects,
  LinkRank,
  OwnPathEffect,
  PathEffect,
  WhatIfAnswer,
  WhatIfQuestion,
} from '../../audit/index.js';
import type { NetconfClient } from '../../netconf/client/index.js';
import type { DataAt, Input, Output } from '../../yang/index.js';
import { AUDIT_NAMESPACE } from '../audit/node.js';
import { xmlOf, type AsTyped } from '../ping/probe.js';
import { Entry } from '../show/entry.js';

type AnswerData = Output<'/sr-agent-audit:what-if'>;

const HIDDEN = "this node's tunnels and policies, which this account may not read";

export async function answerOfNode(client: NetconfClient, question: WhatIfQuestion): Promise<WhatIfAnswer> {
  const { NetconfError } = await import('../../netconf/client/index.js');
  try {
    return await ask(client, question, true);
  } catch (error) {
    if (!(error instanceof NetconfError) || error.tag !== 'access-denied') throw error;
    const answer = await ask(client, question, false);
    return { ...answer, coverage: { ...answer.coverage, unseen: [...answer.coverage.unseen, HIDDEN] } };
  }
}

async function ask(client: NetconfClient, question: WhatIfQuestion, withOwnPaths: boolean): Promise<WhatIfAnswer> {
  const input: AsTyped<Input<'/sr-agent-audit:what-if'>> = {
    'fail-link': question.failLinks,
    'fail-node': [...new Set(question.failNodes)],
    metric: question.metrics,
    'every-link': String(question.everyLink ?? false),
    algorithm: question.algorithm,
    'own-paths': String(withOwnPaths),
  };
  const data: Entry<AnswerData> = Entry.of(await client.rpc(xmlOf('what-if', input, { xmlns: AUDIT_NAMESPACE })));
  const [effects] = data.all('effects');
  return {
    coverage: {
      routers: data.number('coverage/routers')!,
      links: data.number('coverage/links')!,
      paths: data.number('coverage/paths')!,
      algorithm: data.number('coverage/algorithm'),
      blind: data.texts('coverage/blind'),
      unseen: data.texts('coverage/unseen'),
    },
    changes: data.texts('changes'),
    effects: effects && effectsIn(effects),
    ranking: question.everyLink ? data.all('ranking').map(rankIn) : undefined,
  };
}

function effectsIn(data: Entry<DataAt<AnswerData, 'effects'>>): Effects {
  return {
    counts: {
      broken: data.number('counts/broken')!,
      moved: data.number('counts/moved')!,
      'other-owner': data.number('counts/other-owner')!,
      'other-cost': data.number('counts/other-cost')!,
      'no-repair': data.number('counts/no-repair')!,
      'of-failed-routers': data.number('counts/of-failed-routers')!,
    },
    broken: data.all('broken').map(pathIn),
    moved: data.all('moved').map(pathIn),
    'other-owner': data.all('other-owner').map(pathIn),
    'no-repair': data.all('no-repair').map((each) => ({
      router: each.text('router')!,
      destinations: each.number('destinations')!,
      to: each.texts('to'),
    })),
    repairs: data.all('repairs').map((each) => ({
      router: each.text('router')!,
      kind: each.text('kind') as Effects['repairs'][number]['kind'],
      destinations: each.number('destinations')!,
      to: each.texts('to'),
    })),
    own: data.all('own').map((each) => ({
      kind: each.text('kind') as OwnPathEffect['kind'],
      name: each.text('name')!,
      effect: each.text('effect') as OwnPathEffect['effect'],
      detail: each.text('detail'),
      before: each.texts('before'),
      after: each.texts('after'),
    })),
    'own-count': data.number('own-count')!,
  };
}

function pathIn(data: Entry<DataAt<AnswerData, 'effects/moved'>>): PathEffect {
  const courseOf = (when: 'before' | 'after'): Course => ({
    cost: data.number(`${when}/cost`),
    routers: data.texts(`${when}/routers`),
  });
  return {
    from: data.text('from')!,
    to: data.text('to')!,
    prefix: data.text('prefix'),
    reason: data.text('reason') as PathEffect['reason'],
    detail: data.text('detail'),
    'no-repair-at': data.text('no-repair-at'),
    before: courseOf('before'),
    after: courseOf('after'),
  };
}

const rankIn = (data: Entry<DataAt<AnswerData, 'ranking'>>): LinkRank => ({
  from: data.text('from')!,
  to: data.text('to')!,
  detail: data.text('detail'),
  broken: data.number('broken')!,
  moved: data.number('moved')!,
  'no-repair': data.number('no-repair')!,
});
