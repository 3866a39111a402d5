/** What the codes of a reply say about the path (RFC 8029 §3.1, §3.4 and §4.6). */
import { meaningOf, ReturnCode, type CodePoints } from './codes.js';
import type { DownstreamMapping, Status } from './downstream.js';
import type { EchoReply } from './reply.js';

const TRANSIT_CODES: readonly number[] = [
  ReturnCode.switched,
  ReturnCode.switchedWithFecChange,
  ReturnCode.upstreamInterfaceUnknown,
];

const switches = ({ code }: Status): boolean => TRANSIT_CODES.includes(code);
const isFault = (status: Status): boolean => !switches(status) && status.code !== ReturnCode.egress;
const headerOf = ({ returnCode: code, returnSubcode: subcode }: EchoReply): Status => ({ code, subcode });

/** Code 14 stands for those of the mappings. With none, it stays, and is a fault. */
function statusesOf(reply: EchoReply): Status[] {
  const ofMappings = reply.downstream.flatMap(({ status }) => status ?? []);
  const isReplaced = reply.returnCode === ReturnCode.seeDownstreamMapping && ofMappings.length > 0;
  return isReplaced ? ofMappings : [headerOf(reply), ...ofMappings];
}

export const reportsFault = (reply: EchoReply): boolean => statusesOf(reply).some(isFault);

export const switchesOn = (reply: EchoReply): boolean => statusesOf(reply).some(switches);

/** The mappings that a request can go on along. */
export const waysOn = (reply: EchoReply): DownstreamMapping[] =>
  reply.downstream.filter(({ status = headerOf(reply) }) => switches(status));

export const isAnEgress = (reply: EchoReply): boolean =>
  !reportsFault(reply) && statusesOf(reply).every(({ code }) => code === ReturnCode.egress);

/** For a request with one FEC. Its depth is 1, and 0 names no depth. */
export const isTheEgress = (reply: EchoReply): boolean =>
  isAnEgress(reply) && statusesOf(reply).every(({ subcode }) => subcode <= 1);

/** The header's code in words, with those of the mappings that matter. */
export function describeReply(reply: EchoReply, codePoints: CodePoints): string {
  const words = ({ code, subcode }: Status): string =>
    code === ReturnCode.egress && subcode > 1
      ? `egress for the FEC at depth ${subcode}, not for the last`
      : meaningOf(code, codePoints);
  const faulty = reportsFault(reply);
  const ofMappings = reply.downstream.flatMap(({ address, status }) =>
    status && (!faulty || isFault(status)) ? `towards ${address}, code ${status.code}: ${words(status)}` : [],
  );
  if (reply.returnCode !== ReturnCode.seeDownstreamMapping) return [words(headerOf(reply)), ...ofMappings].join('; ');
  return ofMappings.join('; ') || 'see the downstream mappings, but there is none';
}
