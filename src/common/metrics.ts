/** One value of a metric at the time of a scrape. Components return these; agent/ alone knows Prometheus. */
export interface Sample {
  /** Without the `sr_agent_` prefix. A counter's name ends in `_total`. */
  readonly name: string;
  readonly help: string;
  readonly labels?: Readonly<Record<string, string>>;
  readonly value: number;
}
