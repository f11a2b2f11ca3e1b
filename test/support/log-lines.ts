// What each program logs for one request of 250 ms, with the lines around it that are not requests.
const iso = (time: number) => new Date(time * 1000).toISOString();
const plain = (time: number) => iso(time).slice(0, 19).replace('T', ' ');

function common(time: number) {
  const [, day, month, year, clock] = new Date(time * 1000).toUTCString().split(' ');
  return `${day}/${month}/${year}:${clock}`;
}

function asctime(time: number) {
  const [weekday, day, month, year, clock] = new Date(time * 1000).toUTCString().split(/,? /);
  return `${weekday} ${month} ${day} ${clock} ${year}`;
}

const combined = (time: number) =>
  `192.0.2.7 - - [${common(time)} +0000] "GET /cart HTTP/1.1" 200 512 "http://shop/?rt=9.999" "curl/8.500"`;
const json = (...records: object[]) => records.map((record) => JSON.stringify(record)).join('\n');
const istio = (time: number, duration: number, cluster: string) =>
  `[${iso(time)}] "GET /cart HTTP/1.1" 200 - via_upstream - "-" 0 512 ${duration} 3 "-" "curl" "7c1e" "shop" "192.0.2.9:80" ${cluster} 192.0.2.4:4100 192.0.2.9:80 192.0.2.7:5200 - default`;
const alb = (time: number, target: string) =>
  `h2 ${iso(time)} app/shop/0a1b 192.0.2.7:5103 ${target} 200 200 128 512 "GET https://shop:443/cart HTTP/2.0" "curl" - -`;
const cloudFront = (time: number, result: string) =>
  [...plain(time).split(' '), 'GET', '/cart', 200, result, '0.250'].join('\t');
const caddy = (time: number, logger: string) => ({
  ts: time,
  logger,
  request: { uri: '/' },
  duration: 0.25,
  status: 502,
});
const k6 = (time: number, metric: string, value: number) => ({
  type: 'Point',
  data: { time: iso(time), value, tags: { status: '200' } },
  metric,
});

