import { ECHO_PORT } from '../../bfd/index.js';
import type { Family } from '../../common/address.js';
import type { FilterStep } from '../io/socket.js';
import { LAYOUTS, PROTOCOL } from '../ip/ip-header.js';

const LOAD_BYTE = 0x30;
const LOAD_HALF_WORD = 0x28;
const JUMP_IF_EQUAL = 0x15;
const RETURN = 0x06;

/** Passes UDP to the Echo port, and keeps the interface's other traffic in the kernel. */
export function echoFilter(family: Family): FilterStep[] {
  const { protocol, size } = LAYOUTS[family];
  return [
    [LOAD_BYTE, 0, 0, protocol],
    [JUMP_IF_EQUAL, 0, 3, PROTOCOL.UDP],
    [LOAD_HALF_WORD, 0, 0, size + 2],
    [JUMP_IF_EQUAL, 0, 1, ECHO_PORT],
    [RETURN, 0, 0, 0xffff],
    [RETURN, 0, 0, 0],
  ];
}
