/** Whether the runs of a test file check their results by default, as those of users do. */
import { beforeAll } from 'vitest';
import { Check } from '../../src/run/check/check.js';

// A spy would record the call of every step, and with it keep every run alive.
const usual = Check.prototype.isOn;

/** Only models with `solve.check: true` are checked. */
export function checkOnlyIfAsked() {
  Check.prototype.isOn = function () {
    return this.given.settings.check === true;
  };
}

/** To be called at the top of a test file. */
export function checkAsUsual() {
  beforeAll(() => {
    Check.prototype.isOn = usual;
  });
}
