/** What the build takes from elsewhere. Each input is pinned by a hash of the files that are used, not of an archive. */

export interface SourceLibrary {
  /** Also the name of Debian's source package. */
  readonly name: string;
  readonly version: string;
  readonly url: string;
  /** Matches the paths that the build uses. */
  readonly uses: RegExp;
  readonly licence: string;
  readonly sha256: string;
}

export const LIBYANG: SourceLibrary = {
  name: 'libyang',
  version: '3.12.2',
  url: 'https://github.com/CESNET/libyang/archive/refs/tags/v3.12.2.tar.gz',
  uses: /^((src|models|compat)\/.*\.(c|h|h\.in)|CMakeLists\.txt|LICENSE)$/,
  licence: 'LICENSE',
  sha256: 'd621b28dee0aed8f3436c5ecbef4dff0a32bbd9a0d9cbb19906a37e14daac7a7',
};

export const PCRE2: SourceLibrary = {
  name: 'pcre2',
  version: '10.46',
  url: 'https://github.com/PCRE2Project/pcre2/releases/download/pcre2-10.46/pcre2-10.46.tar.gz',
  uses: /^(src\/[^/]*\.(c|h|generic|dist)|LICENCE\.md)$/,
  licence: 'LICENCE.md',
  sha256: '49dfc99e34f6f8e5d573f65f2930b4be037fee61b0b0d91169af58ff8d44c84c',
};

export interface Standards {
  /** The YANG modules to cut from each RFC, by its number. */
  readonly modules: Readonly<Record<number, readonly string[]>>;
  /** The folder that holds `rfcNNNN.txt`. */
  readonly url: string;
  readonly debianPackages: readonly string[];
  readonly sha256: string;
}

export const STANDARDS: Standards = {
  modules: {
    6022: ['ietf-netconf-monitoring'],
    6241: ['ietf-netconf'],
    6243: ['ietf-netconf-with-defaults'],
    6470: ['ietf-netconf-notifications'],
    6991: ['ietf-yang-types', 'ietf-inet-types'],
    7224: ['iana-if-type'],
    7952: ['ietf-yang-metadata'],
    8040: ['ietf-restconf'],
    8072: ['ietf-yang-patch'],
    8177: ['ietf-key-chain'],
    8294: ['ietf-routing-types', 'iana-routing-types'],
    8341: ['ietf-netconf-acm'],
    8342: ['ietf-datastores', 'ietf-origin'],
    8343: ['ietf-interfaces'],
    8344: ['ietf-ip'],
    8349: ['ietf-routing', 'ietf-ipv4-unicast-routing', 'ietf-ipv6-unicast-routing', 'ietf-ipv6-router-advertisements'],
    8525: ['ietf-yang-library'],
    8526: ['ietf-netconf-nmda'],
    8528: ['ietf-yang-schema-mount'],
    8529: ['ietf-network-instance'],
    8639: ['ietf-subscribed-notifications'],
    8641: ['ietf-yang-push'],
    8791: ['ietf-yang-structure-ext'],
    9020: ['ietf-segment-routing', 'ietf-segment-routing-common', 'ietf-segment-routing-mpls'],
    9127: ['iana-bfd-types'],
    9129: ['ietf-ospf'],
    9130: ['ietf-isis'],
    9314: ['ietf-bfd', 'ietf-bfd-types', 'ietf-bfd-ip-sh', 'ietf-bfd-ip-mh', 'ietf-bfd-lag', 'ietf-bfd-mpls'],
  },
  url: 'https://www.rfc-editor.org/rfc/',
  debianPackages: ['doc-rfc-std', 'doc-rfc-std-proposed'],
  sha256: 'b5de944ad5a6255816c12c56b50677a9a501ed7132fae63a5bb7fc476a395ae6',
};
