import { doctorOperations } from './doctor.ts';
import { historyOperations } from './replay.ts';
import { reportOperations } from './reports.ts';
import { whyOperations } from './why.ts';

export const insightOperations = { ...whyOperations, ...doctorOperations, ...historyOperations, ...reportOperations };
