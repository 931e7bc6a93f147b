import picocolors from 'picocolors';

export type Colours = ReturnType<typeof picocolors.createColors>;

export function coloursFor({ hasColours }: { hasColours: boolean }): Colours {
  return picocolors.createColors(hasColours);
}

export const NO_COLOURS: Colours = coloursFor({ hasColours: false });
