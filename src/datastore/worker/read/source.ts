/** What a read takes from the datastore that it names. */
import type { WithDefaults } from '../../../yang/index.js';
import type { ReadRequest } from '../../read/request.js';

/** RFC 8526 §3.1.1.2: operational has the values that are in use. */
export function defaultsOf({ source, withDefaults = 'explicit' }: ReadRequest): WithDefaults {
  return source === 'operational' && withDefaults === 'explicit' ? 'report-all' : withDefaults;
}

export const hasState = ({ source }: ReadRequest): boolean =>
  source === 'operational' || source === 'running-and-state';

/** The tree that a source takes its configuration from. Intended is running, since nothing is inactive or a template. */
export function treeNameOf({ source }: ReadRequest): 'running' | 'candidate' | 'startup' {
  return source === 'candidate' || source === 'startup' ? source : 'running';
}
