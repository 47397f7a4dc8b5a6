import { doctorOperations } from './insight-doctor.ts';
import { whyOperations } from './insight-why.ts';

export const insightOperations = { ...whyOperations, ...doctorOperations };
