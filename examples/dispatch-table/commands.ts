import { createStore } from 'store-run';

export const commands = createStore();

@commands('text')
export class TextCommands {
  @commands('shout', { aliases: ['s'] })
  shout(text: string): string {
    return `${text.toUpperCase()}!`;
  }

  @commands('reverse', { aliases: ['r'] })
  reverse(text: string): string {
    return [...text].reverse().join('');
  }
}

/** Runs a line such as "shout hello". */
export function dispatch(line: string): string {
  const [command = '', ...words] = line.split(' ');
  return commands.call(command, words.join(' '));
}
