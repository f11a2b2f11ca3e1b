// Each route loads only what it needs: the thread starts anew after every quiet spell.
import type { Analysis } from '../../../shared/analysis.js';
import { answerJobs } from './answer-jobs.js';
import type { ApiJob, Basis } from './jobs.js';

async function analysisOf(basis: Basis): Promise<Analysis> {
  return 'analysis' in basis
    ? basis.analysis
    : (await import('./history-queries.js')).rangeAnalysis(basis.history, basis.query);
}

async function answer(job: ApiJob): Promise<unknown> {
  switch (job.route) {
    case 'queue':
    case 'solve':
      return (await import('./bodies.js')).solveModel(job.route, job.body);
    case 'analysis':
      return analysisOf(job.basis);
    case 'what-if': {
      const question = (await import('./bodies.js')).parseQuestion(job.question);
      const { whatIf } = await import('../../../analyzer/forecast/what-if/what-if.js');
      return whatIf(await analysisOf(job.basis), question);
    }
    case 'history':
      return (await import('./history-queries.js')).historyText(job.history, job.query);
    case 'outlook':
      return (await import('./history-queries.js')).outlookAt(job);
    case 'compare':
      return (await import('./history-queries.js')).comparisonAt(job.history, job.query);
    case 'openapi':
      return (await import('../openapi/document.js')).openApiDocument(job.hasServices);
  }
}

answerJobs(async (job: ApiJob) => {
  const reply = await answer(job);
  return new TextEncoder().encode(typeof reply === 'string' ? reply : JSON.stringify(reply));
});
