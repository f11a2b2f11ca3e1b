import fc from 'fast-check';

const between = (least: number, most: number) => fc.integer({ min: least, max: most });
const seconds = between(1, 100).map((hundredths) => hundredths / 100);

export const plainStation = fc.constant({});
export const steadyStation = fc.oneof(
  plainStation,
  fc.record({ servers: between(2, 5) }),
  fc.constant({ kind: 'delay' as const }),
);
const anyStation = fc.oneof(
  steadyStation,
  fc.record({
    speeds: fc.array(
      between(8, 30).map((tenths) => tenths / 10),
      { minLength: 1, maxLength: 5 },
    ),
  }),
);

/** Open classes are kept light enough that every network is stable. */
export function models({
  station = anyStation as fc.Arbitrary<object>,
  closed = 3,
  open = 0,
  population = 5,
  stations = 4,
}) {
  return fc
    .record({
      closedClasses: fc.array(
        fc.record({ population: between(1, population), thinkSeconds: fc.oneof(fc.constant(0), seconds) }),
        { minLength: 1, maxLength: closed },
      ),
      openClasses: fc.array(fc.record({ arrivalRate: seconds.map((rate) => rate / 5) }), { maxLength: open }),
      kinds: fc.array(station, { minLength: 2, maxLength: stations }),
      demands: fc.array(fc.oneof({ arbitrary: seconds, weight: 4 }, fc.constant(0)), {
        minLength: 40,
        maxLength: 40,
      }),
    })
    .map(({ closedClasses, openClasses, kinds, demands }): any => {
      const classes = [...closedClasses, ...openClasses].map((each, index) => ({
        name: `c${index}`,
        ...each,
      }));
      const demandAt = (at: number, jobClass: number) => demands[at * 5 + jobClass] || (at === 0 ? 0.1 : 0);
      return {
        classes,
        stations: kinds.map((kind, at) => ({
          name: `s${at}`,
          ...kind,
          demandSeconds: Object.fromEntries(
            classes.map(({ name }, jobClass) => [name, demandAt(at, jobClass)]),
          ),
        })),
      };
    });
}
