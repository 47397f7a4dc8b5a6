import { doctorOperations } from './insight-doctor.ts';
import { historyOperations } from './insight-replay.ts';
import { reportOperations } from './insight-reports.ts';
import { whyOperations } from './insight-why.ts';

export const insightOperations = { ...whyOperations, ...doctorOperations, ...historyOperations, ...reportOperations };
