import { useState } from 'react';

export function Counter({ onChange }: { onChange?: (count: number) => void }) {
  const [count, setCount] = useState(0);
  const add = (): void => {
    setCount(count + 1);
    onChange?.(count + 1);
  };
  return <button onClick={add}>Clicked {count} times</button>;
}
