/** Which proxy the build uses. Programs disagree on how these variables are spelt, so we read them once, for all. */
import { InputError } from '../../common/errors.js';

/** By the names that apt reads. Empty for none. */
export type Proxies = Readonly<Record<'http_proxy' | 'https_proxy' | 'no_proxy', string>>;

/** npm hands its own settings to a script as `npm_config_*`. */
export function proxiesIn(env: NodeJS.ProcessEnv): Proxies {
  const firstSet = (...names: string[]): string | undefined => names.find((name) => env[name]);
  const url = (name: string | undefined): string => (name === undefined ? '' : proxyUrl(name, env[name]!));
  const http = url(firstSet('http_proxy', 'HTTP_PROXY', 'npm_config_proxy'));
  return {
    http_proxy: http,
    https_proxy: url(firstSet('https_proxy', 'HTTPS_PROXY', 'npm_config_https_proxy')) || http,
    no_proxy: (env.no_proxy || env.NO_PROXY || env.npm_config_noproxy || '').trim().replace(/[\s,]+/g, ','),
  };
}

/** The value may hold a password, so the error does not show it. */
function proxyUrl(name: string, value: string): string {
  const url = value.includes('://') ? value : `http://${value}`;
  if (URL.canParse(url)) return url;
  throw new InputError(`${name} is not the URL of a proxy, such as http://proxy.example:3128`);
}
