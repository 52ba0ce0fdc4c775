title: Brine around an impermeable block
description: >
  Brine enters at a given flux through one gate and flows around a block; isothermal and
  incompressible (Trompert, Verwer and Blom 1993, problem II). SI units.

domain:
  x: [0, 1]
  y: [0, 1]
  cells: [20, 20]
  remove:
    block: { x: [0, 0.5], y: [0.4, 0.6] }

parameters:
  n: 0.4 # porosity
  k: 1e-10 # permeability
  g: 9.81
  aL: 0.01 # longitudinal dispersivity
  aT: 0.002 # transverse dispersivity
  rho0: 1000
  mu0: 1e-3
  p0: 1e5
  gamma: log(1.2) # salt coefficient
  w0: 0.25 # salt fraction of the brine
  qc: 1e-4 # inflow velocity

define:
  rho: rho0 * exp(gamma * w)
  rhoIn: rho0 * exp(gamma * w0)
  mu: mu0 * (1 + 1.85 * w - 4 * w^2)
  q: -k / mu * (grad(p) + [0, rho * g])
  speed: sqrt(dot(q, q) + 1e-30)
  J: -aT * speed * grad(w) - (aL - aT) * dot(q, grad(w)) * q / speed
  saltFlux: rho * (w * q + J)

fields:
  p:
    equation: dt(n * rho) + div(rho * q) = 0
    initial: p0 + (1 - y) * rho0 * g
    scale: 1.1e5
  w:
    equation: dt(n * rho * w) + div(saltFlux) = 0
    initial: 0
    scale: 0.25

boundary:
  - side: all
    p: normal(q) = 0
    w: normal(J) = 0
  - side: top
    p: p = p0
    w: dn(w) = 0
  - side: bottom
    x: [1/11, 2/11]
    p: normal(rho * q) = -rhoIn * qc
    w: normal(saltFlux) = -rhoIn * w0 * qc

solve:
  until: 1e5
  method: bdf2
  levels: 3
  spaceTolerance: 0.1
  maxChange: 0.1
  firstStep: 0.1

output:
  times: [10000, 20000, 30000, 60000]
  probes:
    beneath: [0.1125, 0.1]
    beside: [0.7625, 0.5]
    above: [0.1125, 0.8]
  integrals:
    salt: n * rho * w
