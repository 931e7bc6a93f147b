import { fireEvent, render, screen } from '@testing-library/react';
import { Store, expect, mock } from 'store-run';
import { Counter } from '../src/counter.js';

Store('counts clicks', async () => {
  const onChange = mock.fn();
  render(<Counter onChange={onChange} />);
  fireEvent.click(screen.getByRole('button'));
  expect(await screen.findByText('Clicked 1 times')).toBeInstanceOf(HTMLButtonElement);
  expect(onChange).toHaveBeenCalledWith(1);
});

Store('starts at zero', () => {
  render(<Counter />);
  expect(screen.getByRole('button')).toMatchInlineSnapshot(`
    <button>
      Clicked 
      0
       times
    </button>
  `);
});
