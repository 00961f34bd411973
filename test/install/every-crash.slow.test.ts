import { expect, test } from "vitest";

import { drawn, LONG, setUp, UPGRADE } from "./crashing";

test("killed at every step of an install and of its recovery, an environment is the old one or the new", {
  timeout: LONG,
}, async (context) => {
  const { faulty, checkpoint, countCalls, rehearse } = await setUp(context);
  const { steps, reset, verdict } = await rehearse(UPGRADE);
  const verdicts: string[] = [];
  for (let step = 1; step <= steps; step++) {
    reset();
    expect((await faulty("kill", step, UPGRADE)).code).not.toBe(0);
    if (drawn(step, 4) === 1) await faulty("kill", drawn(`recovery ${step}`, 30), ["freeze"]);
    verdicts.push(await verdict(`killed at step ${step}`));
  }
  expect(verdicts.join(" ")).toMatch(/^(?:old ){40,}(?:new ?)+$/);

  // Just before the commit there is most to roll back, and just after it most to clear away.
  const commitStep = verdicts.indexOf("new");
  for (const step of [commitStep, commitStep + 1]) {
    reset();
    await faulty("kill", step, UPGRADE);
    const backToCrash = checkpoint();
    const recoverySteps = await countCalls(["freeze"]);
    expect(recoverySteps).toBeGreaterThan(10);
    for (let second = 1; second <= recoverySteps; second++) {
      backToCrash();
      expect((await faulty("kill", second, ["freeze"])).code).not.toBe(0);
      expect(await verdict(`killed at step ${step}, then at ${second}`)).toBe(verdicts[step - 1]);
    }
  }
});
