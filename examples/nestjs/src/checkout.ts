import { Injectable, Module } from '@nestjs/common';
import { Prices } from './prices.js';

@Injectable()
export class Checkout {
  constructor(private readonly prices: Prices) {}

  total(items: string[]): number {
    return items.reduce((sum, item) => sum + this.prices.of(item), 0);
  }
}

@Module({ providers: [Checkout, Prices] })
export class CheckoutModule {}
