const { moduleLoadList } = process as unknown as { moduleLoadList: string[] };

/** Whether Node has loaded one of its own modules. Asking this way does not load it. */
export function hasNodeLoaded(id: string): boolean {
  return moduleLoadList.includes(`NativeModule ${id}`);
}
