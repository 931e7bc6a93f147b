import type { PGlite } from '@electric-sql/pglite';

export interface Show {
  id: number;
  title: string;
  price: number;
  free: number;
}

export async function migrate(db: PGlite): Promise<void> {
  await db.exec(`
    create table if not exists shows (
      id serial primary key,
      title text not null,
      price integer not null check (price >= 0),
      free integer not null check (free >= 0)
    )`);
}

export class Shows {
  constructor(private db: PGlite) {}

  add({ title, price, free }: Omit<Show, 'id'>) {
    return this.one('insert into shows (title, price, free) values ($1, $2, $3) returning *', title, price, free);
  }

  find(id: number) {
    return this.one('select * from shows where id = $1', id);
  }

  /** Gives undefined if too few seats are free. It is one statement, so two buyers cannot get the same seat. */
  take(id: number, seats: number) {
    return this.one('update shows set free = free - $2 where id = $1 and free >= $2 returning *', id, seats);
  }

  release(id: number, seats: number) {
    return this.one('update shows set free = free + $2 where id = $1 returning *', id, seats);
  }

  private async one(sql: string, ...values: unknown[]): Promise<Show | undefined> {
    return (await this.db.query<Show>(sql, values)).rows[0];
  }
}
