import { plainKey } from '../../platform/yaml-file.js';
import { InputError, quote } from '../../shared/errors.js';
import type { NetworkModel } from '../../shared/schemas/network.js';
import { parameterOf, type Unit } from './number-flags.js';
import type { Parameter } from './sweep.js';

export const MODEL_PARAMETERS =
  '[CLASS.]population, [CLASS.]think-time, [CLASS.]arrival-rate, STATION.servers, STATION.speed or load-factor';

type JobClass = NetworkModel['classes'][number];
type Station = NetworkModel['stations'][number];

const CLASS_FIELDS = new Map<string, [field: keyof JobClass, unit: Unit, needs: keyof JobClass]>([
  ['population', ['population', 'count', 'population']],
  ['thinktime', ['thinkSeconds', 'time', 'population']],
  ['thinkseconds', ['thinkSeconds', 'time', 'population']],
  ['arrivalrate', ['arrivalRate', 'rate', 'arrivalRate']],
]);

/** What `--sweep` can vary in a network. The owner's name may be left out where only one can be meant. */
export function modelParameter(model: NetworkModel, text: string): Parameter<NetworkModel> {
  const split = text.lastIndexOf('.');
  const key = plainKey(text.slice(split + 1));
  const ownerIn = <Item extends { name: string }>(items: Item[], noun: string): Item => {
    const found = split < 0 ? items : items.filter(({ name }) => name === text.slice(0, split));
    if (found[0] && found.length === 1) return found[0];
    const names = items.slice(0, 10).map(({ name }) => quote(name));
    throw new InputError(
      `--sweep: ${quote(text)} must start with ${noun}; the model has ${names.join(', ') || 'none'}`,
    );
  };

  const classField = CLASS_FIELDS.get(key);
  if (classField) {
    const [field, unit, needs] = classField;
    const candidates = model.classes.filter((each) => each[needs] !== undefined);
    const owner = ownerIn(candidates, needs === 'population' ? 'a closed class' : 'an open class');
    return parameterOf(unit, (_, value) => ({
      ...model,
      classes: model.classes.map((each) => (each === owner ? { ...each, [field]: value } : each)),
    }));
  }
  if (key === 'servers' || key === 'speed') {
    const owner = ownerIn(model.stations, 'a station');
    const changed = (value: number): Station =>
      key === 'speed' ? faster(owner, value) : { ...owner, servers: value };
    return parameterOf(key === 'speed' ? 'number' : 'count', (_, value) => ({
      ...model,
      stations: model.stations.map((each) => (each === owner ? changed(value) : each)),
    }));
  }
  if (key !== 'loadfactor' || split >= 0)
    throw new InputError(`--sweep: ${quote(text)} is not ${MODEL_PARAMETERS}`);
  if (model.classes.every(({ arrivalRate }) => !arrivalRate)) {
    throw new InputError('--sweep: load-factor multiplies arrival rates, and the model has none');
  }
  return parameterOf('number', (_, factor) => ({
    ...model,
    classes: model.classes.map((each) =>
      each.arrivalRate ? { ...each, arrivalRate: each.arrivalRate * factor } : each,
    ),
  }));
}

function faster(station: Station, speed: number): Station {
  if (speed <= 0) throw new InputError('--sweep: a speed must be above 0');
  const divided = (times: Station['demandSeconds']): Station['demandSeconds'] =>
    typeof times === 'object'
      ? Object.fromEntries(Object.entries(times).map(([name, seconds]) => [name, seconds / speed]))
      : times && times / speed;
  return {
    ...station,
    demandSeconds: divided(station.demandSeconds),
    serviceSeconds: divided(station.serviceSeconds),
  };
}
