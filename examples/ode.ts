// A plain ODE: Robertson's stiff kinetics of three species, with an estimate of the global error.
import { solveOde } from 'lugr/ode';

const { y, error, steps, at } = solveOde({
  f(_t, [a, b, c], out) {
    out[0] = -0.04 * a + 1e4 * b * c;
    out[2] = 3e7 * b * b;
    out[1] = -out[0] - out[2];
  },
  y0: [1, 0, 0],
  until: 40,
  method: 'ros3p',
  // The second species never rises above 4e-5.
  scale: [1, 1e-5, 1],
  dense: true,
  estimateError: true,
});

console.log(`a = ${at(4)[0].toFixed(7)} at t = 4, and ${y[0].toFixed(9)} at t = 40, after ${steps.accepted} steps`);
console.log(`the error of the last is about ${error?.[0].toFixed(9)}`);
