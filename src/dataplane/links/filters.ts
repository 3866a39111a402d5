/** Socket filters that leave the host's own traffic in the kernel. They see a packet from its IP header on. */
import type { Family } from '../../common/address.js';
import type { FilterStep } from '../io/socket.js';
import { LAYOUTS, PROTOCOL } from '../ip/ip-header.js';

export type PortRange = readonly [first: number, last: number];

const LOAD = { WORD: 0x20, HALF_WORD: 0x28, BYTE: 0x30 };
const JUMP = { EQUAL: 0x15, GREATER: 0x25, AT_LEAST: 0x35 };
const ACCEPT: FilterStep = [0x06, 0, 0, 0xffff];
const REJECT: FilterStep = [0x06, 0, 0, 0];

const load = (size: number, offset: number): FilterStep => [size, 0, 0, offset];

/** Runs `steps` only if what was loaded is `value`. */
const ifEqual = (value: number, ...steps: FilterStep[]): FilterStep[] => [
  [JUMP.EQUAL, 0, steps.length, value],
  ...steps,
];

/** What can end here after a penultimate hop's pop: OAM packets to a loopback address, and UDP datagrams for these ports. */
export function unlabelledFilter(family: Family, ranges: readonly PortRange[]): FilterStep[] {
  const { destination, protocol, size } = LAYOUTS[family];
  const loopback = (offset: number): FilterStep[] => [load(LOAD.BYTE, offset), ...ifEqual(127, ACCEPT)];
  const ifWord = (at: number, value: number, ...steps: FilterStep[]): FilterStep[] => [
    load(LOAD.WORD, destination + 4 * at),
    ...ifEqual(value, ...steps),
  ];
  const mappedOrOne = [...ifWord(2, 0xffff, ...loopback(destination + 12)), ...ifWord(2, 0, ...ifWord(3, 1, ACCEPT))];
  const ipv6Loopbacks = ifWord(0, 0, ...ifWord(1, 0, ...mappedOrOne));
  const ports = ranges.flatMap(([first, last]): FilterStep[] => [
    [JUMP.AT_LEAST, 0, 2, first],
    [JUMP.GREATER, 1, 0, last],
    ACCEPT,
  ]);
  return [
    ...(family === 4 ? loopback(destination) : ipv6Loopbacks),
    load(LOAD.BYTE, protocol),
    ...ifEqual(PROTOCOL.UDP, load(LOAD.HALF_WORD, size + 2), ...ports),
    REJECT,
  ];
}

export function icmpv6Filter(type: number): FilterStep[] {
  const { protocol, size } = LAYOUTS[6];
  return [
    load(LOAD.BYTE, protocol),
    ...ifEqual(PROTOCOL.ICMPV6, load(LOAD.BYTE, size), ...ifEqual(type, ACCEPT)),
    REJECT,
  ];
}
