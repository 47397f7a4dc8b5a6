import type { z } from 'zod';
import type { Service } from '../engine/delivery/service.ts';

/** Ties a service's code to the type of its own settings. */
export function defineService<Shape extends z.ZodRawShape>(
  service: Service<z.infer<z.ZodObject<Shape>>> & { settings: Shape },
): Service {
  return service as Service;
}
