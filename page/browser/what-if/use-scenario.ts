import { useState } from 'preact/hooks';
import { messageOf } from '../../../shared/errors.js';
import {
  parametersFromQuestion,
  QUESTION_PARAMETERS,
  questionFromParameters,
} from '../../../shared/question-parameters.js';
import { validate } from '../../../shared/schemas/validate.js';
import { whatIfQuestionSchema } from '../../../shared/schemas/what-if.js';
import type { WhatIfQuestion } from '../../../shared/what-if.js';
import { readParameters, writeParameters } from '../address.js';
import { withoutUnset } from './question.js';

interface Scenario {
  question: WhatIfQuestion;
  /** Why the address's scenario was not taken. */
  linkProblem?: string;
}

const isScenarioKey = (key: string) => QUESTION_PARAMETERS.includes(key);

function readScenario(): Scenario {
  try {
    const question = questionFromParameters(readParameters(isScenarioKey));
    return { question: validate(whatIfQuestionSchema, question, '') };
  } catch (error) {
    return { question: {}, linkProblem: messageOf(error) };
  }
}

/** The question, kept in the page's address. */
export function useScenario(): Scenario & { setQuestion: (question: WhatIfQuestion) => void } {
  const [scenario, setScenario] = useState(readScenario);
  return {
    ...scenario,
    setQuestion(fields) {
      const question = withoutUnset(fields);
      writeParameters(isScenarioKey, parametersFromQuestion(question));
      setScenario({ question });
    },
  };
}
