import { wordsOf } from '../files/words.js';

/** By the words of a field's name, without the keys that lead to it. The likelier pattern comes first. */
const ROLE_NAMES = {
  time: [
    /^((start|end|event|request|unix) )?(time ?stamp|date ?time|time|ts|t|epoch)( (utc|local|iso\w*|unix|epoch|[mun]?s))*$/,
    /^(date|msec|start( utc)?|end|when|started at|time generated|(receive|realtime) timestamp)$/,
  ],
  duration: [
    /^((request|response|req|resp|total) (time|duration|latency)|duration|latency|elapsed( time)?|took|rt|time taken)( in)?( \w+)?$/,
    /^(dur|response|upstream response time)( [mun]?s)?$/,
  ],
  upstream: [/^(urt|upstream (response |service )?(time|duration|latency))( \w+)?$/],
  status: [/^((http|response|downstream|sc|elb|edge response) )?status( code)?$/, /^(response|result) code$/],
  method: [/^((http|request|client request|cs) )?method$/],
  path: [
    /^((http|request|client request|cs) )?(route|path|uri( stem)?)$/,
    /^((http|request) )?(url|endpoint)$/,
    /^request$/,
  ],
  weight: [/^(sampl(e|ing) ?(rate|ratio|interval|probability|weight|percent(age)?)|sample count)$/],
  direction: [/^(upstream cluster|(traffic )?direction|span kind|kind|reporter)$/],
  requestId: [/^(x )?(request|req) id$/],
};

export type FieldRole = keyof typeof ROLE_NAMES;

/** The fields whose names suggest a role, the likeliest and least nested first. */
export function fieldsFor(role: FieldRole, names: readonly string[]): string[] {
  const byDepth = names.toSorted((a, b) => a.split('.').length - b.split('.').length);
  const wordsByName = byDepth.map((name) => ({
    name,
    // `duration.ms` is one name, and `http.status` is a status.
    forms: [wordsOf(name), wordsOf(name.slice(name.lastIndexOf('.') + 1))],
  }));
  return ROLE_NAMES[role].flatMap((pattern) =>
    wordsByName.filter(({ forms }) => forms.some((words) => pattern.test(words))).map(({ name }) => name),
  );
}
