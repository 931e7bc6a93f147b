// The profile as titled lists, which the terminal and the HTML report both show.

export interface ProfileRow {
  name: string;
  ms: number;
  /** Of the whole, from 0 to 1. */
  share?: number;
  note?: string;
}

export interface ProfileSection {
  title: string;
  note?: string;
  rows: ProfileRow[];
  /** Whether its rows are whole sentences. */
  isProse?: boolean;
}
