import { parsePrefix, prefixContains } from '../../common/address.js';

const LINK_LOCAL = parsePrefix('fe80::/10');

export const isLinkLocal = (address: string): boolean => prefixContains(LINK_LOCAL, address);