export const LOG_LINES: Record<string, { head?: string[]; line: (time: number, index: number) => string }> = {
  nginx: { line: (time) => `${combined(time)} 0.250` },
  'nginx, with names': { line: (time) => `${combined(time)} rt=0.250 urt="0.100, 0.100"` },
  'ingress-nginx, from a container runtime': {
    line: (time) =>
      `${iso(time)} stdout F ${combined(time)} 93 0.250 [shop-80] [] 10.0.0.4:80 512 0.248 200 9f2c`,
  },
  Puma: { line: (time) => `192.0.2.7 - - [${common(time)} +0000] "GET /cart HTTP/1.1" 200 512 0.2500` },
  Traefik: { line: (time, index) => `${combined(time)} ${index} "shop@docker" "http://10.0.1.7:80" 250ms` },
  Envoy: {
    line: (time) =>
      `[${iso(time)}] "POST /api HTTP/2" 204 - 154 0 250 100 "-" "curl" "7c1e" "shop" "10.0.2.1:80"`,
  },
  'an Istio sidecar': {
    line: (time) => `${istio(time, 7, 'outbound|80||stock')}\n${istio(time, 250, 'inbound|80||')}`,
  },
  'an Istio sidecar, in JSON': {
    line: (time) =>
      json(
        { start_time: iso(time), response_code: 200, duration: 7, upstream_cluster: 'outbound|80||stock' },
        { start_time: iso(time), response_code: 200, duration: 250, upstream_cluster: 'inbound|80||' },
      ),
  },
  HAProxy: {
    line: (time) =>
      `Sep 15 09:00:00 lb haproxy[8]: 192.0.2.7:5103 [${common(time)}.000] www~ shop/web1 0/0/1/240/250 200 512 - - ---- 3/3/1/1/0 0/0 {shop} "GET /cart HTTP/1.1"`,
  },
  'HAProxy, in TCP mode': {
    line: (time) => `192.0.2.7:5103 [${common(time)}.000] db db/pg1 0/1/250 212 -- 1/1/0/0/0 0/0`,
  },
  'an AWS load balancer': {
    line: (time) => `${alb(time, '10.0.1.7:80 0.001 0.248 0.001')}\n${alb(time, '- -1 -1 -1')}`,
  },
  CloudFront: {
    head: [
      '#Version: 1.0',
      '#Fields: date time cs-method cs-uri-stem sc-status x-edge-result-type time-taken',
    ],
    line: (time) => `${cloudFront(time, 'Miss')}\n${cloudFront(time, 'Hit')}`,
  },
  IIS: {
    head: [
      '#Software: Microsoft Internet Information Services 10.0',
      '#Fields: date time cs-uri-stem sc-status time-taken',
    ],
    line: (time) => `${plain(time)} /cart 200 250`,
  },
  uWSGI: {
    line: (time) =>
      `[pid: 7|app: 0|req: 1/1] 192.0.2.7 () {28 vars in 297 bytes} [${asctime(time)}] GET /cart => generated 2 bytes in 250 msecs (HTTP/1.1 200) 1 headers in 45 bytes (1 switches on core 0)`,
  },
  Squid: {
    line: (time) =>
      `${time.toFixed(3)}    250 192.0.2.7 TCP_MISS/200 512 GET http://shop/cart - HIER_DIRECT/10.0.1.7 text/html`,
  },
  Gin: {
    line: (time) =>
      `[GIN] ${plain(time).replaceAll('-', '/').replace(' ', ' - ')} |\x1b[97;42m 200 \x1b[0m|   250.000ms |  192.0.2.7 | GET      "/cart"`,
  },
  Rails: {
    line: (time) =>
      ['Started GET "/cart" for 192.0.2.7', 'Completed 200 OK in 250ms (Views: 1.0ms)']
        .map((text) => `I, [${iso(time).slice(0, -1)} #7]  INFO -- : [9f2c] ${text}`)
        .join('\n'),
  },
  morgan: { line: (time) => `${iso(time)} GET /cart 200 512 - 250.000 ms` },
  Gatling: {
    line: (time) =>
      `USER\tShop\tSTART\t1\nREQUEST\t\tcart\t${Math.floor(time * 1000) - 250}\t${Math.floor(time * 1000)}\tOK\t `,
  },
  Heroku: {
    line: (time) =>
      `${iso(time)} heroku[router]: at=info method=GET path="/cart" dyno=web.1 connect=1ms service=249ms status=200`,
  },
  Lograge: {
    line: (time) =>
      `time=${iso(time)} method=GET path=/cart controller=Carts action=show status=200 duration=250.00`,
  },
  Caddy: {
    line: (time) =>
      json(caddy(time, 'http.log.error'), caddy(time, 'http.log.access.log0'), { ts: time, logger: 'tls' }),
  },
  "Traefik's JSON": { line: (time) => json({ DownstreamStatus: 200, Duration: 2.5e8, StartUTC: iso(time) }) },
  'API Gateway': {
    line: (time) =>
      json({
        requestTime: `${common(time)} +0000`,
        status: '200',
        responseLatency: '250',
        integrationLatency: '240',
      }),
  },
  'API Gateway, by epoch': {
    line: (time) =>
      json({ requestTimeEpoch: Math.floor(time * 1000), status: '200', responseLatency: '250' }),
  },
  Serilog: { line: (time) => json({ '@t': iso(time), RequestPath: '/cart', StatusCode: 200, Elapsed: 250 }) },
  Kong: {
    line: (time) => json({ started_at: time * 1000, latencies: { request: 250 }, response: { status: 200 } }),
  },
  Cloudflare: {
    line: (time) =>
      json(
        ...['hit', 'miss'].map((CacheCacheStatus) => ({
          EdgeStartTimestamp: iso(time),
          CacheCacheStatus,
          OriginResponseDurationMs: 250,
        })),
      ),
  },
  'Google Cloud': {
    line: (time) => json({ timestamp: iso(time), httpRequest: { status: 200, latency: '0.25s' } }),
  },
  'the Elastic Common Schema': {
    line: (time) =>
      json({ '@timestamp': iso(time), 'event.duration': 2.5e8, http: { response: { status_code: 200 } } }),
  },
  k6: {
    line: (time) =>
      json(k6(time, 'http_reqs', 1), k6(time, 'http_req_duration', 250), k6(time, 'http_req_waiting', 9)),
  },
  Vegeta: { line: (time, seq) => json({ attack: '', seq, code: 200, timestamp: iso(time), latency: 2.5e8 }) },
  'spans of a server and its client': {
    line: (time) =>
      json(...['CLIENT', 'SERVER'].map((kind) => ({ time: iso(time), kind, status: 200, duration_ms: 250 }))),
  },
  'two layers that log each request': {
    line: (time, index) =>
      json(
        ...['app', 'proxy'].map((layer) => ({
          time,
          layer,
          request_id: `request-${index}`,
          status: 200,
          took: '250ms',
        })),
      ),
  },
  "JSON inside Docker's JSON": {
    line: (time) => json({ log: `${json({ status: 200, latency_us: 250_000 })}\n`, time: iso(time) }),
  },
};
