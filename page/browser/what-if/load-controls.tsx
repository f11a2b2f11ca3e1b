import type { VNode } from 'preact';
import { clamp } from '../../../shared/arithmetic.js';
import { MAX_USERS } from '../../../shared/schemas/what-if.js';
import { parseRate, parseSeconds } from '../../../shared/units.js';
import type { WhatIfQuestion } from '../../../shared/what-if.js';
import { Choice } from '../parts/choice.js';
import { FigureField } from './figure-field.js';
import { unlessToday, type ControlProps } from './question.js';
import { COUNT_STOPS, evenStops, FACTOR_STOPS, THINK_STOPS } from './stops.js';

const FIRST_THINK_SECONDS = 1;

const FACTOR = { text: '× today' };
const RATE = { text: 'Rate' };
const USERS = { text: 'Users' };
const NO_LOAD: WhatIfQuestion = {
  arrivalRate: undefined,
  loadFactor: undefined,
  users: undefined,
  thinkSeconds: undefined,
};

interface LoadProps extends ControlProps {
  /** The scenario's load as a rate, which carries over when it is put another way. */
  rate: number;
  /** The scenario's saturation throughput. The sliders reach past it. */
  capacity: number;
}

const rounded = (value: number) => Number(value.toPrecision(3));
const userCount = (users: number) => clamp(Math.round(users), 1, MAX_USERS);

function LoadFields({ analysis, question, onEdit, capacity }: LoadProps): VNode {
  const { arrivalRate, loadFactor = 1, users, thinkSeconds = 0 } = question;
  const reach = 1.5 * capacity;
  if (users !== undefined) {
    const top = userCount(reach * (thinkSeconds + (analysis.minimumResponseSeconds ?? 0)));
    return (
      <>
        <FigureField
          label="Users"
          rule={{ min: 1, max: MAX_USERS, unit: '', isWhole: true }}
          stops={evenStops(Math.max(top, 20)).map(userCount)}
          value={users}
          onChange={(value) => onEdit({ users: value })}
        />
        <FigureField
          label="Think time"
          rule={{ min: 0, max: 1e7, unit: 's', parse: parseSeconds }}
          stops={THINK_STOPS}
          value={thinkSeconds}
          onChange={(value) => onEdit({ thinkSeconds: value })}
        />
      </>
    );
  }
  const topFactor = clamp(reach / (analysis.throughput || reach), 3, 1e6);
  return arrivalRate === undefined ? (
    <FigureField
      label="Load factor"
      rule={{ min: 0, max: 1e6, unit: '×' }}
      stops={[...FACTOR_STOPS, ...evenStops(topFactor)]}
      value={loadFactor}
      onChange={(value) => onEdit({ loadFactor: unlessToday(value, 1) })}
    />
  ) : (
    <FigureField
      label="Arrival rate"
      rule={{ min: 0, max: 1e12, unit: '/s', parse: parseRate }}
      stops={evenStops(Math.min(1e12, reach))}
      value={arrivalRate}
      onChange={(value) => onEdit({ arrivalRate: value })}
    />
  );
}

export function LoadControls(props: LoadProps): VNode {
  const { analysis, question, onEdit, rate } = props;
  const chosen = question.users !== undefined ? USERS : question.arrivalRate !== undefined ? RATE : FACTOR;

  function sameLoadAs(way: typeof FACTOR): WhatIfQuestion {
    if (way === RATE) return { arrivalRate: rounded(rate) };
    if (way === FACTOR)
      return { loadFactor: unlessToday(analysis.throughput ? rounded(rate / analysis.throughput) : 1, 1) };
    const cycleSeconds = FIRST_THINK_SECONDS + (analysis.responseSeconds ?? 0);
    return { users: userCount(rate * cycleSeconds), thinkSeconds: FIRST_THINK_SECONDS };
  }

  return (
    <fieldset>
      <legend>Load</legend>
      <Choice
        label="Give the load as"
        options={[FACTOR, RATE, USERS]}
        chosen={chosen}
        onChange={(way) => onEdit({ ...NO_LOAD, ...sameLoadAs(way) })}
      />
      <LoadFields key={chosen.text} {...props} />
      <FigureField
        label="Replicas"
        rule={{ min: 1, max: 1e6, unit: '', isWhole: true }}
        stops={COUNT_STOPS}
        value={question.replicas ?? 1}
        onChange={(value) => onEdit({ replicas: unlessToday(value, 1) })}
      />
    </fieldset>
  );
}
