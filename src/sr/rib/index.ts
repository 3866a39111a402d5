/**
 * The routing information base: it chooses among the routes that the SPF of each instance and scope gives to a prefix.
 * Within an instance the route type decides before the cost, and between instances the cost alone. It stores no route.
 * One is a few look-ups in shortest paths that are kept, so a changed prefix costs neither an SPF nor a table.
 */
export { Rib } from './rib.js';
export {
  AGREED,
  CURRENT,
  currentFor,
  hopsOf,
  seenFrom,
  type Originator,
  type RibRoute,
  type Viewpoint,
} from './route.js';
