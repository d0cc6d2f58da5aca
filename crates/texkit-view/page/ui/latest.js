// Keeping up with a slider or a pointer, without a request for each step.

/**
 * Gives a function that starts `work`. If that is under way, it runs once more when it is done.
 * @param {() => Promise<void>} work It reports its own failures.
 */
export function oneAtATime(work) {
  let isWanted = false;
  /** @type {Promise<void> | undefined} */
  let running;
  const run = async () => {
    try {
      while (isWanted) {
        isWanted = false;
        await work();
      }
    } finally {
      running = undefined;
    }
  };
  return () => {
    isWanted = true;
    running ??= run();
    return running;
  };
}
