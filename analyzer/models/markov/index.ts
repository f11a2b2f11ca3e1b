export { solveBirthDeath, type BirthDeathRequest, type BirthDeathResult, type Rates } from './birth-death.js';
export { solveMarkovChain, type MarkovChain, type MarkovChainResult } from './markov-chain.js';
