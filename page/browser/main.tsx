import './validation.js';
import { render } from 'preact';
import type { Report } from '../../shared/report.js';
import { LivePage } from './live/live-page.js';
import { Overview } from './live/overview.js';
import { SERVICE } from './live/use-polled.js';
import { ReportPage } from './report/report-page.js';
import './styles/index.css';

const embedded = document.getElementById('report')?.textContent;
if (!embedded) document.title = `kneepoint · ${SERVICE === null ? '' : `${SERVICE} · `}${location.host}`;

const isOverview = SERVICE === null && document.getElementById('has-services') !== null;
const live = isOverview ? <Overview /> : <LivePage />;
const root = document.getElementById('page');
if (root) render(embedded ? <ReportPage report={JSON.parse(embedded) as Report} /> : live, root);
