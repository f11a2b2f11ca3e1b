export { analyzeFleet } from './analyze-fleet.js';
export { fleetWhatIf, type FleetQuestionOptions } from './fleet-what-if.js';
export type { FleetInput, FleetOptions, FrontDoor, GroupInput, HostInput } from './input.js';
export { fleetHeadline } from './sentences.js';
