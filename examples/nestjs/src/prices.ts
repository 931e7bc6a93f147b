import { Injectable, NotFoundException } from '@nestjs/common';

@Injectable()
export class Prices {
  readonly #cents = new Map([
    ['tea', 300],
    ['cake', 450],
  ]);

  of(item: string): number {
    const cents = this.#cents.get(item);
    if (cents === undefined) throw new NotFoundException(`No price for ${item}`);
    return cents;
  }
}
