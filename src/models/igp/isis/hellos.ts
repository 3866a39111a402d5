/** What an IS-IS interface's hellos are made with. On a LAN each level may have values of its own (RFC 9130 §2.3). */
import { isDeepStrictEqual } from 'node:util';
import type { IsisHelloIntent, IsisInterfaceIntent, KeySource } from '../../../engine/igp/index.js';
import { ANY_KEY_ID, type Level } from '../../../igp/index.js';
import type { Config, DataAt } from '../../../yang/index.js';
import { readKey, readTimer } from '../instance-config.js';
import type { ISIS } from '../paths.js';
import type { AnyConfigPlace, ConfigPlace } from '../place.js';

type InterfaceData = DataAt<Config<typeof ISIS>, 'interfaces/interface'>;
type Hellos = Pick<IsisInterfaceIntent, 'helloInterval' | 'holdTime' | 'keys' | 'lan'>;

const DEFAULTS = { 'hello-interval': 10, 'hello-multiplier': 3 };

export function readAuthentication(
  place: AnyConfigPlace,
  data: DataAt<InterfaceData, 'hello-authentication/level-1'> = {},
): KeySource {
  const { 'key-chain': chain, key: secret, 'crypto-algorithm': algorithm } = data;
  return readKey(place, { chain, secret, algorithm, id: ANY_KEY_ID });
}

/** `levels` are those that the interface runs. */
export function readHellos(place: ConfigPlace<InterfaceData>, data: InterfaceData, levels: readonly Level[]): Hellos {
  const lan = { 1: readLevel(place, data, 'level-1'), 2: readLevel(place, data, 'level-2') };
  const [first, last] = [lan[levels[0]!], lan[levels.at(-1)!]];
  const helloInterval = Math.max(first.helloInterval, last.helloInterval);
  const holdTime = Math.max(first.holdTime, last.holdTime);
  if (data['interface-type'] === 'broadcast') return { helloInterval, holdTime, keys: undefined, lan };
  if ((lan[1].priority ?? lan[2].priority) !== undefined) {
    place.at('priority').invalid('a priority applies only to a broadcast interface');
  }
  if (!isDeepStrictEqual(first, last)) {
    place.invalid(
      'on a point-to-point link one hello serves both levels, so their hello timers and keys must be the same',
    );
  }
  return { helloInterval, holdTime, keys: first.keys };
}

function readLevel(place: ConfigPlace<InterfaceData>, data: InterfaceData, level: `level-${Level}`): IsisHelloIntent {
  const timer = (name: keyof typeof DEFAULTS, least: number): number => {
    const shared = readTimer(place.at(`${name}/value`), data[name].value, DEFAULTS[name], least);
    return readTimer(place.at(`${name}/${level}/value`), data[name][level]?.value, shared, least);
  };
  const helloInterval = timer('hello-interval', 1);
  const holdTime = helloInterval * timer('hello-multiplier', 2);
  if (holdTime > 0xffff) place.at('hello-multiplier').invalid(`a holding time of ${holdTime} s is more than 65535`);
  const { priority, 'hello-authentication': authentication } = data;
  const shared = readAuthentication(place.at('hello-authentication'), authentication);
  const keys = readAuthentication(place.at(`hello-authentication/${level}`), authentication?.[level]) ?? shared;
  return { helloInterval, holdTime, keys, priority: priority?.[level]?.value ?? priority?.value };
}
