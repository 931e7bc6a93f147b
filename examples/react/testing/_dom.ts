import { GlobalRegistrator } from '@happy-dom/global-registrator';
import { Store } from 'store-run';

GlobalRegistrator.register();
Object.assign(globalThis, { IS_REACT_ACT_ENVIRONMENT: true });

// Testing Library looks for the document as it loads.
const { cleanup } = await import('@testing-library/react');

Store.afterEach(() => cleanup());
Store.afterAll(() => GlobalRegistrator.unregister());
