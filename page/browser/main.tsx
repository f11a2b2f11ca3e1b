import './validation.js';
import { render } from 'preact';
import type { Report } from '../../shared/report.js';
import { LivePage } from './live/live-page.js';
import { ReportPage } from './report/report-page.js';
import './styles/index.css';

const embedded = document.getElementById('report')?.textContent;
if (!embedded) document.title = `kneepoint · ${location.host}`;

const root = document.getElementById('page');
if (root) render(embedded ? <ReportPage report={JSON.parse(embedded) as Report} /> : <LivePage />, root);
