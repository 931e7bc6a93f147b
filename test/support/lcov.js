/** The hits of each line, and the counts of each branch. */
export function readLcov(app, file) {
  const record = app
    .read('coverage/lcov.info')
    .split('end_of_record')
    .find((one) => one.includes(`SF:${file}\n`));
  const fields = (name) => [...record.matchAll(new RegExp(`^${name}:(.*)`, 'gm'))].map(([, text]) => text.split(','));
  return {
    lines: Object.fromEntries(fields('DA').map(([line, hits]) => [line, Number(hits)])),
    branches: fields('BRDA').map(([line, , , hits]) => `${line}:${hits}`),
    functions: fields('FNDA').map(([hits]) => Number(hits)),
  };
}
