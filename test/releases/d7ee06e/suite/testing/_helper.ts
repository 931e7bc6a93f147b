import { Store } from 'store-run';

export const declare = () => Store('from a helper', () => void setInterval(() => {}, 60_000));
