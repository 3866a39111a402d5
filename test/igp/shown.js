/** An entry of a database as the standard models show it. */
import { describeLsa, describeLsp } from '#dist/igp/index.js';
import { lspData } from '#dist/models/igp/isis/database.js';
import { areaLsaData } from '#dist/models/igp/ospf/database.js';

export const shownLsp = (lsp, now) => lspData(describeLsp(lsp, now));
export const shownLsa = (lsa, now) => areaLsaData(describeLsa(lsa, now));
