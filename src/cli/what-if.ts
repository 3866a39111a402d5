/** `sr-agent what-if`: what a failure or another metric does to the paths between all routers. */
import { Command, InvalidArgumentError, type ParseOptionsResult } from 'commander';
import type { NamedLink, WhatIfAnswer, WhatIfQuestion } from '../audit/index.js';
import { printable } from '../common/text.js';
import { addCaptureOptions, refuseMixedOptions, warnOf, type CaptureFlags } from './captures.js';
import { addNodeOptions, examples, withNode, type NodeChoice } from './remote.js';
import { joined, print } from './show/output.js';
import { formatJson } from './terminal.js';
import { answerOfNode } from './what-if/node.js';
import { answerLines } from './what-if/text.js';

interface WhatIfOptions extends NodeChoice, CaptureFlags {
  readonly failNode?: string[];
  readonly everyLink?: boolean;
  readonly algorithm?: number;
  readonly json?: boolean;
}

const ARITIES = new Map([
  ['--fail-link', ['A', 'B']],
  ['--metric', ['A', 'B', 'N']],
]);

/** What is no router's name, and shows that a value was left out. */
const OPTION_OR_CAPTURE = /^-(-|[a-z]?$)|\.(pcap|pcapng|cap)(\.gz)?$/;

/** An option of commander takes one value, or all that follow. These take two or three, and leave the files alone. */
class WhatIfCommand extends Command {
  readonly failLinks: NamedLink[] = [];
  readonly metrics: (NamedLink & { metric: number })[] = [];

  override parseOptions(args: string[]): ParseOptionsResult {
    const [queue, rest]: [string[], string[]] = [[...args], []];
    for (let word; (word = queue.shift()) !== undefined;) {
      if (word === '--') rest.push(word, ...queue.splice(0));
      else {
        const [, flag = word, first] = /^(--[\w-]+)=(.*)$/s.exec(word) ?? [];
        if (!ARITIES.has(flag)) rest.push(word);
        else this.take(flag, first === undefined ? [] : [first], queue);
      }
    }
    return super.parseOptions(rest);
  }

  private take(flag: string, values: string[], queue: string[]): void {
    const names = ARITIES.get(flag)!;
    values.push(...queue.splice(0, names.length - values.length));
    if (values.length < names.length || values.some((value) => OPTION_OR_CAPTURE.test(value)))
      this.error(`error: ${flag} takes ${names.length} values: ${flag} ${names.join(' ')}`);
    const [from, to, metric] = values as [string, string, string?];
    if (metric === undefined) this.failLinks.push({ from, to });
    else if (/^\d{1,8}$/.test(metric) && Number(metric) > 0) this.metrics.push({ from, to, metric: Number(metric) });
    else
      this.error(
        printable(`error: the metric in --metric A B N must be a whole number from 1 to 16777214, not '${metric}'`),
      );
  }
}

function algorithmOf(text: string): number {
  const algorithm = /^\d{1,3}$/.test(text) ? Number(text) : NaN;
  if (algorithm === 0 || (algorithm >= 128 && algorithm <= 255)) return algorithm;
  throw new InvalidArgumentError('It must be 0, or a whole number from 128 to 255.');
}

export function registerWhatIf(program: Command): void {
  const command = new WhatIfCommand('what-if').copyInheritedSettings(program);
  program.addCommand(command);
  command
    .description('say which paths move, break or have no repair after a failure or with another metric')
    .option(
      '--fail-link <A> <B>',
      "the links between them fail, or A's attachment to their LAN; of parallel links, B#2 is the second",
    )
    .option('--fail-node <A>', 'the router fails; give it once for each', (name, names: string[] = []) => {
      if (OPTION_OR_CAPTURE.test(name)) command.error('error: --fail-node takes the name of a router');
      return [...names, name];
    })
    .option('--metric <A> <B> <N>', 'the metric from A to B is N; the way back keeps its own')
    .option('--every-link', 'rank the failures of single links, on top of any changes')
    .option('--algorithm <N>', 'the paths of this flexible algorithm, instead of the shortest ones', algorithmOf)
    .option('--json', 'print the answer as JSON');
  addNodeOptions(addCaptureOptions(command))
    .addHelpText(
      'after',
      examples(
        'sr-agent what-if --node PE1 --fail-link P1 P2',
        'sr-agent what-if core.pcap --fail-node P3',
        'sr-agent what-if --metric P1 P2 100 --metric P2 P1 100',
        'sr-agent what-if --every-link --json core.pcap',
      ),
    )
    .action(async (files: string[], options: WhatIfOptions) => {
      const { failLinks, metrics } = command;
      const { failNode: failNodes = [], everyLink = false, algorithm } = options;
      const question = { failLinks, metrics, failNodes, everyLink, algorithm };
      if (failLinks.length + metrics.length + question.failNodes.length === 0 && !question.everyLink)
        command.error('error: give --fail-link A B, --fail-node A, --metric A B N or --every-link');
      refuseMixedOptions(command, files);
      const answer = await (files.length > 0
        ? answerOfFiles(files, question, options)
        : withNode(options, (client) => answerOfNode(client, question)));
      await print(options.json ? [formatJson(answer, 2)] : joined(answerLines(answer)));
    });
}

async function answerOfFiles(
  files: readonly string[],
  question: WhatIfQuestion,
  { limit }: CaptureFlags,
): Promise<WhatIfAnswer> {
  const { whatIfCaptures } = await import('../agent/captures.js');
  const answer = await whatIfCaptures(files, question, { limits: limit });
  warnOf(answer);
  return answer;
}
