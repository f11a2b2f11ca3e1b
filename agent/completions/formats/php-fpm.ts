import { PageError, requestCounter, type PageFormat } from './format.js';

/** The page at pm.status_path, as text or as JSON. */
export function phpFpmFormat(): PageFormat {
  // A poll takes one of the pool's workers, unless pm.status_listen gives it its own. Only then can none be active
  // twice in a row: once proves nothing, since a child that starts takes one off the count (fpm_request.c).
  let countsPolls = true;
  let wasIdle = false;
  return {
    recognizes: (head) => /^(?:pool:|\{"pool":)/.test(head),
    parse(lines) {
      const text = lines.join('\n');
      const field = (name: string): string | undefined =>
        new RegExp(`(?:^|[{,]")${name}"?: *"?([^\\s",}]+)`, 'm').exec(text)?.[1];
      const count = (name: string): number => {
        const value = field(name) ?? '';
        if (/^\d{1,20}$/.test(value)) return Number(value);
        throw new PageError(`looks like PHP-FPM's status, but has no "${name}". Check the URL`);
      };
      const active = count('active processes');
      countsPolls &&= active > 0 || !wasIdle;
      wasIdle = active === 0;
      const inUse = Math.max(0, active - Number(countsPolls));
      // The page does not give pm.max_children, and only a static pool is sure to have that many.
      const isStatic = field('process manager') === 'static';
      const mostSeen = Math.max(1, count('total processes'), count('max active processes'));
      const pool = {
        holds: 'request',
        program: 'php-fpm',
        setting: 'pm.max_children',
        isSizeUnknown: !isStatic,
      } as const;
      return {
        ...requestCounter('phpfpm_requests_total', { count: count('accepted conn'), countsPolls }),
        inFlight: inUse + count('listen queue'),
        resources: { [`pool:php-fpm-${field('pool')?.slice(0, 120)}`]: { servers: mostSeen, inUse, pool } },
      };
    },
  };
}
