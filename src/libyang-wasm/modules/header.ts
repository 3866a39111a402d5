/** What a YANG text says of itself before its body (RFC 7950 §7.1). Whether it is well formed is for libyang to say. */
import { statementsOf } from './statements.js';

export interface ModuleHeader {
  readonly name: string;
  /** The latest that it lists. */
  readonly revision?: string;
  readonly isSubmodule: boolean;
  readonly belongsTo?: string;
  /** The modules that it imports, and the submodules that it includes. */
  readonly needs: readonly string[];
}

const IDENTIFIER = /^[A-Za-z_][\w.-]*$/;
const DATE = /^\d{4}-\d\d-\d\d$/;
/** With the extensions, which have a prefix and may stand anywhere. */
const BEFORE_BODY =
  /^(yang-version|namespace|prefix|belongs-to|import|include|organization|contact|description|reference|revision)$|:/;

/** Undefined if the text does not start as a module or a submodule does. */
export function headerOf(text: string): ModuleHeader | undefined {
  const statements = statementsOf(text);
  const first = statements.next().value;
  if (!first || !/^(sub)?module$/.test(first.keyword) || !IDENTIFIER.test(first.argument)) return undefined;
  const [revisions, needs]: [string[], string[]] = [[], []];
  let owner: Pick<ModuleHeader, 'belongsTo'> = {};
  for (const { parent, keyword, argument } of statements) {
    if (parent !== first) continue;
    if (!BEFORE_BODY.test(keyword)) break;
    if (keyword === 'revision' && DATE.test(argument)) revisions.push(argument);
    if (keyword === 'import' || keyword === 'include') needs.push(argument);
    if (keyword === 'belongs-to') owner = { belongsTo: argument };
  }
  return {
    name: first.argument,
    revision: revisions.sort().at(-1),
    isSubmodule: first.keyword !== 'module',
    ...owner,
    needs,
  };
}
