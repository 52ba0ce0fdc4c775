/**
 * The left sides of the boundary conditions on u. One that `isValue` has no slope in it. One that `needsSmoothness` has a
 * slope without the diffusivity, which has two values where a wall lies on a jump.
 */
export const CONDITIONS = {
  value: { left: () => 'u', isValue: true },
  flux: { left: () => 'normal(q)' },
  slope: { left: () => 'dn(u)', needsSmoothness: true },
  partial: { left: (side) => (side === 'hole' ? 'dn(u)' : `d${side[0]}(u)`), needsSmoothness: true },
  robin: { left: () => 'normal(q) - 2 * D * (u - u0) / L' },
  radiation: { left: () => 'normal(q) - D * A * U^3 / L' },
  nonlinearValue: { left: () => 'U + U^3', isValue: true },
  rate: { left: () => 'dt(u) + (u - u0) / T', isValue: true },
};
