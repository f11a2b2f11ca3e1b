import type { HeapItem } from './heap.js';

/** Times are declared NaN so that V8 stores them as doubles from the start. */
export class Job implements HeapItem {
  /** While in service: the station's clock when this turn ends. */
  key = NaN;
  heapIndex = 0;
  /** The next in a waiting line. */
  behind: Job | null = null;

  /** The class that it started in, and the one that it has now. A lower number is a higher priority. */
  origin = 0;
  jobClass = 0;
  startedAt = NaN;
  /** The work still to do at this station, not counting the turn in progress. */
  remainingSeconds = NaN;
  /** All the work that it has brought to stations. */
  demandSeconds = NaN;
  /** Rises with each arrival at a station. */
  arrivalNumber = 0;
  foundServersBusy = false;

  /** For the plan to keep its place in the job's route. */
  step = 0;
  visitsLeft = 0;
}
