/** Past this many open jobs at a station, the weights of the test models are below 1e-13. */
const MOST_OPEN_JOBS = 60;

const factorial = (count: number): number => (count < 2 ? 1 : count * factorial(count - 1));

function* placements(populations: number[]): Iterable<number[]> {
  if (populations.length === 0) return yield [];
  for (const rest of placements(populations.slice(1))) {
    for (let jobs = 0; jobs <= populations[0]; jobs++) yield [jobs, ...rest];
  }
}

/** Mean jobs by station, and G(N), by summing the product form over every state of a small network. */
export function enumerate(model: any) {
  const closed = model.classes.filter((each) => each.population);
  const speed = (station, jobs) =>
    station.kind === 'delay'
      ? jobs
      : (station.speeds?.[Math.min(jobs, station.speeds.length) - 1] ?? Math.min(jobs, station.servers ?? 1));

  function weigh(station, counts: number[]) {
    const openLoad = model.classes.reduce(
      (load, each) => load + (each.arrivalRate ?? 0) * station.demandSeconds[each.name],
      0,
    );
    const own = counts.reduce(
      (product, count, index) =>
        (product * station.demandSeconds[closed[index].name] ** count) / factorial(count),
      1,
    );
    const closedJobs = counts.reduce((a, b) => a + b, 0);
    let [weight, jobs] = [0, 0];
    for (let open = 0; open <= (openLoad > 0 ? MOST_OPEN_JOBS : 0); open++) {
      let term = (own * openLoad ** open) / factorial(open);
      for (let count = 1; count <= closedJobs + open; count++) term *= count / speed(station, count);
      weight += term;
      jobs += term * (closedJobs + open);
    }
    return { weight, jobs: weight && jobs / weight };
  }

  let constant = 0;
  const totals = model.stations.map(() => 0);
  (function place(left: number[], weight: number, jobs: number[]) {
    const station = model.stations[jobs.length];
    if (!station) {
      const whole = left.reduce(
        (product, count, index) => (product * closed[index].thinkSeconds ** count) / factorial(count),
        weight,
      );
      constant += whole;
      jobs.forEach((count, index) => (totals[index] += whole * count));
      return;
    }
    for (const counts of placements(left)) {
      const here = weigh(station, counts);
      place(
        left.map((count, index) => count - counts[index]),
        weight * here.weight,
        [...jobs, here.jobs],
      );
    }
  })(
    closed.map((each) => each.population),
    1,
    [],
  );
  return { constant, jobs: totals.map((total) => total / constant) };
}
