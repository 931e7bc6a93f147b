const GROUP_SIZE = 6;

/** The price of a booking in cents. A group gets a tenth off. */
export function priceOf(seats: number, seatPrice: number): number {
  const full = seats * seatPrice;
  return seats >= GROUP_SIZE ? Math.round(full * 0.9) : full;
}
